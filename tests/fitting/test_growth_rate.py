"""`growth_rate`, against closed forms and a negative-binomial regression by SciPy."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import epikit as ek

pytestmark = pytest.mark.filterwarnings("error")

T = np.arange(1, 57)
DATES = pd.date_range("2025-01-06", periods=56)


def exact(r):
    return pd.DataFrame({"new": 1000 * np.exp(r * T)}, DATES)


def noisy(r, seed=0):
    return exact(r).transform(
        lambda m: np.random.default_rng(seed).negative_binomial(8, 8 / (8 + m))
    )


def remarks(table):
    return " ".join(table.attrs.get("remarks", []))


def with_total(cases):
    return cases.assign(total=cases["new"].cumsum())


FORMS = {
    "daily": lambda cases: cases,
    "totals": lambda cases: with_total(cases)[["total"]],
    "weekly sums": lambda cases: cases.resample("W").sum(),
    "every seventh row": lambda cases: with_total(cases)[::7],
    "uneven rows": lambda cases: with_total(cases).iloc[[0, 1, 5, 6, 20, 23, 40, 55]],
    "week numbers": lambda cases: cases.groupby(pd.Index((T - 1) // 7, name="week")).sum(),
    "unknown counts": lambda cases: cases.where(pd.Series(T % 5 > 0, DATES), axis=0),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("r", "row"), [(-0.05, "halving_time"), (0.1, "doubling_time")])
def test_a_steady_rate_is_found_from_any_rows(form, r, row):
    table = ek.growth_rate(FORMS[form](exact(r)))
    assert table["estimate"].to_dict() == approx({"r": r, row: math.log(2) / abs(r)})
    assert (table["low"] < table["estimate"]).all() and (table["estimate"] < table["high"]).all()
    assert bool(remarks(table)) == (form in ("every seventh row", "uneven rows"))  # the first row


@pytest.mark.parametrize(("rows", "days"), [("D", 1), ("W", 7)])
def test_the_estimate_and_the_interval_are_those_of_scipys_regression(rows, days):
    cases = noisy(-0.04).resample(rows).sum()
    y, n = cases["new"].to_numpy(), len(cases)

    def best(r=None):
        def loss(x):
            mean, k = np.exp(x[0] + (r or x[2]) * days * np.arange(n)), np.exp(x[1])
            return -stats.nbinom.logpmf(y, k, k / (k + mean)).sum()

        start = [np.log(y[0]), 3, *([] if r else [-0.03])]
        return optimize.minimize(loss, start, method="Nelder-Mead", tol=1e-6)

    estimate, *ends = ek.growth_rate(cases, level=0.9).loc["r"]
    assert estimate == approx(best().x[2], rel=1e-4)
    cutoff = n * math.log1p(stats.f.ppf(0.9, 1, n - 2) / (n - 2))
    assert [2 * (best(end).fun - best().fun) for end in ends] == approx([cutoff] * 2, abs=0.01)


@pytest.mark.parametrize("cases", [noisy(0), noisy(0, seed=1), exact(0)])
def test_the_time_is_open_ended_when_cases_may_be_level(cases):
    table = ek.growth_rate(cases)
    for shown in (f"{table.round(3)}", table._repr_html_()):
        assert "no limit" in shown and "inf" not in shown
    (_, low, high), (_, soonest, latest) = table.to_numpy()
    assert low < 0 < high and latest == math.inf
    assert soonest in (approx(math.log(2) / high), approx(math.log(2) / -low))


@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        (ek.load("covid19", "Italy").loc["2020-02-24":"2020-05-28"], "not steady"),
        (noisy(0.02).mul(np.where(T == 9, -1, 1), axis=0), "14 January 2025"),
        (noisy(0.02)[T % 7 < 5], "Rows are missing"),
        (noisy(-0.05).cumsum(), "running totals"),
        (noisy(0.02).set_axis(pd.Index(T, name="epiweek")), "read as days"),
    ],
)
def test_a_doubt_is_shown_with_the_rate(cases, cause):
    assert cause in remarks(ek.growth_rate(cases))


@pytest.mark.parametrize("form", ["daily", "weekly sums", "week numbers"])
def test_weekly_counts_are_advised_only_to_those_without_them(form):
    wave = ek.load("covid19", "Italy").loc["2020-02-24":"2020-06-28", ["new"]]
    weeks = wave.resample("W").sum()
    numbered = weeks.reset_index(drop=True).rename_axis("week")
    said = remarks(ek.growth_rate({"daily": wave, "weekly sums": weeks}.get(form, numbered)))
    assert "not steady" in said and ("weekly" in said) == (form == "daily")


@pytest.mark.parametrize(
    ("cases", "level", "cause"),
    [
        (exact(0.1)[:1], 0.95, "at least 3"),
        (exact(0.1)[:2], 0.95, "at least 3"),
        (0 * exact(0.1), 0.95, "0 above 0"),
        (exact(0.1).set_axis(["active"], axis=1), 0.95, "'new' or 'total'"),
        (exact(0.1), 95, "level"),
    ],
)
def test_what_gives_no_rate_is_refused(cases, level, cause):
    with pytest.raises(ek.DataError, match=cause):
        ek.growth_rate(cases, level)


@pytest.mark.parametrize("noise", ["normal", "poisson", "negbin"])
@pytest.mark.parametrize(
    ("cases", "falls"),
    [
        (exact(-0.05), True),
        (noisy(-0.02), True),
        (noisy(-0.05).resample("W").sum(), True),
        (noisy(0.05), False),
    ],
)
def test_an_exponential_fit_to_falling_counts_points_here(cases, falls, noise):
    problems = ek.fit(ek.Exponential, with_total(cases), noise=noise).problems
    assert any("ek.growth_rate" in problem for problem in problems) == falls
