"""Intervals, likelihoods and AIC, against lmfit, scipy.stats and closed forms."""

import math
from dataclasses import dataclass, replace

import lmfit
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import epikit as ek
from epikit.fitting import bootstrap
from epikit.fitting.noise import Noise

RUNS = 50  # the tests share these refits
RICHARDS = ek.Richards(K=50_000, a=0.5, r=0.12, tp=35)
MODELS = [
    (ek.Exponential(N0=100, r=0.08), {}),
    (ek.Logistic(K=20_000, r=0.15, tp=30), {}),
    (ek.Gompertz(K=20_000, r=0.06, tp=25), {}),
    (RICHARDS, {}),
    (ek.BiswasRoy(m=2.5, n=1.5, lam=22), {}),
    (ek.BirthDeath(a=0.45, b=0.05, mu=0.05, I0=100), {"mu": 0.05}),
    (ek.SIR(beta=0.3, gamma=0.1, N=50_000, I0=20), {"gamma": 0.1}),
    (ek.Basu(N0=300, n1=25), {"n1": 25, "delta_H": 0.02}),
]


def outbreak(truth=RICHARDS, days=70, k=10, seed=0):
    mean = truth.curves(np.arange(1, days + 1))["new"]
    random = np.random.default_rng(seed)
    new = random.negative_binomial(k, k / (k + mean)) if k else random.poisson(mean)
    return pd.DataFrame({"new": new, "total": new.cumsum()}, mean.index)


def log_likelihood(model, cases, k):
    mean, new = model.at(cases.index.to_numpy(float))["new"].clip(1e-6), cases["new"].to_numpy()
    if k == math.inf:
        return stats.poisson.logpmf(new, mean).sum()
    return stats.nbinom.logpmf(new, k, k / (k + mean)).sum()


def likeliest(fit, names, change=dict):
    """The greatest log-likelihood over `names` and k, by scipy alone, in logarithms."""

    def loss(x):
        *values, k = np.exp(x)
        model = replace(fit.model, **change(dict(zip(names, values, strict=True))))
        return -log_likelihood(model, fit.cases, k if fit.noise == "negbin" else math.inf)

    start = np.log([*fit.params[names], min(fit.dispersion, 1e3)])
    simplex = start + 0.02 * np.eye(len(start) + 1, len(start), k=-1)
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-4}
    return -optimize.minimize(loss, start, method="Nelder-Mead", options=options).fun


def cutoff(fit):
    """Twice the log-likelihood lost at an end: χ², or with k estimated, the F test's equivalent."""
    n, free = len(fit.cases), len(fit.found.values)
    if fit.noise == "poisson":
        return stats.chi2.ppf(0.95, 1)
    return n * math.log(1 + stats.f.ppf(0.95, 1, n - free) / (n - free))


@dataclass(frozen=True)
class Line(ek.Model):
    height: float = ek.parameter("", low=-math.inf)
    slope: float = ek.parameter("", low=-math.inf)

    def solve(self, t):
        return {"active": self.height + self.slope * t}


@pytest.fixture(scope="module")
def negbin():
    return ek.fit(ek.Richards, outbreak(), noise="negbin")


@pytest.fixture(scope="module")
def line():
    t = np.arange(1, 21)
    active = 100 + 5 * t + np.random.default_rng(0).normal(0, 8, 20)
    return ek.fit(Line, pd.DataFrame({"active": active}, t))


@pytest.mark.parametrize(
    ("truth", "fixed", "noise"),
    [(*model, noise) for model, noise in zip(MODELS, ["poisson", "negbin"] * 4, strict=True)],
    ids=[type(model).__name__ for model, _ in MODELS],
)
def test_count_fits_and_profiles_agree_with_scipys_likelihood(truth, fixed, noise):
    cases = outbreak(truth, 60, 10 if noise == "negbin" else None)
    fit = ek.fit(type(truth), cases, fixed=fixed, noise=noise)
    first, *rest = names = list(fit.found.values)
    assert fit.log_likelihood == pytest.approx(log_likelihood(fit.model, cases, fit.dispersion))
    assert likeliest(fit, names) == pytest.approx(fit.log_likelihood, abs=2e-3)
    assert fit.aic == pytest.approx(2 * (len(names) + (noise == "negbin") - fit.log_likelihood))
    for end in fit.intervals(method="profile", of=first).loc[first, ["low", "high"]]:
        there = likeliest(fit, rest, lambda values, end=end: values | {first: end})
        assert 2 * (fit.log_likelihood - there) == pytest.approx(cutoff(fit), abs=0.01)


def test_least_squares_agrees_with_lmfit():
    cases = ek.load("covid19", "Italy").loc["2020-02-24":"2020-03-28"]
    fit, t = ek.fit(ek.Logistic, cases), np.arange(1, len(cases) + 1)
    minimizer = lmfit.Minimizer(
        lambda p: p["K"] / (1 + np.exp(-p["r"] * (t - p["tp"]))) - cases["total"].to_numpy(),
        lmfit.create_params(K=1e5, r=0.2, tp=30),
    )
    theirs = minimizer.minimize()
    ends = lmfit.conf_interval(minimizer, theirs, sigmas=[0.95])
    wald, profile = fit.intervals(), fit.intervals(method="profile")
    for name, one in theirs.params.items():
        half = wald.at[name, "high"] - wald.at[name, "estimate"]
        assert half == pytest.approx(one.stderr * stats.t.ppf(0.975, theirs.nfree), rel=1e-3)
        expected = [ends[name][0][1], ends[name][-1][1]]
        assert list(profile.loc[name, ["low", "high"]]) == pytest.approx(expected, abs=half / 200)
    # lmfit leaves out a constant, and does not count σ as a parameter.
    assert fit.aic == pytest.approx(theirs.aic + len(t) * (math.log(2 * math.pi) + 1) + 2)


@pytest.mark.parametrize("method, within", [("wald", 1e-4), ("profile", 1e-3), ("bootstrap", 0.15)])
def test_a_straight_line_has_the_textbook_intervals(line, method, within):
    t, y = line.cases.index.to_numpy(), line.cases["active"]
    slope, height = np.polyfit(t, y, 1)
    scatter = math.sqrt(((y - height - slope * t) ** 2).sum() / 18) * stats.t.ppf(0.975, 18)
    leverage = 1 / 20 + (30 - t.mean()) ** 2 / (20 * t.var())
    middle, signs = height + slope * 30, np.array([-1, 1])
    of = {"day 30": lambda model: model.curves(30)["active"]}
    ends = line.intervals(method=method, of=of, runs=1000).loc["day 30", ["low", "high"]]
    assert list(ends - middle) == pytest.approx(signs * scatter * leverage**0.5, rel=within)
    if method != "profile":
        for interval, variance in [("curve", leverage), ("observation", 1 + leverage)]:
            band = line.predict(30, interval, method=method, runs=1000).iloc[-1, 1:]
            assert list(band - middle) == pytest.approx(signs * scatter * variance**0.5, rel=within)


def test_a_derived_profile_agrees_with_solving_for_the_quantity():
    cases = outbreak(ek.BirthDeath(a=0.45, b=0.05, mu=0.05, I0=100), 60)
    fit = ek.fit(ek.BirthDeath, cases, fixed={"mu": 0.05}, noise="negbin")
    for day in fit.intervals(method="profile", of="peak_day").loc["peak_day", ["low", "high"]]:
        there = likeliest(
            fit, ["a", "I0"], lambda v, day=day: v | {"b": math.log(v["a"] / 0.05) / day}
        )
        assert 2 * (fit.log_likelihood - there) == pytest.approx(cutoff(fit), abs=0.01)


def test_intervals_from_nine_weekly_counts_allow_for_the_doubt_about_k():
    truth, held = ek.Logistic(K=20_000, r=0.15, tp=40), []
    for seed in range(50):
        weekly = outbreak(truth, seed=seed)[["total"]].iloc[6::7]
        table = ek.fit(ek.Logistic, weekly, noise="negbin").intervals()
        held += [row.low <= getattr(truth, name) <= row.high for name, row in table.iterrows()]
    assert 0.9 <= np.mean(held) <= 0.98  # taking k as known gives 0.82


def test_the_final_size_is_open_before_the_turning_point():
    cases = ek.load("covid19", "Italy").loc["2020-02-24":"2020-03-07"]
    fit = ek.fit(ek.Logistic, cases, noise="negbin")
    # The exponential is the logistic's limit as K grows, and fits about as well.
    limit = ek.fit(ek.Exponential, cases, noise="negbin")
    assert 2 * (fit.log_likelihood - limit.log_likelihood) < 3.84
    table = fit.intervals(method="profile", of=["K", "final_size", "tp"])
    assert (table["high"] == math.inf).all() and (table["note"] == "open above").all()
    assert table.at["final_size", "low"] == pytest.approx(table.at["K", "low"], rel=1e-3)


def test_exact_counts_have_a_profile_interval_of_no_width():
    fit = ek.fit(ek.Logistic, ek.Logistic(K=1000, r=0.2, tp=20).curves(range(1, 40)))
    table = fit.intervals(method="profile", of=["K", "final_size"])
    assert table.to_numpy() == pytest.approx(1000, rel=1e-5)


def test_a_profile_that_reaches_a_bound_says_so(negbin):
    bound = negbin.model.a + 0.01
    fit = ek.fit(ek.Richards, negbin.cases, bounds={"a": (-1, bound)}, noise="negbin")
    row = fit.intervals(method="profile", of="a").loc["a"]
    assert (row["high"], row["note"]) == (bound, "open above, to its bound")


def test_a_profile_in_fewer_steps_lies_on_the_same_curve(negbin):
    fine, coarse = negbin.profile("K", steps=30), negbin.profile("K", steps=3)
    assert len(coarse) < len(fine) / 3
    between = np.interp(coarse.index, fine.index, fine["deviance"])
    assert list(coarse["deviance"]) == pytest.approx(between, abs=0.01)


@pytest.mark.parametrize("k", [0.05, 3, 400])
def test_the_dispersion_is_the_one_that_scipy_finds_likeliest(k):
    means = np.geomspace(5, 5000, 80)
    counts = np.random.default_rng(1).negative_binomial(k, k / (k + means)).astype(float)
    best = optimize.minimize_scalar(
        lambda x: -stats.nbinom.logpmf(counts, np.exp(x), 1 / (1 + means / np.exp(x))).sum()
    )
    assert Noise().suited_to(counts, means).k == pytest.approx(np.exp(best.x), rel=1e-5)
    assert Noise().suited_to(means.round(), means).k == 1e7


def test_the_profile_curve_crosses_the_cutoff_at_the_intervals_ends(negbin):
    curve, ends = negbin.profile("K"), negbin.intervals(method="profile").loc["K", ["low", "high"]]
    assert np.interp(ends, curve.index, curve["deviance"]) == pytest.approx(
        cutoff(negbin), abs=0.03
    )
    assert curve["deviance"].idxmin() == negbin.model.K
    assert list(curve) == ["deviance", "K", "a", "r", "tp"]


def test_the_bootstrap_is_repeatable_and_estimates_k_each_time(negbin):
    table = negbin.bootstrap(RUNS)
    again = ek.fit(ek.Richards, negbin.cases, noise="negbin")
    assert table["K"].equals(again.bootstrap(RUNS)["K"])
    assert again.bootstrap(1, seed=1).at[0, "K"] != again.bootstrap(1).at[0, "K"]
    assert table["dispersion"].nunique() == RUNS
    assert table["dispersion"].median() == pytest.approx(negbin.dispersion, rel=0.25)
    assert [model.K for model in table["model"]] == list(table["K"])


def test_the_bootstrap_leaves_a_plateau():
    cases = outbreak(ek.Logistic(K=50_000, r=0.2, tp=40), 20)
    fit = ek.fit(ek.Logistic, cases, start={"tp": 1000}, noise="negbin")
    far_out = replace(fit.found, values={"K": 20 * math.exp(195), "r": 0.2, "tp": 1000})
    assert replace(fit, found=far_out).bootstrap(10)["K"].min() < 1e6


def test_a_quantity_that_some_refits_lack_is_counted(negbin):
    of = {"big": lambda model: model.K if model.K >= negbin.model.K else math.nan}
    lacking = (negbin.bootstrap(RUNS)["K"] < negbin.model.K).sum()
    row = negbin.intervals(0.8, "bootstrap", of, runs=RUNS).loc["big"]
    assert row["note"] == f"none in {lacking} of {RUNS}" and row["low"] >= negbin.model.K


def test_failed_refits_are_counted(line, monkeypatch):
    fit, descend = ek.fit(Line, line.cases), type(line.search).descend

    def fragile(search, x):
        if search.target.counts[0] > fit.expected[0]:
            raise OverflowError
        return descend(search, x)

    monkeypatch.setattr(type(line.search), "descend", fragile)
    failed = fit.bootstrap()["model"].isna().sum()
    assert 70 < failed < 130
    for table in (
        fit.intervals(method="bootstrap"),
        fit.predict(interval="curve", method="bootstrap"),
    ):
        assert (table["note"] == f"{failed} of 200 failed").all()


@pytest.mark.parametrize("method", ["wald", "bootstrap"])
def test_count_bands_come_from_the_count_distribution(negbin, method):
    table, k = negbin.predict(300, "observation", method=method, runs=RUNS), negbin.dispersion
    ends = table[["new_low", "new_high"]]
    assert (ends >= 0).all(axis=None) and (ends % 1 == 0).all(axis=None)
    assert list(ends.loc[300]) == [0, 0]
    noise_alone = stats.nbinom(k, k / (k + table.at[35, "new"])).ppf([0.025, 0.975])
    assert list(ends.loc[35]) == pytest.approx(noise_alone, rel=0.1)
    known = negbin.cases["total"].iloc[-1]
    assert table.at[70, "total_high"] == known and table.loc[:69, "total_low"].isna().all()
    assert table.loc[70:, "total_low"].is_monotonic_increasing
    curve = negbin.predict(100, "curve", method=method, runs=RUNS)
    assert curve["total"].between(curve["total_low"], curve["total_high"]).all()


@pytest.mark.parametrize("since", [-5, 60, 70, 80])
def test_a_prediction_from_a_later_day_is_the_end_of_the_whole_one(negbin, since):
    whole, part = negbin.predict(84, "observation"), negbin.predict(84, "observation", since=since)
    assert part["new"].equals(whole["new"].loc[since:])
    rises = [
        table.loc[84, ["total_low", "total_high"]] - negbin.cases["total"].iloc[-1]
        for table in (whole, part)
    ]
    assert list(rises[1]) == pytest.approx(list(rises[0]), rel=0.03)


def test_weekly_counts_give_a_weeks_noise_to_the_coming_week():
    weekly = outbreak(ek.Logistic(K=1e6, r=0.02, tp=250), 497)[["total"]].iloc[6::7]
    fit = ek.fit(ek.Logistic, weekly, noise="negbin")
    table, k = fit.predict(504, "observation"), fit.dispersion
    mean = table.at[504, "total"] - table.at[497, "total"]
    rise = table.loc[504, ["total_low", "total_high"]] - weekly["total"].iloc[-1]
    assert list(rise) == pytest.approx(
        stats.nbinom(k, k / (k + mean)).ppf([0.025, 0.975]), rel=0.05
    )


def test_compare_puts_the_true_model_first(negbin):
    rival = ek.fit(ek.Exponential, negbin.cases, noise="negbin")
    table = ek.compare(rival, negbin)
    assert list(table.index) == ["Richards", "Exponential"]
    assert list(table["delta_aic"]) == [0, rival.aic - negbin.aic]
    assert table.equals(ek.compare([rival, negbin]))
    assert table.equals(ek.compare({"Richards": negbin, "Exponential": rival}))
    assert list(ek.compare(negbin, negbin)["weight"]) == [0.5, 0.5]


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda f: ek.compare(f, ek.fit(ek.Richards, f.cases, noise="poisson")), "same noise"),
        (lambda f: ek.compare(f, ek.fit(ek.Richards, f.cases[:-1], noise="negbin")), "69 rows"),
        (lambda f: ek.compare(f, ek.fit(ek.Richards, f.cases * 2, noise="negbin")), "same counts"),
        (lambda f: ek.compare(f, f.model), "not a Richards"),
        (lambda f: ek.compare([]), "no fits"),
        (lambda f: f.intervals(method="boot"), "Did you mean 'bootstrap'"),
        (lambda f: f.intervals("profile"), "level must"),
        (lambda f: f.intervals(of="finalsize"), "Did you mean 'final_size'"),
        (lambda f: f.intervals(of="curves"), "one number"),
        (lambda f: f.intervals(of={"new": lambda m: m.curves([1, 2])["new"]}), "one number"),
        (lambda f: f.intervals(of=[lambda m: m.K, lambda m: m.r]), "name of its own"),
        (lambda f: f.intervals(method="bootstrap", runs=20), "at least runs=39"),
        (lambda f: f.bootstrap(seed=-1), "seed must"),
        (lambda f: f.profile(["K", "r"]), "one quantity"),
        (lambda f: f.profile("K", steps=0), "steps must"),
        (lambda f: f.predict(80, since=90), "start on day 90"),
        (lambda f: f.predict(interval="curve", method="profile"), "fit.intervals"),
        (lambda f: ek.fit(ek.Richards, f.cases, fixed={"a": 1}).intervals(of="a"), "is fixed"),
    ],
)
def test_bad_requests_are_explained(negbin, call, words):
    with pytest.raises(ek.DataError, match=words):
        call(negbin)


def test_the_residual_plot_shows_standardised_residuals_and_a_weekly_rhythm():
    import matplotlib.pyplot as plt

    cases = outbreak(k=None)[["new"]].astype(float)
    cases.loc[::7, "new"] //= 2
    cases.loc[30, "new"] = np.nan
    fit = ek.fit(ek.Richards, cases, noise="negbin")
    figure = fit.plot_residuals()
    over_time, by_lag = figure.axes
    k, mean = fit.dispersion, fit.expected
    deviations = stats.nbinom(k, k / (k + mean)).std()
    assert over_time.lines[0].get_ydata() == pytest.approx(fit.residuals["new"].array / deviations)
    assert np.argmax(by_lag.containers[0].datavalues) + 1 == 7
    plt.close(figure)


@pytest.mark.parametrize(("runs", "ends"), [(39, [1, 39]), (199, [5, 195]), (200, [5, 196])])
def test_a_further_draw_would_fall_outside_a_bootstrap_interval_one_time_in_twenty(runs, ends):
    draws = np.random.default_rng(0).permutation(np.arange(1.0, runs + 1))
    assert bootstrap.middle(draws, 0.95).tolist() == ends
