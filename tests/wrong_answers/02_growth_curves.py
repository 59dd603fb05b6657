"""By exercise: wrong answers, and a phrase that the reply to each must hold."""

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
