"""The judges of lesson 8, as version 0.2 numbered them."""

from answers import lesson_8
from epikit.classroom import Checks

STAND_IN = lesson_8.STAND_IN
check = Checks()
check.judges = {
    "8.1": lesson_8.best_fit_and_best_forecast,
    "8.2": lesson_8.daily_or_cumulative,
    "8.3": lesson_8.one_bad_cell,
    "8.4": lesson_8.hold_out,
    "8.5": lesson_8.what_to_report,
    "8.6": lesson_8.growth_and_R0,
    "8.7": lesson_8.own_model,
    "8.8": lesson_8.latent_period_and_R0,
    "8.9": lesson_8.one_season,
    "8.10": lesson_8.without_the_last_rows,
}
