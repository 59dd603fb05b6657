"""ek.forecast: its formula, weekly rows, late reports, seasons, and its skill on real counts."""

import math
from functools import cache
from statistics import fmean

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import epikit as ek
from epikit.forecasting import LEVELS, from_past_errors, trend
from epikit.forecasting.features import features_of
from tests.helpers.paths import SAMPLES
from tools.studies import forecast_skill

needs_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="needs the sample files")


def table(new, freq="7D"):
    total = np.concatenate([[0], np.cumsum(new)])
    return pd.DataFrame({"total": total}, pd.date_range("2020-01-04", None, len(total), freq))


def next_week(new, freq="7D"):
    return ek.forecast(table(new, freq), 1).iloc[0]


def winters(years, seed, size=2000):
    """Weekly counts of a disease whose wave differs in size and timing from year to year."""
    rng = np.random.default_rng(seed)
    week = np.arange(round(52.18 * years))
    peaks = 52.18 * np.arange(years) + rng.normal(35, 2, years)
    waves = rng.lognormal(0, 0.4, years) * np.exp(-(((week[:, None] - peaks) / 6) ** 2))
    mean = size * (0.03 + waves.sum(axis=1))
    return rng.negative_binomial(100, 100 / (100 + mean))


def by_hand(counts, h):
    """The whole method for weekly rows with no zeros or zigzags, a number at a time."""
    L = [math.log1p(count) for count in counts]

    def clip(x, limit):
        return min(max(x, -limit), limit)

    def lately(t, first=0, weeks=12):
        return range(max(t - weeks + 1, first), t + 1)

    def same_season(t, h, first=0):
        weeks = [t + h - round(year * 365.25 / 7) + k for year in (1, 2, 3) for k in (-1, 0, 1)]
        return [week for week in weeks if week >= first]

    def rise(t):
        return L[t] - L[t - 1]

    def typical(t):
        return fmean(map(rise, lately(t, 1, weeks=2)))

    def backlog(t):
        return max(L[t] - max(L[t - 2 : t]) - max(typical(t), 0) - 0.15, 0) if t > 1 else 0

    @cache
    def season(t):
        pairs = [(L[u], fmean(L[v] for v in same_season(u, 0))) for u in lately(t, 51, weeks=52)]
        if len(pairs) < 13:
            return 0
        (xx, xy), (_, yy) = np.cov(np.transpose(pairs), bias=True)
        return math.sqrt(max(2 * xy / (xx + yy + np.diff(np.mean(pairs, axis=0))[0] ** 2), 0))

    def growth(t):
        pull = 0.05 * (1 - season(t)) * (L[t] - fmean(L[u] for u in lately(t)))
        return 0.6 * clip(typical(t), 1) + 0.5 * clip(rise(t) - typical(t), 0.15) - pull

    def centre(t):
        pairs = [(clip(growth(u - 1), 0.5), clip(rise(u), 0.5)) for u in lately(t, 2)]
        trust = (0.5 + sum(x * y for x, y in pairs)) / (0.5 + sum(x * x for x, _ in pairs))
        gap = clip(fmean([L[u] for u in same_season(t, h)] or [L[t]]) - L[t], 1)
        mean = fmean(counts[u] for u in lately(t, weeks=3))
        start = (mean * (L[t] - backlog(t)) + 5 * math.log1p(mean)) / (mean + 5)
        return start + (min(max(trust, 0), 1) * growth(t) + 0.2 * season(t) * gap) * h**0.8

    def error(t):
        return min(abs(L[t] - centre(t - h)), 0.5 * h**0.5)

    t = len(L) - 1
    errors = [error(u) for u in lately(t, h + 1)]
    unknown = 12 - len(errors)
    usual = fmean(errors + [0.5 * h**0.5] * unknown)
    usual += (
        season(t) / 2 * (fmean([error(u) for u in same_season(t, h, h + 1)] or [usual]) - usual)
    )
    width = 0.07 * h + 0.4 * (usual + backlog(t)) + 0.2 * min(abs(rise(t) - typical(t)), 1)
    width = math.sqrt(width**2 + math.exp(-centre(t)))
    bell = stats.t(5).ppf(LEVELS)
    log_counts = centre(t) + (width + (bell < 0) * 0.2 * h * unknown / 12) * bell
    return np.where(bell > 1e-9, 1.08, 1) * np.expm1(log_counts).clip(0)


@pytest.mark.parametrize(
    "counts",
    [
        [100, 150, 260, 400, 1900],
        [1000, 1300] * 7,
        [4, 9, 3, 5, 2, 6, 7, 3],
        winters(2, seed=1)[:82],
        winters(3, seed=2)[:143],
    ],
)
def test_the_formula(counts):
    ahead = ek.forecast(table(counts), 4)
    assert not ahead.attrs["notes"]
    assert_allclose(ahead, [by_hand(counts, h) for h in (1, 2, 3, 4)], rtol=1e-9, atol=1e-9)


def test_no_week_of_the_record_looks_ahead():
    counts = winters(3, seed=3)
    whole = trend.log_quantiles(features_of(table(counts)), 3)
    for weeks in (5, 60, 110):
        assert_allclose(trend.log_quantiles(features_of(table(counts[:weeks])), 3), whole[:weeks])


@pytest.mark.parametrize("rate", [-0.03, 0.03])
@pytest.mark.parametrize("history", [14, 100])
def test_a_trend_is_followed_cautiously(rate, history):
    new = 10_000 * np.exp(rate * np.arange(history + 7))
    row = next_week(new[:history], "D")
    low, high = sorted([new[-14:-7].sum(), new[-7:].sum()])
    assert low < row[0.5] < high
    assert row[0.025] < new[-7:].sum() < row[0.975]


def test_a_backlog_is_not_read_as_growth():
    row = next_week([1000] * 96 + [50_000, 1000, 1000, 1000], "D")
    assert row[0.025] < 7000 < row[0.5] < 10_000
    assert next_week([1000] * 10 + [5000])[0.025] < 1000


def test_days_of_a_few_cases_do_not_outvote_their_week():
    falling = [30] * 21 + [50, 20, 5, 1, 1, 1, 2] + [10, 5, 5, 5, 5, 5, 5]
    assert next_week(falling, "D")[0.5] < 50


def test_sars_is_covered_while_its_total_rises():
    scores = ek.backtest(ek.forecast, ek.load("sars_2003"))
    result = ek.leaderboard(scores[scores["observed"] >= 0]).loc["forecast"]
    assert result.coverage_95 > 0.85 and result.relative_wis < 0.8


def test_the_first_cases_after_none_are_believed():
    row = next_week([0] * 10 + [500])
    assert 250 < row[0.5] < 500 < row[0.975]


@pytest.mark.parametrize(
    "pattern",
    [[1000, 2000], [2000, 500], [100, 1000], [50, 80], [300, 100, 200], [9000, 9000, 4000]],
)
def test_weekly_counts_that_swing_get_an_interval_that_holds_the_swing(pattern):
    row = next_week(pattern * (12 // len(pattern)))
    assert row[0.025] < pattern[0] < row[0.975]


@pytest.mark.parametrize("country", ["Italy", "India"])
def test_thinning_days_to_weeks_does_not_lower_coverage(country):
    daily = ek.load("covid19", country).loc["2020-03-01":]
    dates = daily.index[28:-14:7]
    scores = [ek.backtest(ek.forecast, cases, dates) for cases in (daily, daily.iloc[::7])]
    by_day, by_week = (ek.leaderboard(each).loc["forecast", "coverage_95"] for each in scores)
    assert by_week >= min(by_day, 0.9)


@pytest.mark.parametrize(
    ("new", "freq", "usual"),
    [
        ([1000] * 10 + [0], "7D", 1000),
        ([1000] * 10 + [0, 0], "7D", 1000),
        ([1000] * 10 + [300], "7D", 1000),
        ([60] * 30 + [-5], "7D", 60),
        ([100] * 70 + [0] * 7, "D", 700),
        ([100] * 70 + [0] * 4, "D", 700),
    ],
)
def test_a_last_week_in_doubt_widens_the_interval_and_is_told(new, freq, usual, capsys):
    row = next_week(new, freq)
    assert row[0.025] < usual < row[0.975]
    assert "may be unreported or incomplete" in capsys.readouterr().out


def test_only_a_weekly_row_gets_room_above_for_late_reports():
    by_week, by_day = next_week([700] * 20), next_week([100] * 140, "D")
    assert_allclose(by_week / by_day, [1, 1, 1, 1, 1.08, 1.08, 1.08])


def test_an_empty_week_is_doubted_more_than_a_low_one():
    empty = next_week([1000] * 10 + [0])
    assert empty[0.025] == 0 and empty[0.1] > 500 and empty[0.5] == pytest.approx(1000)
    low = next_week([1000] * 10 + [300])
    assert low[0.9] < 500 and low[0.975] > 1000


@pytest.mark.parametrize(
    "new", [[1000] * 10 + [0] * 4, [4, 1, 0, 3, 2, 0], 9000 * 0.7 ** np.arange(12), [0] * 9]
)
def test_a_fall_that_is_no_surprise_or_has_lasted_is_believed(new, capsys):
    assert next_week(new)[0.5] < max(new[-1], 2)
    assert not capsys.readouterr().out


def test_notes_are_kept_but_not_printed_when_quiet_or_in_a_replay(capsys):
    cases = table([1000] * 10 + [0, 1000, 1000])
    assert len(ek.forecast(cases.iloc[:-2], quiet=True).attrs["notes"]) == 1
    ek.backtest(ek.forecast, cases)
    from_past_errors(lambda cases, weeks: ek.forecast(cases, weeks)[0.5])(cases)
    assert not capsys.readouterr().out


def test_gaps_at_the_end_are_told():
    cases = table([1000] * 30)
    weekly, monthly = ek.forecast(cases), ek.forecast(cases.iloc[2::4])
    assert "more than a week apart" in monthly.attrs["notes"][0]
    assert (monthly[0.975] > 1.2 * weekly[0.975]).all()
    cases.iloc[-2:] = np.nan
    assert "last 2 rows have no total" in ek.forecast(cases).attrs["notes"][0]


def test_a_short_history_gives_a_wide_interval():
    young, old = (next_week([1000 / 7] * days, "D") for days in (21, 210))
    assert young[0.025] < 400 and old[0.025] > 800
    assert young[0.975] > 1800 and old[0.975] < 1250


def test_a_likeness_to_last_year_is_believed_after_thirteen_weeks():
    seasonality = features_of(table(np.tile(100 + 10 * np.arange(52), 2))).seasonality
    assert np.flatnonzero(seasonality)[0] == 51 + 12  # week 51 is the first with a week a year ago


def test_earlier_years_help_where_there_are_seasons():
    def without_them(cases, weeks):
        return ek.forecast(cases.iloc[-40:], weeks)

    regions = {seed: table(winters(3, seed)) for seed in range(4)}
    scores = ek.backtest([ek.forecast, without_them], regions, regions[0].index[125:150:4], 4)
    board = ek.leaderboard(scores)
    assert board.relative_wis["forecast"] < 0.8 * board.relative_wis["without_them"]
    assert board.coverage_95["forecast"] > 0.88


@pytest.mark.parametrize("mean", [3, 500])
def test_counts_with_no_trend_are_not_chased(mean):
    rng = np.random.default_rng(4)
    regions = {n: table(rng.negative_binomial(20, 20 / (20 + mean), 80)) for n in range(4)}
    board = ek.leaderboard(ek.backtest(ek.forecast, regions, regions[0].index[20:78:6]))
    assert board.relative_wis["forecast"] < 1.15
    assert board.coverage_95["forecast"] > 0.9


@needs_samples
def test_skill_on_covid_in_twenty_countries():
    countries = forecast_skill.read_countries(SAMPLES / "countries_aggregated.csv.gz")
    regions = dict(list(countries.items())[1:40:2])
    result = ek.leaderboard(ek.backtest(ek.forecast, regions, forecast_skill.SUNDAYS)).loc[
        "forecast"
    ]
    assert result.failed == 0
    assert result.relative_wis <= 0.62
    assert result.worst_region <= 1.4
    assert 0.90 <= result.coverage_95 <= 0.97


@pytest.mark.parametrize("name", ["epiweek", "Year", "month", None])
def test_numbers_that_may_not_be_days_bring_a_note(name, capsys):
    cases = table([700] * 50).reset_index(drop=True).rename_axis(name)
    (note,) = ek.forecast(cases, quiet=True).attrs["notes"]
    ek.backtest(ek.forecast, cases)
    assert capsys.readouterr().out.count(note) == 1
    with pytest.raises(ek.DataError, match="rename_axis"):
        ek.forecast(cases.iloc[:10])
    by_week = ek.forecast(cases.rename_axis("week"))
    assert not by_week.attrs["notes"]
    assert_allclose(by_week[0.5], 700)


def test_a_blank_new_count_is_not_read_as_zero():
    cases = table([100] * 60, "D").diff().rename(columns={"total": "new"})
    cases.iloc[[-3, -20]] = np.nan
    ahead = ek.forecast(cases, quiet=True)
    assert_allclose(ahead[0.5], 700)
    assert len(ahead.attrs["notes"]) == 1


@pytest.mark.parametrize("weeks", [40, 156])
def test_a_forecast_says_when_earlier_years_guided_it(weeks):
    ahead = ek.forecast(table(np.resize(100 + 10 * np.arange(52), weeks)))
    assert ("Earlier years" in ahead.attrs["remarks"][0]) == (weeks > 52)


@pytest.mark.parametrize("rate", [-0.03, 0.04])
def test_a_forecast_says_what_growth_it_assumed(rate):
    new = 10_000 * np.exp(7 * rate * np.arange(12))
    ahead = ek.forecast(table(new))
    assumed = ahead.attrs["growth_rate"]
    assert 0 < assumed / rate < 1
    assert ahead[0.5].iloc[0] == pytest.approx(new[-1] * np.exp(7 * assumed))
    assert f"{assumed:.3f}" in repr(ahead.round()) and f"{np.expm1(7 * rate):+.0%}" in repr(ahead)
