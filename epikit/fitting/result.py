"""`Fit`: what a user can ask of a finished fit, and how it is printed."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epikit.errors import DataError, listed, unknown
from epikit.fitting import bootstrap, diagnostics, profile, wald
from epikit.fitting.estimate import Estimate, Of, quantities
from epikit.fitting.own_models import quietly
from epikit.fitting.prediction import prediction
from epikit.progress import working
from epikit.wording import digits, paragraph, with_remarks, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
        What to know even of a sound fit: too narrow intervals, or a lower local minimum.
    notes : list of str
        How the table and the model were taken.
    counts, residuals : DataFrame
        What was fitted, and count minus curve.
    rmse, aic : float
        The root mean squared residual, and Akaike's criterion.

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
            return diagnostics.problems_of(self)

    @cached_property
    def remarks(self) -> list[str]:
        """What to know even of a sound fit. Looking for a lower minimum takes a moment."""
        with quietly(self.search.model_class), working("Looking for a lower minimum"):
            sentences = diagnostics.remarks_on(self)
        if not self.undetermined:  # or there are no intervals to speak of
            sentences.insert(0, self.too_narrow)
        return [sentence for sentence in sentences if sentence and sentence not in self.problems]

    @cached_property
    def too_narrow(self) -> str:
        """The remark that intervals and bands are too narrow, and what to do; or else empty."""
        with np.errstate(all="ignore"):
            return diagnostics.too_narrow(self)

    @cached_property
    def undetermined(self) -> list[str]:
        """The parameters whose values only tell where the search happened to stop."""
        return diagnostics.undetermined_in(self)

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
        if method not in (methods := ("wald", "profile", "bootstrap")):
            raise unknown("method", method, methods)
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
            return prediction(self, until, interval, since)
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
        table = prediction(self, until, interval, since, level=level, seed=seed, refits=models)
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
        """Draw the residuals over time, and their autocorrelation. Good ones show no pattern."""
        from epikit.plots.fits import plot_residuals

        return plot_residuals(self, title)

    def __repr__(self) -> str:
        lines = [wrapped(f"{label}: {sentence}") for label, sentence in self._comments()]
        return "\n".join([_heading(self), _table(self).to_string(), *lines])

    def _repr_html_(self) -> str:
        parts = [f"<p>{escape(_heading(self))}</p>", _table(self).to_html(border=0)]
        parts += [paragraph(label, text, _COLOURS[label]) for label, text in self._comments()]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _comments(self) -> list[tuple[str, str]]:
        by_label = {"Note": self.notes, "Problem": self.problems, "Remark": self.remarks}
        return [(label, sentence) for label in by_label for sentence in by_label[label]]


# The fit as a table to read, showing only the digits that the data support.


_FITTED_BY = {
    "normal": "least squares",
    "poisson": "Poisson likelihood",
    "negbin": "negative-binomial likelihood",
    "own": "a likelihood of your own",
}
_COLOURS = {"Note": "transparent", "Remark": "#999999", "Problem": "#D55E00"}


def _heading(fit: Fit) -> str:
    series = fit.search.target.series
    first = fit.clock.label(min(each.t[0] for each in series))
    last = fit.clock.label(max(each.t[-1] for each in series))
    method = _FITTED_BY[fit.noise]
    if fit.noise == "negbin":
        method += f" (k = {digits(fit.dispersion, 3)})"
    if fit.options.get("weights"):
        method = f"weighted {method}"
    rmse = digits(fit.rmse, 2 if fit.undetermined else 3)
    return (
        f"{type(fit.model).__name__} fitted to {listed(each.name for each in series)}, "
        f"{first} to {last}, by {method}. RMSE: {rmse}."
    )


def _table(fit: Fit) -> pd.DataFrame:
    about, rows = fit.model.parameters(), {}
    for name in fit.params.index:
        estimate, interval = _estimate_and_interval(fit, name)
        rows[name] = [estimate, interval, fit.clock.worded(about[name].unit), about[name].meaning]
    if not fit.undetermined:
        rows |= {name: _reported(fit, name) for name in fit.model.reported}
    return pd.DataFrame(rows, ["estimate", "95% interval", "unit", "meaning"]).T


def _estimate_and_interval(fit: Fit, name: str) -> tuple[str, str]:
    value = getattr(fit.model, name)
    if name not in fit.found.values:
        return digits(value), "fixed"
    with np.errstate(all="ignore"):
        low, high, _ = wald.interval(fit, quantities(fit, name)[name], 0.95)
    if not fit.undetermined:
        return digits(value), f"{digits(low, 3)} to {digits(high, 3)}"
    if name in fit.undetermined or high - value > abs(value) / 10:
        return "undetermined", ""
    return digits(value, 2), ""


def _reported(fit: Fit, name: str) -> list[str]:
    value = getattr(fit.model, name)
    estimate = "none" if math.isnan(value) else digits(value)
    is_a_day = name.endswith("_day")  # the convention that `Model.reported` describes
    has_date = is_a_day and fit.clock.has_date(value)
    meaning = fit.clock.label(value) if has_date else "follows from the above"
    return [estimate, "", fit.clock.unit if is_a_day else "", meaning]
