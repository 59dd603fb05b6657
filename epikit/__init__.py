"""Epidemic models from five COVID-19 papers, and one fitter for them all."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epikit import released  # noqa: F401  (lets former paths be imported)
from epikit.cases import restart
from epikit.errors import DataError
from epikit.fitting.comparison import compare
from epikit.fitting.fitter import fit, growing_windows
from epikit.fitting.growth_rate import growth_rate
from epikit.fitting.result import Fit
from epikit.forecasting import backtest, forecast, leaderboard, wis
from epikit.models.base import Model, parameter
from epikit.models.basu import Basu
from epikit.models.birth_death import BirthDeath
from epikit.models.biswas_roy import BiswasRoy
from epikit.models.richards import Exponential, Gompertz, Logistic, Richards
from epikit.models.sir import SIR
from epikit.models.solvers.ode import solve_ode
from epikit.reading import read_cases
from epikit.reproduction import estimate_R, serial_interval
from epikit.tables import beside, load, printed

if TYPE_CHECKING:
    from epikit.plots.estimates import plot_forecast, plot_R
    from epikit.widgets import explore, what_if

__all__ = [
    "SIR",
    "Basu",
    "BirthDeath",
    "BiswasRoy",
    "DataError",
    "Exponential",
    "Fit",
    "Gompertz",
    "Logistic",
    "Model",
    "Richards",
    "backtest",
    "beside",
    "compare",
    "estimate_R",
    "explore",
    "fit",
    "forecast",
    "growing_windows",
    "growth_rate",
    "leaderboard",
    "load",
    "parameter",
    "plot_R",
    "plot_forecast",
    "printed",
    "read_cases",
    "restart",
    "serial_interval",
    "solve_ode",
    "what_if",
    "wis",
]


def __getattr__(name: str) -> Any:
    # These need matplotlib or ipywidgets, which are slow to load and no use to a fit.
    if name in ("explore", "what_if"):
        return getattr(import_module("epikit.widgets"), name)
    if name in ("plot_R", "plot_forecast"):
        return getattr(import_module("epikit.plots.estimates"), name)
    raise AttributeError(f"epikit has no {name!r}. It has: {', '.join(__all__)}.")


def __dir__() -> list[str]:
    return __all__
