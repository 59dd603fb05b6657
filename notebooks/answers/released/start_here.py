"""The judges of lesson 0, as version 0.2 numbered them."""

from answers import lesson_0
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "0.1": lesson_0.share_in_bed,
    "0.2": lesson_0.leaving_the_active,
    "0.3": lesson_0.reading_a_log_scale,
    "0.4": lesson_0.doubling,
    "0.5": lesson_0.squares_by_hand,
    "0.6": lesson_0.tripling_against_sir,
}
