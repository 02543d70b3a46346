"""What a careful analyst would do with a series, with each decision and its reason written down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from arima_lab.display import progress_bar
from arima_lab.errors import InputError
from arima_lab.habits import checked
from arima_lab.messages import Message, in_python, option
from arima_lab.model import transforms
from arima_lab.model.calendar import resolve_period
from arima_lab.model.fitter import refit, transplant
from arima_lab.model.outliers import OutlierSearch, critical_value, search_for
from arima_lab.model.regression import Regression
from arima_lab.model.result import Fit
from arima_lab.model.series import as_series
from arima_lab.model.stationarity import settle_differencing
from arima_lab.model.summary import outliers_by_date
from arima_lab.model.transforms import Transform
from arima_lab.selection import seasons
from arima_lab.selection.cautions import with_cautions
from arima_lab.selection.criteria import CriterionSelection, among, select_by_criterion
from arima_lab.selection.preparation import general_fit, on_better_scale, refuse_unknown, regression_errors

__all__ = ["AutoSelection", "auto"]

LONG = 2000  # values; a longer series is searched stepwise, shows its progress, and needs starker outliers
FINALISTS = 12
_SETTLED = ("y", "options", "criterion", "regression", "search")


@checked
def auto(
    y: Any,
    *,
    period: int | None = None,
    transform: Transform = "auto",
    outliers: bool | Sequence[str] = True,
    critical: float | None = None,
    cycles: bool = True,
    calendar: bool = True,
    regressors: Any = None,
    average: bool = True,
    nonnegative: bool | None = None,
    progress: bool | None = None,
    **options: Any,
) -> "AutoSelection":
    """Choose the transform, outliers, cycles, calendar effects and model, and say why.

    Each decision can be overridden.

    Parameters
    ----------
    y
        A pandas Series, array or list. Cycles and calendar effects need dates.
    period
        Of the model's seasonal part. By default the shortest cycle of the dates; 1 means no season at all.
    transform
        "auto" chooses it. Or None, "log" or a Box-Cox lambda.
    outliers, critical, regressors
        As in `al.fit`. ``outliers=False`` takes every value as ordinary.
    cycles
        Whether longer cycles, such as the year in daily data, are tried as regressors.
    calendar
        Whether trading days and Easter are tried, for months and quarters.
    average
        Forecast by the weighted average of the best models. False takes the single best.
    nonnegative
        Cut the forecast and its limits off at zero. By default they are if the series is never negative.
    progress
        Show a progress bar. By default only a long series does.
    **options
        Those of `al.select` by a criterion, such as ``d=1`` or ``max_p=2``.

    Returns
    -------
    AutoSelection
        A Selection whose `notes` give each decision with its reason.

    Examples
    --------
    >>> nile = al.auto(al.datasets.load("nile"))
    >>> print(*nile.outliers.loc[0, ["when", "kind"]])
    1899 level shift
    """
    refuse_unknown("al.auto", options, auto, select_by_criterion, settled=_SETTLED)
    series = as_series(y)
    own, search = Regression.of(regressors, y, series), search_for(outliers, critical, runs=True)
    if search and critical is None and len(series) > LONG:
        search = replace(search, critical=2 * critical_value(len(series)))

    # 1. The seasonal part takes the shortest cycle. Longer ones, and the calendar, may become regressors.
    s = seasons.short_period(series) if period is None else resolve_period(series, period)
    effects = seasons.long_cycles(series, s) if cycles and period != 1 else []
    modest = seasons.with_terms(own, [term for effect in effects for term in effect.modest])
    effects += seasons.calendar_effects(series) if calendar else []
    notes = [_season_note(s, period, bool(effects))]

    shown = len(series) > LONG if progress is None else progress
    with progress_bar(total=4 + len(effects), unit="step", shown=shown) as bar:
        # 2. Find the outliers under a general model, on whichever scale suits the series.
        general = _first_look(series, s, transform, modest, own, search)
        notes.append(_transform_note(general, transform))
        bar.update()

        # 3. Keep each cycle and calendar effect that lowers BIC.
        general = refit(general, own.with_outliers(general.regression.outliers))
        for effect in effects:
            without, (general, form) = general, seasons.with_best_form(general, effect)
            notes.append(_effect_note(effect, form, without.bic - general.bic))
            bar.update()

        # 4. Choose the differences, and search for models of what the regressors and outliers leave.
        scale, regression = general.transform, general.regression
        left = regression_errors(general.cleaned, scale, regression.with_outliers([]))
        d, D, how = settle_differencing(left, s, None, options.pop("d", None), options.pop("D", None))
        differences = {} if "candidates" in options else {"d": d, "D": D}
        options = {"stepwise": len(series) > LONG, **differences, **options}
        wide = select_by_criterion(
            "aicc", general.regression_errors, period=s, transform=None, progress=False, **options
        )
        bar.update()

        # 5. Look for outliers again under the best model.
        best = [wide.fits[name] for name in wide.table.index[wide.table["weight"] > 0][:FINALISTS]]
        if search:
            regression = search.run(transplant(best[:1], series, scale, regression)[0]).regression
        bar.update()

        # 6. Fit the best few to the series itself, with everything, and average them by their AICc weights.
        final = among(transplant(best, series, scale, regression), "aicc")
        final = final.averaged() if average else final
        bar.update()

    floor = 0.0 if (series.min() >= 0 if nonnegative is None else nonnegative) else None
    notes += [
        _outlier_note(final.chosen[0], search),
        _differences_note(d, D, bool(how)),
        *wide.notes,
        _search_note(wide, final),
    ]
    notes += _floor_note(final, floor)
    result = replace(AutoSelection(**vars(final)), method="auto", notes=tuple(notes), floor=floor)
    return with_cautions(result, s, outliers=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AutoSelection(CriterionSelection):
    """The outcome of `al.auto`. `table` and `fits` hold the finalists, and `notes` each decision."""

    @property
    def label(self) -> str:
        scale = self.chosen[0].transform
        several = len(self.chosen) > 1 and scale is not None
        return super().label + (f" on {transforms.describe(scale)}" if several else "")

    def _parts(self) -> list[str | pd.DataFrame]:
        shown = self.table[self.table["weight"] > 0].head(5)[["k", "aicc", "weight"]].round({"weight": 3})
        return [f"The automatic method chose {self.label}.", *self.notes, shown]


def _first_look(
    y: pd.Series,
    s: int,
    transform: Transform,
    modest: Regression,
    own: Regression,
    search: OutlierSearch | None,
) -> Fit:
    try:
        if isinstance(transform, str) and transform == "auto":
            return on_better_scale(y, s, modest, search)
        return general_fit(y, s, transform, modest, search)
    except InputError:
        if modest.sources == own.sources:
            raise
        return _first_look(y, s, transform, own, own, search)  # the user's regressors may hold those cycles


# The reasons


def _override(does: str, **arguments: Any) -> Message:
    """How to overrule a decision. A page leaves this out, as there is nowhere to type it."""
    said = " " + option(**arguments) + f" {does}"
    return Message(said, terminal=said.terminal, page="", options=said.options)


def _season_note(s: int, given: int | None, others: bool) -> str:
    if given is not None:
        return f"Season: period {s}, as you asked."
    if s > 1:
        return f"Season: period {s}, from the dates." + _override("sets another.", period=...)
    why = "no short, whole cycle" if others else "none that can be estimated"
    return f"Season: the model has no seasonal part, since the dates imply {why}." + _override(
        "sets one.", period=...
    )


def _transform_note(general: Fit, given: Transform) -> str:
    scale = transforms.describe(general.transform)
    if not (isinstance(given, str) and given == "auto"):
        return f"Scale: {scale}, as you asked."
    if general.y.min() <= 0:
        return "Scale: levels, since the series has a value of zero or less."
    return f"Scale: {scale}, on which a general model makes the data likelier." + _override(
        "sets another.", transform=...
    )


def _effect_note(effect: seasons.Effect, form: str | None, gain: float) -> str:
    name = effect.name[0].upper() + effect.name[1:]
    if form is None:
        return f"{name}: left out, since it does not lower BIC."
    return f"{name}: {form}, which lowers BIC by {gain:.0f}." + _override(
        "leaves it out.", **{effect.switch: False}
    )


def _outlier_note(fit: Fit, search: OutlierSearch | None) -> str:
    if search is None:
        return "Outliers: not looked for, as you asked."
    limit = search.critical or critical_value(fit.y.count())
    if not fit.regression.outliers:
        return f"Outliers: none, since no t value passes {limit:.1f}."
    listed = outliers_by_date(fit.outliers)
    return f"Outliers: {listed}; the critical value is {limit:.1f}." + _override(
        "takes them as ordinary.", outliers=False
    )


def _differences_note(d: int, D: int, chosen: bool) -> str:
    why = "from the seasonal strength and KPSS tests of the cleaned series" if chosen else "as you asked"
    return f"Differences: D = {D} and d = {d}, {why}." + in_python(" d= and D= set others.")


def _search_note(wide: CriterionSelection, final: CriterionSelection) -> str:
    best = final.chosen[0].spec
    said = f"Model: of {len(wide.table)} candidates, {best} has the lowest AICc that passes the root checks."
    if len(final.chosen) == 1:
        return said
    mean = f" The forecast averages the {len(final.chosen)} best, by their Akaike weights."
    return said + mean + _override("takes the best alone.", average=False)


def _floor_note(final: CriterionSelection, floor: float | None) -> list[str]:
    """Only where it can matter: a transform keeps the forecast above zero by itself."""
    if floor is None or final.chosen[0].transform is not None:
        return []
    said = "Floor: forecasts and limits stop at zero, as the series does."
    return [said + _override("lets them go below.", nonnegative=False)]
