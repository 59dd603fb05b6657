"""The judges of lesson 8."""

import dataclasses
from functools import cache
from inspect import signature
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
from support import own_data
from support.own_data import BULLETIN, HALLS, PATIENTS, TODAY, TOWN

import epikit as ek
from epikit.classroom import Checks, Wrong, call, expect, near, option, returned
from epikit.models.base import Array, Curves

check = Checks()
MODELS = (ek.Logistic, ek.Richards, ek.BiswasRoy)


@dataclasses.dataclass(frozen=True)
class SEIR(ek.Model):
    """The ready-made one, for a student who is stuck."""

    beta: float = ek.parameter("contact rate", "per day")
    sigma: float = ek.parameter("rate of turning infectious", "per day")
    gamma: float = ek.parameter("recovery rate", "per day")
    N: float = ek.parameter("population", "people", typical=(1e3, 1e7), log=True)
    I0: float = ek.parameter("infectious on day 1", "people", typical=(1, 100), log=True)

    def rates(self, t: float, S: float, E: float, I: float) -> tuple[float, float, float]:
        infections, onsets = self.beta * S * I / self.N, self.sigma * E
        return -infections, infections - onsets, onsets - self.gamma * I

    def solve(self, t: Array) -> Curves:
        S, E, I = ek.solve_ode(self.rates, [self.N - self.I0, 0, self.I0], t)
        return {"active": I, "total": self.N - S - E}


STAND_IN = SEIR


def new_cases_ahead(fit: ek.Fit, days: int) -> float:
    new = fit.predict(fit.cases.index[-1] + pd.Timedelta(days=days))["new"]
    return float(new.iloc[-days:].sum())


@check.exercise("8.1")
def best_fit_and_best_forecast(best_fit: Any, best_forecast: Any) -> str:
    germany = ek.load("covid19", "Germany")
    fits = {model.__name__: ek.fit(model, germany.loc["2020-03"], to="new") for model in MODELS}
    given = option(best_fit, list(fits)), option(best_forecast, list(fits))
    reported = germany.loc["2020-04-01":"2020-04-14", "new"].sum()
    forecasts = {model: new_cases_ahead(fit, 14) for model, fit in fits.items()}
    closest = min(fits, key=lambda model: fits[model].aic)
    nearest = min(fits, key=lambda model: abs(forecasts[model] - reported))
    if given == ("Richards", "Richards"):
        raise Wrong("That is the answer for 10 April. Move Last row back to 31 Mar 2020.")
    if given[0] != closest:
        raise Wrong("The best fit has 0.0 in the row 'AIC above the best'. Is First row 1 March?")
    if given[1] != nearest:
        raise Wrong("best_fit is right. Now compare each forecast with the reported number.")
    return (
        f"The best fit forecast {forecasts[closest]:,.0f} cases, and {reported:,.0f} were "
        "reported. That is the worst forecast of the three, although the fit showed no problem. "
        "The curve mistook the weekly dip in reporting for the end of the wave."
    )


@check.exercise("8.2")
def daily_or_cumulative(halls: Any) -> str:
    if isinstance(halls, pd.Series):
        halls = halls.to_frame()
    if not isinstance(halls, pd.DataFrame) or "total" not in halls:
        raise Wrong("Your answer should be the whole table that ek.read_cases returns.")
    right = ek.read_cases(HALLS, cumulative=False, quiet=True)["total"]
    if near(halls["total"], right.diff().fillna(right)):
        raise Wrong(
            "These are still read as running totals. The Check note names the argument, which goes "
            "inside the brackets, after HALLS and a comma."
        )
    if not near(halls["total"], right):
        raise Wrong("Read HALLS again, and change nothing but how its counts are taken.")
    return (
        f"{right.iloc[-1]:.0f} students have fallen ill, not {right.diff().iloc[-1]:.0f}. Early "
        "on, daily counts rise just as totals do, and only the file's maker can say which it is."
    )


@cache
def rate_with(value: float | None, date: str = "2024-03-08") -> float:
    """The town's fitted r, with one total changed. None makes it unknown."""
    total = ek.read_cases(TOWN, quiet=True)["total"]
    changed = total.mask(total.index == date, np.nan if value is None else value)
    return float(ek.fit(ek.Logistic, changed.to_frame()).params["r"])


@check.exercise("8.3")
def one_bad_cell(r_mended: Any) -> str:
    right, with_typo = rate_with(None), rate_with(810)
    mistakes = {
        with_typo: "That fit still has the mistyped count in it. Check the date (year, month, "
        "day), change the copy's `total` on it, and then fit the copy.",
        rate_with(None, "2024-03-10"): "The total falls on 10 March, but it is the row before "
        "that is wrong.",
        rate_with(0): "Zero is a count, and another wrong one. Unknown is NaN.",
        rate_with(81): "81 is a fair guess, but the fit would treat it as a count. Unknown is NaN.",
    }
    advice = "Set that one day's total to NaN, fit ek.Logistic, and give its r."
    expect(r_mended, right, advice, mistakes, rel=0.003, share=True)
    return (
        f"r is {right:.3f} per day, where the mistyped count gave {with_typo:.3f}. The counts were "
        "simulated with 0.35. Residuals are squared, so one wild count can outweigh all the rest."
    )


def ten_patients(today: pd.Timestamp) -> tuple[pd.DataFrame, Array, Array]:
    """A line list with gaps in its index, with each patient's days since onset and delay."""
    ago = np.array([30, 3, 21, 14, 13, 40, 16, 6, 15, 25])
    delay = np.array([4, 1, 16, 7, 2, 9, 5, 3, 0, 4])
    onset = today - pd.to_timedelta(ago, "D")
    dates = {"onset": onset, "reported": onset + pd.to_timedelta(delay, "D")}
    return pd.DataFrame(dates, index=3 * np.arange(10) + 1), ago, delay


def as_days(answer: Any) -> Array:
    """The numbers in a list, an array or a Series, in rising order."""
    values = np.squeeze(np.asarray(answer))
    if values.ndim != 1:
        raise Wrong("Return one delay for each patient that you keep, as a Series or a list.")
    if not pd.api.types.is_numeric_dtype(pd.Series(list(values))):
        raise Wrong("Return plain numbers of days. Subtract the two columns, then add .dt.days.")
    return np.sort(values.astype(float))


@check.exercise("8.4")
def delays_of_earlier_patients(complete_delays: Any) -> str:
    today = pd.Timestamp("2019-10-03")
    patients, ago, delay = ten_patients(today)
    given, kept = as_days(call(complete_delays, patients, today)), ago >= 14
    mistakes = [
        (delay, "Those are all the patients' delays. Keep only the onsets of 14 days ago or more."),
        (delay[ago > 14], "A patient who fell ill exactly 14 days ago counts too: use >=."),
        (delay[~kept], "Those are the recent patients, who are the ones to leave out."),
        (delay[ago - delay >= 14], "Choose the patients by their onset, not by their report."),
        (-delay[kept], "Your delays are negative. Subtract the onset from the day of the report."),
        (ago[kept], "Those are the days from onset to today. A delay ends at the report."),
    ]
    if not near(given, np.sort(delay[kept]), within=1e-6):
        for values, reply in mistakes:
            if near(given, np.sort(values), within=1e-6):
                raise Wrong(reply)
        raise Wrong(
            f"The check's patients fell ill {ago.tolist()} days ago, and their delays were "
            f"{delay.tolist()}. Your function should return {delay[kept].tolist()}. Work from the "
            "table and the date that it is given."
        )
    measles, _ = measles_file()
    complete = own_data.complete_delays(measles, TODAY)
    everyone = (measles["reported"] - measles["onset"]).dt.days
    return (
        f"For the measles, these delays average {complete.mean():.1f} days. With the recent "
        f"patients included, the average is {everyone.mean():.1f} days, which is too short."
    )


def measles_file() -> tuple[pd.DataFrame, pd.Series]:
    """The confirmed patients, and how many of them fell ill on each day."""
    rows = pd.read_csv(BytesIO(*PATIENTS.values()), parse_dates=["onset", "reported"])
    cases = ek.read_cases(PATIENTS, line_list=True, where={"status": "confirmed"}, quiet=True)
    return rows[rows["status"] == "confirmed"].dropna(), cases["new"]


def by_date(answer: Any, dates: pd.Index) -> pd.Series:
    """A nowcast in any usual form. Bare numbers belong to the first dates, and NaN is left out."""
    if isinstance(answer, pd.DataFrame) and answer.shape[1] == 1:
        answer = answer.iloc[:, 0]
    try:
        estimates = pd.Series(answer, dtype=float)
        if not isinstance(answer, dict | pd.Series) or isinstance(estimates.index, pd.RangeIndex):
            estimates.index = dates[: len(estimates)]
        estimates.index = pd.to_datetime(estimates.index)
    except (TypeError, ValueError):
        raise Wrong("Return a Series with one number for each date that you keep.") from None
    return estimates.dropna().sort_index()


def judge_nowcast(nowcast: Any, onsets: pd.Series, delays: pd.Series, today: pd.Timestamp) -> None:
    given = by_date(call(nowcast, onsets.copy(), delays.copy(), today), onsets.index)
    right = own_data.nowcast(onsets, delays, today)

    def agrees(other: pd.Series) -> bool:  # on the dates that both have, to the nearest person
        both = given.index.intersection(other.index)
        return len(both) > 1 and near(given[both], other[both], within=0.5001)

    if len(given) == 1:
        raise Wrong("Your function gives one number. Return after the loop, with every date kept.")
    if agrees(right):
        if given.index.equals(right.index):
            return
        raise Wrong(
            f"Your estimates are right, but there should be {len(right)} and you give "
            f"{len(given)}. Keep a date if its share is at least 0.25, and otherwise leave it out."
        )
    mistakes = [
        (onsets, "Those are the counts as reported. Divide each by its date's share."),
        (onsets**2 / right, "You multiplied by the share. Divide by it, so that counts go up."),
        (
            own_data.nowcast(onsets, delays + 1, today),
            "Your shares are those of a day earlier. Count the days up to `today`, and include "
            "the delays that equal that wait, with <=.",
        ),
        (
            own_data.nowcast(onsets, delays, onsets.index[-1]),
            "You counted the days up to the last row. Count them up to `today`, which is later.",
        ),
    ]
    for values, reply in mistakes:
        if agrees(values.dropna()):
            raise Wrong(reply)
    date = right.index[-1]
    yours = f"{given[date]:.1f}" if date in given.index else "nothing for that date"
    raise Wrong(
        f"In the check's data, {onsets[date]:.0f} onsets are dated {(today - date).days} days "
        f"before today, and {onsets[date] / right[date]:.0%} of the delays are that long or "
        f"shorter. So the estimate is {right[date]:.1f}, but you give {yours}. Work from the "
        "three arguments that your function is given."
    )


@check.exercise("8.5")
def own_nowcast(nowcast: Any) -> str:
    dates = pd.date_range("2019-09-20", periods=10)
    onsets = pd.Series([50.0, 64, 0, 71, 80, 66, 58, 41, 24, 9], dates)
    trials = [([4, 1, 6, 2, 9, 3, 5, 4, 7, 3], 1), ([8, 2, 5, 12, 5, 6, 9, 7, 10, 6], 3)]
    for delays, days_later in trials:
        judge_nowcast(nowcast, onsets, pd.Series(delays), dates[-1] + pd.Timedelta(days=days_later))
    patients, reported = measles_file()
    estimates = call(nowcast, reported.copy(), own_data.complete_delays(patients, TODAY), TODAY)
    week = by_date(estimates, reported.index).tail(7)
    return (
        f"For the measles, the file has {reported[week.index].sum():.0f} onsets in the last seven "
        f"days that you keep. Your nowcast makes that {week.sum():.0f}, and the simulation's true "
        f"number is {own_data.TRUE_ONSETS[week.index].sum()}."
    )


@cache
def growth_in_bulletin(region: str, *diseases: str) -> tuple[float, float]:
    """r in the last four weeks, and the doubling or halving time."""
    cases = ek.read_cases(BULLETIN, region, where={"disease": diseases}, weeks="mmwr", quiet=True)
    r, days = ek.growth_rate(cases.tail(4))["estimate"]
    return r, days


@check.exercise("8.6")
def brief_on_rsv(rsv_growth_rate: Any) -> str:
    right, halving_time = growth_in_bulletin("all", "RSV")
    one_region = 'That is one region. The region "all" adds them up.'
    rising = "That is a rise. Read RSV and not influenza, and keep the minus sign of a fall."
    mistakes = {
        halving_time: "That is the halving time. The growth rate r is in the row above it.",
        growth_in_bulletin("North", "RSV")[0]: one_region,
        growth_in_bulletin("South", "RSV")[0]: one_region,
        -right: rising,
        growth_in_bulletin("all", "influenza")[0]: rising,
        growth_in_bulletin("North", "influenza")[0]: rising,
    }
    advice = 'Read RSV for the region "all", make its brief, and give the estimate in the row r.'
    expect(rsv_growth_rate, right, advice, mistakes)
    return (
        f"A negative r is a decline: these cases halve every {halving_time:.0f} days. The same "
        "few lines will make a brief from a file of your own."
    )


@check.exercise("8.7")
def hold_out(held_out_ratio: Any) -> str:
    trials = [
        (ek.Richards, "Spain", "2020-04-24", 14),
        (ek.Logistic, "Germany", "2020-04-17", 7),
        (ek.Logistic, "Canada", "2020-05-10", 21),
    ]
    ratios: list[float] = []
    for model, country, last, days in trials:
        cases = ek.load("covid19", country).loc["2020-03-01":last]
        answer = returned(held_out_ratio, model, cases.copy(), days)
        held = cases["new"].iloc[-days:].sum()
        fit = ek.fit(model, cases.iloc[:-days], to="new")
        right = new_cases_ahead(fit, days) / held
        peeking = ek.fit(model, cases, to="new").predict()["new"].iloc[-days:].sum()
        by_total = new_cases_ahead(ek.fit(model, fit.cases), days)
        mistakes = {
            peeking / held: "Your fit has seen the days that it is tested on. Fit without them.",
            1 / right: "That is upside down: divide the forecast by what was reported.",
            by_total / held: 'That is a fit to the total. Say to="new".',
            100 * right: "Close: that is a percentage. Return the plain ratio.",
        }
        advice = "Predict up to the table's last date, and sum just the hidden days."
        if ratios:
            advice = "Use the model, the table and the days that your function is given."
        told = (
            f"For {model.__name__} on {country} with {days} days hidden, the ratio is "
            f"{right:.3f}; you give {answer:.3f}. {advice}"
        )
        expect(answer, right, told, mistakes, rel=0.002)
        ratios.append(right)
    return (
        f"On three countries it gives {', '.join(f'{ratio:.2f}' for ratio in ratios)}. "
        "All are below 1: these curves often end a wave too soon."
    )


@check.exercise("8.8")
def own_model(SEIR_class: Any) -> str:
    if not (isinstance(SEIR_class, type) and issubclass(SEIR_class, ek.Model)):
        raise Wrong("Give the check the class itself, which starts `class SEIR(ek.Model):`.")
    if set(SEIR_class.parameters()) != set(SEIR.parameters()):
        raise Wrong("Keep the five parameters beta, sigma, gamma, N and I0, and the @dataclass.")
    t = np.arange(1.0, 91)
    for values in [(0.9, 0.3, 0.2, 5000, 4), (1.6, 0.8, 0.5, 2e6, 30)]:
        ours = SEIR(*values)
        yours = SEIR_class(**vars(ours))
        if hasattr(yours, "rates") and len(signature(yours.rates).parameters) == 4:
            _judge_rates(yours, ours)  # with other compartments, only its curves count
        curves, right = call(yours.solve, t), ours.solve(t)
        if not isinstance(curves, dict) or not {"active", "total"} <= curves.keys():
            raise Wrong('solve must return a dict with the curves "active" and "total".')
        if not near(curves["active"][:1], [ours.I0]):
            raise Wrong('On day 1, "active" should be I0. It is I alone, and E starts at 0.')
        if not near(curves["active"], right["active"], within=1e-4 * ours.N):
            raise Wrong('"active" is off. It is I alone, from S = N − I0, E = 0, I = I0 on day 1.')
        if not near(curves["total"], right["total"], within=1e-4 * ours.N):
            raise Wrong(
                '"total" is all who turned infectious, N − S − E. The exposed have not yet.'
            )
    return "That is a whole model: ek.fit, the sliders and the workbench can all use it now."


def _judge_rates(yours: Any, ours: SEIR) -> None:
    state = 0.6 * ours.N, 0.07 * ours.N, 0.11 * ours.N
    given, right = call(yours.rates, 1.0, *state), ours.rates(1.0, *state)
    if np.shape(given) != (3,):
        raise Wrong("rates must return three slopes: those of S, E and I, in that order.")
    if near(given[0], right[0] * ours.N):
        raise Wrong("Infections are β·S·I/N. Yours lack the division by N.")
    advice = [
        "dS/dt is off. S only loses, at β·S·I/N: the exposed infect nobody yet.",
        "dE/dt is off. E gains what S loses, and loses σ·E.",
        "dI/dt is off. I gains what E loses, and loses γ·I.",
    ]
    for slope, target, words in zip(given, right, advice, strict=True):
        if not near(slope, target, rel=1e-6):
            raise Wrong(words)


@check.exercise("8.9")
def growth_and_R0(R0_from_growth: Any) -> str:
    for beta, sigma, gamma in [(0.9, 0.3, 0.2), (2.5, 1.1, 0.6), (0.35, 0.15, 0.25)]:
        # Measured on the curve, so that this file does not give the formula away.
        early = SEIR(beta, sigma, gamma, N=1e40, I0=1).curves([40, 41])["active"]
        r = float(np.log(early[41] / early[40]))
        answer = returned(R0_from_growth, r, sigma, gamma)
        mistakes = {
            1 + r / gamma: "That is SIR's answer, with no latent period. Use both equations.",
            beta: "That is β. Divide it by γ for R0.",
            1 + r / gamma + r / sigma: "Fine when r is small, but you have lost the term in r².",
        }
        advice = (
            f"For r = {r:.3f}, sigma = {sigma} and gamma = {gamma}, R0 is {beta / gamma:.2f}; "
            f"you give {answer:.2f}. Get E/I from one equation and put it in the other."
        )
        expect(answer, beta / gamma, advice, mistakes)
    return (
        "The longer the latent period, the larger the R0 behind the same growth: with fewer "
        "generations in a week, each must multiply by more."
    )


@cache
def school_fit(sigma: float) -> ek.Fit:
    return ek.fit(SEIR, ek.load("school_flu_1978"), fixed={"N": 763, "I0": 3, "sigma": sigma})


@check.exercise("8.10")
def latent_period_and_R0(R0_half_day: Any, R0_two_days: Any) -> str:
    fits = [school_fit(2), school_fit(0.5)]
    right = [fit.model.beta / fit.model.gamma for fit in fits]
    mistakes = [
        (right[::-1], "σ is one over the latent period, so half a day is σ = 2."),
        ([fit.model.beta for fit in fits], "Those are the two values of β. R0 is β/γ."),
    ]
    advice = "Fit again for each σ, with N = 763 and I0 = 3 still fixed, and give its own β/γ."
    names = ["R0_half_day", "R0_two_days"]
    expect([R0_half_day, R0_two_days], right, advice, mistakes, rel=0.03, name=names)
    return (
        f"R0 goes from {right[0]:.1f} to {right[1]:.0f}. With RMSEs of {fits[0].rmse:.0f} and "
        f"{fits[1].rmse:.0f} boys, both fits are somewhat worse than before, yet both follow "
        "the outbreak. R0 comes as much from what you assume as from the counts."
    )
