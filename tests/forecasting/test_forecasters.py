"""The score, the baseline, the shared spread, and what every forecaster must do."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import epikit as ek
from epikit.forecasting import LEVELS, anchored, baseline, from_past_errors, weekly
from epikit.forecasting.scores import QUANTILES, with_scores


def from_new(new, freq="D"):
    total = np.concatenate([[0], np.cumsum(new)])
    return pd.DataFrame(
        {"total": total}, pd.date_range("2020-03-01", periods=len(total), freq=freq)
    )


def last_week(cases, weeks):
    return [weekly(cases).iloc[-1]] * weeks


FORECASTERS = [ek.forecast, baseline, from_past_errors(last_week)]
ITALY = ek.load("covid19", "Italy").loc[:"2020-05-03"]


def test_wis_matches_scoringutils():
    levels = [0.1, 0.25, 0.5, 0.75, 0.9]
    quantiles = [[-1, 0, 1, 2, 3], [-2, 1, 2, 2, 4], [-2, 0, 3, 3, 4]]
    assert_allclose(ek.wis([1, -15, 22], quantiles, levels), [0.36, 15.34, 19.14])
    assert ek.wis(1, quantiles[0], levels) == pytest.approx(0.36)
    assert ek.wis(10, [7], [0.5]) == 3


def test_wis_is_the_weighted_sum_of_interval_scores():
    rng = np.random.default_rng(1)
    for y in rng.normal(0, 2, 20):
        q = np.sort(rng.normal(size=7))
        total = abs(y - q[3]) / 2
        for alpha, low, high in zip([0.05, 0.2, 0.5], q[:3], q[:3:-1], strict=True):
            total += alpha / 2 * (high - low + 2 / alpha * (max(low - y, 0) + max(y - high, 0)))
        assert ek.wis(y, q) == pytest.approx(total / 3.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, [1, 2], [0.5]), "2 quantiles for 1 levels"),
        ((1, [1, 2], [25, 75]), "between 0 and 1"),
        ((1, [2, 1], [0.25, 0.75]), "lowest first"),
        (([1, 2, 3], [[1], [2]], [0.5]), "3 values of y for 2 rows"),
        (("many", [1], [0.5]), "numbers"),
    ],
)
def test_wis_refuses(arguments, message):
    with pytest.raises(ek.DataError, match=message):
        ek.wis(*arguments)


@pytest.mark.parametrize(
    ("observed", "in_50", "in_95"),
    [(9, 0, 0), (10, 0, 1), (29, 0, 1), (30, 1, 1), (50, 1, 1), (51, 0, 1), (70, 0, 1), (71, 0, 0)],
)
def test_each_interval_runs_between_its_own_two_quantiles(observed, in_50, in_95):
    row = dict(zip(QUANTILES, range(10, 80, 10), strict=True), observed=observed, failure="")
    assert with_scores(pd.DataFrame([row])).loc[0, ["in_50", "in_95"]].tolist() == [in_50, in_95]


def test_baseline_is_last_week_plus_every_sum_of_changes():
    table = baseline(from_new([100, 130, 120, 40], "7D"), weeks=3)
    for week in (1, 2, 3):
        paths = itertools.product([30, -10, -80, -30, 10, 80], repeat=week)
        expected = np.quantile([40 + sum(path) for path in paths], LEVELS).clip(0)
        assert_allclose(table.iloc[week - 1], expected)


def test_baseline_far_ahead_matches_simulation():
    rng = np.random.default_rng(2)
    counts = 10_000 + rng.normal(0, 100, 60)
    changes = np.concatenate([np.diff(counts), -np.diff(counts)])
    simulated = counts[-1] + rng.choice(changes, (200_000, 6)).sum(axis=1)
    table = baseline(from_new(counts, "7D"), weeks=6)
    assert_allclose(table.iloc[-1], np.quantile(simulated, LEVELS), atol=8)


def test_baseline_after_ten_years_is_close_to_listing_every_sum():
    counts = 100_000 + 100 * np.random.default_rng(3).standard_t(3, 520)
    changes = np.concatenate([np.diff(counts), -np.diff(counts)])
    table = baseline(from_new(counts, "7D")) - counts[-1]
    assert_allclose(table.iloc[0], np.quantile(changes, LEVELS), atol=1e-6)
    listed = np.quantile(np.add.outer(changes, changes), LEVELS)
    assert_allclose(table.iloc[1], listed, rtol=0.02, atol=1e-6)


def test_shared_rule_spreads_by_errors_at_the_same_horizon():
    # The roots of the counts rise by 1 a week, so "last week" always misses by the horizon.
    table = from_past_errors(last_week)(from_new(np.arange(10, 21) ** 2, "7D"))
    assert_allclose(np.sqrt(table), [[19] * 3 + [20] + [21] * 3, [18] * 3 + [20] + [22] * 3])


def test_shared_rule_outlives_one_runaway_forecast():
    forecaster = from_past_errors(lambda cases, weeks: [1e30 if len(cases) == 5 else 100] * weeks)
    assert_allclose(forecaster(from_new([100] * 10, "7D"))[0.975], (10 + 10) ** 2)


def test_shared_rule_refuses_a_malformed_point_forecast():
    with pytest.raises(ek.DataError, match="2 finite numbers"):
        from_past_errors(lambda cases, weeks: 5)(ITALY)


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        (lambda cases, weeks: 7 * 1.5 ** np.arange(1, weeks + 1), [1500, 2250, 3375]),
        (lambda cases, weeks, first=1: [50, 40, 10, 5][first : weeks + 1], [800, 200, 100]),
        (lambda cases, weeks: [3] * weeks, [1000] * 3),
        (lambda cases, weeks: [0] * weeks, [1000] * 3),
        (anchored(lambda cases, weeks: 0.5 ** np.arange(weeks)), [500, 250, 125]),
    ],
)
def test_anchoring_keeps_the_shape_and_takes_the_level_from_last_week(point, expected):
    cases = from_new([10, 5000, 1000], "7D")
    assert_allclose(anchored(point)(cases, 3), expected)
    assert_allclose(anchored(point)(cases, 1), expected[:1])


def test_anchoring_refuses_what_is_no_point_forecaster():
    with pytest.raises(ek.DataError, match="the function itself"):
        anchored([100, 90])
    with pytest.raises(ek.DataError, match="one for each week"):
        anchored(ek.forecast)(ITALY, 2)


@pytest.mark.parametrize("forecaster", FORECASTERS)
class TestEveryForecaster:
    def test_shape(self, forecaster):
        table = forecaster(ITALY[["total"]], 3)
        assert list(table.index) == list(pd.date_range("2020-05-10", periods=3, freq="7D"))
        assert tuple(table.columns) == LEVELS

    def test_messy_counts_give_finite_ordered_quantiles(self, forecaster):
        rng = np.random.default_rng(3)
        for _ in range(12):
            new = rng.poisson(10 ** rng.uniform(-2, 7), rng.integers(35, 150)).astype(float)
            new *= rng.choice([1, 0, -3, 500], new.size, p=rng.dirichlet([3, 2, 0.2, 0.2]))
            cases = from_new(new)
            cases.iloc[1:-1] = cases.iloc[1:-1].mask(rng.random((new.size - 1, 1)) < rng.random())
            quantiles = forecaster(cases, 2).to_numpy()
            assert np.isfinite(quantiles).all() and quantiles.min() >= 0
            assert (np.diff(quantiles) >= 0).all()

    def test_steady_counts_stay_steady_however_reported(self, forecaster):
        daily = from_new([100] * 140)
        for cases in (daily, daily.iloc[::7], daily.iloc[::10]):
            assert_allclose(forecaster(cases, 2)[0.5], 700)
        assert_allclose(forecaster(from_new([0] * 60), 2)[0.5], 0)

    def test_numbers_serve_as_dates(self, forecaster):
        numbered = forecaster(ITALY.reset_index(drop=True), 2)
        assert list(numbered.index) == [85, 92]
        assert_allclose(numbered, forecaster(ITALY, 2))
        rows = ITALY.iloc[1::7]
        by_week = forecaster(rows.reset_index(drop=True).rename_axis("week"), 2)
        assert list(by_week.index) == [12, 13]
        assert_allclose(by_week, forecaster(rows, 2))

    def test_new_cases_serve_as_totals(self, forecaster):
        for rows in (ITALY, ITALY.iloc[::7], ITALY.drop(ITALY.index[[40, 41, 77]])):
            new = rows.total.diff().to_frame("new")
            for cases in (new, new.fillna(5), new["new"]):
                assert_allclose(forecaster(cases, 2), forecaster(rows, 2))

    def test_times_of_day_and_time_zones_are_dropped(self, forecaster):
        hours = np.random.default_rng(0).uniform(4, 23, len(ITALY))
        timed = ITALY.set_axis(ITALY.index + pd.to_timedelta(hours, "h"))
        for cases in (timed, timed.tz_localize("Europe/Rome"), ITALY.tz_localize("Asia/Tokyo")):
            found, expected = forecaster(cases, 2), forecaster(ITALY, 2)
            assert list(found.index) == list(expected.index)
            assert_allclose(found, expected)

    def test_starts_from_the_last_reported_total(self, forecaster):
        padded = ITALY.reindex(pd.date_range("2020-02-10", "2020-05-06", name="date"))
        assert forecaster(padded, 2).index[0] == pd.Timestamp("2020-05-10")
        assert_allclose(forecaster(padded, 2), forecaster(ITALY, 2))

    @pytest.mark.parametrize(
        ("cases", "weeks", "message"),
        [
            (ITALY.iloc[:14], 2, "Start the table earlier"),
            (ITALY.assign(total=np.nan), 2, "empty"),
            (ITALY[["deaths"]], 2, "column 'total'"),
            (ITALY.total.to_numpy(), 2, "case table"),
            (ITALY.iloc[::-1], 2, "in order"),
            (ITALY.assign(total="many"), 2, "text"),
            (ITALY, 0, "whole number"),
            (ITALY, 1.5, "whole number"),
        ],
    )
    def test_refuses(self, forecaster, cases, weeks, message):
        with pytest.raises(ek.DataError, match=message):
            forecaster(cases, weeks)


@pytest.mark.parametrize(("weeks_since", "remembered"), [(11, True), (12, False)])
def test_the_shared_spread_remembers_a_miss_for_twelve_weeks(weeks_since, remembered):
    cases = from_new([100] * 70 + [400] * 7 + [100] * 7 * weeks_since)
    row = from_past_errors(lambda cases, weeks: [700] * weeks)(cases, 1).iloc[0]
    assert (row[0.975] > 701) == remembered


def test_the_kth_of_n_past_errors_is_the_quantile_k_over_n_plus_1():
    # The roots miss by 1, 2, 3, 4 and 5. With their negatives, the 8th is 3 and the 9th is 4.
    cases = from_new(np.array([20, 21, 19, 22, 18, 23]) ** 2, "7D")
    upper_quartile = from_past_errors(last_week)(cases, 1)[0.75].iloc[0]
    assert upper_quartile == pytest.approx((23 + 3.25) ** 2)  # 0.75 × 11 = 8.25
