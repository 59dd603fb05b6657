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

WRONG = {
    "7.1": [
        ("model_error, baseline_error = -250_000, -170_000", "no sign"),
        (USA + "[same_as_last_week, birth_death])", "swapped"),
        ("model_error, baseline_error = 7310, 9357", "USA's table"),
        ("model_error = baseline_error = weekly(ek.load('covid19', 'USA')[:'2020-06-19']).iloc[-1]",
         "forecast itself"),
    ],
    "7.2": [
        ("ratios = 2.0", "each forecaster"),
        (ERRORS + "ratios = errors", "Divide them"),
        (ERRORS + "ratios = errors['baseline'] / errors", "upside down"),
        ("e = scores.groupby('forecaster').error.mean()\nratios = e / e['baseline']", "both weeks"),
        (ERRORS.replace("2", "1") + "ratios = errors / errors['baseline']", "That is week 1"),
    ],
    "7.3": [
        ("def penalty(y, q, tau): return 2 * tau * (y - q)", "No miss earns"),
        ("def penalty(y, q, tau): return max(tau * (y - q), (1 - tau) * (q - y))", "factor 2"),
        ("def penalty(y, q, tau): return 2 * max(tau * (q - y), (1 - tau) * (y - q))", "swapped"),
        ("def penalty(y, q, tau): return abs(y - q)", "you give 30"),
    ],
    "7.4": [
        (LEVELS + "0.1, 2 / 3", "level_to_order leans the wrong way"),
        (LEVELS + "0.9, 2 / 3", "level_if_dear leans the wrong way"),
        (LEVELS + "0.9, 0.5", "cost the same"),
        (LEVELS + "8 / 9, 1 / 3", "9 to 1"),
        (LEVELS + "0.9, 0.25", "1 to 2"),
    ],
    "7.5": [
        ("too_low, too_wide = 'Viswanath 2020', 'Pachpate'", "did you mean 'Pachpatte'"),

        ("too_low, too_wide = 'Pachpatte', 'Viswanath 2020'", "few outcomes"),
        ("too_low, too_wide = 'Viswanath 2020', 'baseline'", "greatest rise"),
        ("too_low, too_wide = 'left', 'right'", "one of"),
    ],
    "7.6": [
        (MINE + "cases.cases", "AttributeError"),
        (MINE + "cautious(cases, weeks).to_numpy()", "pd.DataFrame("),
        (MINE + "cautious(cases, weeks).T", "on its side"),
        (MINE + "cautious(cases, 1)", "You give 1 by 7"),
        (MINE + "(cautious(cases, weeks) + ek.forecast(cases, weeks)) / 2", ".to_numpy()"),
        (MINE + "cautious(known, weeks)", "its argument `cases`"),
        (MINE + "cautious(cases, weeks)", "as it stands"),
        ("my_forecast = same_as_last_week", "from_past_errors"),
        ("my_forecast = ek.forecasting.from_past_errors(same_as_last_week)", "must be below 1"),
        ("my_forecast = ek.forecast", "ek.forecast itself"),
    ],
    "7.7": [("question = 'a'", "nothing changing"), ("question = 'b'", "high quantile")],
    "7.8": [
        ("ensemble_error = 2", "geometric mean"),
        ("ensemble_error = 0.987", "ordinary mean"),
        ("ensemble_error = 'low'", "one number"),
    ],
    "7.9": [
        (ANCHOR + "curve[1:]", "as it was"),
        (ANCHOR + "[counted, counted]", "That is the baseline"),
        (ANCHOR + "curve[1:] * curve[0] / counted", "upside down"),
        (ANCHOR + "curve[1:] * counted / curve[1]", "curve[0]"),
        (ANCHOR + "curve[1:] + counted - curve[0]", "negative"),
        (ANCHOR + "curve[1:] * 1.5", "which factor"),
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
    "7.2": [
        ERRORS + "(errors / errors['baseline']).round(1)",
        ERRORS + "dict(errors.drop('baseline') / errors['baseline'])",
        ERRORS + "(100 * errors / errors['baseline']).round()",
        ERRORS + "(errors / errors['baseline']).sort_values().to_frame('ratio')",
        (ERRORS + "list(errors / errors['baseline'])", "should be a number for each"),
    ],
    "7.3": [
        "def penalty(y, q, tau): return 2 * max(tau * (y - q), (1 - tau) * (q - y))",
        "def penalty(y, q, tau): return np.where(y > q, 2 * tau, 2 * tau - 2) * np.array([y - q])",
    ],
    "7.4": [
        LEVELS + "0.9, 0.33",
        LEVELS + "90, 33",
        LEVELS + "'90%', '33.3%'",
        LEVELS + "pd.Series([0.9]), np.float32(1 / 3)",
        (LEVELS + "0.9, 0.3", "give more digits"),
    ],
    "7.5": [
        NAMES + "'viswanath 2020', 'PACHPATTE'",
        NAMES + "'Viswanath', 'Pachpatte.'",
        NAMES + "'Viswanath (2020)', ['Pachpatte']",
    ],
    "7.6": ["def my_forecast(cases, weeks): return cautious(cases, weeks, width=0.3)"],
    "7.7": ["question = 'C'", "question = '(c)'"],
    "7.8": [
        "ensemble_error = 0.86",
        "ensemble_error = '86%'",
        "ensemble_error = pd.Series([0.8596])",
        ("ensemble_error = 0.9", "give more digits"),
    ],
    "7.9": [
        ANCHOR + "[round(week * counted / curve[0]) for week in curve[1:]]",
        ANCHOR + "pd.Series(counted * np.cumprod(curve[1:] / curve[:-1]))",
        (ANCHOR + "curve * counted / curve[0]", "should be only the two"),
    ],
}
