"""An ARIMA model with values for its coefficients: roots, weights, autocorrelations and simulation."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from arima_lab.errors import InputError, whole_number
from arima_lab.habits import checked
from arima_lab.model import notation
from arima_lab.model.series import MAX_LENGTH, as_numbers
from arima_lab.model.spec import MAX_LAG, Spec

__all__ = ["Process"]

_FACTORS = "ar", "ma", "seasonal_ar", "seasonal_ma"
_ON_THE_CIRCLE = 1e-10  # a root this close to the unit circle is on it, but for rounding


def _coefficients(name: str, values: Any) -> tuple[float, ...]:
    if isinstance(values, Mapping):
        top = max((whole_number(f"Each lag of {name}", lag, 1, MAX_LAG) for lag in values), default=0)
        values = [values.get(lag, 0.0) for lag in range(1, top + 1)]
    try:
        array = np.atleast_1d(np.asarray(values, float))
    except (TypeError, ValueError):
        array = np.array([np.nan])
    if array.ndim > 1 or not np.isfinite(array).all():
        raise InputError(
            f"{name} must be a list of finite coefficients, such as [0.5, -0.2], not {values!r}."
        )
    return tuple(array.tolist())


def _polynomial(coefficients: ArrayLike, sign: int, step: int = 1) -> np.ndarray:
    """1 + sign (c_1 B^step + c_2 B^(2 step) + ...)."""
    values = np.asarray(coefficients, float)
    polynomial = np.zeros(len(values) * step + 1)
    polynomial[0], polynomial[step::step] = 1.0, sign * values
    return polynomial


def _inverse_roots(coefficients: tuple[float, ...], sign: int) -> np.ndarray:
    """The lambdas in (1 - lambda_1 z)(1 - lambda_2 z)..., largest first."""
    while coefficients and not coefficients[-1]:
        coefficients = coefficients[:-1]
    if len(coefficients) < 2:
        return -sign * np.array(coefficients, complex)
    companion = np.eye(len(coefficients), k=-1)
    companion[0] = [-sign * value for value in coefficients]
    roots = np.linalg.eigvals(companion).tolist()
    return np.array(sorted(roots, key=abs, reverse=True), complex)


def _divide(top: np.ndarray, bottom: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Apply top(B) / bottom(B) to `values`, starting from rest."""
    from scipy.signal import lfilter

    return lfilter(top, bottom, values)


@dataclass(frozen=True, repr=False)
class Process:
    r"""The process :math:`\phi(B)\Phi(B^s)(w_t - \mu) = \theta(B)\Theta(B^s)\varepsilon_t`.

    Here :math:`w_t = (1-B)^d(1-B^s)^D y_t`, and the signs are those of statsmodels and R:
    :math:`\phi(B) = 1 - \phi_1 B - \dots` and :math:`\theta(B) = 1 + \theta_1 B + \dots`.
    Roots, stationarity and autocorrelations describe the differenced series :math:`w_t`; the weights and
    simulated paths describe :math:`y_t`.

    Parameters
    ----------
    ar, ma, seasonal_ar, seasonal_ma
        Coefficients from lag 1 up, or a mapping from lag to coefficient. Seasonal lags count periods.
    d, D, period
        The numbers of ordinary and seasonal differences, and the steps in a season.
    mean, sigma
        The mean of the differenced series, and the standard deviation of the shocks.

    Examples
    --------
    >>> Process(ar=[0.5], ma=[0.4]).psi(3)
    array([1.   , 0.9  , 0.45 , 0.225])
    """

    ar: Any = ()
    ma: Any = ()
    _: KW_ONLY
    d: int = 0
    seasonal_ar: Any = ()
    seasonal_ma: Any = ()
    D: int = 0
    period: int = 1
    mean: float = 0.0
    sigma: float = 1.0

    def __post_init__(self) -> None:
        for name in _FACTORS:
            object.__setattr__(self, name, _coefficients(name, getattr(self, name)))
        if _coefficients("[mean, sigma]", [self.mean, self.sigma])[1] < 0:
            raise InputError(f"sigma is a standard deviation, so it cannot be {self.sigma}.")
        whole_number("period", self.period, 1)
        self.spec  # noqa: B018 (checks the orders and the period)

    @cached_property
    def spec(self) -> Spec:
        """The form of the model: the lags whose coefficients are not zero."""
        ar, ma, seasonal_ar, seasonal_ma = map(list, self._by_lag())
        return Spec(ar, self.d, ma, (seasonal_ar, self.D, seasonal_ma, self.period), bool(self.mean))

    @cached_property
    def ar_polynomial(self) -> np.ndarray:
        """The coefficients of phi(B) Phi(B^s), from B^0 up."""
        return np.convolve(_polynomial(self.ar, -1), _polynomial(self.seasonal_ar, -1, self.period))

    @cached_property
    def ma_polynomial(self) -> np.ndarray:
        """The coefficients of theta(B) Theta(B^s), from B^0 up."""
        return np.convolve(_polynomial(self.ma, 1), _polynomial(self.seasonal_ma, 1, self.period))

    @cached_property
    def differencing_polynomial(self) -> np.ndarray:
        """The coefficients of (1 - B)^d (1 - B^s)^D, from B^0 up."""
        polynomial = np.ones(1)
        for step in [1] * self.d + [self.period] * self.D:
            polynomial = np.convolve(polynomial, _polynomial([1.0], -1, step))
        return polynomial

    @property
    def intercept(self) -> float:
        """The constant c of the equation. It is not the mean: c = mean × phi(1) Phi(1)."""
        return float(self.mean * self.ar_polynomial.sum())

    @cached_property
    def factor_inverse_roots(self) -> dict[str, np.ndarray]:
        """The inverse roots of each of the four factors; a seasonal factor's are in B^s, not B."""
        signs = {"ar": -1, "ma": 1, "seasonal_ar": -1, "seasonal_ma": 1}
        return {name: _inverse_roots(getattr(self, name), sign) for name, sign in signs.items()}

    @property
    def inverse_ar_roots(self) -> np.ndarray:
        """Inside the unit circle when the process is stationary. A seasonal root gives s of them."""
        return self._inverse_roots_in_b("ar")

    @property
    def inverse_ma_roots(self) -> np.ndarray:
        """Inside the unit circle when the process is invertible."""
        return self._inverse_roots_in_b("ma")

    @property
    def ar_roots(self) -> np.ndarray:
        """Outside the unit circle when the process is stationary."""
        return 1 / self.inverse_ar_roots

    @property
    def ma_roots(self) -> np.ndarray:
        """Outside the unit circle when the process is invertible."""
        return 1 / self.inverse_ma_roots

    @property
    def is_stationary(self) -> bool:
        """Whether the differenced series is stationary."""
        return bool((np.abs(self.inverse_ar_roots) < 1 - _ON_THE_CIRCLE).all())

    @property
    def is_invertible(self) -> bool:
        """Whether the shocks can be recovered from the past of the series."""
        return bool((np.abs(self.inverse_ma_roots) < 1 - _ON_THE_CIRCLE).all())

    @checked
    def psi(self, lags: int) -> np.ndarray:
        r"""The weights :math:`\psi_0 = 1, \dots, \psi_{lags}` in :math:`y_t = \sum_j \psi_j e_{t-j}`."""
        return _divide(self.ma_polynomial, self._whole_ar, _impulse(lags))

    @checked
    def pi(self, lags: int) -> np.ndarray:
        r"""The weights :math:`\pi_0 = 1, \dots, \pi_{lags}` in :math:`e_t = \sum_j \pi_j y_{t-j}`.

        The weight of :math:`y_{t-j}` in a forecast is therefore :math:`-\pi_j`.
        """
        return _divide(self._whole_ar, self.ma_polynomial, _impulse(lags))

    @checked
    def autocovariances(self, lags: int) -> np.ndarray:
        """The autocovariances of the differenced series at lags 0 to `lags`."""
        from statsmodels.tsa.arima_process import arma_acovf

        whole_number("lags", lags, 0, MAX_LENGTH)
        if not self.is_stationary:
            raise InputError(
                f"An inverse AR root has size {np.abs(self.inverse_ar_roots).max():.3f}, so the process is "
                "not stationary and has no autocorrelations. Move the roots inside the unit circle."
            )
        return self.sigma**2 * arma_acovf(self.ar_polynomial, self.ma_polynomial, lags + 1)

    @checked
    def acf(self, lags: int) -> np.ndarray:
        """The theoretical autocorrelations at lags 0 to `lags`."""
        gamma = self.autocovariances(lags)
        return gamma / gamma[0]

    @checked
    def pacf(self, lags: int) -> np.ndarray:
        """The theoretical partial autocorrelations at lags 0 to `lags`, with 1 at lag 0."""
        from statsmodels.tsa.stattools import levinson_durbin

        whole_number("lags", lags, 1, MAX_LAG)
        return levinson_durbin(self.acf(lags), nlags=lags, isacov=True)[2]

    def simulate(self, n: int, *, seed: Any = 0, shocks: ArrayLike | None = None) -> pd.Series:
        """A path of `n` values.

        A stationary process runs through a burn-in first, so the path starts in equilibrium. An explosive
        one starts from rest, and differences are summed from zero.

        Parameters
        ----------
        seed
            An int or a numpy Generator, for the normal shocks.
        shocks
            Your own shocks instead, in units of `sigma`. Any before the last `n` are the burn-in.
        """
        whole_number("n", n, 1, MAX_LENGTH)
        if shocks is None:
            try:
                generator = np.random.default_rng(seed)
            except (TypeError, ValueError):
                raise InputError(f"seed must be a whole number from 0 up, not {seed!r}.") from None
            kept = generator.standard_normal(n)  # drawn first, so that they do not depend on the burn-in
            shocks = np.r_[generator.standard_normal(self._burn_in())[::-1], kept]
        shocks = as_numbers(shocks, "shocks")
        if len(shocks) < n:
            raise InputError(f"A path of {n} values needs at least {n} shocks, but there are {len(shocks)}.")
        shocks = self.sigma * (shocks if self.is_stationary else shocks[-n:])
        w = self.mean + _divide(self.ma_polynomial, self.ar_polynomial, shocks)[-n:]
        y = _divide(np.ones(1), self.differencing_polynomial, w)
        if not np.isfinite(y).all():
            raise InputError(
                f"The path explodes past the largest number at step {np.isfinite(y).argmin()}. "
                "Simulate fewer values."
            )
        return pd.Series(y)

    def operator_form(self) -> notation.Equation:
        """The model as products of polynomials in the lag operator B."""
        return notation.operator_form(self._numbers())

    def difference_equation(self) -> notation.Equation:
        """The model multiplied out, with y_t alone on the left."""
        return notation.difference_equation(self._numbers())

    @property
    def _whole_ar(self) -> np.ndarray:
        return np.convolve(self.ar_polynomial, self.differencing_polynomial)

    def _by_lag(self) -> list[dict[int, Any]]:
        factors = self.ar, self.ma, self.seasonal_ar, self.seasonal_ma
        return [{lag: value for lag, value in enumerate(factor, 1) if value} for factor in factors]

    def _numbers(self) -> notation.Model:
        return notation.Model(self._by_lag(), self.d, self.D, self.period, self.intercept)

    def _inverse_roots_in_b(self, side: str) -> np.ndarray:
        turns = np.exp(2j * np.pi * np.arange(self.period) / self.period)
        seasonal = np.outer(self.factor_inverse_roots[f"seasonal_{side}"] ** (1 / self.period), turns)
        return np.concatenate([self.factor_inverse_roots[side], seasonal.ravel()])

    def _burn_in(self) -> int:
        """Long enough for the start to fade to a thousandth."""
        largest = np.abs(self.inverse_ar_roots).max(initial=0.5)
        fade = np.log(1e-3) / np.log(largest) if self.is_stationary else 0
        return len(self.ma_polynomial) + len(self.ar_polynomial) + int(min(fade, 100_000))

    def __repr__(self) -> str:
        return repr(self.operator_form())

    def _repr_latex_(self) -> str:
        return self.operator_form()._repr_latex_()


def _impulse(lags: int) -> np.ndarray:
    return np.r_[1.0, np.zeros(whole_number("lags", lags, 0, MAX_LENGTH))]


def from_coefficients(spec: Spec, coefficients: np.ndarray, mean: float = 0.0, sigma: float = 1.0) -> Process:
    """The process that gives the free coefficients of `spec` these values, in statsmodels' order."""
    factors = [[0.0] * max(lags, default=0) for lags in spec._factors]
    for (factor, lag), value in zip(spec._terms.tolist(), coefficients.tolist(), strict=True):
        factors[factor][lag - 1] = value
    process = object.__new__(Process)  # the checks of a user's input would cost a search a tenth of its time
    vars(process).update(zip(_FACTORS, map(tuple, factors), strict=True))
    vars(process).update(d=spec.d, D=spec.D, period=spec.period, mean=mean, sigma=sigma)
    return process
