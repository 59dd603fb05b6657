import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates

import epikit as ek
from epikit import plots

ITALY = ek.load("covid19", "Italy").loc[:"2020-05-10"]


@pytest.fixture(autouse=True)
def no_window():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def drawn(ax, style):
    return [line.get_ydata() for line in ax.get_lines() if line.get_linestyle() == style]


def test_counts_are_points_the_fit_a_line_and_the_forecast_dashed():
    fit = ek.fit(ek.BirthDeath, ITALY.loc[:"2020-04-10"])
    ax = fit.plot(later=ITALY, columns=["total"], interval="curve")
    curve = fit.predict("2020-05-10").total
    np.testing.assert_array_equal(np.concatenate(drawn(ax, "None")), ITALY.total)
    np.testing.assert_allclose(drawn(ax, "-")[0], curve.loc[:"2020-04-10"])
    np.testing.assert_allclose(np.concatenate(drawn(ax, "--")), curve.loc["2020-04-10":])


def words_in(ax):
    return " ".join(text.get_text() for text in ax.get_legend().texts)


@pytest.mark.parametrize("interval", ["curve", "observation"])
def test_a_band_says_when_it_is_too_narrow_and_only_then(interval):
    totals = ek.fit(ek.Logistic, ITALY)
    ax = totals.plot(interval=interval)
    assert "too narrow" in words_in(ax)
    ax.figure.draw_without_rendering()
    assert ax.figure.get_tightbbox().x1 <= ax.figure.get_figwidth()
    assert "too narrow" in words_in(totals.plot(interval=interval, ax=plots.figure("Mine")))
    assert "narrow" not in words_in(totals.plot())

    scattered = ek.Logistic(K=1e4, r=0.2, tp=30).curves(range(16, 61))[["total"]]
    scattered["total"] += np.random.default_rng(0).normal(0, 50, 45)
    independent = ek.fit(ek.Logistic, scattered)
    assert "narrow" not in words_in(independent.plot(interval=interval))


def test_weekly_rows_are_drawn_as_new_cases_per_day():
    weekly = plots.observed(ITALY.iloc[::7], ["new"]).new
    np.testing.assert_allclose(weekly[1:], ITALY.new.rolling(7).mean().iloc[7::7])


def test_a_restarted_wave_is_drawn_on_one_scale():
    india = ek.load("covid19_india_2021").loc[:"2021-03-28"]
    wave = ek.restart(india, "2021-02-13")
    ax = ek.fit(ek.BirthDeath, wave.loc[:"2021-03-14"]).plot(later=india, columns=["total"])
    np.testing.assert_array_equal(np.concatenate(drawn(ax, "None")), wave.total)
    assert drawn(ax, "-")[0][-1] == pytest.approx(wave.total["2021-03-14"], rel=0.02)


def test_ticks_read_as_people_write_counts():
    assert [plots.short(x) for x in (0.5, 950, 12_000, 1.2e6)] == ["0.5", "950", "12k", "1.2M"]


def ticks_of(axis):
    """The places and labels that are in view."""
    low, high = axis.get_view_interval()
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [(place, label) for place, label in ticks if low <= place <= high]


@pytest.mark.parametrize(
    ("limits", "log", "labels"),
    [
        ((0, 1900), False, "0 500 1,000 1,500"),
        ((0, 21_000), False, "0 5k 10k 15k 20k"),
        ((0, 2.1e6), False, "0 500k 1M 1.5M 2M"),
        ((20_000, 22_100), False, "20,000 20,500 21,000 21,500 22,000"),
        ((0, 0.5), False, "0 0.1 0.2 0.3 0.4 0.5"),
        ((0.5, 2e5), True, "1 10 100 1k 10k 100k"),
    ],
)
def test_an_axis_writes_all_its_counts_in_one_way(limits, log, labels):
    ax = plots.figure("Counts", log=log)
    ax.set_ylim(limits)
    assert [label.get_text() for _, label in ticks_of(ax.yaxis)] == labels.split()


@pytest.mark.parametrize("inches", [2.5, 6.7])  # one of three panels, and a whole figure
@pytest.mark.parametrize("days", [3, 9, 14, 27, 40, 56, 65, 110, 200, 400, 900, 4000])
def test_dates_are_ticked_evenly_and_never_collide(days, inches):
    ax = plt.figure(figsize=(inches, 3)).add_axes((0, 0.2, 1, 0.8))
    plots.lines(ax, pd.Series(1.0, pd.date_range("2020-02-15", periods=days)))
    places, labels = zip(*ticks_of(ax.xaxis), strict=True)
    first_of_a_month = all(date.day == 1 for date in dates.num2date(places))
    assert len(places) >= 2
    assert np.ptp(np.diff(places)) <= (3 if first_of_a_month else 0)
    boxes = [label.get_window_extent() for label in labels]
    assert not any(left.overlaps(right) for left, right in itertools.pairwise(boxes))


def test_a_weeks_average_is_drawn_on_the_curve_that_it_came_from():
    truth = ek.Logistic(K=1e5, r=0.1, tp=60)
    ax = ek.fit(ek.Logistic, truth.curves(range(1, 120, 7))[["total"]], to="new").plot()
    dots = next(line for line in ax.get_lines() if line.get_marker() == "o")
    days, counts = (np.array(values)[1:] for values in dots.get_data())
    np.testing.assert_allclose(counts, truth.at(days)["new"], rtol=0.025)  # 30% off, three days on


def edges(band):
    """The lowest and highest point of a filled band at each x."""
    x, y = band.get_paths()[0].vertices.T
    return pd.Series(y).groupby(x).agg(["min", "max"]).to_numpy()


def test_R_is_drawn_with_its_interval_and_the_line_at_1():
    R = ek.estimate_R(ITALY, [0, 0.2, 0.5, 0.3], quiet=True)
    ax = ek.plot_R(R)
    np.testing.assert_array_equal(drawn(ax, "-")[0], R.estimate)
    np.testing.assert_array_equal(drawn(ax, "--")[0], [1, 1])
    assert R.estimate.max() > ax.get_ylim()[1] > R.high["2020-03":].max()
    _, (left, right) = plt.subplots(1, 2)
    right.set(title="Mine", ylabel="R")
    assert ek.plot_R(R.loc["2020-04":], right) is right and not left.has_data()
    np.testing.assert_allclose(edges(right.collections[0]), R.loc["2020-04":, ["low", "high"]])
    assert (right.get_title(), right.get_title("left"), right.get_ylabel()) == ("Mine", "", "R")
    for wrong in (ITALY, R.iloc[:0], R.estimate):
        with pytest.raises(ek.DataError, match="estimate_R"):
            ek.plot_R(wrong)


@pytest.mark.parametrize("every", [1, 7])
def test_a_forecast_is_drawn_between_the_weeks_before_it_and_what_happened(every):
    whole = ITALY.iloc[1::every]
    known = whole.loc[:"2020-04-12"]
    ahead = ek.forecast(known, 3)
    weeks = ITALY.new.rolling(7).sum().iloc[8::7]
    revised = whole.assign(total=whole.total + 5000)
    for later in (
        whole.loc["2020-04-13":],
        revised,
        whole[["total"]].diff().set_axis(["new"], axis=1),
    ):
        ax = ek.plot_forecast(known, ahead, later)
        before, after = drawn(ax, "None")
        np.testing.assert_allclose([*before, *after], weeks[:"2020-05-03"])
    np.testing.assert_allclose(drawn(ax, "--")[0], [before[-1], *ahead[0.5]])
    for band, levels in zip(ax.collections, [[0.25, 0.75], [0.025, 0.975]], strict=True):
        np.testing.assert_allclose(edges(band)[1:], ahead[levels])
    with pytest.raises(ek.DataError, match="later="):
        ek.plot_forecast(whole, ahead)


def test_a_forecast_is_drawn_after_every_row_of_a_weekly_table():
    weeks = ITALY[["new"]].resample("W").sum()
    weeks = weeks.assign(total=weeks.new.cumsum()).loc["2020-03-15":"2020-05-03"]
    numbered = weeks.reset_index(drop=True).rename_axis("week")
    for cases in (weeks, weeks[["new"]], numbered):
        (counts,) = drawn(ek.plot_forecast(cases, ek.forecast(cases)), "None")
        np.testing.assert_allclose(counts, weeks.new)
    blank = weeks.drop(weeks.index[3]).reindex(weeks.index)
    blank.loc[weeks.index[4], "new"] = weeks.new.iloc[3:5].sum()
    assert drawn(ek.plot_forecast(blank, ek.forecast(blank)), "None")[0][0] == weeks.new.iloc[0]


def test_residuals_are_drawn_with_their_autocorrelation():
    fit = ek.fit(ek.Logistic, ITALY)
    over_time, by_lag = fit.plot_residuals().axes
    (residuals,) = drawn(over_time, "None")
    np.testing.assert_allclose(residuals, ITALY.total - fit.predict().total, atol=1e-3)
    centred = residuals - residuals.mean()
    expected = np.correlate(centred, centred, "full")[len(centred) :] / (centred @ centred)
    np.testing.assert_allclose([bar.get_height() for bar in by_lag.patches[:21]], expected[:21])
