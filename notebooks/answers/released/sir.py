"""The judges of lesson 1, as version 0.2 numbered them."""

from typing import Any

import epikit as ek
from answers import lesson_1
from epikit.classroom import Checks, expect


def next_row(india_on_day_130: Any) -> str:
    india = ek.printed("pachpatte", "Table 6").India
    last, step = india["120"], india["120"] - india["110"]
    mistakes = {
        step: "That is the step from row to row. Add it to day 120.",
        last: "That is day 120. Go one row further.",
        last**2 / india["110"]: "That repeats the last ratio, but the ratios vary. What does not?",
    }
    advice = "Subtract each of India's rows from the next, and carry the pattern on."
    expect(india_on_day_130, last + step, advice, mistakes, rel=0.001)
    return f"Every row adds {step:,.0f}, and you needed no epidemic model to continue it."


check = Checks()
check.judges = {
    "1.1": lesson_1.one_step,
    "1.2": lesson_1.from_final_size,
    "1.3": lesson_1.enough_vaccine,
    "1.4": lesson_1.latest_ratio,
    "1.5": lesson_1.never_below_one,
    "1.6": next_row,
    "1.7": lesson_1.against_richards,
    "1.8": lesson_1.endemic_level,
    "1.9": lesson_1.with_wider_testing,
}
