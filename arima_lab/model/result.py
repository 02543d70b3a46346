"""A fitted model: its estimates, criteria, residuals and forecasts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial, inf, log
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, TooFewPointsError
from arima_lab.habits import checked, no_attribute
from arima_lab.model import diagnostics, export, forecasting, notation, summary, transforms, uncertainty
from arima_lab.model.calendar import future_index
from arima_lab.model.interpolation import interpolate
from arima_lab.model.process import Process, from_coefficients
from arima_lab.model.regression import Regression, most_outliers
from arima_lab.model.sample import Sample
from arima_lab.model.series import as_numbers, as_series
from arima_lab.model.spec import Spec
from arima_lab.model.times import spelled
from arima_lab.model.transforms import Transform

__all__ = ["CRITERIA", "Fit", "fitted_values", "penalty"]

CRITERIA = ("aic", "aicc", "bic", "hqic")


def penalty(criterion: str, k: int, n: int) -> float:
    """What `criterion` adds to -2 log L for k parameters and n observations."""
    if criterion == "aicc":
        return 2 * k * n / (n - k - 1) if n > k + 1 else inf
    return k * {"aic": 2, "bic": log(n), "hqic": 2 * log(log(max(n, 2)))}[criterion]


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Displayed):
    """What `al.fit` returns. Standard errors, residuals and tables are computed when first asked for.

    Attributes
    ----------
    spec, method
        The model, and "ml" or "css".
    sigma2
        The variance of the shocks, on the transformed scale.
    loglik
        The log-likelihood of the transformed, differenced series, as in R.
    converged
        Whether the optimiser came to rest.
    """

    spec: Spec
    method: str
    sigma2: float
    loglik: float
    converged: bool
    _sample: Sample
    _coefficients: np.ndarray
    _mean: float
    _effects: np.ndarray

    @property
    def y(self) -> pd.Series:
        """The series, in its original units."""
        return self._sample.y.copy()

    @property
    def transform(self) -> Transform:
        """The scale on which the series is modelled: None, "log" or a Box-Cox lambda."""
        return self._sample.transform

    @property
    def nobs(self) -> int:
        """The observations that the likelihood counts: those present, less the d + sD differenced away."""
        return self._sample.present - self.spec.lost

    @property
    def k(self) -> int:
        """The parameters that a criterion counts: those of `spec`, and one for each regressor and outlier."""
        return self.spec.k + len(self._effects)

    @property
    def label(self) -> str:
        """The name of the model, as tables and pictures show it."""
        return f"Regression with {self.spec} errors" if len(self._effects) else str(self.spec)

    @property
    def regression(self) -> Regression:
        """Where the regressors come from. Pass it as ``regressors=`` to fit another model with the same."""
        return self._sample.regression or Regression((), self._sample.y.index)

    @property
    def regressors(self) -> pd.DataFrame:
        """A column for each regressor and outlier, on the dates of the series."""
        return pd.DataFrame(self._sample.regressors, self._sample.y.index)

    # Estimates

    @property
    def params(self) -> pd.Series:
        """The estimates under statsmodels' names and signs: const or drift, regressors, ar.L1, ..., sigma2.

        ``const`` is the mean, not the intercept, and ``drift`` is the trend's rise per time step.
        """
        constant = {self._constant_name: self._mean / self._constant_unit} if self.spec.constant else {}
        coefficients = dict(zip(self.spec.coefficient_names, self._coefficients, strict=True))
        return pd.Series(constant | self._named_effects | coefficients | {"sigma2": self.sigma2})

    @cached_property
    def process(self) -> Process:
        """The estimated process, with its roots, weights and simulations. In a regression, the errors'."""
        return from_coefficients(self.spec, self._coefficients, self._mean, self.sigma2**0.5)

    def operator_form(self) -> notation.Equation | notation.RegressionEquation:
        """The estimated model as products of polynomials in the lag operator B."""
        return self._equation(notation.operator_form)

    def difference_equation(self) -> notation.Equation | notation.RegressionEquation:
        """The estimated model multiplied out."""
        return self._equation(notation.difference_equation)

    @property
    def outliers(self) -> pd.DataFrame:
        """Each outlier's date, kind, effect on the transformed scale, and t value, oldest first.

        That t is the one that had to pass the critical value. It takes the ARMA coefficients as known, so it
        differs a little from the one in `table`.
        """
        found = self.regression.outliers
        columns = {"when": [outlier.when for outlier in found], "kind": [outlier.kind for outlier in found]}
        effects = self._effects[len(self._effects) - len(found) :]
        return summary.DatedTable(columns | {"effect": effects, "t": self._outlier_tvalues})

    @property
    def regression_errors(self) -> pd.Series:
        """The transformed series less the effects of its regressors and outliers: what `spec` describes."""
        return pd.Series(self._errors.z, self._sample.y.index, name=self._sample.y.name)

    @property
    def cleaned(self) -> pd.Series:
        """The series in original units with the outliers' effects taken out, at the level where it ends."""
        y, found = self._sample.y, self.regression.outliers
        effect = np.zeros(len(y))
        for outlier in found:
            shape = self._sample.regressors[outlier.name]
            lasting = shape[-1] if outlier.kind == "level shift" else 0.0
            effect += self._named_effects[outlier.name] * (shape - lasting)
        values = transforms.back(self._sample.z - effect, self.transform)
        return pd.Series(values, y.index, name=y.name) if found else y.copy()

    @property
    def mean(self) -> float:
        """The mean mu of the transformed, differenced series."""
        return self._mean

    @property
    def intercept(self) -> float:
        """The constant c of the equation: the mean times (1 - the sum of the AR coefficients)."""
        return self.process.intercept

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimates, from the likelihood's curvature; NaN where it is not a peak."""
        names, first, m = self.params.index, int(self.spec.constant), len(self._effects)
        scale = np.r_[[1 / self._constant_unit] * first, np.ones(m + len(self._coefficients))]
        if m:
            design, slopes = (
                self._sample.design(self.spec.constant),
                np.r_[[self._mean] * first, self._effects],
            )
            inner = uncertainty.regression_covariance(
                design, self.spec, self._coefficients, slopes, self.method
            )
        else:
            units = np.r_[np.full(first, self.sigma2**0.5), np.ones(len(self._coefficients))]

            def loglik(x: np.ndarray) -> float:
                return self._sample.likelihood(self.spec, x[first:], (x * units)[:first].sum(), self.method)[
                    0
                ]

            inner = uncertainty.covariance(loglik, np.r_[[self._mean] * first, self._coefficients] / units)
            scale *= units
        matrix = np.pad(inner * np.outer(scale, scale), (0, 1))
        matrix[-1, -1] = 2 * self.sigma2 * self.sigma2 / self.nobs
        return pd.DataFrame(matrix, names, names)

    @property
    def standard_errors(self) -> pd.Series:
        """The square roots of the diagonal of `covariance`."""
        return pd.Series(np.sqrt(np.diag(self.covariance)), self.covariance.index)

    @property
    def tvalues(self) -> pd.Series:
        """Each estimate over its standard error."""
        return self.params / self.standard_errors

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, from the normal distribution, for the hypothesis that a parameter is zero."""
        from scipy.special import ndtr

        return 2 * ndtr(-self.tvalues.abs())

    @property
    def correlations(self) -> pd.DataFrame:
        """The correlations between the estimates of the constant and the coefficients."""
        errors = self.standard_errors
        return (self.covariance / np.outer(errors, errors)).iloc[:-1, :-1]

    @property
    def table(self) -> pd.DataFrame:
        """The coefficient table: estimate, standard error, t and p."""
        columns = {"estimate": self.params, "std_error": self.standard_errors, "t": self.tvalues}
        return pd.DataFrame(columns | {"p": self.pvalues}).iloc[:-1]

    # Criteria

    @property
    def aic(self) -> float:
        """-2 log L + 2k."""
        return -2 * self.loglik + penalty("aic", self.k, self.nobs)

    @property
    def aicc(self) -> float:
        """AIC + 2k(k + 1) / (n - k - 1)."""
        return -2 * self.loglik + penalty("aicc", self.k, self.nobs)

    @property
    def bic(self) -> float:
        """-2 log L + k log n."""
        return -2 * self.loglik + penalty("bic", self.k, self.nobs)

    @property
    def hqic(self) -> float:
        """-2 log L + 2k log log n."""
        return -2 * self.loglik + penalty("hqic", self.k, self.nobs)

    @property
    def log_jacobian(self) -> float:
        """(lambda - 1) times the sum of log y. Added to `loglik`, it puts that in original units."""
        power = transforms.power_of(self.transform)
        if power is None or power == 1:
            return 0.0
        with np.errstate(divide="ignore"):
            return float((power - 1) * np.log(self._sample.y.dropna().to_numpy()[self.spec.lost :]).sum())

    # Diagnostics

    @property
    def residuals(self) -> pd.Series:
        """The one-step errors on the transformed scale, each rescaled to the shocks' variance, as in R.

        The first d + sD are left out (for "css", p + sP more), and a gap is NaN.
        """
        errors, variances = self._innovations
        return self._dated(errors / np.sqrt(variances))

    @property
    def one_step_errors(self) -> pd.Series:
        """Each value less its prediction from those before it, on the transformed scale."""
        return self._dated(self._innovations[0])

    @property
    def fitted(self) -> pd.Series:
        """Each value predicted from those before it, in original units, on the dates of `residuals`."""
        return self._dated(fitted_values([self])[0])

    @checked
    def ljung_box(self, lags: int | None = None) -> diagnostics.LjungBox:
        """Test the residuals for autocorrelation, by default at 2s lags, or 10 without a seasonal part."""
        return diagnostics.ljung_box(
            self.residuals, lags, fitted=self.spec.n_coefficients, period=self.spec.period
        )

    @property
    def near_unit_root(self) -> bool:
        """Whether any factor has an inverse root larger than 0.99 in size."""
        return bool(diagnostics.near_unit_roots(self.process))

    @property
    def cancelling_roots(self) -> bool:
        """Whether an inverse AR root lies within 0.1 of an inverse MA root, so that both may be spurious."""
        return bool(diagnostics.cancelling_roots(self.process))

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the estimates, in words."""
        said = [] if self.converged else ["The optimiser did not converge: treat the estimates with care."]
        said += diagnostics.near_unit_roots(self.process) + diagnostics.cancelling_roots(self.process)
        found, last = self.regression.outliers, self._sample.y.index[-1]
        if any(outlier.when == last for outlier in found):
            said.append(
                f"The last value ({spelled(last)}) is an outlier. Nothing can yet tell a pulse from a shift "
                "of level there. The forecast takes it to be over, and will be far out if it lasts."
            )
        if found and len(found) >= most_outliers(self.nobs):
            said.append(
                f"The search stopped at its limit of {len(found)} outliers. So many point to a wrong "
                "transform or model, or to shocks that are far from normal."
            )
        return said

    # Using the model

    @checked
    def forecast(
        self, horizon: int = 12, level: float = 95, *, mean: bool = False, regressors: Any = None
    ) -> pd.DataFrame:
        """The next `horizon` values in original units: forecast, lower and upper, at `level` per cent.

        After a transform the forecast is the median; ``mean=True`` gives the mean instead. `regressors` holds
        the future of your own columns: a DataFrame or array with a row for each step, or a dict such as
        ``{"income": 0.7}``. The interval takes those values and the estimated parameters as true.
        """
        centre, variance = self.forecast_moments(horizon, regressors)
        dates = future_index(self._sample.y.index, horizon)
        return forecasting.table(dates, self.transform, centre, variance, level, mean)

    def forecast_moments(self, horizon: int, regressors: Any = None) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of each forecast on the transformed scale."""
        centre, variance = forecasting.ahead(self._errors, self.process, self.method, horizon)
        if len(self._effects) or regressors is not None:
            centre = centre + self.future_regressors(horizon, regressors).to_numpy() @ self._effects
        return centre, variance

    def future_regressors(self, horizon: int, regressors: Any = None) -> pd.DataFrame:
        """`regressors` continued over the dates of a forecast, with your own columns as in `forecast`."""
        return self.regression.future(self._sample.y.index, forecasting.check_horizon(horizon), regressors)

    @checked
    def interpolate(self, level: float = 95) -> pd.DataFrame:
        """For each gap, in original units: the value expected from both sides of it, lower and upper."""
        missing = np.isnan(self._sample.z)
        centre, variance = interpolate(self._errors.z, self.spec, self._coefficients, self._mean)
        centre = centre + self._sample.explained(self._effects)[missing]
        dates = self._sample.y.index[missing]
        table = forecasting.table(dates, self.transform, centre, self.sigma2 * variance, level, False)
        return table.rename(columns={"forecast": "value"})

    @checked
    def apply(self, y: Any, *, regressors: Any = None) -> "Fit":
        """The same parameters on another series, such as this one with newer values. Nothing is refitted.

        `regressors` holds your own columns for that series. Outliers keep their dates and effects.
        """
        series = as_series(y)
        sample = replace(
            self._sample, y=series, regression=self.regression.with_tables(regressors, y, series)
        )
        needed = self.spec.lost + 1 + (self.method == "css") * self.spec.ar_reach
        if sample.present < needed:
            raise TooFewPointsError(
                f"{self.spec} needs at least {needed} values to predict from, not {sample.present}."
            )
        if sample.has_gaps and self.method == "css":
            raise InputError("A conditional least-squares fit cannot step over a gap. Fit with method='ml'.")
        errors = sample.without(self._effects)
        loglik, _ = errors.likelihood(self.spec, self._coefficients, self._mean, self.method, self.sigma2)
        return replace(self, _sample=sample, loglik=loglik)

    def at(self, params: Mapping[str, float] | pd.Series) -> "Fit":
        """This model with some parameters set by hand, as in ``fit.at({"ma.L1": -0.2}).loglik``.

        The others keep their estimates, but for sigma2, which takes its best value unless it is given.
        """
        values, given = self.params.to_dict(), dict(params)
        if unknown := [name for name in given if name not in values]:
            raise InputError(f"{self.spec} has no parameter {unknown[0]!r}. It has {', '.join(values)}.")
        values |= given
        numbers = as_numbers(list(values.values()), "params")
        if np.isnan(numbers).any() or numbers[-1] <= 0:
            raise InputError(f"Parameters must be numbers, with sigma2 above zero, but they are {given}.")
        first = int(self.spec.constant)
        constant, effects, coefficients = np.split(numbers[:-1], [first, first + len(self._effects)])
        mean = float(constant.sum() * self._constant_unit)
        if self.method == "ml" and not from_coefficients(self.spec, coefficients).is_stationary:
            raise InputError("Those AR coefficients are not stationary, so there is no exact likelihood.")
        errors = self._sample.without(effects)
        loglik, sigma2 = errors.likelihood(self.spec, coefficients, mean, self.method, given.get("sigma2"))
        return replace(
            self, sigma2=sigma2, loglik=loglik, _coefficients=coefficients, _mean=mean, _effects=effects
        )

    def summary(self) -> "Fit":
        """The fit itself, which shows its summary. This is here for those who are used to statsmodels."""
        return self

    def to_statsmodels(self) -> Any:
        """statsmodels' ARIMA results for the transformed series at these parameters, without refitting."""
        z = pd.Series(self._sample.z, self._sample.y.index, name=self._sample.y.name)
        regressors = self.regressors if len(self._effects) else None
        return export.to_statsmodels(z, regressors, self.spec, self.params, self.process)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            no_attribute(self, name)

    @cached_property
    def _errors(self) -> Sample:
        return self._sample.without(self._effects)

    @cached_property
    def _innovations(self) -> tuple[np.ndarray, np.ndarray]:
        return self._errors.innovations(self.spec, self._coefficients, self._mean, self.method)

    @property
    def _named_effects(self) -> dict[str, float]:
        return dict(zip(self._sample.names, self._effects.tolist(), strict=True))

    @cached_property
    def _outlier_tvalues(self) -> np.ndarray:
        if not (count := len(self.regression.outliers)):
            return np.zeros(0)
        errors = self._sample.design(self.spec.constant).standard_errors(
            self.spec, self._coefficients, self.method
        )
        return self._effects[-count:] / (self.sigma2**0.5 * errors[-count:])

    def _equation(self, form: Callable[[notation.Model], notation.Equation]) -> Any:
        if not len(self._effects):
            return form(self.process._numbers())
        errors = form(self.process._numbers()._replace(letter=r"\eta"))
        return notation.RegressionEquation(self._named_effects, errors)

    def _dated(self, values: np.ndarray) -> pd.Series:
        y, skip = self._sample.y, (self.method == "css") * self.spec.ar_reach
        return pd.Series(values[skip:], y.index[self.spec.lost + skip :], name=y.name)

    @property
    def _constant_name(self) -> str:
        degree = self.spec.d + self.spec.D
        return {0: "const", 1: "drift"}.get(degree, f"trend.{degree}")

    @property
    def _constant_unit(self) -> int:
        """What differencing makes of the trend t^(d + D)."""
        return factorial(self.spec.d + self.spec.D) * self.spec.period**self.spec.D

    def _parts(self) -> list[str | pd.DataFrame]:
        return summary.describe(self)


def fitted_values(fits: Sequence[Fit]) -> np.ndarray:
    """`fit.fitted` for many fits of one series under one transform and differencing: a row for each."""
    first = fits[0]
    errors = np.array([fit._innovations[0] for fit in fits])
    return transforms.back(first._sample.z[first.spec.lost :] - errors, first.transform)
