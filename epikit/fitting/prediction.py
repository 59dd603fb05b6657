"""A fit's curves by date, with confidence bands for them and prediction bands for the counts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epikit.cases import earlier_cases
from epikit.errors import DataError, unknown
from epikit.fitting import bootstrap, wald
from epikit.fitting.estimate import Estimate
from epikit.fitting.table import Series, Table
from epikit.models.base import Array, Curves, Model


def prediction(
    fit: Estimate, until: Any, interval: str | None, since: Any = None, **for_bands: Any
) -> pd.DataFrame:
    """See `Fit.predict`."""
    first, last = fit.clock.times(fit.cases.index[[0, -1]])
    if since is not None:
        first = max(first, fit.clock.time(since))
    if until is not None:
        last = fit.clock.time(until)
    if last < first:
        start, end = fit.clock.label(first), fit.clock.label(last)
        raise DataError(f"Predictions start on {start}, so cannot end on {end}.")
    t = np.arange(first, last + 1e-9)
    curves = fit.model.at(t)
    if interval is not None:
        with np.errstate(all="ignore"):
            curves |= Bands(fit, t, **for_bands).columns(interval)
    for name in curves.keys() & {"total", "total_low", "total_high"}:
        curves[name] = curves[name] + earlier_cases(fit.cases)
    return pd.DataFrame(curves, fit.clock.index(t))


_DRAWS = 4000
Refits = Sequence[Model]


class Bands:
    """The bands of a fit at the times `t`, which are a day apart.

    They come from a bootstrap's `refits`, or by Wald's method if there are none.
    """

    def __init__(
        self, fit: Estimate, t: Array, level: float = 0.95, seed: int = 0, refits: Refits = ()
    ) -> None:
        self.fit, self.t, self.level, self.refits = fit, t, level, refits
        self.curves = fit.model.at(t)
        self.multiplier = wald.multiplier(fit, level)
        self.random = bootstrap.generator(seed)
        self.sigmas = wald.plausible_sigmas(fit, self.random, _DRAWS)

    def columns(self, interval: str) -> Curves:
        """`_low` and `_high` for each fitted column, and for the total of fitted new cases."""
        if interval not in ("curve", "observation"):
            raise unknown("interval", interval, ["curve", "observation"])
        fitted = {series.column: series for series in self.fit.search.target.series}
        if "new" in fitted and "total" in self.curves:
            fitted.setdefault("total", fitted["new"])
        bands = {}
        for name, series in fitted.items():
            if interval == "curve":
                ends = self._curve(name)
            elif series.since is not None and name != "new":
                ends = self._running_total(name, series)
            else:
                ends = self._count(name, series)
            bands[f"{name}_low"], bands[f"{name}_high"] = ends
        return bands

    def _curve(self, name: str, more_variance: Array | float = 0) -> Array:
        if self.refits:
            return bootstrap.middle(self._means(name), self.level)
        variance = wald.standard_error(self.fit, lambda model: model.at(self.t)[name]) ** 2
        half_width = self.multiplier * np.sqrt(variance + more_variance)
        return self._shifted(self.curves[name], np.array([-half_width, half_width]))

    def _count(self, name: str, series: Series) -> Array:
        if self.fit.noise == "normal" and not self.refits:
            sigma = self.fit.sigma / self._weights(series, self.t)
            return self._curve(name, sigma**2 / np.median(series.days))
        return bootstrap.middle(self._drawn(self._means(name), series, self.t), self.level)

    def _running_total(self, name: str, series: Series) -> Array:
        """The last known total plus the counts to come. Before that day there is no band."""
        day, total = self._last_known(name, series)
        ends = np.full((2, len(self.t)), np.nan)
        ends[:, self.t == day] = total
        ahead = self.t > day
        if ahead.any():
            each_day = np.arange(self.t[-1], day, -1)[::-1]  # `t` may leave out the first few
            means = self._means(name, rises_between=np.append(day, each_day))
            sums = self._drawn(means, series, each_day).cumsum(axis=1)
            ends[:, ahead] = total + bootstrap.middle(sums[:, -ahead.sum() :], self.level)
        return ends

    def _last_known(self, name: str, series: Series) -> tuple[float, float]:
        table = Table(self.fit.cases)
        if not table.has(name):
            return series.t[-1], series.counts.sum()
        known = table.levels(name)
        return known.t[-1], known.counts[-1]

    def _means(self, name: str, rises_between: Array | None = None) -> Array:
        """Plausible curves, a row each."""

        def curve(model: Model) -> Array:
            if rises_between is None:
                return model.at(self.t)[name]
            return np.diff(model.at(rises_between)[name])

        if self.refits:
            return np.array([curve(model) for model in self.refits])
        shifts = self.fit.slopes(curve) @ self.fit.spread
        draws = self.sigmas * self.random.standard_normal((_DRAWS, shifts.shape[1]))
        return self._shifted(curve(self.fit.model), draws @ shifts.T)

    def _shifted(self, means: Array, shifts: Array) -> Array:
        """The mean of a count moves in logarithms, so that it cannot pass below zero."""
        if self.fit.noise == "normal":
            return means + shifts
        base = np.maximum(means, 0) + 0.5  # or rounding in a tail of zeros would be magnified
        return np.maximum(base * np.exp(shifts / base) - 0.5, 0)

    def _drawn(self, means: Array, series: Series, t: Array) -> Array:
        """Daily counts about the curves. A week's noise is shared out among its days."""
        means = means.repeat(max(_DRAWS // len(means), 1), axis=0)
        # A day has 1/7 of a week's variance. Its mean is 1/7 too, so relatively it scatters more.
        days = np.median(series.days)
        daily = days**-0.5 if self.fit.noise == "normal" else days**0.5
        sigmas = daily * np.resize(self.sigmas, (len(means), 1))
        noise = self.fit.search.noise
        if noise.kind == "normal":
            noise = replace(noise, weights=self._weights(series, t))
        return noise.draw(means, self.random, sigmas)

    def _weights(self, series: Series, t: Array) -> Array:
        """The weight of a count at each time: between the fitted ones, and then as the last."""
        search = self.fit.search
        stacked = search.noise.weights * np.ones_like(search.target.counts)
        weights = next(part for each, part in search.target.split(stacked) if each is series)
        return np.interp(t, series.t, weights)
