"""The judges of lesson 6, as version 0.2 numbered them."""

from typing import Any

import numpy as np

from answers import lesson_6
from epikit.classroom import Checks, expect


def scatter(poisson_sd: Any, negbin_sd: Any) -> str:
    m, k = 5000, 20
    poisson, negbin = np.sqrt(m), np.sqrt(m + m**2 / k)
    variance = "That is a variance. The standard deviation is its square root."
    mistakes = {m: variance, negbin: "The two answers are the wrong way round."}
    advice = "A Poisson count's variance equals its mean."
    expect(poisson_sd, poisson, advice, mistakes, name="poisson_sd")
    mistakes = {
        negbin**2: variance,
        m / np.sqrt(k): "Nearly: you left out the first m of the variance, m + m²/k.",
    }
    advice = "poisson_sd is right. For the other, the variance is m + m²/k."
    expect(negbin_sd, negbin, advice, mistakes, name="negbin_sd")
    return (
        f"That is {poisson / m:.1%} of the mean against {negbin / m:.0%}. Large counts do "
        "not become precise: their scatter never falls below 1/√k of the mean."
    )


check = Checks()
check.judges = {
    "6.1": lesson_6.share_that_hold,
    "6.2": lesson_6.totals_share_errors,
    "6.3": scatter,
    "6.4": lesson_6.ten_times_the_size,
    "6.5": lesson_6.interval_closes,
    "6.6": lesson_6.off_the_ridge,
    "6.7": lesson_6.germany_again,
    "6.8": lesson_6.still_too_sure,
    "6.9": lesson_6.bootstrap_interval,
    "6.10": lesson_6.italy_by_aic,
}
