"""Lesson 7's stored forecasts are complete and current, and bear out what the lesson says.

If they are not, run python tools/forecast_contest.py.
"""

import io
import itertools
import re
import sys
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import stdtrit

import epikit as ek
from epikit.forecasting import LEVELS, baseline, weekly
from epikit.forecasting.papers import PAPERS
from epikit.forecasting.scores import QUANTILES, with_scores
from tests.helpers.paths import NOTEBOOKS
from tests.helpers.released import SECOND
from tools import forecast_contest as remake

sys.path.insert(0, str(NOTEBOOKS))

from answers import lesson_7
from answers.released import forecast_contest as saved
from support import forecast_contest as contest

NAME = "07_forecast_contest.ipynb"
TODAY = nbformat.read(NOTEBOOKS / NAME, 4)
COUNTRIES = remake.regions()
WINDOWS = [(name, date) for name, cases in COUNTRIES.items() for date in remake.dates(cases)]
SCORES = with_scores(pd.read_csv(remake.FORECASTS, parse_dates=["date"]))
STORED = SCORES.set_index(["forecaster", "region", "date", "week"]).sort_index()
INTERVALS = pd.read_csv(remake.INTERVALS, parse_dates=["date"], index_col=["region", "date"])
CURVES, ANCHORED = contest.CURVES, contest.ANCHORED
FITTED = CURVES + ANCHORED
UNFITTED = {"baseline": baseline} | {n: f for n, f in remake.ENTRANTS.items() if n not in FITTED}


def sample(size):
    return [WINDOWS[n] for n in np.random.default_rng(7).choice(len(WINDOWS), size, replace=False)]


def test_every_forecast_is_stored_once():
    wanted = itertools.product([*UNFITTED, *FITTED], WINDOWS, [1, 2])
    assert list(STORED.index) == sorted((name, *window, week) for name, window, week in wanted)
    assert (STORED["wis"].notna() != STORED["failure"].notna()).all()
    assert list(INTERVALS.index) == WINDOWS
    assert INTERVALS.notna().all(axis=None)


def test_the_outcomes_are_those_of_the_shipped_data():
    totals = pd.concat({name: cases["total"] for name, cases in COUNTRIES.items()})

    def total(rows, weeks_on):
        days = rows["date"] + pd.to_timedelta(7 * weeks_on, unit="D")
        return totals.reindex(pd.MultiIndex.from_arrays([rows["region"], days])).to_numpy()

    week = SCORES["week"]
    assert_allclose(SCORES["observed"], total(SCORES, week) - total(SCORES, week - 1))
    assert_allclose(INTERVALS["observed"], total(INTERVALS.reset_index(), 2))


@pytest.mark.parametrize("name", UNFITTED)
def test_forecasts_that_need_no_fit_are_current_to_the_case(name):
    """Pachpatte's quantiles vouch for the shared rule, which spreads the fitted curves too."""
    for country, date in sample(8):
        now = UNFITTED[name](COUNTRIES[country].loc[:date], 2)
        assert_allclose(now, STORED.loc[name, country, date][QUANTILES], rtol=0, atol=0.501)


def assert_most_agree(pairs):
    """An ill-determined fit ends somewhere else on another machine; a changed method moves most."""
    agree = [np.allclose(now, stored, rtol=0.01, atol=2) for now, stored in pairs]
    assert np.mean(agree) >= 0.75, pairs


@pytest.mark.parametrize("name", FITTED)
def test_fitted_medians_are_current(name):
    pairs = []
    for country, date in sample(8):
        now = remake.ENTRANTS[name].point(COUNTRIES[country].loc[:date], 2)
        pairs.append((np.maximum(now, 0), STORED.loc[name, country, date]["q0.5"].to_numpy()))
    assert_most_agree(pairs)


def test_the_fits_own_intervals_are_current():
    pairs = []
    for country, date in sample(8):
        low, _, high = remake.own_interval(COUNTRIES[country], date)
        stored = INTERVALS.loc[country, date]
        pairs.append(([low, high - low], [stored["low"], stored["high"] - stored["low"]]))
    assert_most_agree(pairs)


def test_the_lessons_words_hold():
    board = ek.leaderboard(SCORES)
    papers = board.loc[list(PAPERS)]
    assert list(board.index[:3]) == ["cautious", "forecast", "baseline"]
    assert round(board.loc["control", "relative_wis"], 2) == 1.13
    assert not board["failed"].any()
    assert 0.97 < papers["relative_error"].min() < 1.03  # the best of them draws

    pooled = SCORES[SCORES["week"] == 2].groupby("forecaster")["error"].mean()
    assert (pooled[list(PAPERS)] / pooled["baseline"] > papers["relative_error"]).all()

    errors = ek.leaderboard(SCORES, by="region")["relative_error"].unstack()[CURVES]
    assert (errors.loc["USA"] > 2).all() and (errors.loc["India"] < 1).all()
    assert (errors.loc["India"] < 0.5).sum() == 3

    assert 0.2 < INTERVALS["observed"].between(INTERVALS["low"], INTERVALS["high"]).mean() < 0.3


def test_the_verdict_on_anchoring_survives_other_choices():
    def errors(rows):
        return ek.leaderboard(rows)["relative_error"]

    subsets = [SCORES, *(SCORES[SCORES["week"] == week] for week in (1, 2))]
    subsets += [SCORES[SCORES["region"] != country] for country in COUNTRIES]
    for rows in subsets:
        assert (errors(rows)[ANCHORED].to_numpy() < errors(rows)[CURVES].to_numpy()).all()
    assert (errors(SCORES)[ANCHORED] < 0.95).all()
    assert (errors(SCORES[SCORES["region"] == "USA"])[ANCHORED] > 1).all()
    wis = ek.leaderboard(SCORES)["relative_wis"]
    assert (wis[ANCHORED] > 1).all() and (wis[ANCHORED].to_numpy() < wis[CURVES].to_numpy()).all()


@pytest.mark.parametrize("width", [0.15, 0.2, 0.25])
def test_with_another_spread_the_anchored_curves_win_in_wis_too(width):
    wis = ek.leaderboard(contest.with_spread(SCORES, width * stats.t(5).ppf(LEVELS)))[
        "relative_wis"
    ]
    assert (wis[ANCHORED] < 1).all() and (wis[CURVES] > 1).all()


def test_anchoring_gives_the_errors_of_an_independent_run():
    both = contest.both_ways(SCORES)["relative_error"]
    names = ["Richards", "Basu", "Biswas-Roy", "Viswanath 2020"]
    assert_allclose(both.loc[names].T, [[1, 1.03, 1.06, 1.19], [0.77, 0.83, 0.9, 0.85]], atol=0.011)


def test_mechanisms_win_in_india_and_lose_in_the_usa():
    errors = contest.errors_by_country(SCORES)
    trend, models = (
        errors.loc["forecast"],
        errors.loc[["Basu, anchored", "Viswanath 2020, anchored"]],
    )
    assert (trend < 1).all()
    assert (models["India"] < 0.75 * trend["India"]).all()
    assert (models["USA"] > 2 * trend["USA"]).all()


def definitions(notebook, starts, **names):
    """The names made by those of the lesson's own cells that start in these ways."""
    names |= {"np": np, "pd": pd, "ek": ek, "contest": contest, "LEVELS": LEVELS, "weekly": weekly}
    for cell in notebook.cells:
        is_code = cell.cell_type == "code" and not cell.metadata.get("tags")
        if is_code and cell.source.startswith(starts):
            exec(cell.source, names)
    return names


def solution(notebook, number):
    (place,) = (n for n, cell in enumerate(notebook.cells) if f'check("{number}"' in cell.source)
    return re.search(r"```python\n(.*?)```", notebook.cells[place + 2].source, re.DOTALL)[1]


@pytest.fixture(scope="module")
def lesson():
    return SimpleNamespace(**definitions(TODAY, ("town", "BELL")))


@pytest.fixture
def boards(monkeypatch):
    """The leaderboards that the checks display."""
    shown = []
    monkeypatch.setattr(lesson_7, "display", shown.append)
    return shown


def altered(change):
    return lambda cases, weeks: change(contest.cautious(cases, weeks), cases)


@pytest.mark.parametrize(("check", "number"), [(lesson_7.check, "7.8"), (saved.check, "7.6")])
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda table, cases: table * np.nan, "NaN"),
        (lambda table, cases: table.reindex([1, 2]), "NaN"),
        (lambda table, cases: table * (np.nan if cases.index[-1].month == 5 else 1), "NaN"),
        (lambda table, cases: table * np.inf, "infinite"),
        (lambda table, cases: -table, "negative"),
        (lambda table, cases: table * 0 - 5, "negative"),
        (lambda table, cases: table * [-9, -1, 1, 1, 1, 1, 9], "negative"),
    ],
)
def test_an_entry_is_told_of_counts_that_cannot_be(check, number, change, fault, boards):
    verdict = check(number, altered(change))
    assert verdict.state == "wrong" and fault in str(verdict)


def test_an_entry_that_wins_with_a_negative_quantile_still_passes_and_is_told(boards):
    verdict = saved.check("7.6", altered(lambda table, cases: table * [-1, 1, 1, 1, 1, 1, 1]))
    assert verdict.state == "right" and "negative" in str(verdict)


def test_a_saved_lesson_sees_its_own_cautious_ahead_of_its_solution(boards):
    notebook = SECOND.notebook(NAME)
    starts = ("def log", "def typical_growth", "def latest_change", "def growth", "BELL")
    names = definitions(notebook, starts, stdtrit=stdtrit)
    for country, date in sample(8):
        known = COUNTRIES[country].loc[:date]
        assert_allclose(contest.cautious(known, 3), names["cautious"](known, 3))
    exec(solution(notebook, "7.6"), names)
    verdict = saved.check("7.6", names["my_forecast"])
    assert list(boards[0].index[:2]) == ["cautious", "you"]
    assert verdict.state == "right" and "number 2 of 10" in str(verdict)


def test_the_open_contests_solution_does_what_its_text_says(boards):
    names = definitions(TODAY, "cautious")
    exec(solution(TODAY, "7.8"), names)
    assert lesson_7.check("7.8", names["my_forecast"]).state == "right"
    you, cautious = boards[0].loc["you"], boards[0].loc["cautious"]
    assert you["relative_wis"] == pytest.approx(cautious["relative_wis"], abs=0.011)
    assert cautious["coverage_50"] < you["coverage_50"] < 0.5


def test_the_built_forecaster_stands_where_the_lesson_says(boards):
    names = definitions(TODAY, "BELL")
    exec(solution(TODAY, "7.5") + solution(TODAY, "7.6"), names)
    assert lesson_7.check("7.6", names["trend_medians"], names["trend_forecast"]).state == "right"
    (board,) = boards
    assert list(board.index[:4]) == ["cautious", "ek.forecast", "you", "baseline"]
    errors = board["relative_error"]
    assert errors[ANCHORED].min() < errors["you"] < errors[ANCHORED].max()

    panel, by_slider = contest.damping(), {}
    for d in (0, 0.5, 1):
        panel.controls["d"].value = d
        by_slider[d] = float(re.search(r"is (\d\.\d\d)", panel.status.value)[1])
    assert by_slider[0.5] == errors["you"] < by_slider[0] == 1 < by_slider[1]


def test_pooling_helps_the_simulated_districts_and_not_the_countries():
    """From the stored tables, which the test of every lesson holds to a fresh run."""
    cells = [cell for cell in TODAY.cells if "\nalone_and_pooled(" in cell.source]
    countries, districts = (
        pd.read_fwf(io.StringIO(cell.outputs[-1].data["text/plain"]), index_col=0, skiprows=[1])
        for cell in cells
    )
    assert countries.loc["pooled"].equals(countries.loc["alone"])
    scores = ["relative_wis", "relative_error"]
    assert (districts.loc["pooled", scores] < 0.9 * districts.loc["alone", scores]).all()


@pytest.mark.parametrize(("cut", "thousands", "ratio"), [(0, 100, 1), (0.5, 100, 1), (0, 200, 2)])
def test_in_the_town_sir_is_as_good_as_the_population_it_is_told(lesson, cut, thousands, ratio):
    panel = contest.closing_the_town(lesson.town, lesson.sir)
    panel.controls["cut"].value, panel.controls["thousands"].value = cut, thousands
    counts = re.findall(r"\d+(?:,\d{3})+", panel.status.value)
    true, sir, trend, most, most_by_sir = (int(count.replace(",", "")) for count in counts)
    assert_allclose([sir / true, most_by_sir / most], ratio, rtol=0.05)
    assert trend > 1.5 * true
    (fitted,) = (line for line in panel.figure.axes[0].lines if line.get_label() == "fitted SIR")
    assert_allclose(fitted.get_ydata()[:5], weekly(lesson.seen), rtol=0.1)
