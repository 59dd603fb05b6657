"""Intervals day by day: for a curve itself, and for the counts that will scatter about it."""

from typing import TYPE_CHECKING

import numpy as np

from epikit.cases import column_of
from epikit.errors import DataError, unknown
from epikit.fitting import bootstrap, wald
from epikit.fitting.target import Series
from epikit.models.base import Array, Curves, Model

if TYPE_CHECKING:
    from epikit.fitting.result import Fit

_DRAWS = 4000


class Bands:
    """The bands of a fit at the times `t`, which are a day apart."""

    def __init__(
        self, fit: "Fit", t: Array, level: float, method: str, seed: int, runs: int
    ) -> None:
        self.fit, self.t, self.level, self.curves = fit, t, level, fit.model.at(t)
        self.multiplier, self.random = wald.multiplier(fit, level), bootstrap.generator(seed)
        self.refits, self.note = None, ""
        self.sigmas = wald.scatters(fit, self.random, _DRAWS)
        if method == "bootstrap":
            table = fit.bootstrap(runs, seed)
            bootstrap.require_enough(runs, level)
            self.refits, self.note = table["model"].dropna(), "; ".join(bootstrap.remarks(table))
            if self.refits.empty:
                raise DataError("Every bootstrap fit failed. See fit.problems, or fix a parameter.")
        elif method != "wald":
            raise DataError(
                f"Bands come by method='wald' or 'bootstrap', not {method!r}. To profile one day, "
                "give fit.intervals of={'day 60': lambda model: model.curves(60)['total']}."
            )

    def columns(self, interval: str) -> Curves:
        """`_low` and `_high` for each fitted column, and for the total of fitted new cases."""
        if interval not in ("curve", "observation"):
            raise unknown("interval", interval, ["curve", "observation"])
        series = {one.column: one for one in self.fit.search.target.series}
        if "new" in series and "total" in self.curves:
            series.setdefault("total", series["new"])
        bands = {}
        for name, one in series.items():
            if interval == "curve":
                ends = self._curve(name)
            elif one.since is not None and name != "new":
                ends = self._running_total(name, one)
            else:
                ends = self._count(name, one)
            bands[f"{name}_low"], bands[f"{name}_high"] = ends
        return bands

    def _curve(self, name: str, more_variance: float = 0) -> Array:
        if self.refits is not None:
            return bootstrap.middle(self._means(name), self.level)
        error = np.sqrt(wald.error(self.fit, lambda m: m.at(self.t)[name]) ** 2 + more_variance)
        return self._shifted(self.curves[name], np.outer([-1, 1], self.multiplier * error))

    def _count(self, name: str, series: Series) -> Array:
        if self.fit.noise == "normal" and self.refits is None:
            return self._curve(name, self.fit.sigma**2 / _days_per_count(series))
        return bootstrap.middle(self._drawn(self._means(name), series), self.level)

    def _running_total(self, name: str, series: Series) -> Array:
        """The last known total plus the counts to come. Before that day there is no band."""
        fit, ends = self.fit, np.full((2, len(self.t)), np.nan)
        day, total = series.t[-1], series.counts.sum()
        if name in fit.cases and (known := ~np.isnan(column_of(fit.cases, name))).any():
            day = fit.clock.times(fit.cases.index)[known][-1]
            total = column_of(fit.cases, name)[known][-1]
        ends[:, self.t == day] = total
        if (ahead := self.t > day).any():
            each_day = np.arange(self.t[-1], day, -1)[::-1]  # `t` may leave out the first few
            rises = self._drawn(self._means(name, np.append(day, each_day)), series)
            sums = rises.cumsum(axis=1)[:, -ahead.sum() :]
            ends[:, ahead] = total + bootstrap.middle(sums, self.level)
        return ends

    def _means(self, name: str, rises_between: Array | None = None) -> Array:
        """Plausible curves, a row each."""

        def curve(model: Model) -> Array:
            if rises_between is None:
                return model.at(self.t)[name]
            return np.diff(model.at(rises_between)[name])

        if self.refits is not None:
            return np.array([curve(model) for model in self.refits])
        fit = self.fit
        shifts = wald.slopes(fit.search, fit.found.values, curve) @ fit.spread
        draws = self.sigmas * self.random.standard_normal((_DRAWS, shifts.shape[1]))
        return self._shifted(curve(fit.model), draws @ shifts.T)

    def _shifted(self, means: Array, shifts: Array) -> Array:
        """The mean of a count moves in logarithms, so that it cannot pass below zero."""
        if self.fit.noise == "normal":
            return means + shifts
        base = np.maximum(means, 0) + 0.5  # or rounding in a tail of zeros would be magnified
        return np.maximum(base * np.exp(shifts / base) - 0.5, 0)

    def _drawn(self, means: Array, series: Series) -> Array:
        """Daily counts about the curves. A week's noise is shared out among its days."""
        days, repeats = _days_per_count(series), max(_DRAWS // len(means), 1)
        means = means.repeat(repeats, axis=0)
        # A day has 1/7 of a week's variance. Its mean is 1/7 too, so relatively it scatters more.
        daily = days**-0.5 if self.fit.noise == "normal" else days**0.5
        sigmas = daily * np.resize(self.sigmas, (len(means), 1))
        return self.fit.search.noise.draw(means, self.random, sigmas)


def _days_per_count(series: Series) -> float:
    return 1 if series.since is None else float(np.median(series.t - series.since))
