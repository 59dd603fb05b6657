"""The judges of lesson 2, as version 0.2 numbered them."""

from answers import lesson_2
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "2.1": lesson_2.size_from_the_turn,
    "2.2": lesson_2.closed_form,
    "2.3": lesson_2.moving_day_1,
    "2.4": lesson_2.narrower_interval,
    "2.5": lesson_2.overtaken,
    "2.6": lesson_2.agreement,
    "2.7": lesson_2.against_birth_and_death,
    "2.8": lesson_2.days_without_a_report,
    "2.9": lesson_2.one_bad_day,
}
