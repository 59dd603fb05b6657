"""Cori's R(t), against the R package EpiEstim, closed forms, and untidy tables."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import integrate, stats

import epikit as ek

# EpiEstim's example: influenza in a school in 2009 (Cauchemez et al. 2011).
FLU = [1, 1, 0, 2, 5, 3, 3, 3, 6, 2, 5, 9, 13, 12, 13, 11, 12, 6, 6, 6, 3, 1, 0, 2]
FLU += [0, 0, 0, 0, 2, 0, 2, 0]
W = [0, 0.233, 0.359, 0.198, 0.103, 0.053, 0.027, 0.014, 0.007, 0.003, 0.002, 0.001]
MEAN, SD = 4.7, 2.9
COVID = stats.gamma((MEAN / SD) ** 2, scale=SD**2 / MEAN)
SPREAD = 1 + (SD / MEAN) ** 2
LOGNORMAL = stats.lognorm(np.sqrt(np.log(SPREAD)), scale=MEAN / np.sqrt(SPREAD))
ITALY = ek.load("covid19", "Italy")


def table(counts, column="new"):
    return pd.DataFrame({column: counts}, index=range(1, len(counts) + 1))


def notes(R):
    return " ".join(R.attrs["notes"])


@pytest.fixture(scope="module")
def whole():
    return ek.estimate_R(ITALY, COVID)


@pytest.mark.parametrize("cases", [table(FLU), table(np.cumsum(FLU), "total")])
def test_epiestim(cases):
    R = ek.estimate_R(cases, W)
    assert list(R) == ["estimate", "low", "high"]
    assert list(R.index) == list(range(8, 33))
    assert_allclose(R.estimate[[8, 18]], [1.735609, 1.247752], atol=5e-7)
    assert_allclose(
        R.loc[[8, 18], ["low", "high"]], [[1.0286, 2.6245], [0.9847, 1.5415]], atol=5e-5
    )
    assert R.notna().all(axis=None)
    (note,) = R.attrs["notes"]  # the outbreak's last windows hold under 12 cases
    assert "day 27 and day 32" in note


def test_epiestims_serial_interval():
    w = ek.serial_interval(2.6, 1.5)
    assert_allclose(w[:11], W[:11], atol=5e-4)
    assert_allclose(w[1:4], [0.2332, 0.3586, 0.1981], atol=5e-5)


@pytest.mark.parametrize(("mean", "sd"), [(2.6, 1.5), (4.7, 2.9), (15.3, 9.3), (6, 0.5)])
def test_a_serial_interval_is_shared_between_the_two_nearest_days(mean, sd):
    gamma = stats.gamma(((mean - 1) / sd) ** 2, loc=1, scale=sd**2 / (mean - 1))
    w, day = ek.serial_interval(mean, sd), round(mean)
    x = np.linspace(day - 1, day + 1, 401)
    assert w[day] == pytest.approx(integrate.simpson((1 - abs(x - day)) * gamma.pdf(x), x=x))
    assert (w[0], w.sum(), w @ range(len(w))) == pytest.approx((0, 1, mean), rel=1e-5)


@pytest.mark.parametrize("given", [(1, 2), (5, 0), (np.nan, 2), (5, np.inf), ("5", 2), (400, 90)])
def test_impossible_means_and_deviations(given):
    with pytest.raises(ek.DataError, match="days"):
        ek.serial_interval(*given)


def growing(rate, days=70):
    """Daily counts from a Monday on, and their true R."""
    new = np.round(1e5 * np.exp(rate * np.arange(days)))
    cases = pd.DataFrame({"new": new}, pd.date_range("2024-01-01", periods=days))
    return cases.assign(total=new.cumsum()), 1 / (W @ np.exp(-rate * np.arange(len(W))))


WEEKLY = {
    "new": lambda weeks: weeks[["new"]],
    "total": lambda weeks: weeks[["total"]],
    "week numbers": lambda weeks: weeks.set_axis(pd.RangeIndex(1, 11, name="week")),
    "zeros between": lambda weeks: weeks[["new"]].asfreq("D", fill_value=0),
    "blanks between": lambda weeks: weeks[["total"]].asfreq("D"),
}


@pytest.mark.parametrize(
    ("form", "rate"), list(zip(WEEKLY, [0.1, -0.05, 0.04, 0, 0.02], strict=True))
)
def test_weekly_rows_give_the_true_R(form, rate):
    daily, true_R = growing(rate)
    cases = WEEKLY[form](daily.resample("W").agg({"new": "sum", "total": "last"}))
    R = ek.estimate_R(cases, W)
    assert R.estimate.loc[cases.index[len(cases) // 3] :].notna().all()
    assert R.index[-1] == cases.index[-1]
    assert_allclose(R.estimate.dropna(), true_R, rtol=0.02)
    assert "Nash" in notes(R)


def test_weekly_rows_follow_a_real_outbreak(whole):
    R = ek.estimate_R(ITALY[["total"]].iloc[::7], COVID)
    assert abs(R.estimate / whole.estimate - 1).median() < 0.03


def test_weekly_rows_follow_a_sudden_fall_in_R():
    new = [1e4] * 35
    for day in range(35, 84):
        new.append((1.5 if day < 56 else 0.6) * np.dot(new[:-12:-1], W[1:]))
    weeks = np.reshape(new, (12, 7)).sum(axis=1)
    R = ek.estimate_R(table(weeks).rename_axis("week"), W).estimate
    assert_allclose(R.loc[5:], [1, 1.5, 1.5, 1.5, 0.6, 0.6, 0.6, 0.6], rtol=0.02)


@pytest.mark.parametrize("fault", [np.nan, -5, 0, "no row"])
def test_an_unknown_week_blanks_only_the_rows_that_need_it(fault):
    daily, true_R = growing(0.03, days=98)
    weeks = daily[["new"]].resample("W").sum()
    if fault == "no row":
        weeks = weeks.drop(weeks.index[5])
    else:
        weeks.iloc[5] = fault
    R = ek.estimate_R(weeks, W).estimate
    assert R["2024-02-05":"2024-02-18"].isna().all()
    assert R["2024-03-10":].notna().all()
    assert_allclose(R.dropna(), true_R, rtol=0.02)


def remedied(cases):
    """R after the call with which a note, or the error, ends."""
    try:
        said = ek.estimate_R(cases, W).attrs["notes"]
    except ek.DataError as error:
        said = [str(error)]
    (call,) = re.findall(r"cases\[\S*(?:\]\.\w+\(.*?\)(?!,)| != 0\])", " ".join(said))
    return ek.estimate_R(eval(call, {"cases": cases}), W)


@pytest.mark.parametrize(
    ("column", "days_off"), [("total", [5, 6]), ("new", [5, 6]), ("total", [6]), ("new", [4, 5, 6])]
)
def test_days_off_bring_a_call_that_steadies_R(column, days_off):
    daily, true_R = growing(0.05)
    total = daily.total.mask(daily.index.day_of_week.isin(days_off)).ffill()
    cases = pd.DataFrame({"total": total, "new": total.diff().fillna(total)})[[column]]
    assert_allclose(remedied(cases).estimate.iloc[20:], true_R, rtol=0.01)


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize(("column", "days"), [("new", 9), ("total", 2)])
def test_days_left_out_bring_the_call_that_puts_them_in(column, days, dated):
    cases = table(([1] + [0] * 7) * 2 + [2, 0, 0, 0, 0, 3] + [5] * days)
    cases["total"] = cases.new.cumsum()
    if dated:
        cases.index = pd.date_range("2024-01-01", periods=len(cases))
    R = remedied(cases.loc[cases.new > 0, [column]])
    assert_allclose(R, ek.estimate_R(cases, W))


@pytest.mark.parametrize(
    ("counts", "column", "days"),
    [
        (np.divide(FLU, 0.7), "new", "day 1 and day 31"),
        (np.cumsum([20] * 12 + [20.5] * 8), "total", "day 13 and day 20"),
        ([10] * 12 + [0] * 6 + [1, 0, 0, 1, 3, 2] + [9] * 9, "new", "day 18 and day 24"),
        ([9, 9] + [0] * 11 + [3, 3, 1, 2] + [30] * 9, "new", "day 15 and day 17"),
    ],
)
def test_counts_that_are_not_whole_or_too_few_are_named_by_day(counts, column, days):
    assert days in notes(ek.estimate_R(table(counts, column), W))


@pytest.mark.parametrize("serial_interval", [COVID, LOGNORMAL])
def test_italy_falls_below_one_on_31_march(serial_interval):
    R = ek.estimate_R(ITALY, serial_interval)
    assert R.index[R.estimate < 1][0] == pd.Timestamp("2020-03-31")
    assert not notes(R)


@pytest.mark.parametrize(("growth", "window"), [(-0.05, 1), (0, 14), (0.1, 7)])
def test_steady_growth_gives_the_euler_lotka_value(growth, window):
    R = ek.estimate_R(table(1e9 * np.exp(growth * np.arange(90))), COVID, window)
    exact = (1 + growth * SD**2 / MEAN) ** ((MEAN / SD) ** 2)
    assert R.estimate.iloc[-1] == pytest.approx(exact, rel=0.002)


def test_the_interval_covers_the_truth():
    rng, covered = np.random.default_rng(1), []
    for _ in range(8):
        new = [10]
        for _ in range(140):
            new.append(rng.poisson(1.1 * np.convolve(new, W)[len(new)]))
        R = ek.estimate_R(table(new), W).iloc[::7].dropna()
        covered += list((R.low < 1.1) & (R.high > 1.1))
    assert 0.9 < np.mean(covered) < 0.99


def test_a_discrete_distribution_is_its_own_weights():
    shifted = stats.poisson(2, loc=1)
    expected = ek.estimate_R(table(FLU), shifted.pmf(range(40)))
    assert_frame_equal(ek.estimate_R(table(FLU), shifted), expected)


@pytest.mark.parametrize(("columns", "gap"), [(["total"], 3), (["total", "new"], 1)])
def test_a_short_gap_is_spread(columns, gap):
    cases = table(np.exp(0.05 * np.arange(60)))
    cases["total"] = cases.new.cumsum()
    R = ek.estimate_R(cases.loc[(cases.index + 2) % 7 < 7 - gap, columns], W)
    assert_allclose(
        R.estimate.loc[20:], ek.estimate_R(cases, W).estimate.loc[20 : R.index[-1]], rtol=0.01
    )


def test_new_cases_after_a_gap_cover_it():
    total = ITALY.total[ITALY.index.day_of_week != 6]
    from_new = ek.estimate_R(total.diff().fillna(total).to_frame("new"), COVID)
    assert_frame_equal(from_new, ek.estimate_R(total.to_frame(), COVID))


def changed(value):
    new = ITALY.new.fillna(3)
    new["2020-04-10"] = value
    return new.to_frame()


@pytest.mark.parametrize(
    ("cases", "said"),
    [
        (changed(np.nan), "10 April 2020"),
        (changed(-30_000), "10 April 2020"),
        (ITALY.drop(pd.date_range("2020-04-10", "2020-04-16")), "10 April 2020"),
    ],
)
def test_unknown_days_blank_only_the_rows_that_need_them(whole, cases, said, capsys):
    before = cases.copy()
    R = ek.estimate_R(cases, COVID)
    assert R["2020-04-10":"2020-04-20"].isna().all(axis=None)
    assert R[:"2020-04-09"].notna().all(axis=None)
    assert R["2020-05-06":].notna().all(axis=None)
    assert_allclose(R.dropna(), whole.loc[R.dropna().index], rtol=0.02)
    assert said in capsys.readouterr().out
    assert_frame_equal(cases, before)


@pytest.mark.parametrize("later", [[0, 0, 0, 0, 0, 0, 700] * 6, [0] * 9 + [1000] + [100] * 40])
def test_a_pause_in_reporting_is_not_a_fall_and_a_surge(later):
    R = ek.estimate_R(table([100] * 60 + later), W)
    assert_allclose(R.estimate.loc[25:].dropna(), 1, atol=0.02)
    assert R.estimate.isna().any()


@pytest.mark.parametrize(
    ("days", "columns"), [(1, ["new"]), (3, ["total"]), (10, ["new", "total"])]
)
def test_days_not_yet_reported_are_not_a_fall(whole, days, columns):
    cases = ITALY.loc[:"2020-04-10"].fillna(3)
    cases.loc[cases.index[-days:], "new"] = 0
    R = ek.estimate_R(cases.assign(total=cases.new.cumsum())[columns], COVID)
    assert "10 April 2020" in notes(R)
    assert R.estimate.iloc[-days:].isna().all()
    assert_frame_equal(R.iloc[:-days], whole.loc[: R.index[-days - 1]], check_freq=False)


def test_an_outbreak_that_fades_to_zeros_keeps_them():
    R = ek.estimate_R(table([*FLU, 0, 0]), W)
    assert R.notna().all(axis=None)


def test_running_totals_called_new_get_a_note():
    assert "`total`" in notes(ek.estimate_R(ITALY.total.to_frame("new"), COVID))
    assert "`total`" not in notes(ek.estimate_R(ITALY[["new"]], COVID))


def test_new_cases_called_total_are_named_as_such():
    with pytest.raises(ek.DataError, match="`new`"):
        ek.estimate_R(ITALY.new.to_frame("total"), COVID)


@pytest.mark.parametrize("family", [stats.gamma, stats.lognorm, stats.weibull_min])
def test_a_second_number_is_not_taken_for_a_shift_in_silence(family):
    with pytest.raises(ek.DataError, match="as a shift"):
        ek.estimate_R(ITALY, family(0.8, 1.8))
    assert len(ek.estimate_R(ITALY, family(0.8, loc=1.8)))


def test_quiet_keeps_the_notes_and_a_window_may_come_from_a_slider(capsys):
    R = ek.estimate_R(ITALY.loc["2020-03-10":], COVID, window=7.0, quiet=True)
    assert notes(R)
    assert capsys.readouterr().out == ""


def test_zeros_between_generations_are_counts():
    measles = table([20] + [0] * 9 + [15, 30, 12] + [0] * 8 + [25, 40, 20])
    assert ek.estimate_R(measles, stats.gamma(20, scale=0.55)).estimate.loc[11:].notna().all()


@pytest.mark.parametrize("columns", [["total"], ["total", "new"]])
def test_a_slice_does_not_take_its_start_for_the_outbreaks(whole, columns):
    R = ek.estimate_R(ITALY.loc["2020-04-01":, columns], COVID)
    assert R["2020-04-22":].notna().all(axis=None)
    assert_allclose(R.dropna(), whole.loc[R.dropna().index], rtol=0.02)
    assert notes(R)


def test_a_high_first_count_without_a_total_gets_a_note(whole):
    R = ek.estimate_R(ITALY.loc["2020-04-01":, ["new"]], COVID)
    assert "18 April 2020" in notes(R)
    assert_allclose(R["2020-04-19":], whole["2020-04-19":], rtol=0.02)


def test_the_prior_is_never_given_as_an_estimate():
    R = ek.estimate_R(table(FLU + [0] * 30), W)
    assert R.estimate.loc[42:].isna().all()
    assert "day 62" in notes(R)


@pytest.mark.parametrize(
    ("cases", "window", "said"),
    [
        (ITALY.iloc[::30], 7, "weekly"),
        (table(([0] * 13 + [700]) * 9), 7, "weekly"),
        (table([0] * 30), 7, "too few cases"),
        (table(FLU[:7]), 7, "needs 8 days"),
        (table(FLU, "active"), 7, "`new` or `total`"),
        (table(FLU).new.rename(None), 7, "case table"),
        (table(FLU), 0, "whole number"),
        (table(FLU), 2.5, "whole number"),
    ],
)
def test_bad_tables_and_windows(cases, window, said):
    with pytest.raises(ek.DataError, match=said):
        ek.estimate_R(cases, W, window)


@pytest.mark.parametrize(
    ("serial_interval", "said"),
    [
        ([0, 20, 50, 30], "add up to 100"),
        ([0, 0.2, 0.3], "add up to 0.5"),
        ([0.2, 0.5, 0.3], "put a 0 in front"),
        ([0, 1.2, -0.2], "0 or more"),
        ([0, np.nan, 1], "0 or more"),
        (pd.Series([0, 0.5, 0.5], [1, 2, 3]), "indexed by days"),
        (4.7, "not a serial interval"),
        ("gamma", "not a serial interval"),
        ((4.7, 2.9), "mean and a standard deviation"),
        (stats.gamma, "lacks its parameters"),
        (stats.expon, "lacks its parameters"),
        (stats.gamma(-1), "impossible"),
        (stats.norm(4, 4.75), "20% of these"),
        (stats.poisson(1), "37% of these"),
        (stats.gamma(3, scale=200), "in days"),
    ],
)
def test_bad_serial_intervals(serial_interval, said):
    with pytest.raises(ek.DataError, match=said):
        ek.estimate_R(table(FLU), serial_interval)
