"""The backtest and its leaderboard."""

import ctypes
import io
import itertools
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import epikit as ek
from epikit import progress
from epikit.forecasting import LEVELS, from_past_errors, weekly

ITALY = ek.load("covid19", "Italy")
REGIONS = {"Italy": ITALY, "India": ek.load("covid19", "India")}
DATES = pd.date_range("2020-04-05", periods=4, freq="7D")


def last_week(cases, weeks):
    return [weekly(cases).iloc[-1]] * weeks


def table_of(row, weeks=2):
    return pd.DataFrame([row] * weeks, columns=LEVELS)


def test_a_row_is_scored_against_what_happened():
    quantiles = [10_000, 15_000, 20_000, 25_000, 26_000, 30_000, 40_000]
    scores = ek.backtest({"mine": lambda cases, weeks: table_of(quantiles)}, ITALY, "2020-04-05")
    assert list(scores.forecaster) == ["baseline", "baseline", "mine", "mine"]
    first, second = scores.iloc[2], scores.iloc[3]
    happened = ITALY.new["2020-04-13":"2020-04-19"].sum()
    assert (second.week, second.week_end) == (2, pd.Timestamp("2020-04-19"))
    assert second.observed == happened
    assert second.error == abs(happened - 25_000)
    assert second.wis == pytest.approx(ek.wis(happened, quantiles))
    assert (first.in_50, first.in_95, second.in_50) == (0, 1, 1)


def test_a_forecaster_sees_nothing_after_its_date_and_can_spoil_nothing():
    cases = ITALY.copy()
    cases.attrs["notes"] = ["The total falls on 19 June."]
    seen = []

    def spy(known, weeks):
        seen.append((known.index[-1], len(known), dict(known.attrs), known.total.iloc[0]))
        known.loc[:, "total"] = 0.0

    ek.backtest(spy, cases, DATES)
    assert seen == [(date, len(ITALY[:date]), {}, ITALY.total.iloc[0]) for date in DATES]
    assert_frame_equal(cases, ITALY)
    assert cases.attrs


def test_changing_the_future_changes_no_forecast():
    forecasters = [ek.forecast, from_past_errors(last_week)]
    gaps = ITALY.drop(pd.date_range("2020-04-20", "2020-04-25"))
    other = gaps.copy()
    other.loc["2020-04-27":] *= 3
    real, changed = (ek.backtest(forecasters, cases, DATES) for cases in (gaps, other))
    assert_frame_equal(real.filter(regex="^q"), changed.filter(regex="^q"), check_exact=True)
    assert not real.observed.equals(changed.observed)


@pytest.mark.parametrize(
    ("forecaster", "reason"),
    [
        (lambda cases, weeks: 1 / 0, "ZeroDivisionError"),
        (lambda cases, weeks: None, "returned NoneType"),
        (last_week, "from_past_errors"),
        (lambda cases, weeks: table_of(range(7), 1), "1 rows"),
        (lambda cases, weeks: table_of(range(7)).iloc[:, 1:], "not a table of 2 rows"),
        (lambda cases, weeks: table_of([np.inf] * 7), "infinite"),
        (lambda cases, weeks: table_of(list("abcdefg")), "not numbers"),
        (lambda cases, weeks: table_of(range(7, 0, -1)), "fall as the level rises"),
    ],
)
def test_a_failure_is_counted_with_its_reason(forecaster, reason):
    scores = ek.backtest({"mine": forecaster}, ITALY, DATES[0])
    mine = scores[scores.forecaster == "mine"]
    assert mine.failure.str.contains(reason).all()
    assert mine[["wis", "error", "in_95"]].isna().all(axis=None)
    assert list(ek.leaderboard(scores).loc["mine", ["scored", "failed"]]) == [0, 2]


def test_unknown_outcomes_are_unscored_and_unknown_starts_fail():
    scores = ek.backtest([], ITALY.drop(DATES[1]), [DATES[0], DATES[1], ITALY.index[-8]])
    assert list(scores.wis.notna()) == [False, False, False, False, True, False]
    assert list(scores.failure != "") == [False, False, True, True, False, False]


def test_default_dates_are_weekly_and_can_all_be_scored():
    scores = ek.backtest(ek.forecast, ITALY)
    assert list(scores.date.unique()) == list(pd.date_range("2020-03-20", "2020-07-17", freq="7D"))
    assert scores.wis.notna().all()
    assert_allclose(ek.backtest(ek.forecast, ITALY.reset_index(drop=True)).wis, scores.wis)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ITALY, ek.forecast), "case table"),
        (("forecast", ITALY), "are functions"),
        (([lambda c, w: 1, lambda c, w: 2], ITALY), "is taken"),
        (({"baseline": ek.forecast}, ITALY), "is taken"),
        ((ek.forecast, {}), "no regions"),
        ((ek.forecast, {"Rome": ITALY[["deaths"]]}), "In 'Rome'"),
        ((ek.forecast, ITALY[:30]), "at least 6 weeks"),
        ((ek.forecast, ITALY, ["2021-04-05"]), "no forecast date"),
        ((ek.forecast, ITALY, ["soon"]), "like the table's own"),
        ((ek.forecast, REGIONS, {"Italy": DATES}), "In 'India'"),
    ],
)
def test_refuses(arguments, message):
    with pytest.raises(ek.DataError, match=message):
        ek.backtest(*arguments)


def test_each_window_is_fitted_once_and_gives_what_a_lone_call_gives():
    windows = []

    def point(cases, weeks):
        windows.append(len(cases))
        return last_week(cases, weeks)

    forecaster = from_past_errors(point)
    scores = ek.backtest(forecaster, ITALY, DATES[::-1])
    assert len(windows) == len(set(windows))
    alone = pd.concat(forecaster(ITALY[:date]) for date in DATES)
    assert (scores[scores.forecaster == "point"].filter(regex="^q") == alone.values).all(axis=None)


def contest(**options):
    forecasters = {"kit": ek.forecast, "rule": from_past_errors(last_week), "fails": last_week}
    return ek.backtest(forecasters, REGIONS, DATES[:2], **options)


@pytest.fixture(scope="module")
def in_turn():
    return contest()


def test_a_process_pool_gives_identical_results(in_turn):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_frame_equal(contest(executor=pool), in_turn, check_exact=True)
        with pytest.raises(ek.DataError, match=r"'mine'.*\.py file"):
            ek.backtest({"mine": lambda cases, weeks: None}, ITALY, DATES, executor=pool)


@pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version"),
    reason="Dask never starts under Wine: it waits for a clock as coarse as Windows' own",
)
def test_dask_gives_identical_results(in_turn):
    import distributed

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(n_workers=1, threads_per_worker=2, processes=False, **local) as client:
        assert_frame_equal(contest(executor=client.get_executor()), in_turn, check_exact=True)


def test_leaderboard_is_a_geometric_mean_over_regions_of_paired_sums():
    rows = [
        ("baseline", "A", 1, 10), ("baseline", "A", 2, 30), ("baseline", "B", 1, 1),
        ("baseline", "B", 2, 99), ("baseline", "C", 1, 0),
        ("mine", "A", 1, 8), ("mine", "A", 2, 2), ("mine", "B", 1, 2),
        ("mine", "B", 2, np.nan), ("mine", "C", 1, 5),
    ]  # fmt: skip
    scores = pd.DataFrame(rows, columns=["forecaster", "region", "date", "wis"])
    scores = scores.assign(week=1, error=scores.wis, in_50=0, in_95=1, **{"q0.5": scores.wis})
    board = ek.leaderboard(scores)
    assert list(board.index) == ["mine", "baseline"]
    assert_allclose(board.loc["mine"], [(10 / 40 * 2) ** 0.5] * 2 + [2, 0, 1, 4, 1])
    assert ek.leaderboard(scores, by="region").relative_wis["A", "mine"] == pytest.approx(0.25)
    with pytest.raises(ek.DataError, match="baseline"):
        ek.leaderboard(scores[scores.forecaster == "mine"])


def test_stored_scores_can_be_joined_to_new_ones(in_turn):
    stored = pd.read_csv(io.StringIO(in_turn.to_csv(index=False)), parse_dates=["date"])
    joined = pd.concat([stored, ek.backtest({"kit": ek.forecast}, REGIONS, DATES[:2])])
    assert_frame_equal(ek.leaderboard(joined, by="week"), ek.leaderboard(in_turn, by="week"))


def test_progress_shows_on_a_terminal_only_and_is_wiped(capsys, monkeypatch):
    monkeypatch.setattr(progress, "monotonic", itertools.count().__next__)
    ek.backtest([], ITALY, DATES)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    ek.backtest([], ITALY, DATES)
    out, err = capsys.readouterr()
    assert "8 of 8 forecasts" in out and not out.split("\r")[-2].strip() and not err


@pytest.mark.parametrize(
    "levels",
    [
        [(1 - 0.95) / 2, (1 - 0.8) / 2, 0.25, 0.5, 0.75, 0.3 * 3, 1 - (1 - 0.95) / 2],
        list(map(str, LEVELS)),
        np.array(LEVELS, dtype="float32"),
        [*np.arange(0.025, 1, 0.025)[::-1], "mean"],
    ],
)
def test_a_level_is_known_however_it_was_worked_out(levels):
    def mine(cases, weeks):
        row = 1000 * pd.to_numeric(list(levels), errors="coerce")
        return pd.DataFrame([row] * weeks, columns=levels)

    last = ek.backtest(mine, ITALY, DATES[0]).filter(regex="^q").iloc[-1]
    assert_allclose(last, 1000 * np.array(LEVELS), rtol=1e-6)


def test_new_cases_and_times_of_day_are_scored_as_totals_on_plain_dates():
    timed = ITALY[["new"]].set_axis(ITALY.index + pd.Timedelta(hours=17))
    found = ek.backtest(ek.forecast, timed, DATES + pd.Timedelta(hours=17))
    assert_allclose(found.wis, ek.backtest(ek.forecast, ITALY, DATES).wis)
