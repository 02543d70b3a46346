"""Which terms an ARIMA model has: its orders or lags, without their values."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np

from arima_lab.errors import InputError, whole_number
from arima_lab.habits import checked
from arima_lab.model import notation, parsing

__all__ = ["Model", "Spec", "as_spec", "is_order", "subset_specs"]

MAX_LAG = 2000  # after the seasonal factors are multiplied out
MAX_COEFFICIENTS = 100
MAX_DIFFERENCES = 5
MAX_SUBSET_LAGS = 14

Lags = int | Sequence[int]


def _lags(name: str, value: Any) -> tuple[int, ...]:
    """An order p means the lags 1 to p; a list is the lags themselves."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return tuple(range(1, whole_number(f"The {name} order", value, 0, MAX_COEFFICIENTS) + 1))
    lags = sorted(whole_number(f"Each {name} lag", lag, 1, MAX_LAG) for lag in value)
    if len(set(lags)) < len(lags):
        raise InputError(f"The {name} lags {lags} name a lag twice. List each lag once, as in [1, 4].")
    return tuple(lags)


def _order_or_lags(lags: tuple[int, ...]) -> int | tuple[int, ...]:
    return len(lags) if len(lags) == max(lags, default=0) else lags


def _spell(lags: tuple[int, ...]) -> str:
    short = _order_or_lags(lags)
    return str(short) if isinstance(short, int) else f"[{','.join(map(str, short))}]"


def _wary_of_orders(init: Callable[..., None]) -> Callable[..., None]:
    """``Spec((2, 1, 3))`` lists three AR lags, but a statsmodels user means ARIMA(2,1,3)."""

    @wraps(init)
    def wary(self: "Spec", *arguments: Any, **keywords: Any) -> None:
        alone = len(arguments) == 1 or (len(arguments) == 2 and is_order(arguments))
        if not (alone and is_order(first := arguments[0]) and not {"d", "ma"} & set(keywords)):
            return init(self, *arguments, **keywords)
        advice = f"For the order (p, d, q) write Spec{tuple(first)}; for those lags, Spec(ar={list(first)})."
        try:
            init(self, *arguments, **keywords)
        except InputError as error:
            raise InputError(f"{error} {advice}") from None
        if isinstance(first, tuple) or tuple(first) != self.ar:
            warnings.warn(f"Spec({first}) is read as three AR lags: {self}. {advice}", stacklevel=2)

    return wary


@dataclass(frozen=True, init=False, repr=False)
class Spec:
    r"""The form of a seasonal or subset ARIMA model,

    .. math:: \phi(B)\Phi(B^s)(1-B)^d(1-B^s)^D y_t = c + \theta(B)\Theta(B^s)\varepsilon_t.

    Parameters
    ----------
    ar, ma
        An int is an order and a list is lags: ``ar=2`` is ``ar=[1, 2]``. Both are kept as tuples of lags.
    d
        The number of ordinary differences.
    seasonal
        ``(P, D, Q, s)``. P and Q may be lists too, counted in whole periods.
    constant
        Whether the differenced series has a mean. By default it has one only when d + D = 0.
        With d + D = 1 the constant is a drift.

    Examples
    --------
    >>> Spec(d=1, ma=1, seasonal=(0, 1, 1, 12))
    ARIMA(0,1,1)(0,1,1)[12]
    >>> Spec.parse("AR(2) AR(4) MA(3)")
    ARIMA([2,4],0,[3]) with mean
    """

    ar: tuple[int, ...]
    d: int
    ma: tuple[int, ...]
    seasonal: tuple[Lags, int, Lags, int] | None
    constant: bool

    @_wary_of_orders
    @checked
    def __init__(
        self,
        ar: Lags = 0,
        d: int = 0,
        ma: Lags = 0,
        seasonal: tuple[Lags, int, Lags, int] | None = None,
        constant: bool | None = None,
    ) -> None:
        if constant not in (None, True, False):
            raise InputError(f"constant must be True, False or None, not {constant!r}.")
        fields = vars(self)
        fields.update(ar=_lags("AR", ar), d=whole_number("d", d, 0, MAX_DIFFERENCES), ma=_lags("MA", ma))
        fields["seasonal"] = _seasonal_part(seasonal)
        fields["constant"] = self.d + self.D == 0 if constant is None else bool(constant)
        if self.n_coefficients > MAX_COEFFICIENTS:
            raise InputError(
                f"The model has {self.n_coefficients} AR and MA coefficients, but the limit is "
                f"{MAX_COEFFICIENTS}. Use fewer lags."
            )
        reach = max(self.ar_reach, self.q + self.period * self.Q, self.lost)
        if reach > MAX_LAG:
            raise InputError(
                f"The model reaches back {reach:,} steps, but the limit is {MAX_LAG:,}. "
                "Use lower orders or a shorter period."
            )

    @classmethod
    def parse(cls, text: str) -> "Spec":
        """Read a usual spelling: ``ARIMA(0,1,1)(0,1,1)[12]``, ``(0,1,1),(0,1,1)12``, ``ARMA(1,1)``, ...

        ``AR(2)`` alone is an order, while a run of terms such as ``AR(2) AR(4) MA(3)`` lists lags, as in
        EViews. Lags also go in brackets, ``ARIMA([2,4],1,0)``. End with ``with drift``, ``with mean`` or
        ``with zero mean`` to set the constant.
        """
        return cls(**parsing.read(text))

    @cached_property
    def seasonal_ar(self) -> tuple[int, ...]:
        """The seasonal AR lags, in whole periods."""
        return _lags("seasonal AR", self.seasonal[0]) if self.seasonal else ()

    @cached_property
    def seasonal_ma(self) -> tuple[int, ...]:
        """The seasonal MA lags, in whole periods."""
        return _lags("seasonal MA", self.seasonal[2]) if self.seasonal else ()

    @cached_property
    def p(self) -> int:
        """The longest AR lag."""
        return max(self.ar, default=0)

    @cached_property
    def q(self) -> int:
        """The longest MA lag."""
        return max(self.ma, default=0)

    @cached_property
    def P(self) -> int:
        """The longest seasonal AR lag, in periods."""
        return max(self.seasonal_ar, default=0)

    @cached_property
    def D(self) -> int:
        """The number of seasonal differences."""
        return self.seasonal[1] if self.seasonal else 0

    @cached_property
    def Q(self) -> int:
        """The longest seasonal MA lag, in periods."""
        return max(self.seasonal_ma, default=0)

    @cached_property
    def period(self) -> int:
        """The seasonal period s; 1 when the model has no seasonal part."""
        return self.seasonal[3] if self.seasonal else 1

    @cached_property
    def lost(self) -> int:
        """How many observations differencing uses up: d + sD."""
        return self.d + self.period * self.D

    @cached_property
    def n_coefficients(self) -> int:
        """The number of free AR and MA coefficients."""
        return sum(map(len, self._factors))

    @cached_property
    def k(self) -> int:
        """The parameters that a criterion counts: the coefficients, any constant, and the variance."""
        return self.n_coefficients + self.constant + 1

    @cached_property
    def coefficient_names(self) -> tuple[str, ...]:
        """statsmodels' names for the AR and MA coefficients, in its order."""
        prefixes, steps = ("ar", "ma", "ar.S", "ma.S"), (1, 1, self.period, self.period)
        return tuple(f"{prefixes[factor]}.L{lag * steps[factor]}" for factor, lag in self._terms.tolist())

    def operator_form(self) -> notation.Equation:
        """The model as products of polynomials in the lag operator B."""
        return notation.operator_form(self._symbols())

    def difference_equation(self) -> notation.Equation:
        """The model multiplied out, with y_t alone on the left."""
        return notation.difference_equation(self._symbols())

    def one_term_fewer(self) -> list["Spec"]:
        """The models that leave out one AR or MA coefficient of this one, in the coefficients' order."""
        smaller = []
        for factor, lag in self._terms.tolist():
            kept = [list(lags) for lags in self._factors]
            kept[factor].remove(lag)
            ar, ma, seasonal_ar, seasonal_ma = kept
            smaller.append(
                Spec(ar, self.d, ma, (seasonal_ar, self.D, seasonal_ma, self.period), self.constant)
            )
        return smaller

    @cached_property
    def ar_reach(self) -> int:
        """The longest AR lag, p + sP: as many values as conditional least squares takes as given."""
        return self.p + self.period * self.P

    @cached_property
    def _factors(self) -> tuple[tuple[int, ...], ...]:
        return self.ar, self.ma, self.seasonal_ar, self.seasonal_ma

    @cached_property
    def _terms(self) -> np.ndarray:
        """A row (factor, lag) for each coefficient, as the kernel wants them."""
        rows = [(factor, lag) for factor, lags in enumerate(self._factors) for lag in lags]
        return np.array(rows, np.int64).reshape(-1, 2)

    def _symbols(self) -> notation.Model:
        letters = r"\phi", r"\theta", r"\Phi", r"\Theta"
        factors = [
            {lag: notation.subscript(letter, lag) for lag in lags}
            for letter, lags in zip(letters, self._factors, strict=True)
        ]
        return notation.Model(factors, self.d, self.D, self.period, "c" if self.constant else 0.0)

    def __repr__(self) -> str:
        name = f"ARIMA({_spell(self.ar)},{self.d},{_spell(self.ma)})"
        if self.seasonal:
            name += f"({_spell(self.seasonal_ar)},{self.D},{_spell(self.seasonal_ma)})[{self.period}]"
        if self.d + self.D == 0:
            return name + (" with mean" if self.constant else " with zero mean")
        if self.constant:
            return name + (" with drift" if self.d + self.D == 1 else " with constant")
        return name

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle \text{{{self}:}}\quad {self.operator_form().latex}$"


def _seasonal_part(seasonal: Any) -> tuple[Lags, int, Lags, int] | None:
    if seasonal is None:
        return None
    if not isinstance(seasonal, tuple | list) or len(seasonal) != 4:
        raise InputError(f"seasonal must be (P, D, Q, s), such as (0, 1, 1, 12), not {seasonal!r}.")
    ar, ma = _lags("seasonal AR", seasonal[0]), _lags("seasonal MA", seasonal[2])
    D = whole_number("D", seasonal[1], 0, MAX_DIFFERENCES)
    if not (ar or D or ma):
        return None
    return _order_or_lags(ar), D, _order_or_lags(ma), whole_number("The period s", seasonal[3], 2, MAX_LAG)


Model = Spec | str | tuple


def is_order(value: Any) -> bool:
    """Is `value` one model written as (p, d, q) or ((p, d, q), (P, D, Q, s)), and not a list of models?"""
    if not isinstance(value, tuple | list):
        return False
    if len(value) == 2:
        return is_order(value[0]) and isinstance(value[1], tuple | list) and len(value[1]) == 4
    return len(value) == 3 and isinstance(value[1], Integral)


def as_spec(spec: Any) -> Spec:
    """A string or an order is accepted wherever a Spec is."""
    if isinstance(spec, Spec):
        return spec
    if isinstance(spec, str):
        return Spec.parse(spec)
    if is_order(spec):
        (p, d, q), seasonal = spec if len(spec) == 2 else (spec, None)
        return Spec(p, d, q, seasonal)
    raise InputError(
        f"A model is a Spec, a string such as 'ARIMA(1,1,0)' or an order such as (1, 1, 0), not {spec!r}."
    )


@checked
def subset_specs(max_ar: int = 5, max_ma: int = 5, d: int = 0, constant: bool | None = None) -> list[Spec]:
    """Every model made from a subset of the AR lags and a subset of the MA lags.

    Parameters
    ----------
    max_ar, max_ma
        The longest lags, at most 14 together.
    d, constant
        The same in every model, as in `Spec`.

    Returns
    -------
    list of Spec
        2 ** (max_ar + max_ma) models, smallest first.

    References
    ----------
    With the defaults these are the 1,024 candidates of the DEA-ARIMA paper.

    Examples
    --------
    >>> subset_specs(2, 0, d=1)
    [ARIMA(0,1,0), ARIMA(1,1,0), ARIMA([2],1,0), ARIMA(2,1,0)]
    """
    whole_number("max_ar", max_ar, 0)
    whole_number("max_ma", max_ma, 0)
    if max_ar + max_ma > MAX_SUBSET_LAGS:
        raise InputError(
            f"max_ar + max_ma is {max_ar + max_ma}, but the limit is {MAX_SUBSET_LAGS} "
            f"({2**MAX_SUBSET_LAGS:,} models): every further lag doubles the work."
        )

    def subsets(top: int) -> list[tuple[int, ...]]:
        return [lags for size in range(top + 1) for lags in combinations(range(1, top + 1), size)]

    specs = [Spec(ar, d, ma, constant=constant) for ar in subsets(max_ar) for ma in subsets(max_ma)]
    return sorted(specs, key=lambda spec: spec.n_coefficients)
