"""Lesson 8's made-up practice files, as {name: bytes}, and its ready-made nowcast."""

import base64
from html import escape

import numpy as np
import pandas as pd
from IPython.display import display

from epikit import plots
from epikit.models.base import Array

TODAY = pd.Timestamp("2025-04-14")  # when the list of patients was saved

# Logistic growth (K = 1,200 and r = 0.35) with Poisson noise. One total has a zero too many.
_TOWN = """\
Outbreak log (made up for this lesson)

Date;Total cases;Total deaths
26/03/2024;1.164;12
24/03/2024;1.140;12
22/03/2024;1.084;12
20/03/2024;1.007;11
18/03/2024;867;9
16/03/2024;691;7
14/03/2024;486;5
12/03/2024;305;n/a
10/03/2024;163;1
08/03/2024;810;0
06/03/2024;46;0
04/03/2024;17;0
Source: the district nurse
"""
_HALLS = """\
date,cases
2024-10-07,2
2024-10-08,3
2024-10-09,6
2024-10-10,9
2024-10-11,15
2024-10-12,22
"""
TOWN = {"town.csv": _TOWN.encode()}
HALLS = {"halls.csv": _HALLS.encode()}


def _wave(t: Array, size: float, r: float, peak: float) -> Array:
    """The cases between one time and the next, on a logistic curve."""
    return np.diff(size / (1 + np.exp(-r * (t - peak))))


def _bulletin() -> str:
    """Three winters of two diseases in two regions, up to week 3 of 2025. Seeded, so it stays."""
    random = np.random.RandomState(8)
    saturdays = pd.date_range("2022-08-06", "2025-01-18", freq="7D")
    t = 7 * np.arange(-1, len(saturdays), dtype=float)
    winters = {  # final size, growth rate per day and day of the peak
        "influenza": [(9000, 0.07, 160), (6500, 0.06, 545), (12000, 0.065, 905)],
        "RSV": [(2500, 0.05, 115), (3200, 0.05, 475), (2800, 0.05, 850)],
    }
    wednesdays = saturdays - pd.Timedelta(days=3)  # an MMWR week's year is that of its Wednesday
    weeks = pd.DataFrame({"year": wednesdays.year, "week": (wednesdays.day_of_year + 6) // 7})
    parts = []
    for disease, waves in winters.items():
        for region, share in {"North": 1.0, "South": 0.6}.items():
            mean = 1 + share * np.sum([_wave(t, *wave) for wave in waves], axis=0)
            cases = random.poisson(mean * random.gamma(80, 1 / 80, len(mean)))
            parts.append(weeks.assign(disease=disease, region=region, cases=cases))
    return pd.concat(parts).sort_index(kind="stable").to_csv(index=False, lineterminator="\n")


def _patients() -> tuple[str, pd.Series]:
    """Measles that only ever grows: the file today, and each day's onsets once all are reported."""
    random = np.random.RandomState(3)
    days = np.arange(70)
    onset = np.repeat(days, random.poisson(1.5 * np.exp(0.05 * days)))
    reported = onset + random.gamma(4, 1.25, len(onset)).astype(int)
    first_day = pd.Timestamp("2025-02-04")
    patients = pd.DataFrame(
        {
            "onset": first_day + pd.to_timedelta(onset, "D"),
            "reported": first_day + pd.to_timedelta(reported, "D"),
            "age": random.geometric(0.09, len(onset)),
            "status": random.choice(["confirmed", "discarded"], len(onset), p=[0.85, 0.15]),
        }
    )
    still_to_come = patients[reported > days[-1]]
    patients = patients[reported <= days[-1]].sort_values("reported", kind="stable")
    patients.loc[random.rand(len(patients)) < 0.03, "onset"] = pd.NaT
    patients.insert(0, "id", range(1, len(patients) + 1))
    onsets = pd.concat([patients, still_to_come]).query("status == 'confirmed'")["onset"]
    truth = onsets.value_counts().sort_index().asfreq("D", fill_value=0)
    return patients.to_csv(index=False, lineterminator="\n"), truth


BULLETIN = {"made_up_bulletin.csv": _bulletin().encode()}
_PATIENTS, TRUE_ONSETS = _patients()
PATIENTS = {"made_up_patients.csv": _PATIENTS.encode()}


def downloads(*files: dict[str, bytes], rows: int) -> None:
    """Show a link that saves each file, above its first rows."""
    for file in files:
        ((name, content),) = file.items()
        start = "\n".join([*content.decode().splitlines()[: rows + 1], "…"])
        address = f"data:text/csv;base64,{base64.b64encode(content).decode()}"
        html = f'<a download="{name}" href="{address}">Save {name}</a><pre>{escape(start)}</pre>'
        display({"text/html": html, "text/plain": f"{name}\n{start}"}, raw=True)


def complete_delays(patients: pd.DataFrame, today: pd.Timestamp) -> pd.Series:
    """Days from onset to report, of the patients who fell ill at least 14 days ago."""
    delays = (patients["reported"] - patients["onset"]).dt.days
    return delays[(today - patients["onset"]).dt.days >= 14]


def nowcast(onsets: pd.Series, delays: pd.Series, today: pd.Timestamp) -> pd.Series:
    """Each day's onsets over the share reported by now, on the days where that is a quarter."""
    waited = (today - pd.DatetimeIndex(onsets.index)).days
    share = np.searchsorted(np.sort(delays), waited, side="right") / len(delays)
    return (onsets / share)[share >= 0.25]


def draw_nowcast(reported: pd.Series, estimated: pd.Series) -> None:
    """The last four weeks of onsets: in the file, by the nowcast, and in truth."""
    ax = plots.figure("The nowcast restores the cases that are not yet reported", "onsets per day")
    since = TODAY - pd.Timedelta(weeks=4)
    plots.points(ax, TRUE_ONSETS[since:], color="0.2", mfc="white", ms=8, label="the truth")
    plots.points(ax, reported[since:], label="reported so far")
    plots.lines(ax, estimated[since:], color=plots.OTHERS[0], label="nowcast")
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False, loc="upper left")
