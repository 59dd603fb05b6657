"""A fit's `problems` and `remarks`: what is wrong, in words that a student can act on."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from epikit.cases import CUMULATIVE, doubt_about_total
from epikit.clock import Array
from epikit.errors import listed
from epikit.fitting import multistart
from epikit.fitting.estimate import Estimate
from epikit.fitting.table import Series, Table
from epikit.models.base import is_built_in
from epikit.wording import digits

# Each is a 95% interval's half-width, against the parameter's own size.
_LOOSE = 1
_LOOSE_SEED = 20  # a count at the very start is always vague, and it matters little
_UNDETERMINED = 200
_POOR_SHAPE = 0.25  # of the counts' size
_FALL = 0.05  # of a curve's height


def problems_of(fit: Estimate) -> list[str]:
    times = np.unique(np.concatenate([series.t for series in fit.search.target.series]))
    cautions = [fit.clock.worded(caution) for caution in fit.model.cautions(times)]
    about_the_search = [*_rough(fit), *(_idle(fit) or _unsettled(fit)), *_on_bounds(fit)]
    doubts, misfits = _doubts_and_misfits(fit)  # a mistake in the table may cause all the rest
    return [*doubts, *_falling(fit), *about_the_search, *cautions, *misfits, *_overdispersed(fit)]


def remarks_on(fit: Estimate) -> list[str]:
    return [_columns_disagree(fit), _earlier_wave(fit), _lower_minimum(fit)]


def undetermined_in(fit: Estimate) -> list[str]:
    """The parameters whose values only tell where the search happened to stop."""
    limit = _UNDETERMINED if fit.found.converged else _LOOSE
    vague = [name for name, width in _vagueness(fit).items() if not width <= limit]
    if all(fit.model.parameters()[name].seed for name in vague):
        return []
    return vague


def _vagueness(fit: Estimate) -> dict[str, float]:
    """Each parameter's 95% half-width against its size."""
    values, about = fit.found.values, fit.model.parameters()
    half_widths = 2 * fit.least_sigma(1e-4) * np.linalg.norm(fit.spread, axis=1)
    vagueness = {}
    for name, width, size in zip(values, half_widths, fit.yardsticks, strict=True):
        if about[name].low < 0 and not about[name].log:  # where 0 is a value like any other
            width *= size / max(size, np.ptp(about[name].typical))
        # So far out, the slopes behind an interval are only rounding errors.
        vagueness[name] = float(width) if abs(values[name]) < multistart.RUN_OFF else math.inf
    return vagueness


def _loose(fit: Estimate) -> list[str]:
    """The parameters that the counts do not pin down; seeds only if there is no other."""
    vagueness, about = _vagueness(fit), fit.model.parameters()
    seeds = [name for name in vagueness if about[name].seed]
    others = [name for name in vagueness if name not in seeds and vagueness[name] > _LOOSE]
    return others or [name for name in seeds if vagueness[name] > _LOOSE_SEED]


def _unsettled(fit: Estimate) -> list[str]:
    loose = _loose(fit)
    remedy = "Fix a parameter at a known value, fit a second column too, or use more days."
    if len(loose) > 1 and undetermined_in(fit):
        unknown = listed([*loose, *(name for name in fit.model.reported if name == "R0")])
        return [
            f"The data cannot tell {listed(loose)} apart: as they move together the error stays "
            f"level or keeps falling, so there is no single best fit, and {unknown} are "
            f"undetermined. {remedy}"
        ]
    problems = []
    if not fit.found.converged:
        problems.append(
            "The search did not converge: the error was still falling when it stopped, so there "
            "may be no best fit. Fix a parameter, or try a model with fewer."
        )
    if loose:
        each = "each one's" if len(loose) > 1 else "its"
        problems.append(
            f"The data do not pin down {listed(loose)}: {each} interval is wider than the value "
            f"itself. {remedy}"
        )
    return problems


def _falling(fit: Estimate) -> list[str]:
    """A curve whose new cases can only rise answers a decline with a growth rate of about 0."""
    table, fitted = Table(fit.cases), {series.column for series in fit.search.target.series}
    if not fitted & {"total", "new"} or len((new := table.new).t) < 4:
        return []
    trend = np.corrcoef(new.t, np.arcsinh(new.counts / new.days))[0, 1]
    if not trend * np.sqrt((len(new.t) - 2) / (1 - min(trend**2, 0.999))) < -2.5:  # a t test
        return []
    curve = fit.model.at(new.t).get("new", np.nan * new.t)
    if not (curve >= 0.99 * np.maximum.accumulate(curve)).all():
        return []
    return [
        "New cases are falling, but the fitted curve's are not, so its growth rate and doubling "
        "time mean nothing. ek.growth_rate(cases) measures a decline, and gives its halving time."
    ]


def _on_bounds(fit: Estimate) -> list[str]:
    return [
        f"{name} ended on its {side} bound of {bound:g}: the counts pull it further than the model "
        "allows, so the intervals do not hold. Fix it, or try another window or model."
        for name, value in fit.found.values.items()
        for side, bound in zip(("lower", "upper"), fit.search.bounds[name], strict=True)
        if math.isclose(value, bound, rel_tol=1e-9)
    ]


def _rough(fit: Estimate) -> list[str]:
    if not fit.search.rough:
        return []
    return [
        f"The error is rough in {listed(fit.search.rough)}: the curves move by jumps, so the "
        "search took long steps, may have missed the very best, and gives only crude intervals. "
        "The usual causes are int or round, a day of change compared with whole days, and a coarse "
        "solver. Use ek.solve_ode, or make the change gradual, or try values with `fixed`."
    ]


def _idle(fit: Estimate) -> list[str]:
    if is_built_in(fit.search.model_class):
        return []
    columns = zip(fit.found.values, fit.jacobian.T, strict=True)
    level = [name for name, column in columns if not column.any()]
    idle = [name for name in level if not multistart.moves_the_curves(fit.search, fit.found, name)]
    if not idle:
        return []
    return [
        f"The fitted curves do not change with {listed(idle)}. Does solve use self.{idle[0]}, or a "
        "variable from outside the class? If it shapes only other curves, fit those too, or fix it."
    ]


def _doubts_and_misfits(fit: Estimate) -> tuple[list[str], list[str]]:
    doubts, misfits, is_own = [], [], not is_built_in(fit.search.model_class)
    for series, expected in fit.search.target.split(fit.expected):
        error = multistart.shape_error(series, expected)
        if doubt := _doubt_about(fit, series, expected):
            doubts.append(doubt)
            continue
        if series.column == "total" and error > _POOR_SHAPE:
            doubts.append(_earlier_wave(fit))
        if is_own and _total_falls(fit, series):
            misfits.append(
                f"The model's {_summed(series)!r} falls, but that column counts everyone so far. "
                "Does solve return those ill now, or one day's count? Give it a state of its own "
                "that only gains, such as C with dC/dt equal to the new infections."
            )
        elif error > multistart.WRONG_SHAPE or _misses_the_rise_and_fall(series, expected, is_own):
            misfits.append(
                f"The curve does not follow the shape of the {series.name} counts, so its "
                "parameters mean little. Look at the plot: try a window with one wave, another "
                f"model, or other values in `start`.{_held(fit)}"
            )
    return [doubt for doubt in dict.fromkeys(doubts) if doubt], misfits


def _misses_the_rise_and_fall(series: Series, expected: Array, is_own: bool) -> bool:
    """Whether small residuals hide a low, long wave, or a rhythm about a high level."""
    counts, model = multistart.by_stretch(series, expected)
    overlooks_a_wave = counts[model < counts / 5].sum() > 0.15 * abs(counts).sum()
    loses_to_the_mean = np.mean((series.counts - expected) ** 2) > 1.2 * np.var(series.counts) + 1
    return bool(overlooks_a_wave or (is_own and loses_to_the_mean))


def _held(fit: Estimate) -> str:
    """In a model of one's own, a wrong or unmeant default is a likely cause of a poor fit."""
    model_class = fit.search.model_class
    held = [
        f"{name} = {value:,.10g}"
        for name, value in fit.search.fixed.items()
        if isinstance(value, int | float) and value != 0
    ]
    if is_built_in(model_class) or not held:
        return ""
    return f" Or check what the fit held: {listed(held)}. Naming one in `start` frees it."


def _summed(series: Series) -> str:
    """The running total behind a series."""
    return "total" if series.column == "new" else series.column


def _total_falls(fit: Estimate, series: Series) -> bool:
    curve = fit.model.at(series.t).get(_summed(series))
    if curve is None or _summed(series) not in CUMULATIVE:
        return False
    return bool((np.maximum.accumulate(curve) - curve).max() > _FALL * abs(curve).max())


def _overdispersed(fit: Estimate) -> list[str]:
    """With Poisson noise, the deviance is about the degrees of freedom."""
    most = {"poisson": 2, "own": 4}.get(fit.noise, math.inf)  # heavy tails lose more by right
    if fit.found.error < most * fit.degrees_of_freedom + 10:
        return []
    return [
        "The counts scatter far more than this likelihood allows, so the intervals are too narrow. "
        "Try noise='negbin'."
    ]


# Counts that are probably not what the table says they are.


_STRAY = 0.4  # a count is far from its neighbours if it is off by this share of the greatest
_LEAP = 4  # no outbreak beats its own record by this factor in one row
_LOST = 0.03  # of all the cases: a gap that loses fewer does little harm
_FEW_ROWS = 6
_QUIET = 1 / 60  # growth a day: at this pace, the total took two months to gather


def _doubt_about(fit: Estimate, series: Series, expected: Array) -> str:
    """A sentence on what is amiss in the counts behind this series, if anything is."""
    table = Table(fit.cases)
    is_exact = np.allclose(series.counts, expected, rtol=1e-3, atol=1)
    if not is_exact and (mistaken := mistaken_column(table, series)):
        return mistaken
    if incomplete := dropped_rows(table, series) or _earlier_deaths(series, expected):
        return incomplete
    stray = (
        _stray_total(table, series)
        or _dominant_residual(series, expected)
        or _last_leap(series)
        or _lone_peak(series)
    )
    if stray is None:
        return ""
    return (
        f"One count dominates the error: {stray.name} is {stray.counts[0]:,.0f} on "
        f"{fit.clock.label(stray.t[0])}, far from its neighbours. It was fitted as it "
        "stands. If it is a mistake or a backlog, set it to NaN and fit again."
    )


def mistaken_column(table: Table, series: Series) -> str:
    """Running totals given as new cases, or the reverse."""
    column = "total" if series.column == "new" and not table.has("new") else series.column
    if series.column in ("new", "total") and table.has("new") and _never_falls(table.new.counts):
        return (
            "These new cases never fall: are they running totals? If so, put them in the column "
            "'total' and leave 'new' out, as in cases['new'].to_frame('total')."
        )
    return doubt_about_total(column, table.levels(column).counts) if column in CUMULATIVE else ""


def dropped_rows(table: Table, series: Series) -> str:
    """A count after a gap is taken to cover it. Is it no greater than those beside it?"""
    if series.column != "new" or not table.has("new"):
        return ""
    if table.has("total") and table["total"][0] != table["new"][0]:  # it is no mere sum of `new`
        return ""
    usual_days = np.median(series.days)
    after_gap = series.days > 1.5 * usual_days
    usual, late = series.where(~after_gap), series.where(after_gap)
    if not after_gap.any() or len(usual.t) < _FEW_ROWS:
        return ""
    rows = late.days / usual_days
    lost = (rows * np.interp(late.t, usual.t, usual.counts) - late.counts).sum()
    # The change from row to row shows how far the counts nearby scatter by chance.
    variances = uniform_filter1d(np.diff(usual.counts) ** 2 / 2, size=7)
    chance = math.sqrt(abs(rows**2 @ np.interp(late.t, usual.t[1:], variances)))
    if lost <= max(3 * chance, _LOST * series.counts.sum(), late.counts.sum() / 2):
        return ""
    return (
        "Rows are missing, and each count after a gap was taken to hold the whole gap's cases, "
        "but those counts look too small for that. If the missing counts are unknown, give them "
        f"empty rows, as in cases.asfreq('{usual_days:g}D')."
    )


def _earlier_deaths(series: Series, expected: Array) -> str:
    """`restart` takes an earlier wave off the total only."""
    first, last = series.counts[[0, -1]]
    if series.name != "deaths" or first < max(0.1 * last, 2 * expected[0], 20):
        return ""
    return (
        f"The deaths start at {first:,.0f}, far above the curve. If those belong to an earlier "
        f"wave, take them off, as in cases.assign(deaths=cases['deaths'] - {first:.0f})."
    )


def _never_falls(counts: Array) -> bool:
    """New cases may rise for weeks on end, but not for so many rows, nor into a plateau."""
    rises = np.diff(counts)
    if (rises < 0).any() or (rises > 0).sum() < _FEW_ROWS:
        return False
    return bool((rises > 0).sum() >= 20 or rises[-3:].mean() < rises.max() / 3)


def _stray_total(table: Table, series: Series) -> Series | None:
    """A running total far out of order. It spoils two rises, so residuals alone cannot place it."""
    name = _summed(series)
    if name not in CUMULATIVE or not table.has(name) or len(table.levels(name).t) < 3:
        return None
    known = table.levels(name)
    # Each end has one neighbour, which stands in for the other.
    before, here, after = np.lib.stride_tricks.sliding_window_view(
        np.pad(known.counts, 1, mode="reflect"), len(known.counts)
    )
    too_high, too_low = here - after, before - here
    too_high[-1] = too_low[0] = 0  # as a total rises, that much is in order
    excess = np.maximum(too_high, too_low) * (before <= after)
    if excess[1:-1].max() >= excess.max() / 2:  # a mistake beside an end disorders the end too
        excess[[0, -1]] = 0
    if not excess.max() > _STRAY * np.median(known.counts[-3:]) > 0:
        return None
    t = known.t[excess.argmax()]
    fitted = t in series.t or (series.since is not None and t in series.since)
    return known.where(known.t == t) if fitted else None


def _dominant_residual(series: Series, expected: Array) -> Series | None:
    sizes = abs(series.counts - expected)
    dominates = sizes.max() > 0.7 * math.hypot(*sizes) and len(sizes) > _FEW_ROWS
    if dominates and sizes.max() > _STRAY * abs(series.counts).max():
        return series.where(sizes == sizes.max())
    return None


def _last_leap(series: Series) -> Series | None:
    """A curve can bend up to meet the last count, so its residual does not give it away."""
    if len(series.t) <= _FEW_ROWS:
        return None
    rises = np.diff(series.counts / series.days)
    by_day = rises / np.diff(series.t)
    is_a_record = by_day[-1] > _LEAP * max(abs(by_day[:-1]).max(), 2)
    if is_a_record and rises[-1] > _STRAY * (series.counts / series.days).max():
        return series.where(series.t == series.t[-1])
    return None


def _lone_peak(series: Series) -> Series | None:
    """A curve can also shrink to a spike on one count."""
    if len(series.t) <= 2 * _FEW_ROWS:
        return None
    per_day = series.counts / series.days
    second, highest = np.sort(per_day)[-2:]
    return series.where(per_day == highest) if highest > _LEAP * max(second, 5) else None


def _columns_disagree(fit: Estimate) -> str:
    """A sentence if `new` does not add up to the rise in `total`. A fit follows only one."""
    table = Table(fit.cases)
    fitted = {series.column for series in fit.search.target.series}
    if not (fitted & {"total", "new"} and table.has("total") and table.has("new")):
        return ""
    new, rises = table["new"][1:], np.diff(table["total"])
    known = ~np.isnan(new + rises)
    added, risen = new[known].sum(), rises[known].sum()
    if abs(added - risen) <= _STRAY * max(abs(added), abs(risen)):
        return ""
    facts = f"The column 'new' adds up to {added:,.0f} while 'total' rises by {risen:,.0f}"
    if np.median(np.diff(table.t)) == 1:
        return f"{facts}, so they do not count the same cases. Keep only the one that you trust."
    return (
        f"{facts}, and the fit followed 'total'. That is right if you picked or averaged rows. If "
        "you summed them, the totals were summed too: use cases.resample('W').last() instead."
    )


def _earlier_wave(fit: Estimate) -> str:
    """A sentence if the total carries cases from before this wave.

    Within one wave, growth per case falls. Where it climbs from a quiet start, the total began
    with a load.
    """
    table = Table(fit.cases)
    fitted = {series.column for series in fit.search.target.series}
    if not (fitted & {"total", "new"} and table.has("total")) or "earlier" in table.cases:
        return ""
    total = table.levels("total")
    if len(total.t) <= _FEW_ROWS or not 0 < 0.1 * total.counts[-1] < total.counts[0]:
        return ""
    ends = np.linspace(0, len(total.t) - 1, 7).round().astype(int)
    growth = np.diff(np.log(total.counts[ends])) / np.diff(total.t[ends])
    wakes_up = growth[0] < _QUIET and growth.max() > 2.5 * max(growth[0], 0)
    if total.counts[0] < 100 or not wakes_up:
        return ""
    first = table.cases.index[table.t.searchsorted(total.t[0])]
    when = f'"{first:%Y-%m-%d}"' if fit.clock.day_1 else f"{first:g}"
    return (
        f"The total starts at {total.counts[0]:,.0f}, so it seems to carry an earlier wave or "
        f"season, which the curve's total does not know of. To count this one alone:\n"
        f"cases = ek.restart(cases, {when})"
    )


# What even a sound fit should say: its intervals are too narrow, or its minimum only local.


_SHUFFLES = 400
_MATERIAL = 0.35  # a correlation this far above chance makes an interval a third too short
_CLEARLY_LOWER = 4  # in units of σ²: more than a 95% interval allows


def too_narrow(fit: Estimate) -> str:
    """A remark if neighbouring residuals are alike. Every interval takes them to be independent."""
    if not is_autocorrelated(fit):
        return ""
    remark = "The residuals are autocorrelated, so these intervals are too narrow."
    has_new_cases = Table(fit.cases).knows("new") and "new" in fit.model.at(fit.search.target.times)
    if fit.noise == "negbin" or not has_new_cases:
        return (
            f"{remark} The counts stay above or below the curve for days, and no kind of interval "
            "allows for that. See it with .plot_residuals(), and try another model or window."
        )
    return (
        f'{remark} Fit the new cases, with to="new" and noise="negbin", and ask for '
        'intervals(method="profile").'
    )


def is_autocorrelated(fit: Estimate) -> bool:
    """Compare the residuals with noise of the same sizes, independent or else piled up."""
    counts = fit.search.target.counts
    sizes = abs(counts - fit.expected)
    only_rounding = sizes.max() <= 1 and (counts % 1 == 0).all()
    if only_rounding or not sizes.max() > 1e-6 * abs(counts).max():
        return False
    directions, _ = np.linalg.qr(fit.jacobian)
    for series, rows in fit.search.target.split(np.arange(len(counts))):
        residuals, basis = fit.scaled_residuals[rows], directions[rows]
        signs = np.random.default_rng(0).choice([-1, 1], (len(residuals), _SHUFFLES))
        independent = _after_a_fit(residuals[:, None] * signs, basis)
        beyond_chance = np.quantile(independent, 0.975)
        limit = max(beyond_chance, independent.mean() + _MATERIAL)
        # A true running total carries all the noise before it, though few rows may not show that.
        if series.is_running_total and (np.diff(series.counts) >= 0).all():
            steps = np.diff(residuals, prepend=0)[:, None] * signs
            piled_up = _after_a_fit(steps.cumsum(axis=0), basis)
            limit = min(beyond_chance, np.quantile(piled_up, 0.025))
        if _neighbour_correlation(residuals) > limit:
            return True
    return False


def _after_a_fit(noise: Array, basis: Array) -> Array:
    """The correlation in each column of noise, once the curve has bent to take up what it can."""
    return _neighbour_correlation(noise - basis @ (basis.T @ noise))


def _neighbour_correlation(residuals: Array) -> Array:
    """Of each column with itself one row later, by way of Durbin and Watson's statistic."""
    durbin_watson = (np.diff(residuals, axis=0) ** 2).sum(axis=0) / (residuals**2).sum(axis=0)
    return 1 - durbin_watson / 2


def _lower_minimum(fit: Estimate) -> str:
    """A remark if a wider search than the fit's own ends clearly lower."""
    search, table = fit.search, Table(fit.cases)
    is_settled = fit.found.scouted or multistart.is_not_worth_scouting(search, fit.found)
    if is_settled and not fit.options["start"]:
        return ""
    guesses = search.model_class.guesses(table.t, table.for_guesses(), search.fixed)
    rival = multistart.scout(search, guesses, fit.found)
    gain = fit.found.error - rival.error
    if not gain > max(_CLEARLY_LOWER * fit.least_sigma(1e-4) ** 2, 0.01 * fit.found.error):
        return ""
    start = {name: float(f"{value:.4g}") for name, value in rival.values.items()}
    for name, (low, high) in search.bounds.items():
        start[name] = float(np.clip(start[name], low, high))  # rounding may have crossed a bound
    if fit.noise == "normal" and not fit.options.get("weights"):
        lower = f"an RMSE of {digits(np.sqrt(rival.error / len(rival.expected)), 3)}"
    else:
        lower = f"{gain / fit.found.error:.0%} less error"
    return (
        f"The error has another local minimum, with {lower}. These intervals describe this "
        f"minimum only. To reach the other, fit again with:\nstart={start}"
    )
