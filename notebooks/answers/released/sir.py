"""The judges of lesson 1, as version 0.2 numbered them."""

from answers import lesson_1
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "1.1": lesson_1.one_step,
    "1.2": lesson_1.from_final_size,
    "1.3": lesson_1.enough_vaccine,
    "1.4": lesson_1.latest_ratio,
    "1.5": lesson_1.never_below_one,
    "1.6": lesson_1.next_row,
    "1.7": lesson_1.against_richards,
    "1.8": lesson_1.endemic_level,
    "1.9": lesson_1.with_wider_testing,
}
