"""What the report, the command line and the upload explorer all say about a chosen model."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError
from arima_lab.evaluation.residuals import members, residual_test
from arima_lab.messages import Message
from arima_lab.model.calendar import resolve_period
from arima_lab.model.estimation import fit as fit_model
from arima_lab.model.result import Fit
from arima_lab.selection.auto import AutoSelection
from arima_lab.selection.cautions import BelowZero, below_zero, cautions_about, overlooked
from arima_lab.selection.result import Selection

__all__ = ["Passage", "cautions", "readable"]

_SHORT = 30
_FEW_OUTLIERS = 8  # more than these may be no more than a spread that grows with the level
_CLEAR_GAIN = 2  # in log-likelihood, which is 4 in AIC


@dataclass(frozen=True, repr=False)
class Passage(Displayed):
    """Sentences and tables, which show themselves as any result does."""

    parts: tuple[str | pd.DataFrame, ...]

    @classmethod
    def of(cls, result: Displayed, spelling: Callable[[str], str]) -> "Passage":
        """What `result` shows, with each sentence in a reader's spelling. A selection's cautions go apart."""
        result = result.cautioned([]) if isinstance(result, Selection) else result
        parts = [spelling(p) if isinstance(p, str) else p for p in result._parts()]
        return cls(tuple(part for part in parts if len(part)))

    def _parts(self) -> list[str | pd.DataFrame]:
        return list(self.parts)


def cautions(model: Fit | Selection, forecast: pd.DataFrame, period: int | None = None) -> list[str]:
    """Reasons to distrust this `forecast` of the model that can be seen without a backtest."""
    fits = members(model)[0]
    y = fits[0].y
    period = resolve_period(y, period) if period or not fits[0].spec.seasonal else fits[0].spec.period
    said = list(model.cautions) if isinstance(model, Selection) else cautions_about(model, period)
    said = [caution for caution in said if not isinstance(caution, BelowZero)] + below_zero(
        y, forecast, getattr(model, "floor", None)
    )
    if y.count() < max(_SHORT, 3 * period):
        said.append(f"There are only {y.count()} values, so both the model and its interval are uncertain.")
    try:
        if (p := residual_test(model, period).pvalue) < 0.05:
            said.append(
                f"The residuals are autocorrelated (Ljung-Box p {f'= {p:.3f}' if p >= 0.001 else '< 0.001'}),"
                " so the model has missed something and its interval may mislead."
            )
    except InputError as error:
        said.append("The model could not be checked. " + error.message)
    if not isinstance(model, AutoSelection) and _logs_fit_better(fits[0], period):
        advice = Message(" Try transform='log'.", terminal=" Try --log.", page="")
        said.append("The series was modelled in levels, but logs fit it better." + advice)
    # A light member of an average may have faults that hardly touch the forecast.
    weighty = fits[:1] if isinstance(model, AutoSelection) else fits
    return said + list(dict.fromkeys(warning for fit in weighty for warning in fit.warnings))


def _logs_fit_better(fit: Fit, period: int) -> bool:
    """Whether the same model is clearly likelier on logs, once a stray value or a shift is out of the way.

    Logs shrink a typing error too, but are no cure for one.
    """
    if fit.transform is not None or fit.y.min() <= 0:
        return False
    found = overlooked(fit, period)
    y = found.cleaned if found and len(found.outliers) <= _FEW_OUTLIERS else fit.cleaned
    own = fit.regression.with_outliers([])
    try:
        levels, logs = (fit_model(y, fit.spec, scale, fit.method, regressors=own) for scale in (None, "log"))
    except InputError:
        return False
    return logs.loglik + logs.log_jacobian > levels.loglik + _CLEAR_GAIN


def readable(forecast: pd.DataFrame) -> pd.DataFrame:
    """A forecast as text for reading, with three figures across its narrowest interval."""
    widths = (forecast["upper"] - forecast["lower"])[forecast["lower"] != 0]  # a floor cuts intervals short
    width = widths.min() if len(widths) else forecast["upper"].max() or 1
    decimals = next((places for places in range(12) if width * 10**places >= 100), 12)
    shown = forecast.map(f"{{:,.{decimals}f}}".format)
    return shown.set_axis(forecast.index.astype(str)).rename_axis(None)
