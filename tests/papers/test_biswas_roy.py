"""Biswas and Roy, against the printed tables and an independent implementation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import root

import epikit as ek
from tests.helpers.digits import assert_rounds_to
from tools.replication.biswas_roy import MODELS, WINDOWS, window

SARS = ek.load("sars_2003").loc[:"2003-06-17"].asfreq("D")


def as_a_search_leaves(size):
    """The reference sizes end in noise: from nearby starts, curve_fit puts India's anywhere from
    130,545 to 130,554. The exact minimum is tested below."""
    return pytest.approx(size, rel=2e-5, abs=1)


@pytest.mark.parametrize(
    ("country", "their_curve", "size", "richards"),
    [
        ("India", "3.154 0.691 4.89 44.13", 130_546, "142,986 -0.1205 0.0316 47.67"),
        ("Germany", "3.360 1.512 14.95 25.33", 157_121, "162,109 0.2158 0.1066 24.71"),
        ("Italy", "3.235 1.220 14.43 32.11", 214_717, "220,196 -0.0944 0.0628 30.60"),
        ("USA", "3.511 1.531 21.67 37.26", 1_321_470, "1,422,075 -0.1566 0.0579 34.91"),
        ("UK", "2.961 1.602 22.39 32.86", 181_387, "188,332 0.1791 0.0773 31.98"),
    ],
)
def test_both_fits(country, their_curve, size, richards):
    fit = ek.fit(ek.BiswasRoy, window(country))
    assert_rounds_to([*fit.params, fit.model.turning_day], their_curve)
    assert fit.model.final_size == as_a_search_leaves(size)
    other = ek.fit(ek.Richards, window(country)).params
    K, rest = richards.split(maxsplit=1)
    assert other["K"] == as_a_search_leaves(float(K.replace(",", "")))
    assert_rounds_to(other[["a", "r", "tp"]], rest)


@pytest.mark.parametrize("cases", [*map(window, ["India", "Italy", "USA"]), SARS])
def test_the_final_size_is_that_of_the_exact_minimum(cases):
    fit = ek.fit(ek.BiswasRoy, cases)
    t, counts = np.arange(1, len(cases) + 1)[cases.new.notna()], cases.new.dropna().to_numpy()

    def slopes_of_the_error(x):
        m, n, lam = x
        fall = (t / lam) ** n
        curve = t**m * np.exp(-fall)
        return (
            curve
            * np.array([np.log(t), -fall * np.log(t / lam), fall * n / lam])
            @ (counts - curve)
        )

    exact = ek.BiswasRoy(*root(slopes_of_the_error, fit.params * 1.0001, tol=1e-14).x)
    assert fit.model.final_size == pytest.approx(exact.final_size, rel=2e-6)


@pytest.mark.parametrize(("country", "rtol"), [("India", 1e-4), ("Germany", 1e-4), ("Italy", 6e-3)])
@pytest.mark.parametrize(("model_class", "table"), MODELS.values())
def test_tables_iv_and_v(country, rtol, model_class, table):
    printed = ek.printed("biswas_roy", table).loc[country]
    assert_allclose(ek.fit(model_class, window(country)).params[printed.index], printed, rtol=rtol)


def test_day_1_changes_their_curve_but_only_shifts_richards():
    usual, early = window("Germany"), ek.load("covid19", "Germany").loc["2020-03-05":"2020-04-20"]
    assert_rounds_to([ek.fit(ek.BiswasRoy, c).model.lam for c in (usual, early)], "14.95 18.58")
    shifted = ek.fit(ek.Richards, early).params - [0, 0, 0, 1]
    assert_allclose(shifted, ek.fit(ek.Richards, usual).params, rtol=0.01)


@pytest.mark.parametrize(
    ("model_class", "cases", "turning_day", "size"),
    [
        (ek.BiswasRoy, SARS, "41.41", 8_458),
        (ek.BiswasRoy, SARS.total.interpolate().diff().to_frame("new"), "42.52", 6_978),
        (ek.Richards, SARS, "39.76", 8_554),
    ],
    ids=["as reported", "spread over the gaps", "richards"],
)
def test_sars(model_class, cases, turning_day, size):
    model = ek.fit(model_class, cases).model
    assert len(cases) == 93
    assert_rounds_to([model.turning_day], turning_day)
    assert model.final_size == as_a_search_leaves(size)


@pytest.mark.parametrize("country", ek.printed("biswas_roy", "Table IV").index)
def test_the_cumulative_curve_has_a_closed_form(country):
    m, n, lam = ek.printed("biswas_roy", "Table IV").loc[country]
    days = [1, 20, 60, 300]
    integrals = [quad(lambda t: t**m * np.exp(-((t / lam) ** n)), 0, day)[0] for day in days]
    assert_allclose(ek.BiswasRoy(m, n, lam).curves(days).total, integrals, rtol=1e-7)


def test_the_printed_richards_curve_for_the_usa_starts_at_day_1():
    model = ek.Richards(**ek.printed("biswas_roy", "Table V").loc["USA"])
    before, after = model.curves([0.99, 1.01]).total
    assert before == 0 < after


def test_printed_final_sizes_and_31_july():
    printed = ek.printed("biswas_roy", "Table IV")
    usa, india = (ek.BiswasRoy(**printed.loc[country]).final_size for country in ("USA", "India"))
    assert_rounds_to([usa / 1e6, india], "1.28 130,545")
    countries = ["Italy", "Germany", "UK", "USA", "India"]
    totals = [ek.load("covid19", country).total["2020-07-31"] for country in countries]
    assert_rounds_to(totals, "247,537 210,665 303,181 4,788,631 1,697,054")


def test_equation_5_is_a_case_of_equation_6():
    t, k = np.linspace(0.1, 5, 20), 4
    curve = ek.BiswasRoy(m=k - 1, n=2, lam=np.sqrt(2))
    assert_allclose(curve.new_cases(t) / curve.final_size, stats.chi(k).pdf(t))


def test_equations_7_and_9_are_the_slope_of_equation_6():
    m, n, lam = ek.printed("biswas_roy", "Table IV").loc["Italy"]
    curve, t, step = ek.BiswasRoy(m, n, lam), np.array([2.0, 20, 50, 90]), 1e-5
    slope = (curve.new_cases(t + step) - curve.new_cases(t - step)) / (2 * step)
    at_first = curve.new_cases(t) * m / t
    assert_allclose(at_first * (1 - n / m * (t / lam) ** n), slope, rtol=1e-6)
    assert_allclose(at_first * (1 - (t / curve.turning_day) ** n), slope, rtol=1e-6)


@pytest.mark.parametrize("to", ["new", "total"])
@pytest.mark.parametrize("country", ["Italy", "Germany"])
def test_m_over_n_follows_the_share_of_cases_found(country, to):
    fewer, usual, more = (
        ek.fit(ek.BiswasRoy, factor * window(country), to=to).model for factor in (0.1, 1, 10)
    )
    assert fewer.m / fewer.n < 2 < usual.m / usual.n < 3.5 < more.m / more.n


@pytest.mark.parametrize("to", ["new", "total"])
@pytest.mark.parametrize("share_seen", [0.75, 0.99])
def test_a_does_not_give_the_R0_of_an_sir_outbreak(share_seen, to):
    shapes = []
    for R0 in [1.2, 3, 10]:
        outbreak = ek.SIR(beta=0.1 * R0, gamma=0.1, N=1e6, I0=1).curves(range(1, 2001))
        seen = outbreak[outbreak.total < share_seen * outbreak.total.max()]
        shapes.append(ek.fit(ek.Richards, seen, to=to).model.a)
    assert shapes[0] > shapes[1] < shapes[2]
    assert min(shapes) > 0.5
    assert max(ek.fit(ek.Richards, window(country), to=to).model.a for country in WINDOWS) < 0.25


@pytest.mark.parametrize("to", ["new", "total"])
def test_lopsided_curves_suit_germany_better_than_the_logistic(to):
    logistic, gompertz, richards = (
        ek.fit(curve, window("Germany"), to=to).rmse
        for curve in (ek.Logistic, ek.Gompertz, ek.Richards)
    )
    assert logistic > 1.05 * gompertz >= richards


@pytest.mark.parametrize(
    ("country", "is_lower"), [("USA", True), ("Italy", True), ("Spain", True), ("Germany", False)]
)
def test_the_other_minimum_is_remarked_on_and_forecasts_no_better(country, is_lower):
    fit = ek.fit(ek.BiswasRoy, window(country))
    other = ek.fit(ek.BiswasRoy, window(country), start={"m": 12, "n": 0.4, "lam": 0.005})
    assert (other.rmse < fit.rmse) == is_lower == ("another local minimum" in " ".join(fit.remarks))
    assert other.model.final_size < ek.load("covid19", country).total["2020-07-31"]


def test_germanys_size_is_overtaken_in_may_even_with_the_cases_before_day_1():
    germany = ek.load("covid19", "Germany")
    cases = germany.loc["2020-03-06":"2020-05-14"]
    size = ek.fit(ek.BiswasRoy, cases).model.final_size
    assert size + germany.total["2020-03-05"] < cases.total.iloc[-1]


def test_what_was_ruled_out_for_richards_turning_point_in_sars():
    def turn(totals):
        return ek.fit(ek.Richards, totals.to_frame("total")).model.tp

    reports = ek.load("sars_2003").total
    tables = [reports[:last].asfreq("D") for last in ("2003-06-14", "2003-06-17", "2003-07-11")]
    turns = [turn(one) for days in tables for one in (days, days.ffill(), days.interpolate())]
    assert_rounds_to([min(turns), max(turns)], "39.7 40.8")
    assert turn(pd.Series(SARS.total.dropna().to_numpy(), range(1, 78))) < 34
    china = [792 * (SARS.index >= day) for day in ("2003-03-26", "2003-03-17", "2003-04-02")]
    moved = [turn(SARS.total - china[0] + joined) for joined in china[1:]]
    assert_rounds_to([ek.fit(ek.Richards, SARS, to="new").model.tp, *moved], "44.5 44.7 36.2")
