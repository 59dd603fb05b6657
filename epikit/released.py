"""All that exists only because a release offered it: former import paths and former names."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A module's former path, and the module that now holds its names.
MOVED: dict[str, str] = {
    # models
    "epikit.models.numerics": "epikit.models.solvers.ode",
    "epikit.models.ode": "epikit.models.solvers.ode",
    # fitting
    "epikit.fitting.model_class": "epikit.fitting.own_models",  # a pickled plain dataclass names it
    "epikit.fitting.summary": "epikit.wording",
    # reading
    # reproduction
    # forecasting
    "epikit.forecasting.anchor": "epikit.forecasting.point_forecasts",
    "epikit.forecasting.contest": "epikit.forecasting.scores",
    "epikit.forecasting.spread": "epikit.forecasting.point_forecasts",
    # plots
    "epikit.plots.look": "epikit.plots.style",
    "epikit.plots.ticks": "epikit.plots.style",
    # widgets
    # classroom
    "epikit.exercises": "epikit.classroom",
    # marking
    "epikit.classroom.marking.marker": "epikit.classroom.marking",
}


class FormerPaths(MetaPathFinder, Loader):
    """Answers `import` of a path in `MOVED` with the module that replaced it."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.append(FormerPaths())


class ReleasedPanel:
    """What the first workbench, a subclass of Panel, reads and overrides."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "_redraw" in vars(cls):
            cls.redraw = vars(cls)["_redraw"]  # type: ignore[attr-defined]

    @property
    def _paused(self: Any) -> bool:
        return self.is_changing
