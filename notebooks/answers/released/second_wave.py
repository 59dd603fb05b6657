"""The judges of lesson 4, as version 0.2 numbered them."""

from answers import lesson_4
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "4.1": lesson_4.restarted_total,
    "4.2": lesson_4.doubling_shortens,
    "4.3": lesson_4.trough,
    "4.4": lesson_4.score,
    "4.5": lesson_4.first_peak,
    "4.6": lesson_4.long_memory,
    "4.7": lesson_4.against_sir,
    "4.8": lesson_4.short_memory,
}
