"""The judges of lesson 5, as version 0.2 numbered them."""

from answers import lesson_5
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "5.1": lesson_5.one_night_by_hand,
    "5.2": lesson_5.one_night,
    "5.3": lesson_5.isolation,
    "5.4": lesson_5.american_summer,
    "5.5": lesson_5.steady_beds,
    "5.6": lesson_5.room_to_reopen,
    "5.7": lesson_5.against_birth_and_death,
    "5.8": lesson_5.testing_looks_like_spread,
    "5.9": lesson_5.twin_epidemic,
}
