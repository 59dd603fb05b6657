"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

GERMANY = "K_low, K_high = ek.fit(ek.Richards, germany_known{}).intervals({}).loc['K'].iloc[1:3]"


def log_p(result):
    return f"""def log_probability(y, m, k=10):
    p = k / (k + m)
    f = gammaln(y + k) - gammaln(k) - gammaln(y + 1)
    powers = k * np.log(p) + y * np.log(1 - p)
    return {result}
"""


def fitting(cost="-terms.sum()", result="*found.x, -found.fun"):
    return f"""def cost(params, y):
    terms = log_probability(y, daily_means(*params, len(y)))
    return {cost}
def best_fit(y, start):
    found = minimize(cost, start, args=(y,), method='Nelder-Mead')
    return {result}
"""


def profiling(result="2 * (best + refit.fun)"):
    return f"""def deviance(K, y, start):
    _, r, tp, best = best_fit(y, start)
    refit = minimize(lambda rest: cost([K, *rest], y), start[1:], method='Nelder-Mead')
    return {result}
"""


LOG_P = log_p("f + powers")
BY_LOOP = """from math import lgamma, log
def log_probability(ys, ms, k=10):
    return [lgamma(y + k) - lgamma(k) - lgamma(y + 1) + k * log(k / (k + m)) + y * log(m / (k + m))
            for y, m in zip(ys, ms)]
"""
ADVICE = 'Fit ek.Richards to `germany_known` with noise="negbin". Ask for its intervals with'

WRONG = {
    "6.1": [
        ("def coverage(t, x): return ((t.low < x) & (x < t.high)).sum()", "not a count"),
        ("def coverage(t, x): return ((t.low > x) | (x > t.high)).mean()", "do not contain"),
        ("def coverage(t, x): return (x < t.high).mean()", "both ends"),
        ("def coverage(t, x): return (t.low < x).mean()", "both ends"),
        ("def coverage(t, x): return ((t.low < x) & (x < t.high)).sum() / 100", "len(intervals)"),
        ("def coverage(t, x): return (t.low < x < t.high).mean()", "(a < b) & (b < c)"),
        ("def coverage(t, x): return (t.low < x) & (x < t.high)", ".mean()"),
        ("def coverage(t, x): return t.lower.mean()", "AttributeError"),
        ("def coverage(t, x): return 0.95", "Compare `true_value`"),
    ],
    "6.2": [
        (log_p("np.sum(f + powers)"), "one number"),
        (log_p("np.exp(f + powers)"), "are the probabilities"),
        (log_p("-f - powers"), "sign is wrong"),
        (log_p("powers"), "left out the fraction"),
        (log_p("f + powers + gammaln(y + 1)"), "left out Γ(y + 1)"),
        (log_p("f + powers + 2 * gammaln(y + 1)"), "in the denominator"),
        (log_p("f + k * np.log(1 - p) + y * np.log(p)"), "swapped p and 1 − p"),
        (log_p("f + powers").replace("(y, m, k=10)", "(m, y, k=10)"), "swapped the two arrays"),
        (log_p("f + powers").replace("    p =", "    k = 10\n    p ="), "Use the argument `k`"),
        (log_p("np.log(np.exp(f) * p**k * (1 - p) ** y * (y < 100))"), "not finite"),
        (log_p("f + p**k * (1 - p) ** y"), "five terms"),
        (log_p("(f + powers)[1:]"), "4 numbers"),
    ],
    "6.3": [
        (fitting(cost="terms.sum()"), "Change its sign, since"),
        (fitting(cost="-terms"), "Add up the days"),
        (fitting(cost="-terms.mean()"), "Take their sum"),
        (fitting(cost="-terms[1:].sum()"), "own `params` and `counts`"),
        (fitting(result="*found.x, found.fun"), "lowest cost"),
        (fitting(result="found.x, -found.fun"), "four separate numbers"),
        (fitting(result="found"), "four separate numbers"),
        (fitting(result="*start, -found.fun"), "starting values"),
        (fitting(result="*found.x[::-1], -found.fun"), "in that order"),
        (fitting(result="*found.x, -cost(start, y)"), "parameters are right"),
        (fitting().replace("args=(y,), ", ""), "args=(counts,)"),
        (log_p("powers") + fitting(), "First correct `log_probability`"),
        (LOG_P + fitting().replace("args=(y,)", "args=(ours.new.to_numpy(),)"), "test outbreak"),
    ],
    "6.4": [
        (profiling("best + refit.fun"), "twice that"),
        (profiling("-2 * (best + refit.fun)"), "cannot be negative"),
        (profiling("2 * (best - refit.fun)"), "Check the signs"),
        (profiling("2 * (best + cost([K, r, tp], y))"), "Refit them"),
        (profiling("2 * (best + cost([K, *start[1:]], y))"), "So the deviance is"),
        (profiling("2 * (best - best_fit(y, [K, r, tp])[3])"), "cannot change it"),
        (profiling().replace("start[1:]", "start"), "start[1:]"),
        (fitting(result="*found.x, found.fun") + profiling(), "First correct `cost` and"),
        (log_p("f + 2 * powers") + fitting() + profiling(), "yet. First correct `log_probability`"),
    ],
    "6.5": [
        ("K_low, K_high = 152_200, 17_760", ADVICE),
        (GERMANY.format("", "method='profile'"), "still least squares"),
        (GERMANY.format(", noise='negbin'", ""), "Wald interval"),
        (GERMANY.format(", noise='poisson'", "method='profile'"), "Poisson noise"),
        ("K_low, K_high = 158_700, 165_500", "still least squares"),
        # Another fit is in the kernel, and the reply must speak only of this exercise's.
        ("basu = ek.fit(ek.Gompertz, germany_known)\nK_low, K_high = 120_000, 230_000", ADVICE),
        (
            GERMANY.format(", noise='negbin'", "method='profile'").replace("Richards", "Logistic"),
            ADVICE,
        ),
        ("K_low, K_high = 177_600, 152_200", "wrong way round"),
    ],
    "6.6": [("reason = 'a'", "Bad luck"), ("reason = 'b'", "same model")],
    "6.7": [
        ("def correlation(s, t): return s / t", "square roots"),
        ("def correlation(s, t): return np.sqrt(t / s)", "cannot pass 1"),
        ("def correlation(s, t): return 0", "share s of them"),
    ],
    "6.8": [
        ("later_tp = np.log(10) / 0.15", "the delay"),
        ("later_tp = 40 - np.log(10) / 0.15", "the sign"),
        ("later_tp = 40 + 1 / 0.15", "natural logarithm"),
        ("later_tp = 400", "solve for tp"),
    ],
    "6.9": [("closed_from_day = 33", "still open"), ("closed_from_day = 35", "has closed")],
    "6.10": [("remedy = 'b'", "sum of the new cases"), ("remedy = 'd'", "would shrink")],
    "6.11": [
        ("def days_to_90_percent(m): return m.tp - np.log(9) / m.r", "reaches 10%"),
        ("def days_to_90_percent(m): return m.tp", "has reached 50.0%"),
        ("def days_to_90_percent(m): return np.log(9) / m.r", "Add model.tp"),
    ],
    "6.12": [
        ("best_curve, runner_up_delta = 'Logistic', 3", "least AIC"),
        ("best_curve, runner_up_delta = 'Richards', 0", "second row"),
        ("best_curve, runner_up_delta = 'Richards', 7.9", "second row"),
        ("best_curve, runner_up_delta = 'Richards', 64.7", "last curve's"),
    ],
}

COVERAGE = "def coverage(t, x): return "
CORRELATION = "def correlation(s, t): return "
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
    "6.2": [
        log_p("list(f + powers)"),
        log_p("pd.Series(f + powers)"),
        "from scipy.stats import nbinom\n"
        "def log_probability(y, m, k=10): return nbinom.logpmf(y, k, k / (k + m))",
        BY_LOOP,
        LOG_P,
    ],
    "6.3": [
        BY_LOOP + fitting(cost="-sum(terms)"),
        LOG_P + fitting(result="[*found.x, -cost(found.x, y)]"),
        fitting(result="np.append(found.x, -found.fun).round(3)"),
        fitting().replace(", method='Nelder-Mead'", ""),
        fitting().replace("args=(y,)", "args=y"),
    ],
    "6.4": [
        LOG_P + fitting() + profiling(),
        profiling("round(2 * (refit.fun - cost(best_fit(y, start)[:3], y)), 1)"),
        profiling().replace("start[1:]", "[r, tp]"),
    ],
    "6.5": [
        ENDS + "152_000, 178_000",
        ENDS + "'152,200', '177,600'",
        ENDS + "pd.Series([152207.5]), np.float32(177582)",
        "best = ek.fit(ek.Richards, germany_known, noise='negbin')\n"
        + ENDS
        + "best.intervals(method='profile').loc['K', ['low', 'high']]",
        (ENDS + "150_000, 180_000", "give more digits"),
    ],
    "6.6": ["reason = 'D'", "reason = 'd.'"],
    "6.7": [CORRELATION + "round((s / t) ** 0.5, 2)", CORRELATION + "s / np.sqrt(s * t)"],
    "6.8": [
        "later_tp = 55",
        "later_tp = 'day 55.4'",
        "later_tp = 40 + 2.3 / 0.15",
        "later_tp = np.array([55.35])",
        ("later_tp = 56", "give more digits"),
    ],
    "6.9": [
        "closed_from_day = 'Day 34'",
        "closed_from_day = np.int64(34)",
        "closed_from_day = pd.Series([34.0])",
    ],
    "6.10": ["remedy = 'C'", "remedy = '(c)'"],
    "6.11": [NINETY + "round(m.tp + np.log(9) / m.r)", NINETY + "m.tp - np.log(1 / 0.9 - 1) / m.r"],
    "6.12": [
        BEST + "'richards', 4.3",
        BEST + "ek.Richards, '4.27'",
        BEST + "'the Richards', pd.Series([4.274])",
        (BEST + "'Richards', 4", "give more digits"),
    ],
}
