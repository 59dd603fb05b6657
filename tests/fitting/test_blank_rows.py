"""No count is dropped in silence: a blank row is as good as no row."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epikit as ek

NOISES = ["normal", "poisson", "negbin", stats.poisson.logpmf]
DATES = pd.date_range("2020-03-01", periods=60)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("seed", range(7))
def test_blanking_rows_gives_the_same_fit_as_deleting_them(noise, seed):
    random = np.random.default_rng(seed)
    new = random.poisson(ek.Logistic(50_000, 0.15, 30).curves(range(1, 61))["new"])
    cases = pd.DataFrame({"total": new.cumsum(), "new": new}, DATES, dtype=float)
    cases = cases[:: 1 if seed < 3 else 3]
    blank = random.choice(cases.index[1:], 4, replace=False)
    blanked, deleted = cases.copy(), cases.drop(blank)
    blanked.loc[blank] = np.nan
    if seed % 3 == 1:  # as when `new` is worked out from a file's totals
        blanked, deleted = (one.assign(new=one["total"].diff()) for one in (blanked, deleted))
    if seed % 3 == 2:
        blanked, deleted = blanked[["total"]], deleted[["total"]]
    to = "total" if seed == 6 else "new"
    one, other = (ek.fit(ek.Logistic, table, to, noise=noise) for table in (blanked, deleted))
    pd.testing.assert_frame_equal(one.counts, other.counts)
    assert one.params.tolist() == pytest.approx(other.params.tolist(), rel=1e-5)
    if noise == "negbin":
        pd.testing.assert_frame_equal(ek.growth_rate(blanked), ek.growth_rate(deleted))


def read(folder, column, counts):
    rows = [f"{date:%Y-%m-%d},{count}" for date, count in zip(DATES, counts, strict=False)]
    (folder / "cases.csv").write_text("\n".join([f"date,{column}", *rows]), encoding="utf-8")
    return ek.read_cases(folder / "cases.csv")


def test_the_rise_across_a_blank_total_in_a_file_is_fitted(tmp_path):
    cases = read(tmp_path, "total", [10, 20, "", 50, 70, 85, 93, 97])
    counts = ek.fit(ek.Logistic, cases, noise="poisson").counts["new"]
    assert counts.tolist() == [10, 30, 20, 15, 8, 4]


def test_a_blank_among_new_cases_is_unknown_and_not_zero(tmp_path):
    cases = read(tmp_path, "new", [100, 200, "", 800, 1600, 3200])
    assert ek.growth_rate(cases).at["doubling_time", "estimate"] == pytest.approx(1)


def test_rows_missing_from_a_file_of_new_cases_are_questioned_and_the_remedy_works(tmp_path):
    new = ek.Logistic(50_000, 0.15, 30).curves(range(1, 61))["new"].round()
    cases = read(tmp_path, "new", new)[["new"]][np.arange(60) % 7 < 5]
    cases["total"] = cases["new"].cumsum()  # as a file without those rows is read
    assert "asfreq" in ek.fit(ek.Logistic, cases, noise="negbin").problems[0]
    fit = ek.fit(ek.Logistic, cases.asfreq("1D"), noise="negbin")
    assert fit.params["K"] == pytest.approx(50_000, rel=0.01)


def test_a_new_count_set_to_nan_stays_out_though_the_total_holds_it():
    cases = ek.load("covid19", "Italy").loc["2020-03-01":"2020-04-10"].copy()
    cases.loc["2020-03-20", "new"] = np.nan
    counts = ek.fit(ek.Logistic, cases, noise="poisson").counts["new"]
    assert counts.tolist() == cases["new"].dropna().tolist()


def test_a_first_count_of_unknown_span_is_left_out_with_a_note():
    weekly = ek.load("covid19", "Italy").loc["2020-03-02":"2020-05-31", ["new"]].resample("W").sum()
    fit = ek.fit(ek.Logistic, weekly, noise="negbin")
    assert len(fit.counts) == len(weekly) - 1 and "first row" in fit.notes[0]
