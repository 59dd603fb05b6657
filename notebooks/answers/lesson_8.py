"""The judges of lesson 8."""

import dataclasses
from functools import cache
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd
from support.birth_death import serial_interval
from support.own_data import BULLETIN, HALLS, PATIENTS, TOWN

import epikit as ek
from epikit.classroom import Checks, Wrong, call, choose, expect, near, option, returned
from epikit.models.base import Array, Curves

check = Checks()
MODELS = (ek.Logistic, ek.Richards, ek.BiswasRoy)


@dataclasses.dataclass(frozen=True)
class SEIR(ek.Model):
    """Stands in until the student's passes."""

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
    names = [model.__name__ for model in MODELS]
    given = option(best_fit, names), option(best_forecast, names)
    germany = ek.load("covid19", "Germany")
    window = germany.loc["2020-03-01":"2020-03-31"]
    fits = {model.__name__: ek.fit(model, window, to="new") for model in MODELS}
    reported = germany.loc["2020-04-01":"2020-04-14", "new"].sum()
    forecasts = {model: new_cases_ahead(fit, 14) for model, fit in fits.items()}
    closest = min(fits, key=lambda model: fits[model].aic)
    nearest = min(fits, key=lambda model: abs(forecasts[model] - reported))
    if given == ("Richards", "Richards"):
        raise Wrong("That holds up to 10 April. Move Last row back to 31 Mar 2020.")
    if given[0] != closest:
        raise Wrong("The best fit has 0.0 in the row 'AIC above the best'. Is First row 1 Mar?")
    if given[1] != nearest:
        raise Wrong("The fit is right. Now set each forecast against the reported number.")
    return (
        f"The best fit forecast {forecasts[closest]:,.0f} cases and {reported:,.0f} came: the "
        "worst of the three, and with no problem flagged. It took the weekly dip in reporting "
        "for the end of the wave."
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
def fit_with(value: float | None, date: str = "2024-03-08") -> ek.Fit:
    """The town's fit, with one total changed. None makes it unknown."""
    total = ek.read_cases(TOWN, quiet=True)["total"]
    changed = total.mask(total.index == date, np.nan if value is None else value)
    return ek.fit(ek.Logistic, changed.to_frame())


def rate_with(value: float | None, date: str = "2024-03-08") -> float:
    return float(fit_with(value, date).params["r"])


@check.exercise("8.3")
def one_bad_cell(r_mended: Any) -> str:
    right, with_slip = rate_with(None), rate_with(810)
    slips = {
        with_slip: "That fit still has the slip in it. Mend the column `total` of the copy first, "
        "and then fit the copy.",
        rate_with(None, "2024-03-10"): "The total falls on 10 March, but it is the row before "
        "that is wrong.",
        rate_with(0): "Zero is a count, and another wrong one. Unknown is NaN.",
        rate_with(81): "81 is a fair guess, but the fit would treat it as a count. Unknown is NaN.",
    }
    advice = "Set that one day's total to NaN, fit ek.Logistic, and give its r."
    expect(r_mended, right, advice, slips, rel=0.003, share=True, fits=[fit_with(None)])
    return (
        f"{right:.3f} per day against {with_slip:.3f} with the slip; the counts were made "
        "with 0.35. Least squares squares each miss, so one wild count can outvote the rest."
    )


@check.exercise("8.4")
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
        slips = {
            peeking / held: "Your fit has seen the days that it is tested on. Fit without them.",
            1 / right: "That is upside down: divide the forecast by what was reported.",
            by_total / held: 'That is a fit to the total. Say to="new".',
            100 * right: "Close: that is a percentage. Return the plain ratio.",
        }
        advice = "Predict up to the table's last date, and sum just the hidden days."
        if ratios:
            advice = "Use the model and the days that your function is given."
        told = (
            f"For {model.__name__} on {country} with {days} days hidden, the ratio is "
            f"{right:.3f}; you give {answer:.3f}. {advice}"
        )
        expect(answer, right, told, slips, rel=0.002, fits=[fit])
        ratios.append(right)
    return (
        f"On three countries it gives {', '.join(f'{ratio:.2f}' for ratio in ratios)}. "
        "All are below 1: these curves often end a wave too soon."
    )


@check.exercise("8.5")
def what_to_report(claim: Any) -> str:
    replies = {
        "a": "No problems means that the fit is sound as a fit. Exercise 8.1 had none either.",
        "b": "That interval holds only if the curve has the right form, which is what is in doubt.",
        "c": "It gives the estimate, what it rests on, and how the method did in a test. Curves "
        "that agree confirm little: they all assume one wave that dies away.",
        "d": "The ratio is the forecast divided by what came, so 0.7 is a forecast too low.",
    }
    return choose(claim, "c", replies)


@check.exercise("8.6")
def growth_and_R0(R0_from_growth: Any) -> str:
    for beta, sigma, gamma in [(0.9, 0.3, 0.2), (2.5, 1.1, 0.6), (0.35, 0.15, 0.25)]:
        # Measured on the curve, so that this file does not give the formula away.
        early = SEIR(beta, sigma, gamma, N=1e40, I0=1).curves([40, 41])["active"]
        r = float(np.log(early[41] / early[40]))
        answer = returned(R0_from_growth, r, sigma, gamma)
        slips = {
            1 + r / gamma: "That is SIR's answer, with no latent period. Use both equations.",
            beta: "That is β. Divide it by γ for R0.",
            1 + r / gamma + r / sigma: "Fine when r is small, but you have lost the term in r².",
        }
        advice = (
            f"For r = {r:.3f}, sigma = {sigma} and gamma = {gamma}, R0 is {beta / gamma:.2f}; "
            f"you give {answer:.2f}. Get E/I from one equation and put it in the other."
        )
        expect(answer, beta / gamma, advice, slips)
    return (
        "The longer the latent period, the larger the R0 behind the same growth: with fewer "
        "generations in a week, each must multiply by more."
    )


@check.exercise("8.7")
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
            _judge_rates(yours, ours)  # with other boxes than S, E and I, only its curves count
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
    return "That is a whole model. Run the cells below, and they will use yours."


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


@cache
def school_fit(sigma: float) -> ek.Fit:
    return ek.fit(SEIR, ek.load("school_flu_1978"), fixed={"N": 763, "I0": 3, "sigma": sigma})


@check.exercise("8.8")
def latent_period_and_R0(R0_half_day: Any, R0_two_days: Any) -> str:
    fits = [school_fit(2), school_fit(0.5)]
    right = [fit.model.beta / fit.model.gamma for fit in fits]
    slips = [
        (right[::-1], "σ is one over the latent period, so half a day is σ = 2."),
        ([fit.model.beta for fit in fits], "Those are the two values of β. R0 is β/γ."),
    ]
    advice = "Fit again for each σ, with N = 763 and I0 = 3 still fixed, and give its own β/γ."
    names = ["R0_half_day", "R0_two_days"]
    expect([R0_half_day, R0_two_days], right, advice, slips, rel=0.03, name=names, fits=fits)
    return (
        f"R0 goes from {right[0]:.1f} to {right[1]:.0f}. Both fit somewhat worse than one day did, "
        f"with typical misses of {fits[0].rmse:.0f} and {fits[1].rmse:.0f} boys, yet both follow "
        "the outbreak. R0 comes as much from what you assume as from the counts."
    )


@cache
def bulletin_cases(region: str, *diseases: str, since: str | None = "2023-10-07") -> float:
    where = {"disease": diseases}
    cases = ek.read_cases(BULLETIN, region, where=where, weeks="mmwr", quiet=True)
    return float(cases["new"].loc[since:"2024-05-25"].sum())


@check.exercise("8.9")
def one_season(rsv_cases: Any) -> str:
    right, ever = bulletin_cases("all", "RSV"), bulletin_cases("all", "RSV", since=None)
    one_region = 'That is one region. The region "all" adds them up.'
    slips = {
        ever: "That total still holds the winter before. Restart the table first.",
        bulletin_cases(
            "all", "RSV", since="2023-10-08"
        ): "That leaves out the week that ends on 7 October. Restart on that day, or subtract the "
        "total of the row before.",
        bulletin_cases("North", "RSV"): one_region,
        bulletin_cases("South", "RSV"): one_region,
        bulletin_cases("all", "influenza"): "That is influenza. Change the disease in where.",
        bulletin_cases("all", "influenza", "RSV"): "That is both diseases. Keep only RSV.",
    }
    advice = "Read RSV for all regions, restart on 7 October 2023, and take the total on 25 May."
    expect(rsv_cases, right, advice, slips)
    return (
        f"Without the restart, the total on that day is {ever:,.0f}. Disease, place and season: "
        "a file like this needs all three choices before any number in it means much."
    )


@cache
def last_R(date: str, dropped: int) -> float:
    cases = ek.read_cases(
        PATIENTS, line_list=True, where={"status": "confirmed"}, columns={"date": date}, quiet=True
    )
    kept = cases.iloc[: len(cases) - dropped]
    return float(ek.estimate_R(kept, serial_interval(12, 3), quiet=True)["estimate"].iloc[-1])


@check.exercise("8.10")
def without_the_last_rows(R_complete: Any) -> str:
    right, fooled = last_R("onset", 10), last_R("onset", 0)
    by_report = "That goes by the day of the report. Use measles, which goes by onset."
    slips = {
        fooled: "That still has the incomplete days in it.",
        last_R("reported", 0): by_report,
        last_R("reported", 10): by_report,
    }
    advice = (
        "Give ek.estimate_R all but the last ten rows and `interval`, and take the last estimate."
    )
    expect(R_complete, right, advice, slips)
    return (
        f"{right:.2f}, where the whole table said {fooled:.2f}. The price is that this news is ten "
        "days old. Agencies estimate the missing reports instead, which is called nowcasting."
    )
