"""Pachpatte, Solanke and Tidke: SIR with a contact rate matched every ten days."""

from collections.abc import Iterator
from functools import cache

import pandas as pd
from scipy.optimize import brentq

import epikit as ek
from tools.replication.verdicts import Key, Result

TITLE = "Pachpatte, Solanke and Tidke"
INPUTS = {"Inputs", "actual"}
TABLES = {"India": "Table 1", "Italy": "Table 2", "USA": "Table 3"}
NOTES = """
SIR for India, Italy and the USA, from the counts in the paper's own Tables 1 to 3.

- Day 1 is 1 March 2020 and holds the initial state, so day d lies d − 1 days on. γ = 0.1, μ = 0.
- A row's `beta` is the one constant rate that, held from day 1, hits the row's count. It is not
  the rate during those ten days. `active` is the model's count at the printed `beta`.
- Table 4 continues the straight line through R0 on days 60 and 70. Tables 5 and 6 do the same with
  the counts, so these predictions make no use of SIR.
- Italy's `active` is up to 3.9 cases above ours. Starting from S = N − I0, which leaves the 82
  recovered among the susceptible, brings all eight rows within 0.04. What remains, there and in
  the other two tables, is under 7 parts in a million from day 20 on. The paper names no solver.

Errata:

- Table 4 has 1.8254760 for the USA on day 100. The line through its neighbours gives 1.828476.
- The counts for Italy and the USA are called active, but are cumulative confirmed cases.
- Section 4 calls R0 < 1 unstable and R0 > 1 stable. Section 5 has them the right way round.
"""
DAY_1 = ek.printed("pachpatte", "Inputs").T.to_dict()


def active_on(day: float, country: str, beta: float) -> float:
    return float(ek.SIR(beta=beta, **DAY_1[country]).curves([day])["active"].iloc[0])


@cache
def matching_beta(day: float, country: str, count: float) -> float:
    """The rate that gives this count while the outbreak still grows. A far higher one gives it
    again on the way down, so the search creeps up from below."""
    high = 0.15
    while active_on(day, country, high) < count:
        high += 0.05
    return brentq(lambda beta: active_on(day, country, beta) - count, 0.1, high, xtol=1e-13)


def straight_on(values: pd.Series, day: str) -> float:
    return values["70"] + (values["70"] - values["60"]) * (int(day) - 70) / 10


def recompute() -> Iterator[tuple[Key, Result]]:
    for country, table in TABLES.items():
        printed = ek.printed("pachpatte", table)
        gamma = ek.printed("pachpatte", "Inputs").loc[country, "gamma"]
        beta = pd.Series({d: matching_beta(int(d), country, n) for d, n in printed.actual.items()})
        for day, row in printed.iterrows():
            yield (table, day, "active"), Result(active_on(int(day), country, row.beta))
            yield (table, day, "beta"), Result(beta[day])
            yield (table, day, "R0"), Result(beta[day] / gamma, implied=row.beta / gamma)
        for day in ek.printed("pachpatte", "Table 4").index:
            R0 = Result(straight_on(beta / gamma, day), implied=straight_on(printed.R0, day))
            yield ("Table 4", day, country), R0
            yield ("Table 6", day, country), Result(straight_on(printed.actual, day))
        yield ("Table 5", "estimated", country), Result(straight_on(printed.actual, "80"))
