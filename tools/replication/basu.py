"""Basu (2020): days since infection, and hospital beds."""

import math
from collections.abc import Iterator
from functools import cache

import pandas as pd

import epikit as ek
from tools.replication.verdicts import Cause, Key, Result

TITLE = "Basu (2020)"
INPUTS = {"Inputs", "Appendix", "Forecast days", "Actual counts"}
# The error has several valleys. The fitter finds the lowest unaided, but for India's late ramp.
START = {"T0": 0.12, "delta_S": 0.005, "beta0": 0.8, "n2": 90, "n_beta": 20}
NOT_PRINTED = Cause(
    "inputs not printed",
    "The paper gives no N0, T0, death rates, testing rates or weights, and the counts do not "
    "settle them (see above).",
)
REVISED = Cause(
    "other counts",
    "The paper fitted the UK's cases before 30,302 were removed on 2 July, and we fit them after. "
    "With those added back, ours is 339,000, inside the printed range.",
)
NO_METHOD = Cause("method not printed", "The paper does not say how it made its ranges.")
NOTES = """
Forecasts for 31 July 2020 (UK, USA) and 15 July (India), from counts up to 8 June. They can be
approached but not recomputed, so a difference here is no evidence against the paper.

- Day 1 is 15 February, and n1, G, Tf, f_H and f_ICU are as printed. As the appendix says, one fit
  follows total and daily cases and deaths together. It frees N0, T0, δ_H, δ_S, β0, n2 and n_β.
- Our own choices: daily counts are centred weekly means, and each series is divided by its largest
  value. Of the valleys that we found, we keep the lowest. No printed forecast enters the fit.
- The counts leave the inputs open. Our fits to the UK and the USA have N0 above 100,000, few of
  them tested, which is not the small seed that the paper describes. δ_H ends at 0 in all three
  countries. For India, ramps that miss the counts by 2.7 to 2.8% give 690,000 to 840,000 cases.
- With N0 = 10 and everyone tested, India's miss is 4.1%, but all four of its forecasts of cases and
  deaths are inside the printed ranges. We saw that after the fact, so it shows that they are
  possible and is not counted. We found no such inputs for the USA's deaths.
- Our UK deaths follow the narrower definition of August 2020, so that agreement is partly luck.
  So is the 1% on the USA's daily cases.

Errata:

- Equation 13 should run to q, not k, and equation 17 omits the asymptomatic who recover.
- Equation 1 holds only if a day's deaths and recoveries come from the cohorts of the day before.
- D, R and R^C are running totals in equation 1, but daily counts in equations 16 to 18.
- The left side of equation 28 repeats that of 27. It is the reported count in intensive care.
- The list of 21 parameters leaves out q and f_a.
"""


def four_series(country: str) -> pd.DataFrame:
    """Total and daily cases and deaths up to 8 June, the daily ones averaged over a week."""
    totals = ek.load("covid19", country).loc[:"2020-06-08", ["total", "deaths"]]
    daily = totals.diff().rolling(7, center=True, min_periods=1).mean()
    return totals.assign(new=daily.total, new_deaths=daily.deaths)


@cache
def fit_together(country: str, **held: float) -> ek.Fit:
    """One fit to all four series, with the printed inputs and `held` fixed."""
    counts = four_series(country)
    fixed = ek.printed("basu", "Inputs").loc[country].to_dict() | held
    start = {name: value for name, value in START.items() if name not in held}
    weights = (1 / counts.max()).to_dict()
    return ek.fit(ek.Basu, counts, list(counts), fixed, start, weights=weights)


def last_day(fit: ek.Fit, country: str) -> pd.Series:
    return fit.predict(ek.printed("basu", "Forecast days").day[country]).iloc[-1]


def recompute() -> Iterator[tuple[Key, Result]]:
    for country, printed in ek.printed("basu", "Forecasts").iterrows():
        forecast = last_day(fit_together(country), country).rename({"new_deaths": "new deaths"})
        for quantity in forecast.index.intersection(printed.dropna().index):
            low, high = f"{quantity} low", f"{quantity} high"
            cause = NOT_PRINTED
            if (country, quantity) == ("UK", "total"):
                cause = REVISED
            ours = Result(forecast[quantity], cause, printed_range=(printed[low], printed[high]))
            yield ("Forecasts", country, quantity), ours
            yield ("Forecasts", country, low), Result(math.nan, NO_METHOD)
            yield ("Forecasts", country, high), Result(math.nan, NO_METHOD)
