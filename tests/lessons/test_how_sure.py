"""Lesson 6: its sliders' shortcuts, and its verdicts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epikit as ek
from notebooks.support import how_sure as show

TRUTH = ek.Logistic(K=20_000, r=0.15, tp=40)


def simulated(seed, last_day, k=10):
    means = TRUTH.curves(range(1, last_day + 1)).new
    new = np.random.default_rng(seed).negative_binomial(k, k / (k + means))
    before = round(TRUTH.curves(0).total.item())
    return pd.DataFrame({"new": new, "total": before + new.cumsum()}, means.index)


def ends(fit, of="K", method="profile"):
    return list(fit.intervals(method=method, of=of).loc[of, ["low", "high"]])


def early_fit(seed, last_day, curve=ek.Logistic):
    return ek.fit(curve, simulated(seed, last_day), noise="negbin", bounds={"K": (1, 1e6)})


def germany(first_day="2020-03-06"):
    return ek.load("covid19", "Germany").loc[first_day:"2020-04-20"]


def italy(first_day="2020-02-15"):
    return ek.load("covid19", "Italy").loc[first_day:"2020-04-10"]


# The sliders draw smooth lines through a few fits. They must agree with a fit at each step.


@pytest.mark.parametrize("last_day", [20, 30, 33, 34, 50, 70])
@pytest.mark.parametrize("seed", [5, 6])
def test_the_smooth_profile_has_the_profile_intervals_ends(seed, last_day):
    fit = early_fit(seed, last_day)
    profile = show.smooth_profile(fit)
    allowed = profile["K"][profile["deviance"] < fit.greatest_deviance()]
    assert allowed[[0, -1]] == pytest.approx(ends(fit), rel=0.02)


def test_the_traced_ridge_passes_through_fits_that_it_has_not_seen():
    ridge = show.trace_ridge(italy())
    for mu in [0.02, 0.08, 0.13, 0.18]:
        fit = ek.fit(ek.BirthDeath, italy(), noise="negbin", fixed={"mu": mu})
        a, b, log_I0, log_likelihood = ridge(mu)
        assert [a, b, np.exp(log_I0)] == pytest.approx(list(fit.params[["a", "b", "I0"]]), rel=1e-3)
        assert log_likelihood == pytest.approx(fit.log_likelihood, abs=0.01)


def test_the_map_of_the_ridge_ends_where_the_profile_does():
    fit = ek.fit(ek.BirthDeath, italy(), noise="negbin")
    mu, b = np.linspace(0, 0.2, 101), np.linspace(0.02, 0.075, 221)
    allowed = mu[show.deviances(fit, mu, b).min(axis=0) < fit.greatest_deviance()]
    assert allowed[[0, -1]] == pytest.approx(ends(fit, "mu"), abs=0.01)


@pytest.mark.parametrize("k", [1, 3.55, 10, 10_000])
def test_the_noise_sliders_band_is_scipys(k):
    means = TRUTH.curves(range(1, 51)).new.to_numpy()
    scipys = stats.nbinom.interval(0.95, k, k / (k + means))
    assert show.middle_95(means, k) == pytest.approx(np.array(scipys))


def test_an_interval_is_shown_with_the_remark_only_if_its_fit_gets_it():
    on_totals, on_counts = (
        ek.fit(ek.Logistic, simulated(5, 50), noise=noise) for noise in ("normal", "negbin")
    )
    assert "too narrow" in show.in_words(on_totals)
    assert "too narrow" in show.label("a range", on_totals)
    assert "narrow" not in show.in_words(on_counts) + show.label("a range", on_counts)
    assert "too narrow" in show.ridge_slider(italy()).status.value


def assert_in_view(ax, points):
    """The points are below the top of the axes, and none is behind the legend."""
    pixels = ax.transData.transform(points[np.isfinite(points).all(axis=1)])
    assert pixels[:, 1].max() < ax.bbox.y1
    if ax.get_legend():
        assert ax.get_legend().get_window_extent().count_contains(pixels) == 0


def test_the_profile_keeps_clear_of_its_legend_and_every_curve_peaks_in_view():
    panel = show.last_day_slider(simulated(5, 120), TRUTH, population=1e6)
    left, right = panel.figure.axes
    for day in [20, 26, 34, 36, 70]:
        panel.controls["last_day"].value = day
        assert_in_view(right, right.lines[0].get_xydata())
        for curve in left.collections[0].get_segments():
            assert_in_view(left, curve)
            assert curve[:, 1].argmax() < len(curve) - 1


def test_active_cases_peak_in_view_at_both_ends_of_the_ridge():
    panel = show.ridge_slider(italy())
    ax, control = panel.figure.axes[1], panel.controls["mu"]
    for mu in [control.min, control.max]:
        control.value = mu
        curve, peak = (line.get_xydata() for line in ax.lines[1:])
        assert_in_view(ax, curve)
        assert peak[0] == pytest.approx(curve[curve[:, 1].argmax()], rel=0.02)
        assert peak[0, 0] < ax.get_xlim()[1]


# Each verdict, under choices other than the lesson's.


@pytest.mark.parametrize(("first_seed", "k", "last_day"), [(200, 30, 50), (300, 10, 70)])
def test_only_the_advised_noise_keeps_its_promise(first_seed, k, last_day):
    outbreaks = [simulated(first_seed + run, last_day, k) for run in range(50)]
    held, remarked = {}, {}
    for noise in ["normal", "poisson", "negbin"]:
        fits = [ek.fit(ek.Logistic, cases, noise=noise) for cases in outbreaks]
        low, high = np.transpose([ends(fit, method="wald") for fit in fits])
        held[noise] = np.mean((low < TRUTH.K) & (high > TRUTH.K))
        remarked[noise] = np.mean([bool(fit.too_narrow) for fit in fits])
        if noise == "poisson":
            assert all("scatter far more" in str(fit.problems) for fit in fits)
    assert max(held["normal"], held["poisson"]) < 0.6
    assert held["negbin"] >= 0.9
    assert remarked["normal"] >= 0.9
    assert max(remarked["poisson"], remarked["negbin"]) <= 0.06


@pytest.mark.parametrize("seed", range(5))
def test_a_profile_does_not_widen_the_interval_of_a_fit_to_totals(seed):
    fit = ek.fit(ek.Logistic, simulated(seed, 50))
    assert np.ptp(ends(fit)) == pytest.approx(np.ptp(ends(fit, method="wald")), rel=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_any_shuffle_of_the_days_gives_a_superb_fit(seed):
    new = np.random.default_rng(seed).permutation(germany().new)
    fit = ek.fit(ek.Logistic, pd.DataFrame({"total": new.cumsum()}, germany().index))
    assert 1 - fit.rmse**2 / new.cumsum().var() > 0.98


def test_the_interval_is_wide_at_the_turn():
    low, high = ends(early_fit(5, 40))
    assert 2.7 < high / low < 3


@pytest.mark.parametrize("seed", range(5))
def test_richards_leaves_the_final_size_open_at_the_turn(seed):
    assert ends(early_fit(seed, 40, ek.Richards))[1] == 1e6


@pytest.mark.parametrize("first_day", ["2020-02-15", "2020-03-01"])
@pytest.mark.parametrize("options", [{"noise": "negbin"}, {"to": "new"}])
def test_new_cases_alone_leave_mu_open(first_day, options):
    low, high = ends(ek.fit(ek.BirthDeath, italy(first_day), **options), "mu")
    assert low < 1 / 50 and high > 1 / 8


def test_the_peak_of_active_cases_slides_along_the_ridge():
    first, last = (
        ek.fit(ek.BirthDeath, italy(), noise="negbin", fixed={"mu": mu}).model.peak_day
        for mu in (0.005, 0.13)
    )
    assert first - last > 31


@pytest.mark.parametrize(("n1", "holds"), [(30, True), (37, True), (44, False)])
def test_indias_interval_is_long_and_its_hit_depends_on_a_fixed_date(n1, holds):
    india, fixed = ek.load("covid19", "India"), {"n1": n1, "delta_H": 0.02}
    fit = ek.fit(ek.Basu, india.loc[:"2020-06-08"], to="new", noise="negbin", fixed=fixed)
    ours = fit.predict("2020-07-15", interval="observation").iloc[-1]
    paper = ek.printed("basu", "Forecasts").loc["India"]
    assert 9 < (ours.total_high - ours.total_low) / (paper["total high"] - paper["total low"]) < 12
    assert (ours.total_low < india.total["2020-07-15"] < ours.total_high) == holds
    assert "grow for ever" in str(fit.problems)


@pytest.mark.parametrize("first_day", ["2020-03-01", "2020-03-06", "2020-03-10"])
def test_germany_outgrows_the_profile_interval_and_the_logistic_comes_last(first_day):
    curves = [ek.Richards, ek.Gompertz, ek.Logistic]
    fits = [ek.fit(curve, germany(first_day), noise="negbin") for curve in curves]
    assert ends(fits[0])[1] < ek.load("covid19", "Germany").total["2020-05-31"]
    assert fits[2].aic > max(fits[0].aic, fits[1].aic) + 10


COUNTRIES = ["Italy", "Spain", "Germany", "UK", "USA", "Canada", "India"]


def record(days, least_new, first_origin):
    rows = []
    for country in COUNTRIES:
        cases = ek.load("covid19", country)
        cases = cases.loc[(cases.new >= least_new).idxmax() :]
        for today in range(first_origin, first_origin + 43, 14):
            fit = ek.fit(ek.Richards, cases.iloc[: today + 1], noise="negbin")
            low, high = show.cases_to_come(fit, days)
            came = cases.total.iloc[today + days] - cases.total.iloc[today]
            rows.append([low <= came <= high, high < came, bool(fit.too_narrow)])
    return np.transpose(rows)


def test_the_record_that_the_lesson_quotes():
    table = show.forecast_record(COUNTRIES, weeks=[6, 8, 10, 12])
    holds, remark = table.reported.between(table.low, table.high), table.remark
    too_low = table.high < table.reported
    assert [holds.sum(), too_low.sum(), remark.sum(), holds[remark].sum()] == [12, 15, 12, 1]


@pytest.mark.parametrize("choices", [(7, 100, 42), (14, 100, 49), (14, 500, 42)])
def test_real_outbreaks_outrun_the_negative_binomial_most_where_it_is_remarked_on(choices):
    holds, too_low, remark = record(*choices)
    assert holds.mean() < 0.65
    assert too_low[~holds].mean() > 0.8
    assert holds[remark].mean() + 0.3 < holds[~remark].mean() < 0.85


@pytest.mark.parametrize(
    ("first_day", "options", "holds"),
    [
        ("2020-02-15", {"noise": "negbin"}, False),
        ("2020-03-08", {"noise": "negbin"}, True),
        ("2020-02-15", {"to": "new"}, True),
    ],
)
@pytest.mark.parametrize("mu", [0.023, 0.035])
def test_viswanaths_interval_is_too_narrow_by_every_method(mu, first_day, options, holds):
    paper = ek.printed("viswanath2020", "Table 3").loc["joint"]
    low, high = ends(ek.fit(ek.BirthDeath, italy(first_day), fixed={"mu": mu}, **options), "b")
    assert high - low > 2 * (paper["b high"] - paper["b low"])
    assert (low < paper.b < high) == holds


@pytest.mark.parametrize("seed", [2, 3])
def test_chance_that_feeds_back_lowers_the_coverage_without_a_remark(seed):
    toy = ek.BirthDeath(a=0.5, b=0.05, mu=0.1, I0=5)
    games = toy.simulate(range(61), runs=50, seed=seed)
    fits = [
        ek.fit(ek.BirthDeath, games.loc[run], noise="negbin", fixed={"mu": toy.mu})
        for run in range(50)
    ]
    low, high = np.transpose([ends(fit, "b", "wald") for fit in fits])
    assert np.mean((low < toy.b) & (toy.b < high)) < 0.9
    assert not any(fit.too_narrow for fit in fits)
