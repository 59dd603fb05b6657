"""Each paper's method as a point forecaster: fit what is known, and read off the coming weeks.

Each takes `cases`, a case table, and gives the new cases of the weeks `first` to `weeks`. Week 0
is the last one known, which `anchored` asks for. `PAPERS` and `ANCHORED` hold them as forecasters.

>>> import epikit as ek
>>> italy = ek.load("covid19", "Italy").loc[:"2020-04-14"]
>>> birth_death(italy, weeks=2).round(-2)
array([16400., 10200.])
>>> ANCHORED["Viswanath 2020"](italy, 2)[0.5].round(-2).tolist()
[18000.0, 11300.0]
"""

from typing import Any

import numpy as np
import pandas as pd

from epikit.cases import restart
from epikit.errors import DataError
from epikit.fitting.fitter import fit
from epikit.forecasting.point_forecasts import PointForecaster, anchored, from_past_errors
from epikit.forecasting.weeks import Forecaster, daily_totals, days, known_totals, with_total
from epikit.models.base import Array, Model
from epikit.models.basu import Basu
from epikit.models.birth_death import BirthDeath
from epikit.models.biswas_roy import BiswasRoy
from epikit.models.richards import Richards


def straight_line(cases: pd.DataFrame, weeks: int = 2, first: int = 1) -> Array:
    """Pachpatte, Solanke and Tidke: extend the line through the totals ten days apart."""
    total = daily_totals(cases, at_least=10)
    return np.full(weeks - first + 1, (total.iloc[-1] - total.iloc[-11]) * 7 / 10)


def biswas_roy(cases: pd.DataFrame, weeks: int = 2, first: int = 1) -> Array:
    """Biswas and Roy: their curve, fitted to new cases from the first day with 100."""
    if "new" not in cases:
        cases = cases.assign(new=known_totals(cases).diff())
    return _fit_and_extend(BiswasRoy, cases.loc[first_hundred(cases) :], weeks, first)


def richards(cases: pd.DataFrame, weeks: int = 2, first: int = 1) -> Array:
    """Biswas and Roy's rival: Richards' curve, fitted to totals from the same day."""
    return _fit_and_extend(Richards, cases.loc[first_hundred(cases) :], weeks, first)


def birth_death(cases: pd.DataFrame, weeks: int = 2, first: int = 1) -> Array:
    """Viswanath (2020): the joint fit to active and total cases, from the first row."""
    return _fit_and_extend(BirthDeath, cases, weeks, first, to=["active", "total"])


def latest_wave(cases: pd.DataFrame, weeks: int = 2, first: int = 1) -> Array:
    """Viswanath (2021): the same fit, with the count restarted where the latest wave began."""
    return birth_death(restart(cases, wave_start(cases)), weeks, first)


def basu(cases: pd.DataFrame, weeks: int = 2, first: int = 1) -> Array:
    """Basu: the fit to totals, from the first row.

    The paper chooses n1, when distancing begins, for each country. Here it is two weeks after the
    first day with 100 new cases, but at least a week ago, so that the fit can see its effect.
    """
    cases = _by_day(cases)
    n1 = min(first_hundred(cases) + 14, known_totals(cases).index[-1] - 7)
    fixed = {"n1": n1, "delta_H": Basu.delta_H}  # deaths in hospital change no one's infection
    return _fit_and_extend(Basu, cases, weeks, first, to=["total"], fixed=fixed)


def first_hundred(cases: pd.DataFrame) -> Any:
    """The first report of at least 100 new cases a day."""
    new = daily_totals(cases).diff().reindex(known_totals(cases).index)
    if "new" in cases:
        new = new.fillna(cases["new"])  # the first row of a slice knows its own count
    if not (new >= 100).any():
        raise DataError("This method starts on the first day with 100 new cases; there is none.")
    return (new >= 100).idxmax()


def wave_start(cases: pd.DataFrame) -> Any:
    """The latest day with the fewest active cases for two weeks either side; else the first."""
    active = cases.reindex(columns=["active", "total"]).dropna()["active"]
    if active.empty:
        raise DataError("This method needs the column 'active'. Try one that needs only 'total'.")
    fortnight = days(14, active.index)
    for date in active.loc[: active.index[-1] - fortnight].index[::-1]:
        if active.loc[date] <= active.loc[date - fortnight : date + fortnight].min():
            return date
    return active.index[0]


def _fit_and_extend(
    model: type[Model], cases: pd.DataFrame, weeks: int, first: int, **options: Any
) -> Array:
    """The rise of the fitted total over each week from `first` on."""
    cases = _by_day(cases)
    week_ends = known_totals(cases).index[-1] + 7 * np.arange(first - 1, weeks + 1)
    total = fit(model, cases, **options).model.curves(week_ends)["total"]
    if not np.isfinite(total).all():
        raise DataError(f"The fitted {model.__name__} overflows within {weeks} weeks.")
    return np.diff(total)


def _by_day(cases: pd.DataFrame) -> pd.DataFrame:
    """The table with the papers' t as its index: days, and 1 on the first row."""
    cases = with_total(cases)
    index = cases.index
    return cases.set_axis(((index - index[0]) / days(1, index) + 1).rename("day"))


METHODS: dict[str, PointForecaster] = {
    "Pachpatte": straight_line,
    "Biswas-Roy": biswas_roy,
    "Richards": richards,
    "Viswanath 2020": birth_death,
    "Viswanath 2021": latest_wave,
    "Basu": basu,
}
PAPERS: dict[str, Forecaster] = {name: from_past_errors(point) for name, point in METHODS.items()}
ANCHORED: dict[str, Forecaster] = {
    name: from_past_errors(anchored(point)) for name, point in METHODS.items()
}
