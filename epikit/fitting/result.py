"""A finished fit: its parameters, how sure they are, and what they predict."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epikit.errors import DataError, unknown
from epikit.fitting import bootstrap, profile, remarks, summary, wald
from epikit.fitting.doubts import columns_disagree, earlier_wave
from epikit.fitting.estimate import Estimate
from epikit.fitting.examination import quietly
from epikit.fitting.prediction import prediction
from epikit.fitting.problems import problems_of, undetermined_in
from epikit.fitting.quantities import Of, quantities
from epikit.progress import working
from epikit.wording import with_remarks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_METHODS = ("wald", "profile", "bootstrap")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Estimate):
    """What `fit` returns. In a notebook it shows as a table, with any problems beneath.

    Attributes
    ----------
    params : Series
        The estimates.
    model : Model
        The model at those values.
    problems : list of str
        Why not to trust the fit.
    remarks : list of str
        What to know even of a sound fit: too narrow intervals, or a lower valley elsewhere.
    notes : list of str
        How the table and the model were taken.
    counts, residuals : DataFrame
        What was fitted, and count minus curve.
    rmse, aic : float
        A typical miss, and Akaike's criterion.

    Examples
    --------
    >>> import epikit as ek
    >>> fit = ek.fit(ek.BirthDeath, ek.load("covid19", "Italy").loc[:"2020-04-10"])
    >>> print(fit.date(fit.model.peak_day).date(), round(fit.rmse), fit.problems)
    2020-04-13 1011 []
    """

    _refits: dict[tuple[int, int], pd.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def problems(self) -> list[str]:
        """Why not to trust this fit. An empty list says nothing about its forecasts."""
        with np.errstate(all="ignore"):
            return problems_of(self)

    @cached_property
    def remarks(self) -> list[str]:
        """What to know even of a sound fit. Looking for a lower valley takes a moment."""
        with quietly(self.search.model_class), working("Looking for a lower valley"):
            sentences = [columns_disagree(self), earlier_wave(self), remarks.lower_valley(self)]
        if not self.undetermined:  # or there are no intervals to speak of
            sentences.insert(0, self.too_narrow)
        return [sentence for sentence in sentences if sentence and sentence not in self.problems]

    @cached_property
    def too_narrow(self) -> str:
        """The remark that intervals and bands are too narrow, and what to do; or else empty."""
        with np.errstate(all="ignore"):
            return remarks.too_narrow(self)

    @cached_property
    def undetermined(self) -> list[str]:
        """The parameters whose values only tell where the search happened to stop."""
        return undetermined_in(self)

    def intervals(
        self,
        level: float = 0.95,
        method: str = "wald",
        of: Of = None,
        seed: int = 0,
        runs: int = 200,
    ) -> pd.DataFrame:
        """Confidence intervals.

        Parameters
        ----------
        level : float
            The share of such intervals that should hold the truth.
        method : {"wald", "profile", "bootstrap"}
            Wald's is estimate ± t × standard error. A profile follows the likelihood itself, so
            can be lopsided or open. A bootstrap fits simulated outbreaks.
        of : str, list or dict, optional
            In place of the free parameters: names such as "peak_day", or a dict from a label to a
            function of the model.
        seed, runs : int
            For the bootstrap.

        Returns
        -------
        DataFrame
            `estimate`, `low` and `high`, and a `note` if any row needs one.

        Examples
        --------
        >>> import epikit as ek
        >>> cases = ek.load("covid19", "Italy").loc["2020-02-24":"2020-03-07"]
        >>> fit = ek.fit(ek.Logistic, cases, noise="negbin")
        >>> fit.intervals(method="profile", of="K").loc["K", "note"]
        'open above'
        """
        if method not in _METHODS:
            raise unknown("method", method, _METHODS)
        wald.require_a_level(level)
        wanted = quantities(self, of)
        rows: dict[str, tuple[Any, ...]] = {}
        refits = self.bootstrap(runs, seed) if method == "bootstrap" else pd.DataFrame()
        with quietly(self.search.model_class), working("Intervals") as line:
            for name, quantity in wanted.items():
                line.label = f"Interval {len(rows) + 1} of {len(wanted)}"
                if method == "wald":
                    interval = wald.interval(self, quantity, level)
                elif method == "profile":
                    interval = profile.interval(self, quantity, level)
                else:
                    interval = bootstrap.interval(refits, quantity, level)
                rows[name] = (quantity(self.model), *interval)
        table = pd.DataFrame(rows.values(), list(rows), ["estimate", "low", "high", "note"])
        if not any(table["note"]):
            table = table.drop(columns="note")
        return with_remarks(table, [self.too_narrow])

    def profile(self, of: Of, level: float = 0.99, steps: int = 15) -> pd.DataFrame:
        """How much worse the best fit gets as one quantity is held away from its estimate.

        Parameters
        ----------
        of : str or dict
            One quantity, as for `intervals`.
        level : float
            How far out to go.
        steps : int
            About how many refits to make on each side.

        Returns
        -------
        DataFrame
            By value, the `deviance` and the refitted parameters. The 95% interval is where the
            deviance stays below `greatest_deviance()`.

        Examples
        --------
        >>> import epikit as ek
        >>> fit = ek.fit(ek.Logistic, ek.load("covid19", "Italy").loc[:"2020-04-10"])
        >>> bool(fit.profile("K", steps=3)["deviance"].idxmin() == fit.params["K"])
        True
        """
        with quietly(self.search.model_class), working("Profiling"):
            table = profile.curve(self, quantities(self, of), level, steps)
        return with_remarks(table, [self.too_narrow])

    def greatest_deviance(self, level: float = 0.95) -> float:
        """The deviance at a profile interval's ends. For 95% it nears 3.84 as counts grow many."""
        return profile.greatest_deviance(self, level)

    def bootstrap(self, runs: int = 200, seed: int = 0) -> pd.DataFrame:
        """Fit `runs` outbreaks simulated from this fit.

        Returns
        -------
        DataFrame
            By run: the parameters, whether the fit `converged`, and its `model`.

        Examples
        --------
        >>> import epikit as ek
        >>> fit = ek.fit(ek.Logistic, ek.load("covid19", "Italy").loc[:"2020-04-10"])
        >>> list(fit.bootstrap(runs=3))
        ['K', 'r', 'tp', 'converged', 'model']
        """
        if (runs, seed) not in self._refits:
            with quietly(self.search.model_class):
                self._refits[runs, seed] = bootstrap.refits(self, runs, seed, bool(self.problems))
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
        """The curves, day by day.

        Parameters
        ----------
        until, since : date or day number, optional
            The last and the first day; by default those of the fitted table.
        interval : {"curve", "observation"}, optional
            Adds columns such as `total_low` and `total_high`: the confidence interval for the
            curve itself, or the prediction interval for a new count.
        level, seed, runs
            As for `intervals`.
        method : {"wald", "bootstrap"}
            A bootstrap's failed refits are counted in a column `note`.

        Examples
        --------
        >>> import epikit as ek
        >>> fit = ek.fit(ek.BirthDeath, ek.load("covid19", "Italy").loc[:"2020-04-10"])
        >>> round(fit.predict("2020-06-20")["total"].iloc[-1] / 1000)
        195
        """
        if interval is None:
            return prediction(self, until, since=since)
        if method not in ("wald", "bootstrap"):
            raise DataError(
                f"Bands come by method='wald' or 'bootstrap', not {method!r}. To profile one day, "
                "give fit.intervals of={'day 60': lambda model: model.curves(60)['total']}."
            )
        wald.require_a_level(level)
        models, failures = [], []
        if method == "bootstrap":
            refits = self.bootstrap(runs, seed)
            bootstrap.require_enough(runs, level)
            models, failures = list(refits["model"].dropna()), bootstrap.failures(refits)
            if not models:
                raise DataError("Every bootstrap fit failed. See fit.problems, or fix a parameter.")
        table = prediction(self, until, interval, level, seed, since, models)
        if failures:
            table["note"] = "; ".join(failures)
        return with_remarks(table, [self.too_narrow])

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
        """Draw the counts as points and the curves as lines, dashed where they forecast.

        Parameters
        ----------
        until : date or day number, optional
            The last day to draw.
        later : DataFrame, optional
            Counts after the fitted ones, drawn as open circles.
        interval : {"curve", "observation"}, optional
            A band, as for `predict`.
        columns : list of str, optional
            The curves to draw, if not the fitted ones.
        title, log, ax
            A heading, a logarithmic scale, and axes to draw on.

        Examples
        --------
        >>> import epikit as ek
        >>> italy = ek.load("covid19", "Italy")
        >>> ax = ek.fit(ek.BirthDeath, italy.loc[:"2020-04-10"]).plot(later=italy)
        """
        from epikit.plots import plot_fit  # here, as matplotlib is slow to load

        return plot_fit(self, until, later, interval, columns, title, log, ax)

    def plot_residuals(self, title: str | None = None) -> "Figure":
        """Draw the misses over time, and their autocorrelation. Good ones show no pattern."""
        from epikit.plots.fits import plot_residuals

        return plot_residuals(self, title)

    def __repr__(self) -> str:
        return summary.as_text(self, self._comments())

    def _repr_html_(self) -> str:
        return summary.as_html(self, self._comments())

    def _comments(self) -> summary.Comments:
        return {"Note": self.notes, "Problem": self.problems, "Remark": self.remarks}
