"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

GERMANY = "K_low, K_high = ek.fit(ek.Richards, germany_known{}).intervals({}).loc['K'].iloc[1:3]"

WRONG = {
    "6.1": [
        ("def coverage(t, x): return ((t.low < x) & (x < t.high)).sum()", "not a count"),
        ("def coverage(t, x): return ((t.low > x) | (x > t.high)).mean()", "that miss"),
        ("def coverage(t, x): return (x < t.high).mean()", "both ends"),
        ("def coverage(t, x): return (t.low < x).mean()", "both ends"),
        ("def coverage(t, x): return ((t.low < x) & (x < t.high)).sum() / 100", "len(intervals)"),
        ("def coverage(t, x): return (t.low < x < t.high).mean()", "own brackets"),
        ("def coverage(t, x): return (t.low < x) & (x < t.high)", ".mean()"),
        ("def coverage(t, x): return t.lower.mean()", "AttributeError"),
        ("def coverage(t, x): return 0.95", "never uses the `x`"),
    ],
    "6.2": [
        ("def correlation(s, t): return s / t", "square roots"),
        ("def correlation(s, t): return np.sqrt(t / s)", "cannot pass 1"),
        ("def correlation(s, t): return 0", "share s of them"),
    ],
    "6.3": [
        ("poisson_sd, negbin_sd = 5000, 1_255_000", "a variance"),
        ("poisson_sd, negbin_sd = 70.7, np.sqrt(5000 + 5000 / 20)", "m + m²/k"),
        ("poisson_sd, negbin_sd = 70.7, 5000 / np.sqrt(20)", "left out the first m"),
        ("poisson_sd, negbin_sd = 1120, 71", "wrong way round"),
    ],
    "6.4": [
        ("later_tp = np.log(10) / 0.15", "the delay"),
        ("later_tp = 40 - np.log(10) / 0.15", "the sign"),
        ("later_tp = 40 + 1 / 0.15", "natural logarithm"),
        ("later_tp = 400", "solve for tp"),
    ],
    "6.5": [("closed_from_day = 33", "still open"), ("closed_from_day = 35", "has closed")],
    "6.6": [("remedy = 'b'", "sum of the new cases"), ("remedy = 'd'", "would shrink")],
    "6.7": [
        ("K_low, K_high = 152_200, 17_760", "K_high has the right digits"),
        (GERMANY.format("", "method='profile'"), "still least squares"),
        (GERMANY.format(", noise='negbin'", ""), "Wald interval"),
        (GERMANY.format(", noise='poisson'", "method='profile'"), "Poisson noise"),
        ("K_low, K_high = 158_700, 165_500", "still least squares"),
        ("K_low, K_high = 177_600, 152_200", "wrong way round"),
    ],
    "6.8": [("reason = 'a'", "Bad luck"), ("reason = 'b'", "same model")],
    "6.9": [
        ("def days_to_90_percent(m): return m.tp - np.log(9) / m.r", "reaches 10%"),
        ("def days_to_90_percent(m): return m.tp", "has reached 50.0%"),
        ("def days_to_90_percent(m): return np.log(9) / m.r", "Add model.tp"),
    ],
    "6.10": [
        ("best_curve, runner_up_delta = 'Logistic', 3", "least AIC"),
        ("best_curve, runner_up_delta = 'Richards', 0", "second row"),
        ("best_curve, runner_up_delta = 'Richards', 7.9", "second row"),
        ("best_curve, runner_up_delta = 'Richards', 64.7", "last curve's"),
    ],
}

COVERAGE = "def coverage(t, x): return "
CORRELATION = "def correlation(s, t): return "
SDS = "poisson_sd, negbin_sd = "
ENDS = "K_low, K_high = "
NINETY = "def days_to_90_percent(m): return "
BEST = "best_curve, runner_up_delta = "

RIGHT = {
    "6.1": [
        COVERAGE + "100 * ((t.low < x) & (x < t.high)).mean()",
        COVERAGE + "round(((t.low <= x) & (x <= t.high)).mean(), 2)",
        COVERAGE + "len(t[(t.low <= x) & (x <= t.high)]) / len(t)",
        COVERAGE + "f'{((t.low <= x) & (x <= t.high)).mean():.1%}'",
    ],
    "6.2": [CORRELATION + "round((s / t) ** 0.5, 2)", CORRELATION + "s / np.sqrt(s * t)"],
    "6.3": [
        SDS + "71, 1120",
        (SDS + "70.7, 1100", "give more digits"),  # it could be m/√k, rounded
        SDS + "'70.71', '1,120'",
        SDS + "pd.Series([5000**0.5]), np.float32(1120.27)",
        (SDS + "70, 1000", "give more digits"),
    ],
    "6.4": [
        "later_tp = 55",
        "later_tp = 'day 55.4'",
        "later_tp = 40 + 2.3 / 0.15",
        "later_tp = np.array([55.35])",
        ("later_tp = 56", "give more digits"),
    ],
    "6.5": [
        "closed_from_day = 'Day 34'",
        "closed_from_day = np.int64(34)",
        "closed_from_day = pd.Series([34.0])",
    ],
    "6.6": ["remedy = 'C'", "remedy = '(c)'"],
    "6.7": [
        ENDS + "152_000, 178_000",
        ENDS + "'152,200', '177,600'",
        ENDS + "pd.Series([152207.5]), np.float32(177582)",
        "best = ek.fit(ek.Richards, germany_known, noise='negbin')\n"
        + ENDS
        + "best.intervals(method='profile').loc['K', ['low', 'high']]",
        (ENDS + "150_000, 180_000", "give more digits"),
    ],
    "6.8": ["reason = 'D'", "reason = 'd.'"],
    "6.9": [NINETY + "round(m.tp + np.log(9) / m.r)", NINETY + "m.tp - np.log(1 / 0.9 - 1) / m.r"],
    "6.10": [
        BEST + "'richards', 4.3",
        BEST + "ek.Richards, '4.27'",
        BEST + "'the Richards', pd.Series([4.274])",
        (BEST + "'Richards', 4", "give more digits"),
    ],
}
