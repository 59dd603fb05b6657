"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

NIGHT = "def tomorrow(i, w, T): return shift(i, {}), shift(w, {})"
TOTALS = (
    "def totals_on_20_june(c):\n"
    "    fits = [ek.fit(ek.BirthDeath, c), ek.fit(ek.Basu, c, to='total', fixed={})]\n"
    "    totals = [fit.predict('2020-06-20').total.iloc[-1] for fit in fits]\n"
    "    return {}"
)
ITALY = {"n1": 24, "delta_H": 0.03}

WRONG = {
    "5.1": [
        ("infected_on_day_5, ward_on_day_5 = [84, 72, 48], [8, 16]", "ward infect nobody"),
        ("infected_on_day_5, ward_on_day_5 = [60, 72, 48], [8, 16]", "still infects today"),
        ("infected_on_day_5, ward_on_day_5 = [76, 72, 48], [12, 16]", "a day to go"),
        ("infected_on_day_5, ward_on_day_5 = [76, 72, 48], [16, 8]", "one slot to the right"),
        ("infected_on_day_5, ward_on_day_5 = 196, 24", "list of 3 numbers"),
    ],
    "5.2": [
        (NIGHT.format("round(T * sum(i))", "round(i[-1] / 4)"), "Do not round"),
        (NIGHT.format("T * i[0]", "i[-1] / 4"), "not only the first"),
        (NIGHT.format("0.5 * sum(i)", "i[-1] / 4"), "not always 0.5"),
        (NIGHT.format("T * sum(i)", "i[2] / 4"), "You give 9"),
        (NIGHT.format("T * sum(i)", "i[-1] // 4"), "Do not round"),
        ("def tomorrow(i, w, T): return shift(i, T * sum(i))", "two belts"),
    ],
    "5.3": [
        (
            "R_with_isolation = 0.25 * (5 + 0.3 * 14 + 0.7 * (0.83 * 2 + 0.17 * 10))",
            "admitted isolate too",
        ),
        ("R_with_isolation = 10.6", "infectious days"),
        ("R_with_isolation = 0.25 * 7", "keep their 14 days"),
        ("R_with_isolation = 0.25 * (5 + 0.3 * 14 + 2)", "Only 70% fall ill"),
        ("R_with_isolation = 0.25 * (0.3 * 14 + 0.7 * 2)", "while they incubate"),
    ],
    "5.4": [("reason = 'a'", "no pool"), ("reason = 'b'", "untouched")],
    "5.5": [
        ("beds_in_use = 17_500 * 0.17 * 11", "share is 16%"),
        ("beds_in_use = 17_500 * 0.16", "one day's admissions"),
        ("beds_in_use = 17_500 * 0.7 * 0.16 * 11", "already leave out"),
        ("beds_in_use = 17_500 * 11", "only 16%"),
        ("beds_in_use = 17_500 * 16 * 11", "as 0.16"),
    ],
    "5.6": [
        ("largest_share = (0.054 - repaired.Tf) / (repaired.T0 - repaired.Tf)", "has fewer"),
        ("largest_share = 1 / repaired.infectious_days", "That is the T"),
        ("largest_share = 0.85", "must stay"),
        ("largest_share = 0.25", "exactly 1"),
        ("days = 0.25\nlargest_share = days", "exactly 1"),
    ],
    "5.7": [
        (TOTALS.format({"delta_H": 0.03}, "totals"), '"n1": 24'),
        (TOTALS.format(ITALY, "totals[::-1]"), "forecast first"),
        (TOTALS.format(ITALY, "fits"), "Those are the fits"),
        (TOTALS.format(ITALY, "[fit.predict('2020-06-20').total for fit in fits]"), "every day's"),
        (TOTALS.format(ITALY | {"Tf": 0}, "totals"), 'has `fixed={"Tf": 0'),
    ],
    "5.8": [
        ("apparent_R_final = 0.83", "the truth"),
        ("apparent_R_final = 5.77", "That is R0"),
        ("apparent_R_final = 0.0535", "That is Tf"),
        ("apparent_R_final = 2", "fixing only"),
        ("apparent_R_final = 1", "give more digits"),
    ],
    "5.9": [
        ("twin_beta0, twin_n_beta = 0.4, 135", "smaller share"),
        ("twin_beta0, twin_n_beta = 0.1, 120", "further to climb"),
        ("twin_beta0, twin_n_beta = 0.1, 60", "reports double"),
        ("twin_beta0, twin_n_beta = 0.1, 30", "half as much"),
    ],
}

BY_CHANCE = {"5.3": [2.7]}  # India's miss in section 5, in per cent

DAY_5 = "infected_on_day_5, ward_on_day_5 = "
TOTALS = (
    "def totals_on_20_june(c):\n"
    "    floored = ek.fit(ek.Basu, c, to='total', fixed={'n1': 24, 'delta_H': 0.02})\n"
    "    both = [f.predict('2020-06-20').total for f in (ek.fit(ek.BirthDeath, c), floored)]\n"
    "    return "
)
TWIN = "twin_beta0, twin_n_beta = "

RIGHT = {
    "5.1": [
        DAY_5 + "(76, 72, 48), (8, 16)",
        DAY_5 + "np.array([76.0, 72, 48]), pd.Series([8, 16])",
        DAY_5 + "[(72 + 48 + 32) / 2, 72, 48], ['8', '16']",
    ],
    "5.2": [
        "def tomorrow(i, w, T): return [[T * sum(i)] + i[:-1], [0.25 * i[-1]] + w[:-1]]",
        "def tomorrow(i, w, T): return np.r_[T * np.sum(i), i[:-1]], np.r_[i[-1] / 4, w[:-1]]",
    ],
    "5.3": [
        "R_with_isolation = 2.6",
        "R_with_isolation = 2.7",
        "R_with_isolation = pd.Series([2.65])",
        "R_with_isolation = ek.Basu(k=2, h=2).R0",
        ("R_with_isolation = 3", "give more digits"),
    ],
    "5.4": ["reason = 'D'", "reason = '(d)'"],
    "5.5": [
        "beds_in_use = '30,800 beds'",
        ("beds_in_use = 30.8", "not in thousands"),
        "beds_in_use = 31_000",
        "beds_in_use = '30,800'",
        "beds_in_use = np.sum([2800] * 11)",
        ("beds_in_use = 30_000", "give more digits"),
    ],
    "5.6": [
        ("largest_share = (0.07 - 0.045) / (0.2 - 0.045)", "if you rounded"),
        "largest_share = 0.14",
        "largest_share = 0.15",
        "largest_share = 15",
        "largest_share = '15%'",
        "largest_share = (1 - repaired.R_final) / (repaired.R0 - repaired.R_final)",
    ],
    "5.7": [
        TOTALS + "[round(total.iloc[-1], -3) for total in both]",
        TOTALS + "both[0].tail(1), both[1].tail(1)",
    ],
    "5.8": [
        "apparent_R_final = 0.99",
        "apparent_R_final = np.float32(0.991)",
        "apparent_R_final = pd.Series([0.0535 * 18.524])",
    ],
    "5.9": [TWIN + "'10%', 135", TWIN + "10, 135.0", TWIN + "0.1, 0.9 / 0.00667"],
}
