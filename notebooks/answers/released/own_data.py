"""The judges of lesson 8, as version 0.2 numbered them."""

from functools import cache
from typing import Any

from support.birth_death import serial_interval
from support.own_data import BULLETIN, PATIENTS

import epikit as ek
from answers import lesson_8
from epikit.classroom import Checks, choose, expect

STAND_IN = lesson_8.STAND_IN


def what_to_report(claim: Any) -> str:
    replies = {
        "a": "No problems means that the fit is sound as a fit. Germany's had none either.",
        "b": "That interval holds only if the curve has the right form, which is what is in doubt.",
        "c": "It gives the estimate, what it rests on, and how the method did in a test. Curves "
        "that agree confirm little: they all assume one wave that dies away.",
        "d": "The ratio is the forecast divided by what came, so 0.7 is a forecast too low.",
    }
    return choose(claim, "c", replies)


@cache
def bulletin_cases(region: str, *diseases: str, since: str | None = "2023-10-07") -> float:
    where = {"disease": diseases}
    cases = ek.read_cases(BULLETIN, region, where=where, weeks="mmwr", quiet=True)
    return float(cases["new"].loc[since:"2024-05-25"].sum())


def one_season(rsv_cases: Any) -> str:
    right, ever = bulletin_cases("all", "RSV"), bulletin_cases("all", "RSV", since=None)
    one_region = 'That is one region. The region "all" adds them up.'
    mistakes = {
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
    expect(rsv_cases, right, advice, mistakes)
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


def without_the_last_rows(R_complete: Any) -> str:
    right, fooled = last_R("onset", 10), last_R("onset", 0)
    by_report = "That goes by the day of the report. Use measles, which goes by onset."
    mistakes = {
        fooled: "That still has the incomplete days in it.",
        last_R("reported", 0): by_report,
        last_R("reported", 10): by_report,
    }
    advice = (
        "Give ek.estimate_R all but the last ten rows and `interval`, and take the last estimate."
    )
    expect(R_complete, right, advice, mistakes)
    return (
        f"{right:.2f}, where the whole table said {fooled:.2f}. The price is that this news is ten "
        "days old. Agencies estimate the missing reports instead, which is called nowcasting."
    )


check = Checks()
check.judges = {
    "8.1": lesson_8.best_fit_and_best_forecast,
    "8.2": lesson_8.daily_or_cumulative,
    "8.3": lesson_8.one_bad_cell,
    "8.4": lesson_8.hold_out,
    "8.5": what_to_report,
    "8.6": lesson_8.growth_and_R0,
    "8.7": lesson_8.own_model,
    "8.8": lesson_8.latent_period_and_R0,
    "8.9": one_season,
    "8.10": without_the_last_rows,
}
