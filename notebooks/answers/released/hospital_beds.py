"""The judges of lesson 5, as version 0.2 numbered them."""

from typing import Any

import numpy as np

import epikit as ek
from answers import lesson_5
from epikit.classroom import Checks, Wrong, call, expect


def one_night(tomorrow: Any) -> str:
    for infected, ward, T in [([90, 52, 28], [12, 7], 0.3), ([8, 20, 36, 44, 102], [5, 9, 2], 1.2)]:
        belts = call(tomorrow, list(infected), list(ward), T)
        if not isinstance(belts, tuple | list) or len(belts) != 2:
            raise Wrong("Return two belts: the infected, then the ward.")
        lesson_5.judge_night((infected, ward), T, *belts)
    return "That is a whole cohort model. Basu's has more belts, and no new idea."


def isolation(R_with_isolation: Any) -> str:
    model = ek.Basu(k=2, h=2)
    late = (1 - model.f_a) * np.sum(model.f_H) * (ek.Basu().h - model.h)
    mistakes = {
        model.infectious_days: "Those are the infectious days. Each of them brings T infections.",
        ek.Basu(k=2, h=2, q=2).R0: "People without symptoms do not know to isolate: they keep "
        "their 14 days.",
        model.R0 + model.T0 * model.f_a * model.k: "Only 70% fall ill, so the 2 days of illness "
        "count for that share alone.",
        model.R0 + model.T0 * late: "Those who are later admitted isolate too, after 2 days.",
        model.R0 - model.T0 * model.j: "In this model people infect others while they incubate.",
    }
    otherwise = "Add the days incubating, without symptoms and ill, each times its share; then × T."
    expect(R_with_isolation, model.R0, otherwise, mistakes, rel=0.005)
    return (
        f"R falls from {ek.Basu().R0:.2f} to {model.R0:.2f}, still far above 1. In this model "
        "so much spreads before or without symptoms that isolating the ill is not enough."
    )


check = Checks()
check.judges = {
    "5.1": lesson_5.one_night_by_hand,
    "5.2": one_night,
    "5.3": isolation,
    "5.4": lesson_5.american_summer,
    "5.5": lesson_5.steady_beds,
    "5.6": lesson_5.room_to_reopen,
    "5.7": lesson_5.against_birth_and_death,
    "5.8": lesson_5.testing_looks_like_spread,
    "5.9": lesson_5.twin_epidemic,
}
