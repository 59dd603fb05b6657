"""A model of one's own gives the truth, or a message that leads to it."""

import pickle
import textwrap
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import odeint
from scipy.optimize import least_squares

import epikit as ek
from epikit.fitting.own_models import model_class_of, require_its_contract, sound_shortcuts
from tests.helpers import student_models as own
from tools.benchmarks import own_model

T = np.arange(1.0, 61)
Y = np.round(2000 / (1 + np.exp(-0.2 * (T - 30))))
TRUTHS = {
    own.SEIR: {"beta": 0.8, "gamma": 0.2},
    own.SIRD: {"beta": 0.5, "gamma": 0.15, "mu": 0.02},
    own.Lockdown: {"before": 0.45, "after": 0.12, "day": 19.5},
    own.LockdownInALoop: {"before": 0.45, "after": 0.12, "day": 22.5},
    own.TwoWaves: {"K1": 3000, "K2": 5000, "r": 0.3, "first": 15, "gap": 28},
    own.Delay: {"K": 5000, "r": 0.25, "delay": 12.5},
    own.Weekly: {"R": 2.5, "seed": 30},
    own.Curve: {"K": 20_000, "r": 0.2, "tp": 35},
    own.SubExponential: {"r": 1.2, "p": 0.7},
    own.Bell: {"height": 200, "width": 9},
    own.Gathering: {"arrivals": 200, "gamma": 0.15},
}
ROUGH = {own.LockdownInALoop: "day", own.Delay: "delay", own.CurveInWholePeople: "K, r and tp"}


def outbreak(model_class, seed=0):
    """Counts from the sound model, with independent noise, and the values behind them."""
    sound = next(base for base in model_class.__mro__ if base in TRUTHS)
    t = T[::7] if sound is own.Weekly else T
    curves = pd.DataFrame(sound(**TRUTHS[sound]).solve(t))
    noise = np.random.default_rng(seed).normal(0, 0.002, curves.shape) * curves.max().to_numpy()
    dates = pd.Timestamp("2025-01-05") + pd.to_timedelta(t, "D")
    return (curves + noise).round().set_axis(dates), TRUTHS[sound]


def table(total):
    return pd.DataFrame({"total": total}, T)


@pytest.mark.parametrize("model_class", [*TRUTHS, own.SEIRByCoarseSolver, own.CurveInWholePeople])
def test_a_sound_model_gives_the_truth(model_class):
    cases, truth = outbreak(model_class)
    fit = ek.fit(model_class, cases)
    for name, value in truth.items():
        slack = 0.5 if name in ("day", "delay") else 0.03 * value
        assert fit.params[name] == pytest.approx(value, abs=slack)
    assert fit.notes == []
    # Nine totals are too few to show that their noise, unlike a real total's, is independent.
    assert fit.remarks == ([fit.too_narrow] if model_class is own.Weekly else [])
    if model_class in ROUGH:
        (problem,) = fit.problems
        assert f"rough in {ROUGH[model_class]}:" in problem
    else:
        assert fit.problems == []
    predicted = fit.predict().loc[cases.index, fit.counts.columns]
    assert np.allclose(predicted, fit.counts - fit.residuals, rtol=1e-3, atol=1e-6)


@pytest.mark.parametrize(
    ("model_class", "words"),
    [
        (own.SEIRFromTheFirstTime, r"depend on which times(.|\n)*ek.solve_ode"),
        (own.SEIRWithoutTEval, "one value for each time"),
        (own.SIRDWithOtherNames, "'deaths' in fitted_to, but its solve gives 'active' and 'dead'"),
        (own.DelayByRows, "depend on which times are asked for: deaths"),
        (own.WeeklyByRows, r"depend on which times(.|\n)*np.interp"),
        (own.CurveWithMath, "use np.exp"),
        (own.CurveWithChance, "other curves each time"),
        (own.BellSummedOverT, "depend on which times"),
        (own.BellByPosition, "total on day 0"),
        (own.GatheringWithoutSelf, "as in self.beta"),
        (own.GatheringWithChance, "each time"),
    ],
)
def test_a_mistake_is_refused_with_its_fix(model_class, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(model_class, outbreak(model_class)[0])


def test_a_seeded_model_that_follows_real_counts_roughly_needs_no_wide_search():
    cases = ek.load("sars_2003")
    own_model.solves.clear()
    fit = ek.fit(own_model.SEIRD, cases, start={"lead": 60})
    assert len(own_model.solves) < 500

    def residuals(x):
        curves = own_model.SEIRD(*x).solve(fit.search.target.times)
        return np.concatenate([curves[name] - cases[name] for name in ("total", "deaths")])

    assert fit.found.error == pytest.approx(2 * least_squares(residuals, 1.05 * fit.params).cost)


@pytest.mark.parametrize("baseline", [800, 1200])
def test_starts_that_meet_on_a_small_wave_do_not_hide_a_greater_one_beyond_their_range(baseline):
    @dataclass(frozen=True)
    class Wave(ek.Model):
        height: float = ek.parameter("height", typical=(100, 1e4), log=True)
        day: float = ek.parameter("day of the peak", typical=(10, 60))
        width: float = ek.parameter("width", typical=(5, 30))
        level: float = ek.parameter("baseline", typical=(0, 500))

        def solve(self, t):
            return {"new": self.level + self.height * np.exp(-(((t - self.day) / self.width) ** 2))}

    days = range(1, 181)
    cases = Wave(900, 35, 12, baseline).curves(days) + Wave(1500, 140, 14, 0).curves(days)
    assert ek.fit(Wave, cases).params["day"] == pytest.approx(140, abs=1)


def test_a_size_that_sinks_to_zero_is_a_problem_and_no_crash():
    fit = ek.fit(own.Bell, table(Y))
    sunk = replace(fit, found=replace(fit.found, values=fit.found.values | {"height": 0.0}))
    assert any("lower bound" in problem for problem in sunk.problems)


def test_a_wide_search_takes_no_day_for_a_count():
    leads = []

    @dataclass(frozen=True)
    class Seeded(ek.Model):
        r: float = ek.parameter("growth rate")
        lead: float = ek.parameter("days before the first row")

        def solve(self, t):
            leads.append(self.lead)
            return {"active": 1e6 / np.cosh(np.minimum(self.r * (t + self.lead - 60), 50))}

    cases = Seeded(0.2, 40).curves(T) + Seeded(0.2, 12).curves(T) / 2
    assert ek.fit(Seeded, cases).params["lead"] == pytest.approx(40, abs=2)
    assert np.quantile(leads, 0.95) < 10_000


def test_a_parameter_that_solve_never_reads_is_named():
    class WithOutsideTurn(ek.Logistic):
        def total_cases(self, t):
            return self.K / (1 + np.exp(-self.r * (t - 30)))

    assert "do not change with tp" in ek.fit(WithOutsideTurn, table(Y)).problems[0]


@pytest.mark.parametrize(("day", "noise"), [(8.5, "normal"), (33.5, "negbin")])
def test_the_best_day_of_a_change_is_found(day, noise):
    active = own.LockdownInALoop(0.4, 0.1, day).solve(T)["active"]
    cases = pd.DataFrame({"active": active.round()}, T)
    fit = ek.fit(own.LockdownInALoop, cases, to="active", noise=noise)
    assert fit.params["day"] == pytest.approx(day, abs=0.5)


class Raised(ek.Logistic):
    def solve(self, t):
        return {"total": super().solve(t)["total"] + 50}


class Capped(ek.Logistic):
    def solve(self, t):
        return {"total": np.minimum(super().solve(t)["total"], 1900)}


class Branching(ek.Logistic):
    def solve(self, t):
        return super().solve(t if self.r > 0 else -t)


class Normalised(ek.Logistic):
    def solve(self, t):
        return {"total": self.K / (1 + np.exp(-np.max(self.r) * (t - self.tp)))}


@pytest.mark.parametrize(
    ("model_class", "counts", "dropped"),
    [
        (Raised, Y + 50, "scale"),
        (Capped, np.minimum(Y, 1900), "scale"),
        (Branching, Y, "broadcasts"),
        (Normalised, Y, "broadcasts"),
    ],
)
def test_a_shortcut_that_no_longer_holds_is_dropped(model_class, counts, dropped):
    fit = ek.fit(model_class, table(counts))
    assert fit.params.tolist() == pytest.approx([2000, 0.2, 30], rel=1e-3)
    assert not getattr(fit.search.shortcuts, dropped)


def test_an_inherited_formula_is_questioned_only_when_the_curves_change():
    class Reporting(ek.Logistic):
        reported = ("final_size",)

    class RaisedReporting(Raised):
        reported = ("final_size",)

    assert ek.fit(Reporting, table(Y)).notes == []
    assert "inherits final_size" in ek.fit(RaisedReporting, table(Y + 50)).notes[-1]


def test_inherited_guesses_are_trusted_only_for_the_same_curves():
    class Renamed(ek.Logistic):
        pass

    assert not ek.fit(Renamed, table(Y)).found.scouted
    assert ek.fit(Raised, table(Y + 50)).found.scouted


def test_a_change_made_in_curves_is_not_ignored():
    class InCurves(ek.Logistic):
        def curves(self, t):
            return super().curves(t) + 50

    with pytest.raises(ek.DataError, match="curves and solve of InCurves disagree"):
        ek.fit(InCurves, table(Y + 50))


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"fitted_to": ("cases",)}, "'cases' in fitted_to, but its solve gives 'total'"),
        ({"fitted_to": ("total", "Deaths")}, "'Deaths' in fitted_to"),
        ({"fitted_to": "total"}, r"fitted_to = \('total',\), with its comma"),
        ({"reported": ("R0",)}, "no property of that name"),
        ({"reported": ("R0",), "R0": lambda self: 2}, "put @property"),
    ],
)
def test_names_that_the_model_lacks_are_refused(attributes, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(type("Mine", (own.Curve,), attributes), table(Y))


def test_work_done_after_init_is_explained():
    @dataclass
    class Doubling:
        days: float

        def __post_init__(self):
            self.rate = np.log(2) / self.days

        def solve(self, t):
            return {"total": np.exp(self.rate * t)}

    with pytest.raises(ek.DataError, match="does not run __post_init__"):
        ek.fit(Doubling, table(Y))


def test_the_class_shown_for_a_plain_function_fits():
    def f(t, K, r):
        return K / (1 + np.exp(-r * (t - 30)))

    with pytest.raises(ek.DataError) as refusal:
        ek.fit(f, table(Y))
    names = {"ek": ek, "__name__": __name__, "f": f, "dataclass": dataclass}
    exec(textwrap.dedent(str(refusal.value).partition("\n")[2]), names)
    assert ek.fit(names["MyModel"], table(Y)).params.tolist() == pytest.approx([2000, 0.2], 1e-3)


@pytest.mark.parametrize("model_class", [own.Curve, own.Bell, Raised, ek.Richards])
def test_a_fit_pickles(model_class):
    fit = ek.fit(model_class, table(Y), weights={"total": pd.Series(1 / T, T)})
    shown, intervals = repr(fit), fit.intervals(method="bootstrap", runs=39)
    copy = pickle.loads(pickle.dumps(fit))
    assert repr(copy) == shown
    assert repr(pickle.loads(pickle.dumps(intervals))) == repr(intervals)
    assert copy.predict(70).equals(fit.predict(70))


@pytest.mark.parametrize(
    "name",
    ["SIR", "Exponential", "Logistic", "Gompertz", "Richards", "BiswasRoy", "BirthDeath", "Basu"],
)
def test_the_kits_own_models_keep_the_contract(name):
    cases = ek.load("covid19", "UK").loc["2020-03-01":"2020-05-15"]
    cases = cases.assign(active=cases.total.diff(14))
    model_class = model_class_of(getattr(ek, name))
    fits = [ek.fit(model_class, cases[:rows]) for rows in (60, 76)]
    require_its_contract(fits[0].model, T)
    assert sound_shortcuts([fit.model for fit in fits], T, most=1e5) == fits[0].search.shortcuts


@dataclass(frozen=True)
class Rhythm(ek.Model):
    period: float = ek.parameter("days from one peak to the next", typical=(4, 20))
    phase: float = ek.parameter("phase", low=-10, typical=(0, 6))

    def solve(self, t):
        return {"active": 1000 + 100 * np.sin(2 * np.pi * t / self.period + self.phase)}


def test_among_many_local_minima_the_right_one_is_nearly_always_found_and_a_failure_is_named():
    periods = np.arange(4.3, 10, 0.1)
    fits = [ek.fit(Rhythm, Rhythm(period, 2).curves(T)) for period in periods]
    found = np.isclose([fit.params["period"] for fit in fits], periods)
    assert found.mean() > 0.9
    assert [not fit.problems for fit in fits] == found.tolist()


@dataclass(frozen=True)
class FromDay1(ek.Model):
    """Logistic growth by SciPy's solver, which cannot be asked for day 0."""

    K: float = ek.parameter("final size", typical=(1e3, 1e4), log=True)
    r: float = ek.parameter("growth rate", typical=(0.1, 0.5))

    def solve(self, t):
        def rates(total, t):
            return self.r * total * (1 - total / self.K)

        return {"total": odeint(rates, [100], np.append(1, t))[1:, 0]}


class LevelBeforeDay1(FromDay1):
    def solve(self, t):
        return {"total": np.interp(t, T, super().solve(T)["total"])}


@pytest.mark.parametrize(
    ("model_class", "noise"), [(FromDay1, "negbin"), (LevelBeforeDay1, "normal")]
)
def test_a_model_need_not_reach_back_before_day_1(model_class, noise):
    total = 20_000 / (1 + 199 * np.exp(-0.2 * (np.arange(61) - 1)))
    cases = pd.DataFrame({"new": np.diff(total).round()}, T)
    fit = ek.fit(model_class, cases, noise=noise)
    assert fit.params.tolist() == pytest.approx([20_000, 0.2], rel=1e-3)
    assert "the first row's new cases" in fit.notes[0]
    assert fit.problems == []
    cases.iloc[0] = np.nan
    assert len(ek.compare(fit, ek.fit(ek.Logistic, cases, noise=noise))) == 2


@dataclass(frozen=True)
class IllNowAsTotal(ek.Model):
    height: float = ek.parameter("height", typical=(100, 5000))

    def solve(self, t):
        return {"total": self.height * np.exp(-(((t - 40) / 12) ** 2))}


@pytest.mark.parametrize("noise", ["normal", "negbin"])
def test_a_model_whose_total_falls_is_told_so(noise):
    problems = ek.fit(IllNowAsTotal, table(Y), noise=noise).problems
    assert "The model's 'total' falls" in " ".join(problems)


def test_deaths_of_an_earlier_wave_are_questioned():
    class WithDeaths(ek.Logistic):
        fitted_to = ("total", "deaths")

        def solve(self, t):
            return {"total": self.total_cases(t), "deaths": self.total_cases(t) / 5}

    cases = table(Y).assign(deaths=Y // 5)
    carried = cases.assign(deaths=cases["deaths"] + cases["deaths"].max() // 2)
    assert "belong to an earlier wave" in ek.fit(WithDeaths, carried).problems[0]


@pytest.mark.parametrize(
    ("solve", "words"),
    [
        (lambda self, t: setattr(self, "r", 0.1), "use a plain variable"),
        (lambda self, t: ek.Logistic.solve(self, t)["new"], "Change its 'total'"),
        (lambda self, t: {"total": np.diff(t)}, r"which is 60, but its shape is \(59,\)"),
        (lambda self, t: {"total": np.array([t, t])}, r"2 rows.*sum\(axis=0\)"),
    ],
)
def test_a_mistake_in_a_subclass_is_explained(solve, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(type("Mine", (ek.Logistic,), {"solve": solve}), table(Y))


def test_a_parameter_to_fit_may_follow_those_with_defaults():
    @dataclass(frozen=True)
    class Reported(ek.SIR):
        share: float = ek.parameter("share reported", typical=(0.1, 0.9))

        def solve(self, t):
            return {"active": self.share * super().solve(t)["active"]}

    @dataclass(frozen=True)
    class Mixed(ek.Model):
        r: float = ek.parameter("growth rate")
        N: float = 1000
        I0: float = ek.parameter("infected on day 1")

    cases = 0.3 * ek.SIR(0.5, 0.2, 1e5, 10).curves(T)[["active"]]
    fit = ek.fit(Reported, cases, fixed={"N": 1e5, "gamma": 0.2})
    assert fit.params["share"] == pytest.approx(0.3, rel=1e-3)
    assert vars(Mixed(0.1, I0=5)) == {"r": 0.1, "N": 1000, "I0": 5}


def test_a_poor_fit_names_what_was_held():
    @dataclass(frozen=True)
    class TooFew(ek.Model):
        r: float = ek.parameter("growth rate")
        tp: float = 5

        def solve(self, t):
            return {"total": 2000 / (1 + np.exp(-self.r * (t - self.tp)))}

    assert "what the fit held: tp = 5." in " ".join(ek.fit(TooFew, table(Y)).problems)
