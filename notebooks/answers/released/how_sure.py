"""The judges of lesson 6, as version 0.2 numbered them."""

from answers import lesson_6
from epikit.classroom import Checks

check = Checks()
check.judges = {
    "6.1": lesson_6.share_that_hold,
    "6.2": lesson_6.totals_share_errors,
    "6.3": lesson_6.scatter,
    "6.4": lesson_6.ten_times_the_size,
    "6.5": lesson_6.interval_closes,
    "6.6": lesson_6.off_the_ridge,
    "6.7": lesson_6.germany_again,
    "6.8": lesson_6.still_too_sure,
    "6.9": lesson_6.bootstrap_interval,
    "6.10": lesson_6.italy_by_aic,
}
