"""R(t) by Cori, Ferguson, Fraser and Cauchemez (2013), doi 10.1093/aje/kwt133.

A share w(s) of those whom a case infects fall ill s days after it: w is the serial interval.
With I(t) new cases on day t, the renewal equation expects

    I(t) = R Λ(t),    where Λ(t) = w(1) I(t − 1) + w(2) I(t − 2) + ...

Let I(t) be Poisson, and R constant over a window of days. Then a gamma prior for R gives a
gamma posterior, whose shape has grown by ΣI and whose rate has grown by ΣΛ.
"""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv

from epikit.clock import Array
from epikit.errors import DataError
from epikit.reproduction.daily_counts import daily_cases
from epikit.wording import print_note

PRIOR_SHAPE = 1
PRIOR_RATE = 1 / 5  # a mean of 5 and a standard deviation of 5: next to no opinion
LONGEST = 365  # days
ROUNDING = 0.02  # printed weights may miss a sum of 1 by this much
BEFORE_DAY_1 = 0.05  # so small a share at 0 days or fewer can be moved to day 1
HOW = "Give ek.serial_interval(mean, sd), or weights for days 0, 1, 2, ..., as in [0, 0.6, 0.4]."


def estimate_R(
    cases: pd.DataFrame, serial_interval: Any, window: int = 7, quiet: bool = False
) -> pd.DataFrame:
    """How many people each case infects, day by day, by the method of Cori and others.

    Parameters
    ----------
    cases : DataFrame
        A case table with `new` or `total`. Give it whole, and slice the result. Weekly rows
        are shared out among their days, as in Nash et al. (2023).
    serial_interval : sequence of float, or frozen SciPy distribution
        The weights w(0), w(1), ..., which start with 0 and add up to 1, as those from
        `ek.serial_interval` do. A distribution is rounded to the nearest day, and to 1 at least.
    window : int
        The number of days over which R is taken to be constant.
    quiet : bool
        Do not print the notes, as under a slider.

    Returns
    -------
    DataFrame
        By each window's last day: `estimate`, the posterior mean, and `low` and `high`, its 95%
        interval. A row is NaN where it needs unknown counts, or where nobody was infectious.
        What was assumed or left out is printed, and kept in `attrs["notes"]`.

    Notes
    -----
    R is dated by the reports, so it shows transmission one or two weeks late. The interval
    allows for Poisson noise alone, and not for changes in testing or a wrong serial interval.

    Examples
    --------
    >>> import epikit as ek
    >>> R = ek.estimate_R(ek.load("covid19", "Italy"), ek.serial_interval(4.7, 2.9))
    >>> R.loc["2020-03-30":"2020-03-31"].round(2)  # doctest: +NORMALIZE_WHITESPACE
                estimate   low  high
    date
    2020-03-30      1.01  1.00  1.02
    2020-03-31      0.97  0.96  0.98
    """
    w = _daily_weights(serial_interval)
    daily = daily_cases(cases, w)
    window = daily.checked_window(window)

    I = daily.new.fillna(0)
    infectiousness = pd.Series(np.convolve(I, w)[: len(I)], I.index)  # Λ(t)
    cases_in_window = I.rolling(window).sum()
    infectiousness_in_window = infectiousness.rolling(window).sum()

    shape = PRIOR_SHAPE + cases_in_window
    rate = PRIOR_RATE + infectiousness_in_window
    R = pd.DataFrame(
        {
            "estimate": shape / rate,
            "low": gammaincinv(shape, 0.025) / rate,  # a quantile of the gamma distribution
            "high": gammaincinv(shape, 0.975) / rate,
        }
    )
    R = daily.supported(R, infectiousness_in_window, w, window)
    if not quiet:
        for note in R.attrs["notes"]:
            print_note(f"Note: {note}")
    return R


def serial_interval(mean: float, sd: float) -> Array:
    """The weights w(0), w(1), ... of a serial interval, as the R package EpiEstim makes them.

    The interval is one day plus a gamma distribution. One of 2.3 days counts 70% towards day 2 and
    30% towards day 3, which keeps the mean (Cori et al. 2013, web appendix 11).

    Parameters
    ----------
    mean, sd : float
        The mean and standard deviation, in days. The mean must be above 1.

    Examples
    --------
    >>> serial_interval(2.6, 1.5)[:4].round(4)
    array([0.    , 0.2332, 0.3586, 0.1981])
    """
    if not all(isinstance(x, Real) and np.isfinite(x) for x in (mean, sd)) or mean <= 1 or sd <= 0:
        raise DataError(f"Give days, with mean > 1 and sd > 0, not {mean!r} and {sd!r}.")
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    x = np.arange(-2, LONGEST).clip(min=0)  # the gamma's part of days -1, 0, 1, ...
    area = x * gammainc(shape, x / scale) - (mean - 1) * gammainc(shape + 1, x / scale)
    w = np.diff(area, n=2).clip(min=0)  # `area` is the integral of the distribution function
    _check_within_a_year(w.sum())
    return w[: np.searchsorted(w.cumsum(), 1 - 1e-7) + 1]


def _check_within_a_year(share: float) -> None:
    if not share >= 1 - ROUNDING:
        raise DataError("These serial intervals can last over a year. Are they in days?")


def _daily_weights(serial_interval: Any) -> Array:
    """w(0), w(1), ..., from the weights themselves or from a SciPy distribution."""
    to_weights = _rounded_to_days if hasattr(serial_interval, "cdf") else _checked
    w = to_weights(serial_interval)
    return w / w.sum()


def _rounded_to_days(distribution: Any) -> Array:
    if hasattr(distribution, "freeze"):
        raise DataError(f"The serial interval's distribution lacks its parameters. {HOW}")
    if _is_shifted_by_mistake(distribution):
        raise DataError(
            "SciPy reads this distribution's second number as a shift, not as a scale or a "
            f"standard deviation. Write loc= if you mean a shift. {HOW}"
        )
    at_once = distribution.cdf(0)
    if np.ndim(at_once) or np.isnan(at_once):
        raise DataError(f"The serial interval's distribution has impossible parameters. {HOW}")
    if at_once > BEFORE_DAY_1:
        raise DataError(
            f"{at_once:.0%} of these serial intervals are 0 days or less, but the method needs a "
            "case to come after its source. Choose a positive distribution, such as a gamma."
        )
    by_end_of_day = distribution.cdf(np.arange(1, LONGEST + 1) + 0.5)
    _check_within_a_year(by_end_of_day[-1])
    return np.diff(by_end_of_day, prepend=[0, 0])


def _is_shifted_by_mistake(distribution: Any) -> bool:
    """As in gamma(4.7, 2.9), which in NumPy or R would give no shift."""
    family = getattr(distribution, "dist", None)
    if family is None or not hasattr(family, "pdf") or family.numargs != 1:
        return False
    return len(distribution.args) == 2 and "scale" not in distribution.kwds


def _checked(weights: Any) -> Array:
    try:
        w = np.asarray(weights, dtype=float)
    except (TypeError, ValueError):
        w = np.array([])
    if w.ndim != 1 or w.size < 2:
        raise DataError(f"{weights!r:.60} is not a serial interval. {HOW}")
    if not (np.isfinite(w) & (w >= 0)).all():
        raise DataError("Every weight of the serial interval must be a number, 0 or more.")
    if w.size == 2 and w.min() > 1:
        raise DataError(f"A mean and a standard deviation are not yet a serial interval. {HOW}")
    if isinstance(weights, pd.Series) and list(weights.index) != list(range(w.size)):
        raise DataError("A Series of weights must be indexed by days 0, 1, 2, ..., with no gap.")
    if w[0] > 0:
        raise DataError(
            f"The first weight, {w[0]:.3g}, is for day 0, and must be 0: the method needs a case "
            "to come after its source. If your weights start on day 1, put a 0 in front."
        )
    if abs(w.sum() - 1) > ROUNDING:
        raise DataError(
            f"The serial interval's weights add up to {w.sum():.3g}, not 1. "
            "If no day is missing, divide them by their sum."
        )
    return w
