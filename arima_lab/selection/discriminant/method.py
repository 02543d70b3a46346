"""Selection by discriminant analysis, after Agada and Ugwuowo (2018).

Simulate series from each candidate, learn how their autocorrelations differ, and score the real series. Then
fit the candidates from the highest score down, until one leaves residuals that pass the Ljung-Box test.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd

from arima_lab.errors import InputError
from arima_lab.habits import checked
from arima_lab.messages import in_python, option
from arima_lab.model import transforms
from arima_lab.model.diagnostics import ljung_box
from arima_lab.model.fitter import Fitter
from arima_lab.model.result import Fit
from arima_lab.model.spec import Spec
from arima_lab.model.stationarity import settle_differencing
from arima_lab.model.transforms import Transform
from arima_lab.selection.discriminant.features import PAPER_FEATURES, autocorrelations
from arima_lab.selection.discriminant.rule import (
    Classification,
    Discriminant,
    Priors,
    for_reading,
    train_discriminant,
)
from arima_lab.selection.discriminant.simulation import PAPER_MODELS, Coefficients
from arima_lab.selection.result import Selection

__all__ = ["DiscriminantSelection", "select_by_discriminant"]

LONGEST_TRAINING = 10_000  # by this length a sample autocorrelation has all but settled


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiscriminantSelection(Selection):
    """The paper's seven steps on one series. `table` lists the classes from the highest score down.

    Attributes
    ----------
    rule, classification
        The trained rule, and what it made of the differenced series' features.
    fits
        The models that were fitted, by class, in the order they were tried.
    adequate
        Whether one passed. If none did, `chosen` is empty unless ``fallback=True`` was given.
    warnings
        Reasons to distrust the choice. They are among the `notes` too.
    """

    rule: Discriminant
    classification: Classification
    fits: dict[str, Fit]
    adequate: bool
    warnings: tuple[str, ...]

    @property
    def trail(self) -> pd.DataFrame:
        """The attempts in order: each class that was tried, its Ljung-Box p value and its verdict."""
        return self.table.dropna(subset="attempt")[["attempt", "ljung_box_p", "verdict"]]

    def _parts(self) -> list[str | pd.DataFrame]:
        heading = f"Discriminant analysis chose {self.label}." if self.chosen else "No model is adequate."
        shown = for_reading(self.table.drop(columns="attempt")).round({"ljung_box_p": 3})
        return [heading, shown, *self.notes]


@checked
def select_by_discriminant(
    y: pd.Series,
    *,
    period: int,
    transform: Transform,
    d: int | None = None,
    D: int | None = None,
    constant: bool | None = None,
    candidates: Iterable[Spec | str] = PAPER_MODELS,
    coefficients: Coefficients = "drawn",
    features: Iterable[str] = PAPER_FEATURES,
    signed: bool = False,
    priors: Priors = None,
    kind: str = "qda",
    simulations: int = 150,
    seed: int = 0,
    alpha: float = 0.05,
    lags: int | None = None,
    fallback: bool = False,
) -> DiscriminantSelection:
    """Difference, train a rule at the length that is left, score, then fit and test. Call `al.select`.

    Parameters
    ----------
    y, period, transform
        The series, its seasonal period and its transform, as `al.select` hands them on.
    d, D
        By default D comes from the seasonal strength and then d from KPSS tests.
    constant
        By default an undifferenced model has a mean, and one differenced once has drift if that lowers AICc.
    candidates, coefficients, features, signed, priors, kind, simulations, seed
        As in `train_discriminant`.
    alpha, lags
        A fit is adequate if its Ljung-Box p value at `lags` lags is at least `alpha`. By default `lags` is
        two periods, or 10 without a season.
    fallback
        If no model is adequate, choose the highest score all the same, so as to have a forecast.

    Returns
    -------
    DiscriminantSelection
        The choice, with the rule, the scores and the `trail` of attempts.

    References
    ----------
    Agada and Ugwuowo (2018), Communication in Physical Sciences 3(1), 61-66.

    Examples
    --------
    >>> y = al.Process(ar=[0.7]).simulate(200)
    >>> al.select(y, "discriminant", d=0, candidates=["AR(1)", "MA(1)"]).label
    'ARIMA(1,0,0) with mean'
    """
    if not (isinstance(alpha, Real) and 0 <= alpha < 1):
        raise InputError(f"alpha must be a level from 0 to below 1, such as 0.05, not {alpha!r}.")

    # 1. Difference the series.
    d, D, notes = settle_differencing(y, period, transform, d, D)
    fit_class = _class_fitter(y, transform, d, D, period, constant)
    w = transforms.differences(transforms.forward(y, transform), d, D, period)

    # 2. Train a rule on simulated series of the same length.
    rule = train_discriminant(
        _training_length(w), candidates=candidates, coefficients=coefficients, features=features,
        signed=signed, priors=priors, kind=kind, simulations=simulations, seed=seed,
    )  # fmt: skip
    notes.append(f"The {kind.upper()} rule was trained on {simulations} series of {rule.n} values a class.")

    # 3. Score each class on the autocorrelations of the real series.
    classification = rule.classify(rule.features_of(w))

    # 4. Fit the classes from the highest score down, until one leaves residuals that pass Ljung-Box.
    ranked, fits, chosen = classification.table, {}, []
    attempts, pvalues, verdicts = {}, {}, dict.fromkeys(ranked.index, "not tried")
    for name in ranked.index[np.isfinite(ranked["score"])]:
        attempts[name] = len(attempts) + 1
        try:
            fit = fits[name] = fit_class(rule.specs[name])
        except InputError as error:
            verdicts[name] = f"rejected: {error.message}"
            continue
        pvalues[name] = ljung_box(fit.residuals, lags, fitted=fit.spec.n_coefficients, period=period).pvalue
        if pvalues[name] >= alpha:
            verdicts[name], chosen = "chosen", [fit]
            break
        verdicts[name] = "rejected: Ljung-Box"
    table = ranked.assign(
        attempt=pd.Series(attempts, dtype="Int64"),
        ljung_box_p=pd.Series(pvalues, dtype=float),
        verdict=list(verdicts.values()),
    )

    def outcome(chosen: list[Fit], table: pd.DataFrame, adequate: bool) -> DiscriminantSelection:
        warnings = [] if adequate else [_none_adequate(bool(chosen), period)]
        warnings += [
            *_character(w, D, period),
            *classification.warnings,
            *(chosen[0].warnings if chosen else []),
        ]
        return DiscriminantSelection(
            method="discriminant", table=table, chosen=chosen, rule=rule, classification=classification,
            fits=fits, adequate=adequate, warnings=tuple(warnings),
            notes=(*notes, *("Warning: " + warning for warning in warnings)),
        )  # fmt: skip

    if chosen or not fits:
        return outcome(chosen, table, bool(chosen))

    # 5. If none passes, say so, and offer the highest score as the next best.
    name, marked = next(iter(fits)), table.copy()
    marked.loc[name, "verdict"] = "chosen, though inadequate"
    next_best = outcome([fits[name]], marked, False)
    return next_best if fallback else replace(outcome([], table, False), next_best=next_best)


def _class_fitter(
    y: pd.Series, transform: Transform, d: int, D: int, period: int, constant: bool | None
) -> Callable[[Spec], Fit]:
    """A function that fits an ARMA class to `y`, with these differences and the better choice of constant."""
    constants = (constant,) if constant is not None else (False, True) if d + D == 1 else (None,)
    fitter = Fitter(y, transform)

    def fit_class(arma: Spec) -> Fit:
        specs = [Spec(arma.ar, d, arma.ma, (0, D, 0, period), each) for each in constants]
        return min(map(fitter.fit, specs), key=lambda fit: fit.aicc)

    fit_class(Spec())  # refuses a series that no model could be fitted to, and says why
    return fit_class


def _training_length(w: np.ndarray) -> int:
    n = int(np.count_nonzero(~np.isnan(w)))
    if not n:
        raise InputError("The gaps leave no values after differencing. Use a stretch with fewer gaps.")
    return min(n, LONGEST_TRAINING)


def _none_adequate(fell_back: bool, period: int) -> str:
    if fell_back:
        return "No candidate is adequate. The highest score was taken regardless, so distrust its intervals."
    if period == 1:
        first = in_python("other candidates, ") + "a period if the series has a season, or "
    else:
        first = in_python("other candidates or ")
    last = in_python("; fallback=True takes the highest score regardless")
    return "No candidate passed the diagnostics. Try " + first + option(method="aicc") + last + "."


def _character(w: np.ndarray, D: int, period: int) -> list[str]:
    """Warnings that the differenced series is of a kind that the classes are not."""
    warnings = []
    if D or _echoes_at(w, period):
        left = "after seasonal differencing any seasonal AR or MA term" if D else "the season"
        warnings.append(
            f"The series is seasonal (period {period}), but the classes are not: {left} goes unmodelled. "
            "Screening and the information criteria search seasonal models."
        )
    if (p := ljung_box(w, period=period).pvalue) >= 0.05:
        warnings.append(
            f"After any differencing the series looks like white noise (Ljung-Box p = {p:.2f}). The rule "
            "must name some class, but no AR or MA term may be needed."
        )
    return warnings


def _echoes_at(w: np.ndarray, period: int) -> bool:
    """Is the seasonal lag's autocorrelation more than the shorter lags explain? Bartlett's test, at 1%."""
    if not 1 < period < len(w) / 2:
        return False
    *shorter, seasonal = autocorrelations(w[None], period)[0]
    return bool(abs(seasonal) > 2.58 * np.sqrt((1 + 2 * np.sum(np.square(shorter))) / len(w)))
