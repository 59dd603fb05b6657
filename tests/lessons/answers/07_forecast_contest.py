"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

ERRORS = "errors = scores[scores.week == 2].groupby('forecaster').error.mean()\n"
LEVELS = "level_to_order, level_if_dear = "
ANCHOR = "def anchor(curve, counted): return "
MINE = "def my_forecast(cases, weeks): return "
USA = """usa = ek.load('covid19', 'USA')
outcome = weekly(usa[:'2020-07-03']).iloc[-1]
model_error, baseline_error = (outcome - f(usa[:'2020-06-19'], 2)[1] for f in """
SCORE = """def interval_score(y, q, tau):
    each = 2 * np.maximum(tau * (y - q), (1 - tau) * (q - y))
    return """
MEDIANS = """def trend_medians(counts, weeks, d):
    L, g, h = np.log(counts[-1]), np.log(counts[-1] / counts[-2]), np.arange(1, weeks + 1)
    return """
STEP_2 = MEDIANS + "np.exp(L + g * np.cumsum(d**h))\n"
TREND = """def trend_forecast(cases, weeks):
    m = trend_medians(weekly(cases).to_numpy(), weeks, 0.5)[:, None]
    h = np.arange(1, weeks + 1)[:, None]
    return """
TABLE = TREND + "pd.DataFrame({}, columns=LEVELS)"
STEP_3 = TABLE.format("m * np.exp(0.2 * h * BELL)")

WRONG = {
    "7.1": [
        ("model_error, baseline_error = -250_000, -170_000", "no sign"),
        (USA + "[same_as_last_week, birth_death])", "swapped"),
        ("model_error, baseline_error = 7310, 9357", "USA's table"),
        ("model_error = baseline_error = weekly(ek.load('covid19', 'USA')[:'2020-06-19']).iloc[-1]",
         "forecast itself"),
    ],
    "7.2": [
        (SCORE + "each.sum()", "sum of the penalties"),
        (SCORE + "each.sum() / 7", "any number of levels"),
        (SCORE + "each.mean() / 2", "factor 2"),
        (SCORE + "each[0] / len(q)", "only one quantile"),
        (SCORE + "each[-1] / len(q)", "only one quantile"),
        (SCORE + "np.mean(2 * np.maximum(tau * (q - y), (1 - tau) * (y - q)))", "swapped"),
        (SCORE + "np.mean(2 * np.where(y > q, tau, 1 - tau) * (y - q))", "are negative"),
        (SCORE + "np.mean(2 * tau * (y - q))", "first line"),
        (SCORE + "np.mean(abs(y - q))", "the penalties are [120, 300, 40]"),
        (SCORE + "each", "one number"),
    ],
    "7.3": [
        (LEVELS + "0.1, 2 / 3", "level_to_order leans the wrong way"),
        (LEVELS + "0.9, 2 / 3", "level_if_dear leans the wrong way"),
        (LEVELS + "0.9, 0.5", "cost the same"),
        (LEVELS + "8 / 9, 1 / 3", "9 to 1"),
        (LEVELS + "0.9, 0.25", "1 to 2"),
    ],
    "7.4": [
        (ANCHOR + "curve[1:]", "as it was"),
        (ANCHOR + "[counted, counted]", "That is the baseline"),
        (ANCHOR + "curve[1:] * curve[0] / counted", "upside down"),
        (ANCHOR + "curve[1:] * counted / curve[1]", "curve[0]"),
        (ANCHOR + "curve[1:] + counted - curve[0]", "negative"),
        (ANCHOR + "curve[1:] * 1.5", "which factor"),
    ],
    "7.5": [
        (MEDIANS + "L + g * np.cumsum(d**h)", "log counts"),
        (MEDIANS + "np.exp(L + g * h)", "all of the growth"),
        (MEDIANS + "np.exp(L + g * np.cumsum(d ** (h - 1)))", "whole growth"),
        (MEDIANS + "np.exp(L + g * d * h)", "only once"),
        (MEDIANS + "np.exp(L + g * d**h)", "starts again"),
        (MEDIANS + "np.exp(L - g * np.cumsum(d**h))", "wrong sign"),
        (MEDIANS + "np.exp(L + g * np.cumsum(0.5**h))", "argument d"),
        (MEDIANS + "counts[-1] + np.diff(counts)[-1] * np.cumsum(d**h)", "logarithms"),
        (MEDIANS + "np.exp(L + g * np.cumsum(d**h))[:2]", "list of 3"),
        (MEDIANS + "counts[0] * h", "Yours are [3000, 6000, 9000]"),
    ],
    "7.6": [
        (MEDIANS + "np.exp(L + g * h)\n" + STEP_3, "First correct trend_medians"),
        (STEP_2 + TREND + "list(m * np.exp(0.2 * h * BELL))", "pd.DataFrame("),
        (STEP_2 + TREND + "pd.DataFrame(m * np.exp(0.2 * h * BELL))", "columns"),
        (STEP_2 + TABLE.format("m * np.exp(0.2 * BELL)"), "same in every week"),
        (STEP_2 + TABLE.format("m * np.exp(0.2 * (h - 1) * BELL)"), "starts at 0"),
        (STEP_2 + TABLE.format("m + np.exp(0.2 * h * BELL)"), "almost equal"),
        (STEP_2 + TABLE.format("np.log(m) + 0.2 * h * BELL"), "log counts"),
        (STEP_2 + TABLE.format("m * np.exp(h * BELL)"), "not their spread"),
        (STEP_2 + TABLE.format("m * h * BELL * np.nan"), "NaN"),
        (STEP_2 + STEP_3.replace("(cases)", "(to_april)"), "argument `cases`"),
    ],
    "7.7": [("question = 'a'", "nothing changing"), ("question = 'b'", "high quantile")],
    "7.8": [
        (MINE + "cases.cases", "AttributeError"),
        (MINE + "cautious(cases, weeks).to_numpy()", "pd.DataFrame("),
        (MINE + "cautious(cases, weeks).T", "on its side"),
        (MINE + "cautious(cases, 1)", "You give 1 by 7"),
        (MINE + "(cautious(cases, weeks) + ek.forecast(cases, weeks)) / 2", ".to_numpy()"),
        (MINE + "cautious(to_april, weeks)", "its argument `cases`"),
        (MINE + "cautious(cases, weeks)", "as it stands"),
        ("my_forecast = same_as_last_week", "from_past_errors"),
        ("my_forecast = ek.forecasting.from_past_errors(same_as_last_week)", "must be below 1"),
        ("my_forecast = ek.forecast", "ek.forecast itself"),
    ],
    "7.9": [
        ("ratios = 2.0", "each forecaster"),
        (ERRORS + "ratios = errors", "Divide them"),
        (ERRORS + "ratios = errors['baseline'] / errors", "upside down"),
        ("e = scores.groupby('forecaster').error.mean()\nratios = e / e['baseline']", "both weeks"),
        (ERRORS.replace("2", "1") + "ratios = errors / errors['baseline']", "That is week 1"),
    ],
    "7.10": [
        ("ensemble_error = 2", "geometric mean"),
        ("ensemble_error = 0.987", "ordinary mean"),
        ("ensemble_error = 'low'", "one number"),
    ],
    "7.11": [
        ("too_low, too_wide = 'Viswanath 2020', 'Pachpate'", "did you mean 'Pachpatte'"),
        ("too_low, too_wide = 'Pachpatte', 'Viswanath 2020'", "few outcomes"),
        ("too_low, too_wide = 'Viswanath 2020', 'baseline'", "greatest rise"),
        ("too_low, too_wide = 'left', 'right'", "one of"),
    ],
}  # fmt: skip

BOTH = "model_error, baseline_error = "
ERRORS = "errors = scores[scores.week == 2].groupby('forecaster').error.mean()\nratios = "
NAMES = "too_low, too_wide = "

RIGHT = {
    "7.1": [
        BOTH + "310_000, 170_000",
        BOTH + "'310,449', np.int64(169521)",
        BOTH + "pd.Series([310_400.0]), np.array([169_500])",
        (BOTH + "300_000, 200_000", "give more digits"),
        (BOTH + "[202_615, 310_449], [74_789, 169_521]", "should be one number"),
    ],
    "7.2": [SCORE + "each.mean()", SCORE + "round(sum(each) / len(each), 1)"],
    "7.3": [
        LEVELS + "0.9, 0.33",
        LEVELS + "90, 33",
        LEVELS + "'90%', '33.3%'",
        LEVELS + "pd.Series([0.9]), np.float32(1 / 3)",
        (LEVELS + "0.9, 0.3", "give more digits"),
    ],
    "7.4": [
        ANCHOR + "[round(week * counted / curve[0]) for week in curve[1:]]",
        ANCHOR + "pd.Series(counted * np.cumprod(curve[1:] / curve[:-1]))",
        (ANCHOR + "curve * counted / curve[0]", "should be only the two"),
    ],
    "7.5": [
        MEDIANS + "[round(np.exp(L + g * sum(d**k for k in range(1, n + 1)))) for n in h]",
        MEDIANS + "pd.Series(counts[-1] * np.cumprod(np.exp(g * d**h)), h)",
    ],
    "7.6": [STEP_2 + STEP_3 + ".round().set_axis(h.ravel())"],
    "7.7": ["question = 'C'", "question = '(c)'"],
    "7.8": ["def my_forecast(cases, weeks): return cautious(cases, weeks, width=0.3)"],
    "7.9": [
        ERRORS + "(errors / errors['baseline']).round(1)",
        ERRORS + "dict(errors.drop('baseline') / errors['baseline'])",
        ERRORS + "(100 * errors / errors['baseline']).round()",
        ERRORS + "(errors / errors['baseline']).sort_values().to_frame('ratio')",
        (ERRORS + "list(errors / errors['baseline'])", "should be a number for each"),
    ],
    "7.10": [
        "ensemble_error = 0.86",
        "ensemble_error = '86%'",
        "ensemble_error = pd.Series([0.8596])",
        ("ensemble_error = 0.9", "give more digits"),
    ],
    "7.11": [
        NAMES + "'viswanath 2020', 'PACHPATTE'",
        NAMES + "'Viswanath', 'Pachpatte.'",
        NAMES + "'Viswanath (2020)', ['Pachpatte']",
    ],
}

BY_CHANCE = {"7.10": [0.86]}  # a factor in the table of the spread
