"""ARIMA's usual rivals: exponential smoothing, the Theta method, and the average of those two and ARIMA."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, one_of
from arima_lab.evaluation.smoothing import Form, Smoother, best_smoother, sensible_forms
from arima_lab.model import forecasting, transforms
from arima_lab.model.calendar import future_index, resolve_period
from arima_lab.model.diagnostics import acf
from arima_lab.model.regression import Regression
from arima_lab.model.series import as_series, is_constant
from arima_lab.model.stationarity import choose_transform
from arima_lab.model.transforms import Transform
from arima_lab.selection import select
from arima_lab.selection.preparation import general_fit
from arima_lab.selection.result import Selection

__all__ = ["RIVALS", "Combination", "Rival", "fit_rival"]

RIVALS = ("ses", "holt", "damped", "ets", "theta", "combination")

_TRENDS = {"ses": "N", "holt": "A", "damped": "Ad", "theta": "N"}
_LONGEST_SEASON = 24  # that ETS smooths, as in R: each season costs a parameter
_MOST_MISSING = 0.25


def fit_rival(
    y: Any, method: str = "ets", *, period: int | None = None, transform: Transform = None
) -> "Rival | Combination":
    """Fit one of the methods that `al.backtest` and `al.compare` know as ARIMA's rivals.

    Parameters
    ----------
    y
        A pandas Series, array or list. Gaps are first filled in from a general ARIMA model.
    method
        "ses", "holt" or "damped": smoothing with no trend, a straight one or a damped one, and no season.
        "ets": the form of error, trend and season with the lowest AICc. "theta": simple smoothing of the
        seasonally adjusted series, plus half the slope of its trend line. "combination": the mean of "ets",
        "theta" and the ARIMA model that AICc chooses.
    period, transform
        As in `al.select`. After a transform nothing is multiplicative.

    Returns
    -------
    Rival or Combination
        With `label`, `fitted`, `residuals`, ``forecast(horizon, level)`` and ``apply(y)``.

    References
    ----------
    `ets` and `thetaf` in R's forecast package. The second follows Hyndman and Billah (2003).

    Examples
    --------
    >>> model = fit_rival(al.datasets.load("nile"), "ses")
    >>> model.label, round(model.params["alpha"], 2)
    ('ETS(A,N,N)', 0.25)
    """
    one_of("method", method, RIVALS)
    y = as_series(y)
    period = resolve_period(y, period)
    if transform == "auto":
        transform = choose_transform(y, period=period)
    if method == "combination":
        ets, theta = (_fit(y, name, period, transform) for name in ("ets", "theta"))
        return Combination(select(y, "aicc", period, transform), ets, theta)
    return _fit(y, method, period, transform)


def _fit(y: pd.Series, method: str, period: int, transform: Transform) -> "Rival":
    if is_constant(y.to_numpy()):
        raise InputError(f"The series is {y.iloc[0]:g} throughout, so there is nothing to smooth.")
    z = _complete(y, period, transform)
    multiplicative = transform is None and z.min() > 0
    season = _Season(np.zeros(1))
    if method == "theta" or (method == "ets" and period > _LONGEST_SEASON):
        season = _Season.of(z, period, multiplicative)
    adjusted = season.remove(z)
    if is_constant(adjusted, like=z):
        raise InputError("The series repeats itself exactly, so the seasonal naive forecast has no error.")
    if method == "ets":
        forms = sensible_forms(period if period <= _LONGEST_SEASON else 1, multiplicative)
    else:
        forms = [Form(trend=_TRENDS[method])]
    smoother = best_smoother(adjusted, forms)
    drift = np.polyfit(np.arange(len(z)), adjusted, 1)[0] / 2 if method == "theta" else None
    rival = Rival(y, transform, np.nan, smoother, season, drift, period)
    errors = rival.residuals.dropna()
    return replace(rival, sigma2=(errors**2).sum() / max(len(errors) - smoother.form.k + 1, 1))


def _complete(y: pd.Series, period: int, transform: Transform) -> np.ndarray:
    """The transformed series with its gaps filled in, since statsmodels' smoothing cannot step over one."""
    if (missing := y.isna().mean()) > _MOST_MISSING:
        raise InputError(
            f"{missing:.0%} of the series is missing, and smoothing allows at most {_MOST_MISSING:.0%}. "
            "An ARIMA model can step over the gaps."
        )
    if missing:
        general = general_fit(y, period, transform, Regression((), y.index), None)
        y = y.fillna(general.interpolate()["value"])
    return transforms.forward(y, transform)


@dataclass(frozen=True, eq=False)
class _Season:
    """A fixed seasonal pattern from the classical decomposition, which starts with the series."""

    pattern: np.ndarray
    multiplicative: bool = False

    @classmethod
    def of(cls, z: np.ndarray, period: int, multiplicative: bool) -> "_Season":
        """No pattern, unless the autocorrelation at the seasonal lag is significant at 10%, as in R."""
        from statsmodels.tsa.seasonal import seasonal_decompose

        if 1 < period < len(z) / 2:
            r = acf(z, period).to_numpy()[1:]
            if abs(r[-1]) > 1.645 * np.sqrt((1 + 2 * np.sum(r[:-1] ** 2)) / len(z)):
                parts = seasonal_decompose(z, "mul" if multiplicative else "add", period=period)
                return cls(parts.seasonal[:period], multiplicative)
        return cls(np.zeros(1))

    def remove(self, values: np.ndarray) -> np.ndarray:
        pattern = np.resize(self.pattern, len(values))
        return values / pattern if self.multiplicative else values - pattern

    def restore(self, values: np.ndarray, start: int = 0) -> np.ndarray:
        pattern = np.resize(np.roll(self.pattern, -start), len(values))
        return values * pattern if self.multiplicative else values + pattern


@dataclass(frozen=True, eq=False, repr=False)
class Rival(Displayed):
    """An exponential smoothing or Theta model.

    Attributes
    ----------
    y, transform
        The series in its original units, and the scale on which it is modelled.
    sigma2
        The variance of the `residuals`.
    """

    y: pd.Series
    transform: Transform
    sigma2: float
    _smoother: Smoother
    _season: _Season
    _drift: float | None
    _period: int

    @property
    def label(self) -> str:
        """The model in a few words."""
        words = [str(self._smoother.form) if self._drift is None else "Theta"]
        if len(self._season.pattern) > 1:
            words.append("with a fixed season")
        if self.y.hasnans:
            words.append("(gaps filled)")
        return _on_scale(" ".join(words), self.transform)

    @property
    def params(self) -> dict[str, float]:
        """Those of alpha, beta, gamma, phi and Theta's drift that the model has."""
        return self._smoother.params | ({} if self._drift is None else {"drift": float(self._drift)})

    @property
    def n_coefficients(self) -> int:
        """The degrees of freedom that the Ljung-Box test loses."""
        return len(self._smoother.params)

    @property
    def fitted(self) -> pd.Series:
        """Each value predicted from those before it, in original units."""
        values = transforms.back(self._season.restore(self._predictions), self.transform)
        return pd.Series(values, self.y.index, name=self.y.name)

    @property
    def residuals(self) -> pd.Series:
        """The one-step errors of what was smoothed, divided by the prediction if they are multiplicative."""
        errors = self._adjusted - self._predictions
        if self._smoother.form.error == "M":
            errors /= self._predictions
        return pd.Series(errors, self.y.index, name=self.y.name).where(self.y.notna())

    def forecast(self, horizon: int = 12, level: float = 95) -> pd.DataFrame:
        """The next `horizon` values in original units: forecast, lower and upper, at `level` per cent."""
        horizon, n = forecasting.check_horizon(horizon), len(self.y)
        centre, variance = self._smoother.ahead(self._adjusted, self.sigma2, horizon)
        centre = centre + self._lag(n) + (self._drift or 0.0) * np.arange(horizon)
        if self._season.multiplicative:
            variance = variance * self._season.restore(np.ones(horizon), n) ** 2
        centre, dates = self._season.restore(centre, n), future_index(self.y.index, horizon)
        return forecasting.table(dates, self.transform, centre, variance, level, False)

    def apply(self, y: Any) -> "Rival":
        """The same parameters on this series with newer values. If `y` starts later, the past is kept."""
        y = as_series(y)
        if y.index[0] not in self.y.index or y.index[-1] < self.y.index[-1]:
            raise InputError(
                f"{self.label} carries its level on from its own series, so the new one must start within "
                "that and end no earlier. Fit it afresh."
            )
        past = self.y.iloc[: self.y.index.get_loc(y.index[0])]
        return replace(self, y=as_series(pd.concat([past, y])) if len(past) else y)

    @cached_property
    def _adjusted(self) -> np.ndarray:
        return self._season.remove(_complete(self.y, self._period, self.transform))

    @cached_property
    def _predictions(self) -> np.ndarray:
        return self._smoother.predictions(self._adjusted) + self._lag(np.arange(len(self.y)))

    def _lag(self, seen: Any) -> Any:
        """How far simple smoothing has fallen behind Theta's drift after `seen` values."""
        alpha = self._smoother.params["alpha"]
        return (self._drift or 0.0) * (1 - (1 - alpha) ** seen) / alpha

    def _parts(self) -> list[str | pd.DataFrame]:
        return [self.label, pd.DataFrame(self.params, ["estimate"]).round(2)]


@dataclass(frozen=True, eq=False, repr=False)
class Combination(Displayed):
    """The plain mean of three models' forecasts, and of their limits.

    Attributes
    ----------
    arima, ets, theta
        The three models: a `Selection` by AICc, and two of the kind `Rival`.
    """

    arima: Selection
    ets: Rival
    theta: Rival

    @property
    def label(self) -> str:
        """The combination in a few words."""
        return _on_scale("the mean of ARIMA, ETS and Theta", self.ets.transform)

    @property
    def n_coefficients(self) -> int:
        """The degrees of freedom that the Ljung-Box test loses: those of the largest member."""
        return max(self.arima.chosen[0].spec.n_coefficients, self.ets.n_coefficients)

    @property
    def fitted(self) -> pd.Series:
        """The mean one-step prediction, on the dates for which ARIMA makes one."""
        first = self.arima.chosen[0].fitted
        return (first + self.ets.fitted + self.theta.fitted).loc[first.index] / 3

    @property
    def residuals(self) -> pd.Series:
        """The one-step errors on the transformed scale."""
        fitted, transform = self.fitted, self.ets.transform
        actual = transforms.forward(self.ets.y.loc[fitted.index], transform)
        return pd.Series(actual - transforms.forward(fitted, transform), fitted.index)

    def forecast(self, horizon: int = 12, level: float = 95) -> pd.DataFrame:
        """The next `horizon` values in original units: forecast, lower and upper, at `level` per cent."""
        arima, ets, theta = (model.forecast(horizon, level) for model in (self.arima, self.ets, self.theta))
        return (arima + ets + theta) / 3

    def apply(self, y: Any) -> "Combination":
        """The same three models on this series with newer values."""
        return Combination(self.arima.apply(y), self.ets.apply(y), self.theta.apply(y))

    def _parts(self) -> list[str | pd.DataFrame]:
        return [f"The mean of {self.arima.label}, {self.ets.label} and {self.theta.label}."]


def _on_scale(name: str, transform: Transform) -> str:
    return name if transform is None else f"{name} on {transforms.describe(transform)}"
