"""The judges of lesson 7, as version 0.2 numbered them."""

from typing import Any

import epikit as ek
from answers import lesson_7
from epikit.classroom import Checks, Wrong, near, returned


def one_penalty(penalty: Any) -> str:
    for y, q, tau in [(130, 100, 0.9), (40, 100, 0.9), (7, 12, 0.25), (55, 20, 0.025), (9, 9, 0.5)]:
        answer = returned(penalty, y, q, tau)
        right = ek.wis(y, [q], [tau])
        if near(answer, right):
            continue
        if answer < 0:
            raise Wrong(f"For y = {y} and q = {q} you give {answer:g}. No penalty is negative.")
        if near(answer, right / 2):
            raise Wrong("That is half the penalty. Keep the factor 2.")
        if near(answer, ek.wis(y, [q], [1 - tau])):
            raise Wrong("The weights are swapped. Use tau when y is above q.")
        raise Wrong(f"For y = {y}, q = {q} and tau = {tau} it is {right:g}; you give {answer:g}.")
    return "The mean of that over seven quantiles is all that ek.wis computes."


check = Checks()
check.judges = {
    "7.1": lesson_7.another_date,
    "7.2": lesson_7.pooled_errors,
    "7.3": one_penalty,
    "7.4": lesson_7.how_many_to_order,
    "7.5": lesson_7.read_calibration,
    "7.6": lesson_7.enter_the_contest,
    "7.7": lesson_7.the_right_tool,
    "7.8": lesson_7.all_together,
    "7.9": lesson_7.an_equal_start,
}
