"""Lesson 4's forecasting desk: each forecast is final, and comes before its outcome is seen."""

import re

import nbformat
import numpy as np
import pandas as pd
import pytest

import epikit as ek
from notebooks.support.second_wave import Rounds, forecast_desk, restart_slider
from tests.helpers.front_end import run_cell_as
from tests.helpers.paths import NOTEBOOKS

LESSON = NOTEBOOKS / "04_second_wave.ipynb"
INDIA, START = ek.load("covid19_india_2021"), "2021-02-13"
DAYS = list(ek.printed("viswanath2021", "Models").index)
OUTCOMES = INDIA.active[pd.to_datetime(DAYS) + pd.Timedelta(days=14)]


def seen(panel):
    assert not panel.error.value
    return bytes(panel.picture.value), panel.status.value


def test_a_whole_game_is_scored_as_by_hand():
    rounds = Rounds(INDIA, START, DAYS)
    for outcome, factor in zip(OUTCOMES, [2, 0.5, 1, 1, 4, 0.25], strict=True):
        rounds.commit(factor * outcome)
        if not rounds.finished:
            rounds.advance()
    results = rounds.results()
    assert results.reported.tolist() == OUTCOMES.tolist()
    assert rounds.miss_factors().you == pytest.approx((2 * 2 * 4 * 4) ** (1 / 6))
    assert results.rule.iloc[0] == pytest.approx(168_352**3 / 149_710**2)
    printed = ek.printed("viswanath2021", "Forecast for 14 May").active["predicted"]
    assert results.model["2021-05-14"] == pytest.approx(printed, rel=0.005)


def test_a_forecast_cannot_be_skipped_or_changed():
    rounds = Rounds(INDIA, START, DAYS[:1])
    with pytest.raises(ek.DataError, match="Commit to a forecast before"):
        rounds.advance()
    rounds.commit(200_000)
    with pytest.raises(ek.DataError, match="cannot change"):
        rounds.commit(219_000)
    with pytest.raises(ek.DataError, match="last fortnight"):
        rounds.advance()
    assert rounds.results().you.tolist() == pytest.approx([200_000])


@pytest.mark.parametrize(
    ("forecast", "cause"),
    [(0, "above 0"), (-5, "above 0"), ("many", "text"), (np.nan, "nan"), ([1, 2], "one number")],
)
def test_a_bad_forecast_is_refused_and_costs_no_turn(forecast, cause):
    rounds = Rounds(INDIA, START, DAYS)
    with pytest.raises(ek.DataError, match=cause):
        rounds.commit(forecast)
    assert not rounds.committed


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        ([], "one or more days"),
        (DAYS[::-1], "in order"),
        (["2021-02-28", "2021-03-07"], "a fortnight apart"),  # the first would uncover the second
        (["2021-02-15"], "15 February needs"),
        (["2021-07-25"], "25 July needs"),
        (["soon"], "not a date"),
    ],
)
def test_days_that_cannot_be_played(days, cause):
    with pytest.raises(ek.DataError, match=cause):
        Rounds(INDIA, START, days)


def test_another_future_looks_the_same_until_the_forecast_is_made():
    played = 1
    other = INDIA.copy()
    other.loc[other.index > DAYS[played]] *= 3
    desks = [forecast_desk(cases, START, DAYS) for cases in (INDIA, other)]
    for desk in desks:
        for button in desk.buttons * played:
            button.click()
        desk.controls["factor"].value = 2
    assert seen(desks[0]) == seen(desks[1])
    for desk in desks:
        desk.buttons[0].click()
    assert seen(desks[0]) != seen(desks[1])
    forecasts = [re.search("Forecasts: (.*?)<br>", desk.status.value)[1] for desk in desks]
    assert forecasts[0] == forecasts[1]


def test_clicks_out_of_turn_change_nothing():
    desk = forecast_desk(INDIA, START, DAYS)
    commit, onward = desk.buttons
    before = seen(desk)
    onward.click()
    assert seen(desk) == before
    commit.click()
    after = seen(desk)
    desk.controls["factor"].value = 3
    commit.click()
    assert seen(desk) == after != before


def test_the_page_down_to_the_desk_shows_no_later_count():
    cells = nbformat.read(LESSON, 4).cells
    stop = next(i for i, cell in enumerate(cells) if "forecast_desk(" in cell.source) + 1
    outputs = [output for cell in cells[:stop] for output in cell.get("outputs", [])]
    texts = [out.get("text") or out.data["text/plain"] for out in outputs]
    page = " ".join([*texts, *(cell.source for cell in cells[:stop])])
    numbers = {int(n.replace(",", "")) for n in re.findall(r"\d[\d,]{4,}\d", page)}
    assert INDIA.active["2021-02-28"] in numbers
    assert not numbers & set(INDIA.loc["2021-03-01":, ["active", "total"]].to_numpy().ravel())
    assert f"{INDIA.active.idxmax().day} May" not in page


def test_the_restart_slider_needs_some_days_to_fit():
    with pytest.raises(ek.DataError, match="fewer than 6 days"):
        restart_slider(INDIA, START, last_day="2021-02-15")


@pytest.fixture
def run_again(tmp_path, monkeypatch):
    """Runs the desk's cell as a student would."""
    monkeypatch.chdir(tmp_path)

    def run(days=DAYS):
        run_cell_as(monkeypatch, {})
        return forecast_desk(INDIA, START, days)

    return run


def test_after_two_forecasts_the_desk_goes_on_with_the_third(run_again):
    desk = run_again()
    commit, onward = desk.buttons
    for factor, buttons in [(2, [commit, onward]), (0.5, [commit])]:
        desk.controls["factor"].value = factor
        for button in buttons:
            button.click()
    again = run_again()
    assert seen(again) == seen(desk)
    assert again.controls["factor"].value == 0.5 and again.buttons[0].disabled
    again.buttons[1].click()
    assert f"{INDIA.active[DAYS[2]]:,.0f}" in again.status.value
    assert seen(run_again()) == seen(again)
    assert "Error for" not in run_again(DAYS[1:]).status.value  # another game


def test_a_game_that_breaks_the_rules_is_not_half_restored(run_again, tmp_path):
    desk = run_again()
    afresh = seen(desk)
    desk.buttons[0].click()
    (file,) = tmp_path.glob(".*/*.json")
    file.write_text('{"version": 1, "work": {"forecasts": [9, -1], "round": 1, "factor": 2}}')
    assert seen(run_again()) == afresh
