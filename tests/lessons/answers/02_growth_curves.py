"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

TOTAL = "def total_cases(t, m, n, lam): s = (m + 1) / n; return "
MISSES = "china_fit.residuals.new"

WRONG = {
    "2.1": [
        ("K_logistic, K_gompertz = 134_000, 67000 * 3", "set the slope"),
        ("K_logistic, K_gompertz = 67_000 / 2, 67_000 / np.e", "cannot be below"),
        ("K_logistic, K_gompertz = 67_000 * np.e, 134_000", "half of K"),
        ("K_logistic, K_gompertz = 134_000, 134_000", "before halfway"),
        ("K_logistic, K_gompertz = 134_000, 670_000", "natural one"),
        ("K_logistic, K_gompertz = 134_000, 201_000", "slope of"),
    ],
    "2.2": [
        (TOTAL + "gammainc(s, (t / lam) ** n)", "share of the final size"),
        (TOTAL + "final_size(m, n, lam)", "whatever t is"),
        (TOTAL + "final_size(m, n, lam) * gammainc(s, t)", "not t itself"),
        (TOTAL + "new_cases(t, m, n, lam)", "its integral"),
        (TOTAL + "lam ** (m + 1) / n * gammainc(s, (t / lam) ** n)", "already divided"),
        (TOTAL + "final_size(m, n, lam) * gammainc(s, t / lam)", "upper limit"),
        (TOTAL + "final_size(m, n, lam) * gammainc((t / lam) ** n, s)", "takes s first"),
    ],
    "2.3": [
        ("three_days_earlier, three_days_later = 75_600, 315_000", "wrong way round"),
        ("three_days_earlier, three_days_later = 111_000, 373_000", "Richards' sizes"),
        ("three_days_earlier, three_days_later = 155_900, 159_600", "Choose India"),
        ("three_days_earlier, three_days_later = (314, 600), (75, 570)", "one number"),
    ],
    "2.4": [("reason = 'a'", "cannot create"), ("reason = 'd'", "only looks smooth")],
    "2.5": [
        ("day_in_may = 10", "still above"),
        ("day_in_may = '12 May'", "already fallen"),
        ("day_in_may = 2", "still above"),
        ("day_in_may = 15", "already fallen"),
        ("day_in_may = 26", "happens to Richards"),
        ("day_in_may = '26 April'", "day of the month"),
        ("day_in_may = 66", "day of the month"),
        ("day_in_may = 10.58", "whole number"),
    ],
    "2.6": [("lesson = 'c'", "all six"), ("lesson = 'd'", "did no better")],
    "2.7": [
        ("germany_total, india_total = 157_100, 130_500", "to `germany`"),
        ("germany_total, india_total = 210_665, 1_697_054", "the real total"),
        (
            "india_total = ek.fit(ek.BirthDeath, india).predict().total.iloc[-1]\n"
            "germany_total = 153_300",
            "last day fitted",
        ),
    ],
    "2.8": [
        ("inflation = every_day.total.count() / sars.total.count()", "with `len`"),
        ("inflation = len(sars) / len(every_day)", "upside down"),
        ("inflation = 7 / 6", "more than Sundays"),
        ("inflation = 16 / 77", "excess alone"),
        ("inflation = 2", "number of reports"),
    ],
    "2.9": [
        (f"share = {MISSES}.abs().max() / {MISSES}.abs().sum()", "Square the residuals"),
        (f"share = 1 - {MISSES}.max() ** 2 / ({MISSES} ** 2).sum()", "other days"),
        ("share = 1 / 89", "Divide the squared"),
    ],
}

# Dates and section numbers; and the values of n in Table IV, and Italy's "times that size".
BY_CHANCE = {"2.5": [11], "2.8": [1.2, 1.22, 1.221, 1.228]}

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
        (TOTAL + "quad(new_cases, 0, t, args=(m, n, lam))", "[0] picks the first"),
        TOTAL + "quad(new_cases, 0, t, args=(m, n, lam))[0]",
        TOTAL + "round(lam ** (m + 1) / n * gamma(s) * gammainc(s, (t / lam) ** n), 1)",
    ],
    "2.3": [
        MOVED + "314600, 75570",
        MOVED + "310000, 76000",
        MOVED + "'314,600', '75,570'",
        (MOVED + "300000, 80000", "give more digits"),
    ],
    "2.4": ["reason = 'C'"],
    "2.5": [
        "day_in_may = '11 May'",
        "day_in_may = 'May 11th'",
        "day_in_may = '11/05/2020'",
        "day_in_may = pd.Timestamp('2020-05-11')",
        "day_in_may = np.int64(11)",
    ],
    "2.6": ["lesson = 'b.'"],
    "2.7": [
        JULY + "153000, 68000",
        JULY + "150000, '67,969'",
        "fits = [ek.fit(ek.BirthDeath, cases) for cases in (germany, india)]\n"
        + JULY
        + "[fit.predict('2020-07-31').total.tail(1) for fit in fits]",
    ],
    "2.8": ["inflation = 93 / 77", "inflation = 1.2", "inflation = '121%'"],
    "2.9": [
        "share = 0.38",
        "share = 38",
        "share = '38.3%'",
        "squares = china_fit.residuals.new**2\nshare = squares.nlargest(1) / squares.sum()",
        ("share = 0.4", "give more digits"),
    ],
}
