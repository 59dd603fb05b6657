"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

TOTAL = "def total_cases(t, m, n, lam): s = (m + 1) / n; return "
CHINA = "china_fit.residuals.new"
CURVE = "t**m * np.exp(-((t / lam) ** n))"
CALL = "residuals, start, args=(counts,), bounds=(0, np.inf)"
RMSE = "np.sqrt(np.mean(result.fun**2))"


def step_1(returns=f"counts - {CURVE}", days="np.arange(1, len(counts) + 1)"):
    return f"def residuals(params, counts): m, n, lam = params; t = {days}; return {returns}\n"


def step_2(returns=f"*result.x, {RMSE}", call=CALL, first=None):
    fit = f"def fit_curve(counts, start): result = least_squares({call}); return {returns}"
    return (first or step_1()) + fit


WRONG = {
    "2.1": [
        ("K_logistic, K_gompertz = 134_000, 67000 * 3", "set the derivative"),
        ("K_logistic, K_gompertz = 67_000 / 2, 67_000 / np.e", "cannot be below"),
        ("K_logistic, K_gompertz = 67_000 * np.e, 134_000", "half of K"),
        ("K_logistic, K_gompertz = 134_000, 134_000", "before halfway"),
        ("K_logistic, K_gompertz = 134_000, 670_000", "natural one"),
        ("K_logistic, K_gompertz = 134_000, 201_000", "derivative of"),
    ],
    "2.2": [
        (step_1(f"{CURVE} - counts"), "curve minus the counts"),
        (step_1(CURVE), "curve itself"),
        (step_1(f"(counts - {CURVE}) ** 2"), "Do not square"),
        (step_1(f"abs(counts - {CURVE})"), "Keep the signs"),
        (step_1(f"sum((counts - {CURVE}) ** 2)"), "one number"),
        (step_1(days="np.arange(len(counts))"), "start at 0"),
        (step_1(days="np.arange(1, len(counts))"), "as long as `counts`"),
        (step_1("counts - t**m * np.exp(-t / lam**n)"), "whole of t / lam"),
        (step_1("counts - t**m * np.exp(-t / lam) ** n"), "inside the exponential"),
        (step_1("counts - t**m * np.exp((-t / lam) ** n)"), "minus sign"),
        (step_1("counts - t**n * np.exp(-((t / lam) ** m))"), "Compare your formula"),
        (step_1(f"germany.new - {CURVE}", "np.arange(1, 47)"), "but got 46"),
    ],
    "2.3": [
        (step_2("result"), "four separate numbers"),
        (step_2(f"result.x, {RMSE}"), "four separate numbers"),
        (step_2(f"*start, {RMSE}"), "starting values"),
        (step_2(f"*result.x[::-1], {RMSE}"), "in that order"),
        (step_2(f"*result.x.round(2), {RMSE}"), "unrounded"),
        (step_2("*result.x, result.cost"), "half the sum"),
        (step_2("*result.x, np.mean(result.fun**2)"), "the mean square"),
        (step_2("*result.x, np.sqrt(np.sum(result.fun**2))"), "root of their mean"),
        (step_2("*result.x, np.mean(np.sqrt(result.fun**2))"), "mean absolute"),
        (step_2("*result.x, np.std(result.fun)"), "standard deviation"),
        (step_2("*result.x, np.sqrt(np.mean(result.fun) ** 2)"), "RMSE for Germany"),
        (step_2(call="residuals, start, args=(counts)"), "with its comma"),
        (step_2(call="residuals(start, counts), start"), "no brackets"),
        (step_2(call="residuals, start, args=(germany.new,)"), "counts of India"),
        (step_2(call="residuals, [3, 1.5, 17], args=(counts,)"), "counts of USA"),
        (step_2(first=step_1(days="np.arange(len(counts))")), "First correct `residuals`"),
    ],
    "2.4": [
        ("three_days_earlier, three_days_later = 75_600, 315_000", "wrong way round"),
        ("three_days_earlier, three_days_later = 111_000, 373_000", "Richards' sizes"),
        ("three_days_earlier, three_days_later = 155_900, 159_600", "Choose India"),
        ("three_days_earlier, three_days_later = (314, 600), (75, 570)", "one number"),
    ],
    "2.5": [("lesson = 'c'", "all six"), ("lesson = 'd'", "did no better")],
    "2.6": [
        ("germany_total, india_total = 157_100, 130_500", "to `germany`"),
        ("germany_total, india_total = 210_665, 1_697_054", "the real total"),
        (
            "india_total = ek.fit(ek.BirthDeath, india).predict().total.iloc[-1]\n"
            "germany_total = 153_300",
            "last day fitted",
        ),
    ],
    "2.7": [
        (TOTAL + "gammainc(s, (t / lam) ** n)", "share of the final size"),
        (TOTAL + "final_size(m, n, lam)", "whatever t is"),
        (TOTAL + "final_size(m, n, lam) * gammainc(s, t)", "not t itself"),
        (TOTAL + "new_cases(t, m, n, lam)", "its integral"),
        (TOTAL + "lam ** (m + 1) / n * gammainc(s, (t / lam) ** n)", "already divided"),
        (TOTAL + "final_size(m, n, lam) * gammainc(s, t / lam)", "upper limit"),
        (TOTAL + "final_size(m, n, lam) * gammainc((t / lam) ** n, s)", "takes s first"),
    ],
    "2.8": [("reason = 'a'", "cannot create"), ("reason = 'd'", "only looks smooth")],
    "2.9": [
        ("day_in_may = 10", "still above"),
        ("day_in_may = '12 May'", "already fallen"),
        ("day_in_may = 2", "still above"),
        ("day_in_may = 15", "already fallen"),
        ("day_in_may = 26", "happens to Richards"),
        ("day_in_may = '26 April'", "day of the month"),
        ("day_in_may = 66", "day of the month"),
        ("day_in_may = 10.58", "whole number"),
    ],
    "2.10": [
        ("inflation = every_day.total.count() / sars.total.count()", "with `len`"),
        ("inflation = len(sars) / len(every_day)", "upside down"),
        ("inflation = 7 / 6", "more than Sundays"),
        ("inflation = 16 / 77", "excess alone"),
        ("inflation = 2", "number of reports"),
    ],
    "2.11": [
        (f"share = {CHINA}.abs().max() / {CHINA}.abs().sum()", "Square the residuals"),
        (f"share = 1 - {CHINA}.max() ** 2 / ({CHINA} ** 2).sum()", "other days"),
        ("share = 1 / 89", "Divide the squared"),
    ],
}

# Dates and section numbers; and the values of n in Table IV, and Italy's "total ÷ that size".
BY_CHANCE = {"2.9": [11], "2.10": [1.2, 1.22, 1.221, 1.228]}

SIZES = "K_logistic, K_gompertz = "
MOVED = "three_days_earlier, three_days_later = "
JULY = "germany_total, india_total = "

RIGHT = {
    "2.1": [
        SIZES + "134000, 182000",
        SIZES + "'134,000', 180000",
        SIZES + "67000 / 0.5, 2.7 * 67000",
        SIZES + "np.int64(134000), 67000 / 0.37",
        "K = 67000\n" + SIZES + "2 * K, K * np.exp(1)",
        (SIZES + "130000, 180000", "give more digits"),
        (SIZES + "134000, 200000", "give more digits"),
    ],
    "2.2": [
        step_1(f"list(counts - {CURVE})"),
        step_1(f"pd.Series(counts, t) - {CURVE}"),
        step_1(f"[c - {CURVE} for t, c in enumerate(counts, 1)]", days="None"),
        step_1("counts - np.exp(m * np.log(t) - (t / lam) ** n)"),
    ],
    "2.3": [
        step_2(call="residuals, start, args=(counts,)"),
        step_2(call="lambda p: residuals(p, counts), x0=start, method='lm'"),
        step_2("np.append(result.x, np.sqrt(2 * result.cost / len(counts)))"),
        step_2(f"[*result.x.round(4), round({RMSE})]"),
        step_2(first=step_1(f"{CURVE} - counts")),
    ],
    "2.4": [
        MOVED + "314600, 75570",
        MOVED + "310000, 76000",
        MOVED + "'314,600', '75,570'",
        (MOVED + "300000, 80000", "give more digits"),
    ],
    "2.5": ["lesson = 'b.'"],
    "2.6": [
        JULY + "153000, 68000",
        JULY + "150000, '67,969'",
        "fits = [ek.fit(ek.BirthDeath, cases) for cases in (germany, india)]\n"
        + JULY
        + "[fit.predict('2020-07-31').total.tail(1) for fit in fits]",
    ],
    "2.7": [
        (TOTAL + "quad(new_cases, 0, t, args=(m, n, lam))", "[0] picks the first"),
        TOTAL + "quad(new_cases, 0, t, args=(m, n, lam))[0]",
        TOTAL + "round(lam ** (m + 1) / n * gamma(s) * gammainc(s, (t / lam) ** n), 1)",
    ],
    "2.8": ["reason = 'C'"],
    "2.9": [
        "day_in_may = '11 May'",
        "day_in_may = 'May 11th'",
        "day_in_may = '11/05/2020'",
        "day_in_may = pd.Timestamp('2020-05-11')",
        "day_in_may = np.int64(11)",
    ],
    "2.10": ["inflation = 93 / 77", "inflation = 1.2", "inflation = '121%'"],
    "2.11": [
        "share = 0.38",
        "share = 38",
        "share = '38.3%'",
        "squares = china_fit.residuals.new**2\nshare = squares.nlargest(1) / squares.sum()",
        ("share = 0.4", "give more digits"),
    ],
}
