"""The hybrid paper's three experiments: its data, our forecasts, and our errors beside its own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from arima_lab.data.datasets import load
from arima_lab.data.papers import published
from arima_lab.errors import one_of
from arima_lab.evaluation.significance import diebold_mariano
from arima_lab.hybrid.architecture import search_architecture
from arima_lab.hybrid.model import KINDS, fit_hybrid
from arima_lab.model.measures import mae, mape, mse

__all__ = ["Experiment", "paper_experiment"]

DECAYS = (0.03, 0.1, 0.3, 1, 3)

# The length of the training span, the ARIMA model, the network's lags and nodes, and the early test span.
_SETTINGS = {
    "sunspots": (221, "(9,0,0)", 4, 4, 35),
    "lynx": (100, "(11,0,0)", 7, 5, None),
    "ibm": (299, "(1,1,2)", 6, 5, 21),
}
_MEASURES = {"mse": mse, "mae": mae, "mape": mape}


@dataclass(frozen=True, eq=False)
class Experiment:
    """One series as the paper splits it, with the paper's ARIMA model and size of network.

    Attributes
    ----------
    name, train, test
        The name of the series, and its two spans.
    spec, lags, hidden
        The ARIMA model, and the network's inputs and hidden nodes.
    early
        The length of the shorter test span that the paper also reports, or None.
    """

    name: str
    train: pd.Series
    test: pd.Series
    spec: str
    lags: int
    hidden: int
    early: int | None

    def forecasts(self) -> pd.DataFrame:
        """One-step forecasts of the test span: a column for the naive forecast, and one for each kind.

        Time-ordered validation in the training span chooses each decay, which ``.attrs["decay"]`` records.
        The forecasts of ten networks are averaged.
        """
        table = pd.DataFrame({"naive": self.test.shift(1, fill_value=self.train.iloc[-1])})
        table["arima"] = fit_hybrid(self.train, self.spec, "arima").one_step(self.test)
        decays = {}
        for kind in KINDS[1:]:
            search = search_architecture(
                self.train, self.spec, kind, lags=self.lags, hidden=self.hidden, decay=DECAYS, repeats=2,
                progress=False,
            )  # fmt: skip
            lags, hidden, decay = search.chosen[0]
            model = fit_hybrid(self.train, self.spec, kind, lags=lags, hidden=hidden, decay=decay, repeats=10)
            table[kind], decays[kind] = model.one_step(self.test), decay
        table.attrs["decay"] = decays
        return table

    def beside_the_paper(
        self, forecasts: pd.DataFrame, measure: str = "mse", *, early: bool = False
    ) -> pd.DataFrame:
        """Each forecaster's "mse", "mae" or "mape": the paper's, ours, and a Diebold-Mariano test.

        The test sets our squared errors against ARIMA's. With `early`, only the paper's shorter test span
        counts. An entry is NaN where the paper has no figure that we could read.
        """
        error = _MEASURES[one_of("measure", measure, _MEASURES)]
        actual = self.test.iloc[: self.early] if early else self.test
        forecasts = forecasts.loc[actual.index]
        span = "test" if len(actual) == len(self.test) else "early test"
        table = published("hybrid").reindex([(self.name, span, measure)], columns=forecasts.columns).T
        table.columns = ["the paper's"]
        table["ours"] = [error(actual, forecasts[name]) for name in forecasts]
        for name in forecasts.columns.drop("arima"):
            test = diebold_mariano(actual - forecasts[name], actual - forecasts["arima"])
            table.loc[name, "p against ARIMA"] = test.pvalue
        return table.rename_axis(columns=f"{measure.upper()} of {len(actual)} values")


def paper_experiment(name: str) -> Experiment:
    """One of the three experiments of the hybrid paper.

    Parameters
    ----------
    name
        "sunspots", "lynx" (in logarithms to base 10) or "ibm".

    Returns
    -------
    Experiment
        Its `train`, `test`, `spec`, `lags` and `hidden` are the paper's. `forecasts()` runs it, and
        `beside_the_paper(forecasts)` gives the errors.

    References
    ----------
    Wang, Zou, Su, Li and Chaudhry (2013), "An ARIMA-ANN Hybrid Model for Time Series Forecasting", Syst. Res.
    30, 244-259.

    Examples
    --------
    >>> lynx = paper_experiment("lynx")
    >>> len(lynx.train), len(lynx.test), lynx.spec
    (100, 14, '(11,0,0)')
    """
    n, spec, lags, hidden, early = _SETTINGS[one_of("name", name, _SETTINGS)]
    y = np.log10(load(name)) if name == "lynx" else load(name)
    return Experiment(name, y.iloc[:n], y.iloc[n:], spec, lags, hidden, early)
