"""The judges of lesson 7, as version 0.2 numbered them."""

from answers import lesson_7
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "7.1": lesson_7.another_date,
    "7.2": lesson_7.pooled_errors,
    "7.3": lesson_7.one_penalty,
    "7.4": lesson_7.how_many_to_order,
    "7.5": lesson_7.read_calibration,
    "7.6": lesson_7.enter_the_contest,
    "7.7": lesson_7.the_right_tool,
    "7.8": lesson_7.all_together,
    "7.9": lesson_7.an_equal_start,
}
