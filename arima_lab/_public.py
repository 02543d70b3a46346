"""The names of ``import arima_lab as al``, and where each is defined."""

from arima_lab.data import datasets
from arima_lab.data.reading import list_series, read_regressors, read_series
from arima_lab.errors import InputError
from arima_lab.evaluation.accuracy import accuracy
from arima_lab.evaluation.backtest import backtest
from arima_lab.evaluation.comparison import compare
from arima_lab.evaluation.panel import backtest_many
from arima_lab.evaluation.screening.panel import screen_panel
from arima_lab.evaluation.significance import diebold_mariano
from arima_lab.hybrid.architecture import search_architecture
from arima_lab.hybrid.model import fit_hybrid
from arima_lab.model import regressors
from arima_lab.model.calendar import period_of
from arima_lab.model.diagnostics import acf, ljung_box, pacf
from arima_lab.model.estimation import fit, fit_many
from arima_lab.model.measures import hit_rate, mae, mape, mase, mse, rmse
from arima_lab.model.notation import convert_signs
from arima_lab.model.process import Process
from arima_lab.model.result import Fit
from arima_lab.model.spec import Spec, subset_specs
from arima_lab.model.stationarity import (
    choose_D,
    choose_d,
    choose_transform,
    seasonal_strength,
    unit_root_tests,
)
from arima_lab.model.transforms import difference
from arima_lab.reporting.report import write_report
from arima_lab.reporting.script import statsmodels_code
from arima_lab.reporting.table import write_forecast
from arima_lab.selection import select
from arima_lab.selection.auto import auto
from arima_lab.selection.criteria import akaike_weights, least_squares_criterion, rank
from arima_lab.selection.dea.efficiency import dea_efficiency
from arima_lab.selection.discriminant.rule import train_discriminant
from arima_lab.selection.result import Selection
from arima_lab.selection.screening.method import screen

__all__ = [
    "Fit",
    "InputError",
    "Process",
    "Selection",
    "Spec",
    "accuracy",
    "acf",
    "akaike_weights",
    "auto",
    "backtest",
    "backtest_many",
    "choose_D",
    "choose_d",
    "choose_transform",
    "compare",
    "convert_signs",
    "datasets",
    "dea_efficiency",
    "diebold_mariano",
    "difference",
    "fit",
    "fit_hybrid",
    "fit_many",
    "hit_rate",
    "least_squares_criterion",
    "list_series",
    "ljung_box",
    "mae",
    "mape",
    "mase",
    "mse",
    "pacf",
    "period_of",
    "rank",
    "read_regressors",
    "read_series",
    "regressors",
    "rmse",
    "screen",
    "screen_panel",
    "search_architecture",
    "seasonal_strength",
    "select",
    "statsmodels_code",
    "subset_specs",
    "train_discriminant",
    "unit_root_tests",
    "write_forecast",
    "write_report",
]
