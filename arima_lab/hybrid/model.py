"""ARIMA with a neural network that predicts what ARIMA leaves over."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, one_of, whole_number
from arima_lab.habits import checked
from arima_lab.hybrid import network
from arima_lab.messages import in_python
from arima_lab.model import transforms
from arima_lab.model.calendar import future_index, regular
from arima_lab.model.estimation import fit
from arima_lab.model.forecasting import check_level
from arima_lab.model.result import Fit
from arima_lab.model.series import as_numbers, as_series, is_constant, one_column
from arima_lab.model.spec import MAX_LAG, Spec
from arima_lab.model.transforms import Transform

__all__ = ["KINDS", "Hybrid", "fit_hybrid"]

KINDS = ("arima", "network", "additive", "multiplicative")
DECAY = {"network": 0.1, "additive": 0.5, "multiplicative": 0.5}  # see benchmarks/hybrid.py
MOST_REPEATS = 1000

_FEWEST_EXAMPLES = 10
_MOST_GUARDED = 1 / 3
_PATHS = 1000


@checked
def fit_hybrid(
    train: Any,
    spec: Spec | str | None = None,
    kind: str = "additive",
    *,
    lags: int = 4,
    hidden: int = 4,
    decay: float | None = None,
    repeats: int = 5,
    seed: int = 0,
    transform: Transform = None,
    guard: float = 1.0,
) -> "Hybrid":
    """Fit ARIMA, then train networks to predict what it leaves over from the last few such leftovers.

    With L ARIMA's one-step prediction and N the networks', the four kinds are:

    ==============  ==================  ========
    kind            the network learns  forecast
    ==============  ==================  ========
    arima           nothing             L
    network         y                   N
    additive        y - L               L + N
    multiplicative  y / L               L × N
    ==============  ==================  ========

    Parameters
    ----------
    train, spec, transform
        As in `al.fit`. Both parts work on the transformed scale. The network alone needs no `spec`.
    kind
        One of the four above.
    lags, hidden
        The network's inputs, and its tanh nodes.
    decay
        The penalty on squared weights. By default 0.5, or 0.1 for the network alone, which has more to learn.
    repeats, seed
        How many networks are trained, from different random weights, and averaged.
    guard
        A ratio y / L is used only where L keeps its usual sign and is more than `guard` shock standard
        deviations from zero. Elsewhere the forecast is L alone: see `Hybrid.guarded`.

    Returns
    -------
    Hybrid
        With `forecast`, `one_step` and the working in `parts`.

    References
    ----------
    Wang, Zou, Su, Li and Chaudhry (2013), "An ARIMA-ANN Hybrid Model for Time Series Forecasting", Syst. Res.
    30, 244-259.

    Examples
    --------
    >>> lynx = np.log10(al.datasets.load("lynx"))
    >>> model = al.fit_hybrid(lynx.iloc[:100], "AR(2)", lags=2, hidden=2, repeats=1)
    >>> model.label
    'ARIMA(2,0,0) with mean plus a 2×2×1 network'
    >>> round(al.mae(lynx.iloc[100:], model.one_step(lynx.iloc[100:])), 1)
    0.1
    """
    # 1. Fit ARIMA. Its one-step predictions are L.
    model = linear_stage(train, spec, kind, transform, guard, seed)
    if kind == "arima":
        return model
    lags, hidden, decay = network_settings(kind, lags, hidden, decay)
    repeats = whole_number("repeats", repeats, 1, MOST_REPEATS)

    # 2. Take what it leaves over: y - L, or y / L.
    leftovers, usable = examples(model, lags)

    # 3. Train networks to predict each leftover from the `lags` before it. Their average is N.
    networks = network.train(leftovers, usable, lags, hidden, decay, repeats, seed)

    # 4. Forecast by L + N, or by L × N.
    return with_networks(model, networks)


def linear_stage(y: Any, spec: Any, kind: str, transform: Transform, guard: float, seed: int) -> "Hybrid":
    """The first stage: a hybrid that has its ARIMA model but no networks yet."""
    y, kind = as_series(y), one_of("kind", kind, KINDS)
    guard, seed = _not_negative("guard", guard), whole_number("seed", seed, 0)
    if kind == "network":
        return Hybrid(kind, None, None, transform, y, seed)
    if spec is None:
        raise InputError(f"kind={kind!r} needs an ARIMA model. Pass one, as in fit_hybrid(y, '(1,1,0)').")
    arima = fit(y, spec, transform)
    model = Hybrid(kind, arima, None, transform, y, seed)
    if kind == "multiplicative":
        sign = 1 if np.nanmedian(model._linear) > 0 else -1
        model = replace(model, _sign=sign, _floor=guard * arima.sigma2**0.5)
        if len(model.guarded) > _MOST_GUARDED * arima.nobs:
            raise InputError(
                "A multiplicative hybrid divides by the ARIMA prediction, which is near zero or of the other "
                f"sign at {len(model.guarded)} of {arima.nobs} points: {_listed(model.guarded)}."
                + in_python(" Use kind='additive'.")
            )
    return replace(model, _errors=arima.residuals.dropna().to_numpy())


def network_settings(kind: str, lags: Any, hidden: Any, decay: Any) -> tuple[int, int, float]:
    """The three, checked, with the kind's own decay in place of None."""
    decay = _not_negative("decay", DECAY[kind] if decay is None else decay)
    return whole_number("lags", lags, 1, MAX_LAG), whole_number("hidden", hidden, 1, 100), decay


def examples(model: "Hybrid", lags: int, held_out: Any = ()) -> tuple[np.ndarray, np.ndarray]:
    """What the first stage leaves over, and which of those values can be targets. None of `held_out` can."""
    targets = model._targets
    usable = ~np.isnan(targets + network.lagged(model._inputs, lags)[:, -1])
    usable &= ~np.isin(np.arange(len(usable)), held_out)
    if usable.sum() < _FEWEST_EXAMPLES:
        raise InputError(
            f"With {lags} lags, these {len(targets)} values give the network {usable.sum()} examples to "
            f"learn from, and it needs {_FEWEST_EXAMPLES}. Use a longer series or fewer lags."
        )
    if is_constant(targets[usable]):
        raise InputError("What the network should learn is constant, so there is nothing to model.")
    return model._inputs, usable


def with_networks(model: "Hybrid", networks: network.Networks, name: str = "") -> "Hybrid":
    """`model` with these networks, and with the training errors that its intervals will resample."""
    model = replace(model, networks=networks, _name=name or f"{networks.lags}×{networks.hidden}×1 network")
    errors = model._z - model._combined(model._linear, model._outputs.mean(axis=0))
    return replace(model, _errors=errors[~np.isnan(errors)])


def _not_negative(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < inf:
        raise InputError(f"{name} must be a number from 0 up, not {value!r}.")
    return float(value)


def _listed(labels: pd.Index, most: int = 8) -> str:
    more = f" and {len(labels) - most} more" if len(labels) > most else ""
    return ", ".join(labels[:most].astype(str)) + more


@dataclass(frozen=True, eq=False, repr=False)
class Hybrid(Displayed):
    """What `al.fit_hybrid` returns, for all four kinds.

    Attributes
    ----------
    kind, transform
        As given to `al.fit_hybrid`.
    arima
        The linear part; None for the network alone.
    networks
        The nonlinear part, with its weights and scaling; None for ARIMA alone.
    """

    kind: str
    arima: Fit | None
    networks: network.Networks | None
    transform: Transform
    _y: pd.Series
    _seed: int
    _sign: int = 1
    _floor: float = -inf
    _name: str = ""
    _errors: Any = None

    @property
    def y(self) -> pd.Series:
        """The series, in its original units."""
        return self._y.copy()

    @property
    def label(self) -> str:
        """The model in a few words."""
        names = [str(self.arima.spec)] if self.arima else []
        joint = " times a " if self.kind == "multiplicative" else " plus a "
        scale = "" if self.transform is None else f" on {transforms.describe(self.transform)}"
        return joint.join(filter(None, [*names, self._name])) + scale

    @property
    def fitted(self) -> pd.Series:
        """Each value of the series predicted from those before it, by a model that has seen them all."""
        return self.parts()["forecast"].rename(self._y.name)

    @property
    def guarded(self) -> pd.Index:
        """The points of the series at which L was too near zero to divide by."""
        return self._y.index[self._unsafe(self._linear)]

    def apply(self, y: Any) -> "Hybrid":
        """The same parameters, weights and scaling on another series. Nothing is refitted."""
        model = replace(self, _y=as_series(y), arima=self.arima.apply(y) if self.arima else None)
        needed = (self.arima.spec.lost if self.arima else 0) + self._lags
        if len(model._z) < needed:
            raise InputError(f"This model needs {needed} values to predict from, not {len(model._z)}.")
        return model

    def one_step(self, test: Any) -> pd.Series:
        """Predict each value of `test`, which follows the series, from all that came before it.

        Nothing is refitted. ``.attrs["guarded"]`` lists the points at which the guard left L alone.
        """
        parts = self.parts(test)
        predicted = parts["forecast"].rename(self._y.name)
        predicted.attrs["guarded"] = list(parts.index[parts["guarded"]])
        return predicted

    def parts(self, test: Any = None) -> pd.DataFrame:
        """The working of `one_step`, or without `test` that of `fitted`.

        The columns are actual and forecast, in original units; linear (L), target (what the network should
        say) and nonlinear (N, what it does say), on the transformed scale; and guarded.
        """
        model, rows, index = self._through(test)
        linear, nonlinear = model._linear, model._outputs.mean(axis=0)
        columns = {
            "actual": model._y.to_numpy(),
            "linear": linear,
            "target": model._targets,
            "nonlinear": np.where(model._unsafe(linear), 1.0, nonlinear),
            "forecast": transforms.back(model._combined(linear, nonlinear), self.transform),
        }
        table = pd.DataFrame(columns).reindex(rows).set_axis(index)
        return table.assign(guarded=model._unsafe(table["linear"].to_numpy()))

    def each_repeat(self, test: Any = None) -> pd.DataFrame:
        """What `one_step` (or `fitted`) would be with each of the networks alone: a column for each."""
        model, rows, index = self._through(test)
        each = transforms.back(model._combined(model._linear, model._outputs), self.transform)
        return pd.DataFrame(each.T).reindex(rows).set_axis(index).rename_axis(columns="repeat")

    @checked
    def forecast(self, horizon: int = 12, level: float = 95, *, plug_in: bool = False) -> pd.DataFrame:
        """The next `horizon` values in original units: forecast, lower and upper, at `level` per cent.

        A thousand futures are built a step at a time: predict, add a training error drawn at random, and feed
        the result back into both parts. The limits are their percentiles, and the forecast is their mean on
        the transformed scale. ``plug_in=True`` gives instead the one future in which every error is zero.
        ``.attrs["guarded"]`` lists the steps at which the guard acted in most futures.
        """
        check_level(level)
        horizon = whole_number("The horizon", horizon, 1, 1000)
        errors = np.random.default_rng(self._seed).choice(self._errors, (horizon, _PATHS))
        futures, guarded = self._futures(errors - errors.mean(axis=1, keepdims=True))
        lower, upper = np.percentile(futures, [50 - level / 2, 50 + level / 2], axis=1)
        if plug_in:
            futures, guarded = self._futures(np.zeros((horizon, 1)))
        table = pd.DataFrame(
            transforms.back(np.c_[futures.mean(axis=1), lower, upper], self.transform),
            future_index(self._y.index, horizon),
            ["forecast", "lower", "upper"],
        )
        table.attrs["guarded"] = list(table.index[guarded.mean(axis=1) > 0.5])
        return table

    def _futures(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The path that each column of `errors` leads to, and where it was guarded.

        ARIMA takes each future value's distance from L as a shock, which moves later L's by the psi weights.
        """
        horizon, paths = errors.shape
        centre = self.arima.forecast_moments(horizon)[0] if self.arima else np.zeros(horizon)
        psi = self.arima.process.psi(horizon) if self.arima else np.zeros(horizon + 1)
        recent = np.tile(self._inputs[::-1][: self._lags], (paths, 1))
        linear, shocks = np.empty_like(errors), np.empty_like(errors)
        for step in range(horizon):
            linear[step] = centre[step] + psi[step:0:-1].copy() @ shocks[:step]
            nonlinear = self.networks.predict(recent) if self.networks else 0.0
            value = self._combined(linear[step], nonlinear) + errors[step]
            shocks[step] = value - linear[step]
            leftover = np.nan_to_num(self._leftover(value, linear[step]), nan=self._neutral)
            recent = np.c_[leftover, recent[:, :-1]]
        return linear + shocks, self._unsafe(linear)

    # The network alone is the additive kind with L = 0, and ARIMA alone is the additive kind with N = 0.

    def _leftover(self, z: np.ndarray, linear: np.ndarray) -> np.ndarray:
        if self.kind == "multiplicative":
            return z / np.where(self._unsafe(linear), np.nan, linear)
        return z - linear

    def _combined(self, linear: np.ndarray, nonlinear: np.ndarray | float) -> np.ndarray:
        if self.kind == "multiplicative":
            return linear * np.where(self._unsafe(linear), 1.0, nonlinear)
        return linear + nonlinear

    def _unsafe(self, linear: np.ndarray) -> np.ndarray:
        return self._sign * linear <= self._floor

    @property
    def _neutral(self) -> float:
        """The leftover which says that ARIMA was right."""
        return float(self.kind == "multiplicative")

    @property
    def _lags(self) -> int:
        return self.networks.lags if self.networks else 0

    # Arrays as long as the series, on the transformed scale

    @cached_property
    def _z(self) -> np.ndarray:
        return transforms.forward(self._y, self.transform)

    @cached_property
    def _linear(self) -> np.ndarray:
        """L. It is NaN for the first d + sD values, so nothing is ever learnt from their residuals."""
        if self.arima is None:
            return np.zeros(len(self._z))
        return self._z - np.r_[np.full(self.arima.spec.lost, np.nan), self.arima.one_step_errors]

    @cached_property
    def _targets(self) -> np.ndarray:
        return self._leftover(self._z, self._linear)

    @cached_property
    def _inputs(self) -> np.ndarray:
        """The targets, with a stand-in for each that is missing or guarded."""
        if self.arima is None:
            return pd.Series(self._z).ffill().to_numpy()
        started = np.arange(len(self._z)) >= self.arima.spec.lost
        return np.where(started & np.isnan(self._targets), self._neutral, self._targets)

    @cached_property
    def _outputs(self) -> np.ndarray:
        """N, in a row for each network."""
        if self.networks is None:
            return np.full((1, len(self._z)), self._neutral)
        return self.networks.each(network.lagged(self._inputs, self._lags))

    def _through(self, test: Any) -> tuple["Hybrid", np.ndarray, pd.Index]:
        """The model applied up to the end of `test`, and the positions and labels of `test` in its series."""
        if test is None:
            rows = np.arange((self.arima.spec.lost if self.arima else 0) + self._lags, len(self._y))
            return self, rows, self._y.index[rows]
        joined, rows, index = _joined(self._y, test)
        return self.apply(joined), rows, index

    def _parts(self) -> list[str | pd.DataFrame]:
        name = "" if self._y.name is None else f" for {self._y.name}"
        parts: list[str | pd.DataFrame] = [f"{self.label}{name}."]
        working = self.parts()
        if not working.empty:
            error = ((working["actual"] - working["forecast"]) ** 2).mean() ** 0.5
            parts.append(f"One-step RMSE within the series: {error:.3g}.")
        if self.networks and not working.empty:
            each = (self.each_repeat().sub(working["actual"], axis=0) ** 2).mean() ** 0.5
            if len(each) > 1:
                parts[-1] += f" That averages {len(each)} networks, which alone give {each.min():.3g} to "
                parts[-1] += f"{each.max():.3g}."
        if len(self.guarded):
            parts.append(
                f"The ARIMA prediction is too near zero to divide by at {len(self.guarded)} points, where "
                f"it stands alone: {_listed(self.guarded)}."
            )
        return parts + ["Warning: " + warning for warning in (self.arima.warnings if self.arima else [])]


def _joined(y: pd.Series, test: Any) -> tuple[pd.Series, np.ndarray, pd.Index]:
    """`y` followed by `test`, and the positions and labels of `test`. Undated values follow directly."""
    test = one_column(test)
    values = as_numbers(test, "test")
    dated = isinstance(test, pd.Series) and not test.index.equals(pd.RangeIndex(len(test)))
    if not dated or y.index.inferred_type == "string":
        index = test.index if isinstance(test, pd.Series) else future_index(y.index, len(values))
        return pd.Series(np.r_[y, values]), len(y) + np.arange(len(values)), index
    order = regular(pd.Series(np.arange(len(values)), test.index)).dropna().astype(int)
    test = pd.Series(values[order], order.index)
    try:
        follows = test.index[0] > y.index[-1]
    except (TypeError, ValueError):
        follows = False
    if not follows:
        raise InputError(
            f"test must follow the series, which ends at {y.index[-1]}, but it starts at {test.index[0]}. "
            "Pass only the later values; .fitted has the predictions within the series."
        )
    joined = regular(pd.concat([y, test]))
    return joined, joined.index.get_indexer(test.index), test.index
