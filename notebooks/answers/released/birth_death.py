"""The judges of lesson 3, as version 0.2 numbered them."""

from answers import lesson_3
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "3.1": lesson_3.constant_rates,
    "3.2": lesson_3.new_cases_turn_first,
    "3.3": lesson_3.removal_rate,
    "3.4": lesson_3.joint_against_single,
    "3.5": lesson_3.reproduction_number_one,
    "3.6": lesson_3.narrow_interval,
    "3.7": lesson_3.against_sir,
    "3.8": lesson_3.against_no_model,
    "3.9": lesson_3.renewal,
    "3.10": lesson_3.how_late,
}
