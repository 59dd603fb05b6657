"""Score forecasts: replay history, give each its weighted interval score, and rank the methods."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import cache, partial
from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epikit.errors import DataError, unknown
from epikit.forecasting.point_forecasts import PastErrors, baseline, name_of
from epikit.forecasting.weeks import (
    LEVELS,
    Forecaster,
    about_index,
    as_quantiles,
    coming_weeks,
    days,
    known_totals,
    replaying,
    tell,
    with_total,
)
from epikit.progress import with_progress
from epikit.wording import explained

Row = dict[str, Any]
Regions = Mapping[str, pd.DataFrame]
Dates = Mapping[str, pd.Index]
Job = tuple[str, Forecaster, Regions, Dates, int, bool]  # the arguments of _replay

QUANTILES = [f"q{level}" for level in LEVELS]


def backtest(
    forecasters: Forecaster | Iterable[Forecaster] | Mapping[str, Forecaster],
    cases: pd.DataFrame | Mapping[str, pd.DataFrame],
    dates: Any = None,
    weeks: int = 2,
    *,
    executor: Executor | None = None,
    progress: bool = True,
    together: bool = False,
) -> pd.DataFrame:
    """Score forecasters, and the baseline, on what they would have said on past dates.

    Parameters
    ----------
    forecasters : function, or a list of them, or a dict by name
        Each is called as `f(cases, weeks)`, on a copy of the rows up to the date.
    cases : DataFrame, or a dict of them by region
    dates : a date, or a list of them, or a dict of lists by region, optional
        By default a week apart, from four weeks in to the last that can be scored.
    weeks : int
        How many weeks ahead to forecast.
    executor : concurrent.futures.Executor, optional
        Runs each forecaster and region as a task of its own.
    progress : bool
        Show a counter, if it takes more than a second.
    together : bool
        Give each forecaster a dict of all the regions, each cut at the date, in place of one
        table. It must answer as `forecast` does, with rows by region and date.

    Returns
    -------
    DataFrame
        A row for each `forecaster`, `region`, `date` and `week` ahead, with the quantiles, what
        was `observed`, and the scores. A forecast that fails has the reason in `failure`.

    See Also
    --------
    leaderboard : Sum the table up.

    Examples
    --------
    >>> import epikit as ek
    >>> scores = ek.backtest(ek.forecast, ek.load("covid19", "Italy"), "2020-04-14", weeks=1)
    >>> scores[["forecaster", "observed", "in_95"]]
      forecaster  observed  in_95
    0   baseline   21464.0    1.0
    1   forecast   21464.0    1.0
    """
    regions = cases if isinstance(cases, Mapping) else {"all": cases}
    if not regions:
        raise DataError("There are no regions. Give a case table, or a dict of them by region.")
    when = {region: _dates(region, table, dates, weeks) for region, table in regions.items()}
    named = _named(forecasters)
    regions = {region: with_total(table) for region, table in regions.items()}
    tell(sorted({note for table in regions.values() for note in about_index(table.index)}))
    jobs: list[Job] = []
    for name, forecaster in named.items():
        at_once = together and forecaster is not baseline
        for group in [regions] if at_once else [{region: regions[region]} for region in regions]:
            jobs.append((name, forecaster, group, when, weeks, at_once))
    rows: Iterable[Row] = _run(jobs, executor)
    if progress:
        rows = with_progress(rows, len(named) * sum(map(len, when.values())) * weeks)
    return with_scores(pd.DataFrame(list(rows)))


def _replay(
    name: str, forecaster: Forecaster, regions: Regions, when: Dates, weeks: int, together: bool
) -> Iterator[Row]:
    """One forecaster, date by date: in one region, or in all of them together."""
    if isinstance(forecaster, PastErrors):
        forecaster = partial(forecaster, memory={})  # today's fit is next week's past forecast
    totals = {region: known_totals(cases) for region, cases in regions.items()}
    for date in sorted({date for region in regions for date in when[region]}):
        known = {region: _known_on(date, cases) for region, cases in regions.items()}
        begun = {region: cases for region, cases in known.items() if len(cases)}
        said = cache(partial(forecaster, begun if together else next(iter(known.values())), weeks))
        for region in (region for region in regions if date in when[region]):
            edges = date + days(7 * np.arange(weeks + 1), totals[region].index)
            observed = np.diff(totals[region].reindex(edges))
            try:
                if date not in totals[region].index:
                    raise DataError("No total was reported on this date.")
                with replaying():
                    answer = _rows_of(region, said()) if together else said()
                quantiles = as_quantiles(answer, weeks)
                failure = ""
            except Exception as error:
                quantiles = np.full((weeks, len(LEVELS)), np.nan)
                failure = explained(error)
            for week in range(1, weeks + 1):
                row = {"forecaster": name, "region": region, "date": date, "week": week}
                row |= {"week_end": edges[week], "observed": observed[week - 1], "failure": failure}
                yield row | dict(zip(QUANTILES, quantiles[week - 1], strict=True))


def _known_on(date: Any, cases: pd.DataFrame) -> pd.DataFrame:
    known = cases[cases.index <= date].copy()
    known.attrs = {}  # notes on the whole table could tell of the future
    return known


def _rows_of(region: str, forecasts: Any) -> Any:
    if not isinstance(forecasts, pd.DataFrame) or region not in forecasts.index:
        raise DataError("It returned no rows for this region, in a table by region and date.")
    return forecasts.loc[region]


def _run(jobs: list[Job], executor: Executor | None) -> Iterator[Row]:
    """The rows of every job, in the same order wherever they were worked out."""
    results = executor.map(_replay_all, jobs) if executor else starmap(_replay, jobs)
    for name, *_ in jobs:
        try:
            rows = next(results)
        except Exception as error:
            raise DataError(
                f"The executor could not run {name!r} ({error}). Other processes need a function "
                "that they can import: put it in a .py file, with no decorator, or use no executor."
            ) from error
        yield from rows


def _replay_all(job: Job) -> list[Row]:
    return list(_replay(*job))


def _named(forecasters: Any) -> dict[str, Forecaster]:
    """The forecasters by name, with the baseline first."""
    if isinstance(forecasters, Mapping):
        pairs = list(forecasters.items())
    else:
        several = forecasters if isinstance(forecasters, Iterable) else [forecasters]
        pairs = [(name_of(forecaster), forecaster) for forecaster in several]
    named: dict[str, Forecaster] = {"baseline": baseline}
    for name, forecaster in pairs:
        if not callable(forecaster):
            raise DataError("Forecasters are functions, and come first: backtest(forecast, cases).")
        if named.setdefault(name, forecaster) is not forecaster:
            raise DataError(f"The name {name!r} is taken. Name each in a dict: {{'mine': ...}}.")
    return named


def _dates(region: str, cases: pd.DataFrame, dates: Any, weeks: int) -> pd.Index:
    """The forecast dates of one region, in order."""
    try:
        coming_weeks(cases, weeks)
    except DataError as error:
        raise DataError(f"In {region!r}: {error}") from None
    index = known_totals(cases).index
    if isinstance(dates, Mapping):
        dates = dates.get(region, [])
    if dates is None:
        dates = _once_a_week(index, weeks)
    chosen = pd.Index(dates if pd.api.types.is_list_like(dates) else [dates]).dropna()
    try:
        if isinstance(index, pd.DatetimeIndex):
            chosen = pd.DatetimeIndex(chosen).tz_localize(None).normalize()
        inside = (chosen >= index[0]) & (chosen <= index[-1])
    except (TypeError, ValueError):
        raise DataError(f"dates must be like the table's own, such as {index[-1]}.") from None
    if not inside.any():
        raise DataError(
            f"In {region!r}: no forecast date lies within the table, {index[0]} to {index[-1]}. "
            f"Give dates that do, or a table of at least {4 + weeks} weeks."
        )
    return chosen.unique().sort_values()


def _once_a_week(index: pd.Index, weeks: int) -> pd.Index:
    """The reports a whole number of weeks before the last, with four behind and `weeks` ahead."""
    weeks_left = np.asarray((index[-1] - index) / days(7, index), dtype=float).round(6)
    late_enough = index >= index[0] + days(28, index)
    return index[late_enough & (weeks_left >= weeks) & (weeks_left % 1 == 0)]


def wis(y: ArrayLike, quantiles: ArrayLike, levels: ArrayLike = LEVELS) -> Any:
    """The weighted interval score of `quantiles` when `y` happened: in cases, and lower is better.

    The mean over levels τ of 2 (1[y ≤ q] − τ)(q − y) (Bracher et al. 2021); for a median alone,
    the absolute error.

    Parameters
    ----------
    y : float or array
        What happened.
    quantiles : array
        One for each level, lowest first. For several `y`, a row for each.
    levels : array
        Rising, between 0 and 1.

    Returns
    -------
    float or array
        A score for each `y`.

    Examples
    --------
    >>> wis(130, [100], levels=[0.5])
    30.0
    >>> wis(130, [80, 100, 140], levels=[0.25, 0.5, 0.75])
    20.0
    """
    try:
        truth, q, tau = (np.asarray(x, dtype=float) for x in (y, quantiles, levels))
    except (TypeError, ValueError):
        raise DataError("y, quantiles and levels must all be numbers.") from None
    q, tau = np.atleast_1d(q, tau)
    if tau.ndim > 1 or not tau.size or not (np.diff([0, *tau, 1]) > 0).all():
        raise DataError("levels must rise, between 0 and 1, such as [0.25, 0.5, 0.75].")
    if q.shape[-1] != tau.size:
        raise DataError(f"There are {q.shape[-1]} quantiles for {tau.size} levels. Give one each.")
    if truth.ndim and q.ndim > 1 and truth.shape != q.shape[:-1]:
        raise DataError(f"There are {truth.size} values of y for {len(q)} rows of quantiles.")
    if (np.diff(q) < 0).any():
        raise DataError("The quantiles fall as the level rises. Give them lowest first.")
    too_high_by = q - truth[..., None]
    penalties = np.where(too_high_by >= 0, 2 * (1 - tau) * too_high_by, -2 * tau * too_high_by)
    score = penalties.mean(axis=-1)
    return score if score.ndim else float(score)


def with_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    """`backtest`'s table, from one that has its quantiles, `observed` and `failure`.

    Examples
    --------
    >>> row = dict(zip(QUANTILES, [10, 20, 30, 40, 50, 60, 70]), observed=65, failure="")
    >>> with_scores(pd.DataFrame([row]))[["error", "in_50", "in_95"]]
       error  in_50  in_95
    0     25    0.0    1.0
    """
    table, observed = forecasts.copy(), forecasts["observed"]
    table["error"] = (table["q0.5"] - observed).abs()
    table["wis"] = wis(observed, table[QUANTILES])
    for name, low, high in [("in_50", "q0.25", "q0.75"), ("in_95", "q0.025", "q0.975")]:
        inside = observed.between(table[low], table[high])
        table[name] = inside.astype(float).where(table["wis"].notna())
    table["failure"] = table.pop("failure")
    return table


def leaderboard(scores: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """Rank the forecasters of a backtest, best first.

    Parameters
    ----------
    scores : DataFrame
        From `backtest`. Several runs may be joined with `pd.concat`.
    by : str, optional
        A column, such as "region" or "week", for each of whose values to rank them.

    Returns
    -------
    DataFrame
        relative_wis, relative_error
            The forecaster's summed score over the baseline's on the same forecasts, region by
            region, and then the geometric mean. Below 1 beats the baseline.
        worst_region
            The highest relative WIS of any region.
        coverage_50, coverage_95
            The share of outcomes that those intervals held.
        scored, failed
            Numbers of forecasts. One that failed has no score, so read `failed` first.

    Examples
    --------
    >>> import epikit as ek
    >>> scores = ek.backtest(ek.forecast, ek.load("covid19", "Italy"), progress=False)
    >>> ek.leaderboard(scores)["relative_wis"].round(1).to_dict()
    {'forecast': 0.7, 'baseline': 1.0}
    """
    if "forecaster" not in scores or "baseline" not in set(scores["forecaster"]):
        raise DataError("leaderboard needs the table from backtest, with its 'baseline' rows.")
    if by is not None and by not in scores:
        raise unknown("column", by, scores.columns)
    keys = ["region", "date", "week"]
    scores = scores.drop_duplicates(["forecaster", *keys], keep="last")  # tables may be joined
    reference = scores.loc[scores["forecaster"] == "baseline", [*keys, "wis", "error"]]
    paired = scores.merge(reference, how="left", on=keys, suffixes=("", "_baseline"))

    parts = [] if by in (None, "forecaster") else [str(by)]
    board = paired.groupby([*parts, "forecaster"])[list(paired)].apply(_summary)
    return board.astype({"scored": int, "failed": int}).sort_values([*parts, "relative_wis"])


def _summary(rows: pd.DataFrame) -> pd.Series:
    wis_ratios = _ratio_by_region(rows, "wis")
    return pd.Series(
        {
            "relative_wis": _geometric_mean(wis_ratios),
            "relative_error": _geometric_mean(_ratio_by_region(rows, "error")),
            "worst_region": wis_ratios.max(),
            "coverage_50": rows["in_50"].mean(),
            "coverage_95": rows["in_95"].mean(),
            "scored": rows["wis"].count(),
            "failed": rows["q0.5"].isna().sum(),
        }
    )


def _ratio_by_region(rows: pd.DataFrame, score: str) -> pd.Series:
    """Where the baseline was perfect (no cases at all, say), there is no ratio."""
    regions = rows.dropna(subset=["wis", "wis_baseline"]).groupby("region")
    own, baseline = regions[score].sum(), regions[f"{score}_baseline"].sum()
    return (own / baseline)[baseline > 0]


def _geometric_mean(ratios: pd.Series) -> float:
    with np.errstate(divide="ignore"):
        return float(np.exp(np.log(ratios).mean()))
