"""How fast new cases rise or fall, by a negative-binomial regression on time."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import exprel

from epikit.errors import DataError
from epikit.fitting import diagnostics, profile
from epikit.fitting.estimate import Estimate, quantities
from epikit.fitting.multistart import with_dispersion
from epikit.fitting.noise import Noise
from epikit.fitting.search import Search
from epikit.fitting.table import Series, Table
from epikit.fitting.target import Target, choose_series
from epikit.models.base import Array, Curves, Model, parameter
from epikit.wording import with_remarks

_TOO_NARROW = "The residuals are autocorrelated, so this interval is too narrow."


@dataclass(frozen=True)
class _Trend(Model):
    """New cases at the rate height·exp(r·t), added up over the days that each row covers."""

    height: float = parameter("new cases a day at t = 0", log=True)
    r: float = parameter("growth rate", "per day", low=-math.inf, typical=(-0.1, 0.1))
    days: Any = 1

    def solve(self, t: Array) -> Curves:
        return {"new": self.height * np.exp(self.r * t) * self.days * exprel(-self.r * self.days)}


def growth_rate(cases: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """The rate per day at which new cases rise or fall, with its confidence interval.

    Parameters
    ----------
    cases : DataFrame
        A case table with `new` or `total`, cut to a window in which the rate is steady. Its rows
        may be daily, weekly or uneven.
    level : float
        The share of such intervals that should hold the truth.

    Returns
    -------
    DataFrame
        `estimate`, `low` and `high`, in a row `r` and a row `doubling_time` or `halving_time`, in
        days. That time has no upper end if the interval of r holds 0: `high` is then infinite, and
        is shown as "no limit". Anything to beware of is shown beneath the table, and kept in
        `attrs["remarks"]`.

    Examples
    --------
    >>> import epikit as ek
    >>> may = ek.load("covid19", "Italy").loc["2020-05-01":"2020-05-28"]
    >>> growth_rate(may)["estimate"].round(2).to_dict()
    {'r': -0.05, 'halving_time': 14.29}
    """
    table = Table(cases)
    new, notes = _new_cases(table)
    unit = 7 if table.clock.unit == "week" else 1
    t = (new.t - float(np.average(new.t, weights=new.counts))) * float(unit)
    target = Target([Series("new", t, new.counts)])
    bounds = {"height": (0, math.inf), "r": (-math.inf, math.inf)}
    search = Search(_Trend, target, {"days": unit * new.days}, bounds, Noise("poisson"))
    with np.errstate(all="ignore"):
        level_line = search.point({"height": np.mean(new.counts / new.days) / unit, "r": 0})
        search, found = with_dispersion(search, search.descend(level_line))
        fit = Estimate(table.cases, table.clock, search, found, notes, {})
        low, high, _ = profile.interval(fit, quantities(fit, "r")["r"], level)
        if diagnostics.is_autocorrelated(fit):
            tip = ", or weekly counts if weekdays differ" if unit * np.median(new.days) < 7 else ""
            advice = f"The rate is not steady, so take a shorter window{tip}."
            notes += [f"{_TOO_NARROW} {advice}", diagnostics.mistaken_column(table, new)]
        r = round(found.values["r"], 10) + 0.0  # level counts give 0, and not a rounding error
        speeds = np.array([r, high, low] if r >= 0 else [-r, -low, -high])
        times = np.where(speeds > 0, math.log(2) / speeds, math.inf)
    rows = ["r", "doubling_time" if r >= 0 else "halving_time"]
    result = pd.DataFrame([[r, low, high], times], rows, ["estimate", "low", "high"])
    return with_remarks(result, notes, inf="no limit")


def _new_cases(table: Table) -> tuple[Series, list[str]]:
    """The counts to follow, and notes on how they were taken."""
    if not table.knows("new"):
        raise DataError(f"A growth rate needs a column 'new' or 'total', not {list(table.cases)}.")
    # If rows are evenly spaced and each `new` is the whole row's, so is the first row's.
    if table.has("new") and len(steps := set(np.diff(table.t))) == 1:
        given, later = table.levels("new"), table.new.counts
        if len(given.t) == len(later) + 1 and np.allclose(given.counts[1:], later):
            table.new = replace(given, since=given.t - steps.pop())
    (new,), notes = choose_series(table, ["new"], "negbin")
    if len(new.t) < 3 or (new.counts > 0).sum() < 2:
        raise DataError(
            "A growth rate needs at least 3 counts of new cases, of which 2 are above 0. There are "
            f"{len(new.t)}, with {(new.counts > 0).sum()} above 0. Choose a longer window."
        )
    if not table.clock.day_1 and str(table.cases.index.name).lower() not in ("day", "t", "week"):
        notes.append("The index was read as days. If it counts weeks, use rename_axis('week').")
    return new, [*notes, diagnostics.dropped_rows(table, new)]
