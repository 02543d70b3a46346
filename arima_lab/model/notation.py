"""Writes a model as an equation, with symbols or numbers, and converts between sign conventions."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import comb
from typing import NamedTuple

import pandas as pd

from arima_lab.errors import InputError, one_of

__all__ = ["Equation", "convert_signs"]

Coefficient = str | float
Monomials = dict[tuple[str, ...], float]  # a sum of products of symbols, each with its multiplier
Polynomial = dict[int, Monomials]  # by power of B
Term = tuple[bool, str]  # whether it is subtracted, and its LaTeX

_LINE = 62  # characters of an equation that fit across a notebook
_PLAIN = {
    r"\phi": "φ",
    r"\theta": "θ",
    r"\Phi": "Φ",
    r"\Theta": "Θ",
    r"\varepsilon": "ε",
    r"\eta": "η",
    r"\,": " ",
}


class Model(NamedTuple):
    factors: Sequence[Mapping[int, Coefficient]]  # AR, MA, seasonal AR, seasonal MA, by lag
    d: int
    D: int
    period: int
    intercept: Coefficient
    letter: str = "y"


@dataclass(frozen=True, repr=False)
class Equation:
    """An equation that a notebook typesets.

    Attributes
    ----------
    left, terms
        In LaTeX: its left side, and the terms of the sum on its right.
    """

    left: str
    terms: tuple[str, ...]

    @property
    def latex(self) -> str:
        """LaTeX without dollar signs, broken into lines when it is long."""
        lines = [""]
        for term in self.terms:
            if lines[-1] and _width(lines[-1] + term) > _LINE:
                lines.append("")
            lines[-1] += f" {term}"
        if len(lines) == 1:
            return f"{self.left} ={lines[0]}"
        return rf"\begin{{aligned}}{self.left} ={{}}&" + r" \\ &".join(lines) + r"\end{aligned}"

    def __repr__(self) -> str:
        return _plain(" ".join([self.left, "=", *self.terms]))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"


@dataclass(frozen=True, repr=False)
class RegressionEquation:
    """The series as a sum of regressors and an error.

    Attributes
    ----------
    effects
        The coefficient of each regressor, by name.
    errors
        The `Equation` of the error.
    """

    effects: Mapping[str, float]
    errors: Equation

    @property
    def latex(self) -> str:
        """LaTeX without dollar signs. A name keeps only the characters that cannot be markup."""
        names = [re.sub(r"[^\w .:()+-]|_", " ", name) for name in self.effects]
        regression = Equation("y_t", tuple(self._sum([rf"\text{{{name}}}_t" for name in names], r"\eta_t")))
        return rf"\begin{{gathered}}{regression.latex} \\ {self.errors.latex}\end{{gathered}}"

    def _sum(self, variables: list[str], error: str) -> list[str]:
        sizes = [(value < 0, _decimal(abs(value)) + r"\,") for value in self.effects.values()]
        terms = [(minus, size + variable) for (minus, size), variable in zip(sizes, variables, strict=True)]
        return _signed([*terms, (False, error)])

    def __repr__(self) -> str:
        numbers = map(_plain, self._sum([""] * len(self.effects), ""))
        variables = [*(f"{name}[t]" for name in self.effects), "η[t]"]
        terms = [number + variable for number, variable in zip(numbers, variables, strict=True)]
        return f"y[t] = {' '.join(terms)}, where {self.errors!r}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"


def _plain(latex: str) -> str:
    for command, letter in _PLAIN.items():
        latex = latex.replace(command, letter)
    latex = latex.replace(r"\times", "×")
    latex = re.sub(r"_\{(t-\d+)\}", r"[\1]", latex).replace("_t", "[t]")
    return re.sub(r"[_{}]", "", latex)


def _width(latex: str) -> int:
    return len(re.sub(r"[\[\] ^]", "", _plain(latex)))


def subscript(letter: str, index: int | str) -> str:
    return f"{letter}_{index}" if len(str(index)) == 1 else f"{letter}_{{{index}}}"


def _power(base: str, exponent: int) -> str:
    if exponent < 2:
        return base * exponent
    return f"{base}^{exponent}" if exponent < 10 else f"{base}^{{{exponent}}}"


def _monomials(coefficient: Coefficient, sign: int = 1) -> Monomials:
    return {(coefficient,): sign} if isinstance(coefficient, str) else {(): sign * coefficient}


def _factors(model: Model) -> list[Polynomial]:
    signs, steps = (-1, 1, -1, 1), (1, 1, model.period, model.period)
    return [
        {0: _monomials(1.0)} | {lag * step: _monomials(v, sign) for lag, v in factor.items() if v}
        for factor, sign, step in zip(model.factors, signs, steps, strict=True)
    ]


def _differencing(order: int, step: int) -> Polynomial:
    return {step * j: {(): (-1) ** j * comb(order, j)} for j in range(order + 1)}


def _multiply(first: Polynomial, second: Polynomial) -> Polynomial:
    product: Polynomial = defaultdict(lambda: defaultdict(float))
    for i, left in first.items():
        for j, right in second.items():
            for symbols, a in left.items():
                for more, b in right.items():
                    product[i + j][symbols + more] += a * b
    return product


def _decimal(value: float) -> str:
    return re.sub(
        r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", f"{value:.0f}" if value >= 1000 else f"{value:.3g}"
    )


def _signed(terms: list[Term]) -> list[str]:
    """The terms of a sum, each with its sign; a leading plus is left out."""
    return [
        f"{'-' if minus else '+'} {text}" if i else f"{'-' if minus else ''}{text}"
        for i, (minus, text) in enumerate(terms)
    ]


def _times(coefficient: Monomials, variable: str) -> list[Term]:
    """coefficient × variable as one term, or as none if the coefficient is zero."""
    parts = sorted(((s, v) for s, v in coefficient.items() if abs(v) > 1e-12), key=lambda part: len(part[0]))
    if not parts:
        return []
    minus = parts[0][1] < 0
    pieces = []
    for symbols, value in parts:
        silent = _decimal(abs(value)) == "1" and (symbols or (variable and len(parts) == 1))
        pieces.append(((value < 0) != minus, ("" if silent else _decimal(abs(value))) + "".join(symbols)))
    text = f"({' '.join(_signed(pieces))})" if len(pieces) > 1 else pieces[0][1]
    return [(minus, rf"{text}\,{variable}" if text and variable else text + variable)]


def _bracket(polynomial: Polynomial) -> str:
    terms = [term for power in sorted(polynomial) for term in _times(polynomial[power], _power("B", power))]
    return f"({' '.join(_signed(terms))})" if len(terms) > 1 else ""


def _lagged(letter: str, polynomial: Polynomial) -> list[Term]:
    names = {lag: subscript(letter, f"t-{lag}" if lag else "t") for lag in sorted(polynomial)}
    return [term for lag, name in names.items() for term in _times(polynomial[lag], name)]


def operator_form(model: Model) -> Equation:
    ar, ma, seasonal_ar, seasonal_ma = map(_bracket, _factors(model))
    differences = _power("(1 - B)", model.d) + _power(f"(1 - {_power('B', model.period)})", model.D)
    left = r"\,".join(filter(None, [ar + seasonal_ar + differences, f"{model.letter}_t"]))
    shocks = r"\,".join(filter(None, [ma + seasonal_ma, r"\varepsilon_t"]))
    return Equation(left, tuple(_signed([*_times(_monomials(model.intercept), ""), (False, shocks)])))


def difference_equation(model: Model) -> Equation:
    ar, ma, seasonal_ar, seasonal_ma = _factors(model)
    past: Polynomial = {0: {(): -1}}  # moving the lagged values to the right changes their sign
    for factor in ar, seasonal_ar, _differencing(model.d, 1), _differencing(model.D, model.period):
        past = _multiply(past, factor)
    del past[0]
    terms = _times(_monomials(model.intercept), "") + _lagged(model.letter, past)
    return Equation(
        f"{model.letter}_t", tuple(_signed(terms + _lagged(r"\varepsilon", _multiply(ma, seasonal_ma))))
    )


# The signs of the AR and MA coefficients that each program prints, relative to statsmodels'.
_CONVENTIONS = {
    "statsmodels": (1, 1),
    "r": (1, 1),
    "box-jenkins": (1, -1),
    "x-13": (1, -1),
    "jdemetra+": (-1, 1),
}
_OTHER_SPELLINGS = {"x13": "x-13", "jdemetra": "jdemetra+", "box_jenkins": "box-jenkins"}


def convert_signs(
    params: Mapping[str, float] | pd.Series, *, source: str = "statsmodels", to: str
) -> pd.Series:
    """The same coefficients as another program would print them.

    ==================  ===============  =================
    convention          AR polynomial    MA polynomial
    ==================  ===============  =================
    statsmodels, R      1 - phi B        1 + theta B
    Box-Jenkins, X-13   1 - phi B        1 - theta B
    JDemetra+           1 + phi B        1 + theta B
    ==================  ===============  =================

    Parameters
    ----------
    params
        Maps names such as ``ar.L1`` and ``ma.S.L12`` to values, as `Fit.params` does.
    source, to
        The conventions to convert from and to, named as in the table.

    Returns
    -------
    Series
        The coefficients in the new signs. The constant and the variance pass through unchanged.

    Examples
    --------
    >>> al.convert_signs({"ar.L1": 0.5, "ma.L1": -0.4}, to="X-13").to_dict()
    {'ar.L1': 0.5, 'ma.L1': 0.4}
    """

    def signs(argument: str, name: str) -> tuple[int, int]:
        key = str(name).lower()
        return _CONVENTIONS[one_of(argument, _OTHER_SPELLINGS.get(key, key), _CONVENTIONS)]

    (ar_from, ma_from), (ar_to, ma_to) = signs("source", source), signs("to", to)

    def flip(name: object) -> int:
        if match := re.match(r"s?(ar|ma)(\.|\d|$)", str(name)):
            return ar_from * ar_to if match[1] == "ar" else ma_from * ma_to
        if re.fullmatch(r"const|mean|intercept|drift|trend\.\d+|sigma2", str(name)):
            return 1
        raise InputError(f"Cannot tell whether {name!r} is AR or MA. Use names such as 'ar.L1', 'ma.S.L12'.")

    values = pd.Series(params, dtype=float)
    return values * [flip(name) for name in values.index]
