"""The search for the likelihood's peak: where each model starts, and the call to the kernel."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby
from math import isfinite, log
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.errors import InputError, one_of
from arima_lab.model import compiled
from arima_lab.model.parallel import threads
from arima_lab.model.regression import Regression
from arima_lab.model.result import Fit
from arima_lab.model.sample import Sample
from arima_lab.model.series import as_series
from arima_lab.model.spec import Spec
from arima_lab.model.transforms import Transform, power_of

__all__ = ["Fitter", "refit", "transplant"]

_NO_EFFECTS = np.zeros(0)
_SIZE = attrgetter("k")

# Factors 1 + a B + b B^2. Put on both sides of a model they cancel, so each is another spelling of white
# noise, and the far-flung maxima of a mixed model's likelihood lie close to such spellings.
_REAL_FACTORS = [(-0.9,), (0.9,)]
_COMPLEX_FACTORS = [(-1.8 * np.cos(angle), 0.81) for angle in np.pi * np.array([0.12, 0.33, 0.5, 0.67, 0.88])]


class Fitter:
    """Fits models to one series, remembering each fit as a start for the models that contain it.

    A model starts from zero, from two regressions, from the best two fits nested in it, and from points where
    its AR and MA sides nearly cancel. Once every model one term smaller has been fitted, zero and the
    regressions add little and are skipped. With ``thorough=False`` only zero and the nested fits are used,
    which is several times quicker and is enough for a search that climbs up from small models.
    """

    def __init__(
        self,
        y: Any,
        transform: Transform = None,
        method: str = "ml",
        *,
        regressors: Any = None,
        thorough: bool = True,
    ):
        power_of(transform)
        self.y, self.transform, self.method = as_series(y), transform, one_of("method", method, ["ml", "css"])
        self.regression, self.thorough = Regression.of(regressors, y, self.y), thorough
        self.fits: dict[Spec, Fit] = {}
        self._samples: dict[tuple[int, int, int], Sample] = {}
        self._bits: dict[str, int] = {}
        self._by_terms: dict[Sample, dict[int, Fit]] = defaultdict(dict)  # keyed by a bit for each term

    def attempt(
        self, specs: Sequence[Spec], tick: Callable[[], Any] = lambda: None
    ) -> list[Fit | InputError]:
        """Fit `specs` from the smallest up; one that cannot be fitted gives its error instead.

        Models of one size do not start from each other, so they share the cores, with the same results as in
        turn. `tick` is called after each, for a progress bar.
        """
        errors: dict[Spec, InputError] = {}
        with threads(len(specs) * len(self.y)) as side_by_side:
            for _, alike in groupby(sorted(specs, key=_SIZE), _SIZE):
                searches = {spec: self._search(spec) for spec in alike if spec not in self.fits}
                for spec, outcome in zip(searches, side_by_side(_outcome, searches.values()), strict=True):
                    if isinstance(outcome, Fit):
                        self._keep(outcome)
                    else:
                        errors[spec] = outcome
                    tick()
        return [errors.get(spec) or self.fits[spec] for spec in specs]

    def fit(self, spec: Spec) -> Fit:
        if spec not in self.fits:
            self._keep(self._search(spec)())
        return self.fits[spec]

    def lift(self) -> None:
        """Refit any model that scores below one nested in it, as it can when that one was fitted later."""
        for spec in sorted(self.fits, key=_SIZE):
            if better := [fit for fit in self._nested(spec)[0] if fit.loglik > self.fits[spec].loglik]:
                starts = [_padded(fit, spec) for fit in better]
                self._keep(_estimate(self._sample(spec), spec, self.method, starts, regressions=False))

    def _search(self, spec: Spec) -> Callable[[], Fit]:
        """The estimation of `spec`, with its starts chosen and ready to run."""
        nested, complete = self._nested(spec)
        starts, exact = [_padded(fit, spec) for fit in nested[:2]], self.method == "ml"
        if not (nested and complete and exact and self.thorough):
            starts.append(np.zeros(spec.n_coefficients))
        if exact and (self.thorough or not nested):
            starts += _cancelling_starts(spec)
        regressions = not nested or (self.thorough and not (complete and exact))
        return partial(_estimate, self._sample(spec), spec, self.method, starts, regressions)

    def _keep(self, fit: Fit) -> None:
        self.fits[fit.spec] = self._by_terms[fit._sample][sum(self._term_bits(fit.spec))] = fit

    def _nested(self, spec: Spec) -> tuple[list[Fit], bool]:
        """Earlier fits nested in `spec`, best first, and whether all those one term smaller are there."""
        known, bits = self._by_terms[self._sample(spec)], self._term_bits(spec)
        terms = sum(bits)
        smaller = [terms - bit for bit in bits]
        if not (complete := all(held in known for held in smaller)):
            smaller = [held for held in known if held | terms == terms]
        return sorted((known[held] for held in smaller), key=attrgetter("loglik"), reverse=True), complete

    def _sample(self, spec: Spec) -> Sample:
        key = spec.d, spec.D, spec.period if spec.D else 1
        if key not in self._samples:
            self._samples[key] = Sample(self.y, self.transform, *key, self.regression)
        return self._samples[key]

    def _term_bits(self, spec: Spec) -> list[int]:
        names = [*spec.coefficient_names, *["constant"] * spec.constant]
        return [1 << self._bits.setdefault(name, len(self._bits)) for name in names]


def _outcome(search: Callable[[], Fit]) -> Fit | InputError:
    try:
        return search()
    except InputError as error:
        return error


def _padded(smaller: Fit, spec: Spec) -> np.ndarray:
    """The smaller model as a point of the larger: zero for every extra coefficient."""
    values = dict(zip(smaller.spec.coefficient_names, smaller._coefficients.tolist(), strict=True))
    return np.array([values.get(name, 0.0) for name in spec.coefficient_names])


@lru_cache(maxsize=4096)
def _cancelling_starts(spec: Spec) -> list[np.ndarray]:
    """Starts at which a factor of the AR side nearly cancels one of the MA side."""
    starts, factor, lag = [], spec._terms[:, 0], spec._terms[:, 1]
    for side, (ar, ma) in enumerate([(spec.ar, spec.ma), (spec.seasonal_ar, spec.seasonal_ma)]):
        shared = sorted(set(ar) & set(ma))
        complex_pair = side == 0 and shared[:2] == [1, 2]
        for values in _REAL_FACTORS * bool(shared) + _COMPLEX_FACTORS * complex_pair:
            start = np.zeros(len(lag))
            for power, (at, value) in enumerate(zip(shared, values, strict=False), 1):
                start[(factor == 2 * side) & (lag == at)] = -value
                start[(factor == 2 * side + 1) & (lag == at)] = value * 1.05**power
            starts.append(start)
    return starts


def refit(fit: Fit, regression: Regression, *, thorough: bool = False) -> Fit:
    """The same model with other regressors, starting from the estimates that it has."""
    starts = [fit._coefficients, np.zeros(fit.spec.n_coefficients)]
    if thorough and fit.method == "ml":
        starts += _cancelling_starts(fit.spec)
    return _estimate(replace(fit._sample, regression=regression), fit.spec, fit.method, starts, thorough)


def transplant(fits: list[Fit], y: pd.Series, transform: Transform, regression: Regression) -> list[Fit]:
    """Models that share their differences, estimated on a series much like their own from where they stand.

    One that cannot be fitted with these regressors is left out, unless none can be.
    """
    sample = replace(fits[0]._sample, y=y, transform=transform, regression=regression)
    moved, errors = [], []
    for fit in fits:
        try:
            moved.append(_estimate(sample, fit.spec, fit.method, [fit._coefficients], regressions=False))
        except InputError as error:
            errors.append(error)
    if not moved:
        raise errors[0]
    return moved


def _estimate(sample: Sample, spec: Spec, method: str, starts: list[np.ndarray], regressions: bool) -> Fit:
    sample.check_length(spec, method)
    exact, kernel = method == "ml", compiled.load()
    if sample.has_gaps and not exact:
        raise InputError("Conditional least squares cannot step over a gap in the series. Use method='ml'.")
    if sample.has_gaps or sample.names:
        design = sample.design(spec.constant)
        w, columns = design.columns[-1], design.for_kernel(spec)
        coefficients, *_, converged = kernel.estimate(
            w, spec._terms, spec.period, False, exact, np.array(starts), regressions, columns
        )
        slopes, sigma2, loglik = design.solve(spec, coefficients, method)
        mean, effects = (slopes[0], slopes[1:]) if spec.constant else (0.0, slopes)
    else:
        w, centre, scale = sample.centred if spec.constant else sample.scaled
        coefficients, mean, sigma2, loglik, converged = kernel.estimate(
            w, spec._terms, spec.period, spec.constant, exact, np.array(starts), regressions, compiled.PLAIN
        )
        mean, sigma2, loglik = centre + scale * mean, scale**2 * sigma2, loglik - len(w) * log(scale)
        effects = _NO_EFFECTS
    if not (isfinite(loglik) and sigma2 > 0):
        raise InputError(
            f"{spec} fits the series without error, so it has no likelihood. Try a smaller model."
        )
    return Fit(
        spec, method, float(sigma2), float(loglik), converged, sample, coefficients, float(mean), effects
    )
