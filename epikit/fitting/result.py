"""A finished fit: its parameters, how sure they are, and what they predict."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epikit.cases import Clock, earlier_cases
from epikit.errors import DataError, unknown
from epikit.fitting import bootstrap, profile, summary, wald
from epikit.fitting.bands import Bands
from epikit.fitting.problems import problems_of, vagueness
from epikit.fitting.quantities import Of, quantities
from epikit.fitting.search import Found, Search
from epikit.models.base import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `fit` returns. In a notebook it shows as a table, with any problems beneath."""

    cases: pd.DataFrame
    clock: Clock
    search: Search
    found: Found
    notes: list[str]  # what was done to the counts, such as leaving out a negative one
    options: dict[str, Any]  # the other arguments of `fit`, to fit again in the same way
    _refits: dict[tuple[int, int], pd.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def model(self) -> Any:
        """The model at the best parameters."""
        return self.search.model(self.found.values)

    @property
    def params(self) -> pd.Series:
        """The fitted parameters and those named in `fixed`."""
        fixed = {} if self.options["fixed"] is None else dict(self.options["fixed"])
        names = [n for n in self.model.parameters() if n in self.found.values or n in fixed]
        values = {name: getattr(self.model, name) for name in names}
        return pd.Series({n: v for n, v in values.items() if np.isscalar(v)}, dtype=float)

    @cached_property
    def problems(self) -> list[str]:
        """Why not to trust this fit. An empty list says nothing about its forecasts."""
        with np.errstate(all="ignore"):
            return problems_of(self)

    @cached_property
    def undetermined(self) -> list[str]:
        """The parameters whose values only tell where the search happened to stop."""
        limit, about = 200 if self.found.converged else 1, self.model.parameters()
        vague = [name for name, width in vagueness(self).items() if not width <= limit]
        return vague if any(not about[name].seed for name in vague) else []

    @property
    def noise(self) -> str:
        return self.search.noise.kind

    @cached_property
    def expected(self) -> Array:
        """The model's value for each fitted count, series after series."""
        with np.errstate(all="ignore"):
            return self.search.target.expected(self.model)

    @property
    def residuals(self) -> pd.DataFrame:
        """Count minus curve, with a column for each fitted series."""
        target = self.search.target
        parts = zip(target.series, target.split(target.counts - self.expected), strict=True)
        return pd.DataFrame({one.name: pd.Series(x, self.clock.index(one.t)) for one, x in parts})

    @property
    def rmse(self) -> float:
        """The root of the mean squared residual: a typical miss, in people."""
        return math.sqrt(np.mean((self.search.target.counts - self.expected) ** 2))

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.expected) - len(self.found.values)

    @property
    def sigma(self) -> float:
        """The estimated scatter of normal noise. Noise for counts brings its own, so has 1."""
        return (
            math.sqrt(self.found.error / self.degrees_of_freedom) if self.noise == "normal" else 1
        )

    @cached_property
    def spread(self) -> Array:
        return wald.spread(self.search, self.found.values)

    @property
    def dispersion(self) -> float:
        """k in variance = mean + mean²/k. It is infinite for Poisson noise, and NaN for normal."""
        return math.nan if self.noise == "normal" else self.search.noise.k

    @cached_property
    def log_likelihood(self) -> float:
        return self.search.noise.log_likelihood(self.search.target.counts, self.expected)

    @property
    def estimated(self) -> int:
        """How many numbers were estimated: the free parameters, and the noise's σ or k."""
        return len(self.found.values) + (self.noise != "poisson")

    @property
    def aic(self) -> float:
        """Akaike's criterion: lower is better, among fits to the same counts. See `compare`."""
        return 2 * self.estimated - 2 * self.log_likelihood

    def intervals(
        self,
        level: float = 0.95,
        method: str = "wald",
        of: Of = None,
        seed: int = 0,
        runs: int = 200,
    ) -> pd.DataFrame:
        """Confidence intervals: estimate, low and high, and a `note` if any row needs one.

        method  "wald" is estimate ± t × standard error; "profile" follows the likelihood itself,
                so can be lopsided or open; "bootstrap" fits `runs` simulated outbreaks
        of      in place of the free parameters: names such as "peak_day", or a dict from a name
                to a function of the model
        """
        if method not in ("wald", "profile", "bootstrap"):
            raise unknown("method", method, ["wald", "profile", "bootstrap"])
        multiplier, rows = wald.multiplier(self, level), {}
        with np.errstate(all="ignore"):
            for name, quantity in quantities(self, of).items():
                estimate = quantity(self.model)
                if method == "wald":
                    half = multiplier * wald.error(self, quantity)[0]
                    ends = estimate - half, estimate + half, ""
                elif method == "profile":
                    ends = profile.interval(self, quantity, level)
                else:
                    ends = bootstrap.interval(self.bootstrap(runs, seed), quantity, level)
                rows[name] = estimate, *ends
        table = pd.DataFrame(rows.values(), list(rows), ["estimate", "low", "high", "note"])
        return table if any(table["note"]) else table.drop(columns="note")

    def profile(self, of: Of, level: float = 0.99, steps: int = 15) -> pd.DataFrame:
        """One quantity's profile out to `level`: by value, the `deviance` and the refit.

        The 95% interval is where the deviance stays below 3.84, or more if counts are few.
        There are about `steps` refits on each side of the best fit.
        """
        with np.errstate(all="ignore"):
            return profile.curve(self, quantities(self, of), level, steps)

    def bootstrap(self, runs: int = 200, seed: int = 0) -> pd.DataFrame:
        """Fits to outbreaks simulated from this one: parameters, `converged` and `model` by run."""
        if (runs, seed) not in self._refits:
            self._refits[runs, seed] = bootstrap.refits(self, runs, seed)
        return self._refits[runs, seed].copy()

    def predict(
        self,
        until: Any = None,
        interval: str | None = None,
        level: float = 0.95,
        method: str = "wald",
        seed: int = 0,
        runs: int = 200,
        since: Any = None,
    ) -> pd.DataFrame:
        """The curves day by day, from day 1 (or `since`) to a date or day number (or the last row).

        `interval` adds columns such as `total_low` and `total_high`: "curve" is the confidence
        interval for the curve itself, and "observation" the prediction interval for a new count.
        `method` is "wald" or "bootstrap", whose failed refits are counted in a column `note`.
        """
        first, last = self.clock.times(self.cases.index[[0, -1]])
        first = first if since is None else max(first, self.clock.time(since))
        last = last if until is None else self.clock.time(until)
        if last < first:
            raise DataError(
                f"Predictions start on {self.clock.label(first)}, so cannot end on "
                f"{self.clock.label(last)}."
            )
        t = np.arange(first, last + 1e-9)
        curves, note = self.model.at(t), ""
        if interval is not None:
            with np.errstate(all="ignore"):
                bands = Bands(self, t, level, method, seed, runs)
                curves, note = curves | bands.columns(interval), bands.note
        for name in curves.keys() & {"total", "total_low", "total_high"}:
            curves[name] = curves[name] + earlier_cases(self.cases)
        table = pd.DataFrame(curves, self.clock.index(t))
        return table.assign(note=note) if note else table

    def date(self, day: float) -> Any:
        """The date nearest to a day number, such as `fit.model.peak_day`."""
        if not abs(day) < 50_000:
            return pd.NaT if self.clock.day_1 else day
        return self.clock.index(np.array([float(day)]))[0]

    def plot(
        self,
        until: Any = None,
        later: pd.DataFrame | None = None,
        interval: str | None = None,
        columns: list[str] | None = None,
        title: str | None = None,
        log: bool = False,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The counts and the curves, dashed on to `until`, with `later` counts as open circles."""
        from epikit.plots import plot_fit

        return plot_fit(self, until, later, interval, columns, title, log, ax)

    def plot_residuals(self, title: str | None = None) -> "Figure":
        """The misses over time and their autocorrelation. Good ones show no pattern."""
        from epikit.fitting.residual_plot import plot_residuals

        return plot_residuals(self, title)

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)
