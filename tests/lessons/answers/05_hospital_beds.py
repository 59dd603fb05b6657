"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

NIGHT = """def one_night(I, A, S, H, T):
    new, admitted = T * (sum(I) + sum(A) + sum(S)), f_H * S[9]
    S[9] -= admitted
    H = shift([(1 - delta_H) * x for x in H], admitted)
    return shift(I, new), shift(A, f_a * I[-1]), shift(S, (1 - f_a) * I[-1]), H"""
LOOP = """def beds_by_day(N0, rates):
    belts, beds = ([N0] + [0] * 4, [0] * 14, [0] * 14, [0] * 11), []
    for T in rates:
        belts = one_night(*belts, T)
        beds.append(sum(belts[3]))
    return beds"""
PEAKS = "peak_by_loop, peak_by_epikit = "
PEAK = "max(beds_by_day(10, lockdown))"
MEAN = "def mean_infectious_days(j, q, k, h, f_a, f_H): return "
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
        (NIGHT.replace("sum(S))", "sum(S) + sum(H))"), "infect nobody"),
        (NIGHT.replace("S[9]", "S[10]"), "counts from 0"),
        (NIGHT.replace("S[9] -= admitted", "pass"), "still on belt S"),
        (NIGHT.replace("(1 - delta_H) * x", "x"), "dies during the night"),
        (NIGHT.replace("I[-1]", "I[-2]"), "before you move"),
        (NIGHT.replace("T * (", "0.25 * ("), "equation 9"),
        (NIGHT.replace("f_H * S[9]", "round(f_H * S[9])"), "slot 11 of tomorrow's S"),
        (NIGHT.removesuffix(", H"), "four belts"),
    ],
    "5.3": [
        (LOOP.replace("[N0]", "[10]"), "not always 10"),
        (LOOP.replace("*belts, T", "*belts, rates[0]"), "each value in rates"),
        (LOOP.replace("belts = one", "one"), "Nobody reaches hospital"),
        (LOOP.replace("    return", "        return"), "one entry"),
        (LOOP.replace("return beds", "return beds[-1]"), "one number"),
        (LOOP.replace("return beds", "return [0] + beds[:-1]"), "a day late"),
        (LOOP.replace("return beds", "return [0] + beds"), "leave out day 1"),
        (LOOP.replace("[0] * 11", "[0] * 12"), "after night 26"),
    ],
    "5.4": [
        (PEAKS + f"{PEAK}, 100", "peak_by_epikit"),
        (PEAKS + f"{PEAK}, ek.Basu().curves(range(1, 98)).hospitalised.max()", "default rates"),
        (PEAKS + f"sum(beds_by_day(10, lockdown)), {PEAK}", "adds up"),
    ],
    "5.5": [
        (MEAN + "f_a * q + (1 - f_a) * (f_H * h + (1 - f_H) * k)", "while they incubate"),
        (MEAN + "j + f_a * q + (1 - f_a) * k", "after h days"),
        (MEAN + "j + f_a * q + f_H * h + (1 - f_H) * k", "Only a share 1 - f_a"),
        (MEAN + "j + f_a * q + f_H * h + (1 - f_a - f_H) * k", "share of the ill"),
        (MEAN + "18.524", "Use the letters"),
        (MEAN + "j + q + k", "you give 29"),
    ],
    "5.6": [
        ("beds_in_use = 17_500 * 0.17 * 11", "share is 16%"),
        ("beds_in_use = 17_500 * 0.16", "one day's admissions"),
        ("beds_in_use = 17_500 * 0.7 * 0.16 * 11", "already leave out"),
        ("beds_in_use = 17_500 * 11", "only 16%"),
        ("beds_in_use = 17_500 * 16 * 11", "as 0.16"),
    ],
    "5.7": [
        (TOTALS.format({"delta_H": 0.03}, "totals"), '"n1": 24'),
        (TOTALS.format(ITALY, "totals[::-1]"), "forecast first"),
        (TOTALS.format(ITALY, "fits"), "Those are the fits"),
        (TOTALS.format(ITALY, "[fit.predict('2020-06-20').total for fit in fits]"), "every day's"),
        (TOTALS.format(ITALY | {"Tf": 0}, "totals"), "no floor"),
        (TOTALS.format(ITALY, "totals[0], 1"), "first number is right"),
        (TOTALS.format(ITALY, "1, totals[1]"), "first number should"),
    ],
    "5.8": [("reason = 'a'", "no pool"), ("reason = 'b'", "untouched")],
    "5.9": [
        ("largest_share = (0.054 - repaired.Tf) / (repaired.T0 - repaired.Tf)", "has fewer"),
        ("largest_share = 1 / repaired.infectious_days", "That is the T"),
        ("largest_share = 0.85", "must stay"),
        ("largest_share = 0.25", "exactly 1"),
        ("days = 0.25\nlargest_share = days", "exactly 1"),
    ],
    "5.10": [
        ("apparent_R_final = 0.83", "the true value"),
        ("apparent_R_final = 5.77", "That is R0"),
        ("apparent_R_final = 0.0535", "That is Tf"),
        ("apparent_R_final = 2", "fixing only"),
        ("apparent_R_final = 1", "give more digits"),
    ],
    "5.11": [
        ("twin_beta0, twin_n_beta = 0.4, 135", "smaller share"),
        ("twin_beta0, twin_n_beta = 0.1, 120", "further to climb"),
        ("twin_beta0, twin_n_beta = 0.1, 60", "reports double"),
        ("twin_beta0, twin_n_beta = 0.1, 30", "half as much"),
    ],
}

BY_CHANCE = {"5.6": [31_000]}  # the most deaths that a fit to India forecasts, in section 6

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
        """def one_night(I, A, S, H, T):
    leaving = f_H * S[9] * (np.arange(14) == 9)
    new = [T * np.sum(I + A + S), f_a * I[-1], (1 - f_a) * I[-1], leaving.sum()]
    old = [I, A, S - leaving, 0.98 * np.array(H)]
    return [np.r_[first, belt[:-1]] for first, belt in zip(new, old)]""",
    ],
    "5.3": [LOOP.replace("return beds", "return pd.Series(beds, range(2, len(rates) + 2))")],
    "5.4": [
        PEAKS + f"{PEAK}, round({PEAK})",
        PEAKS + f"pd.Series([{PEAK}]), round({PEAK}, -1)",
        PEAKS + f"{PEAK}, ek.Basu(T_daily=lockdown).curves(range(1, 200)).hospitalised.max()",
    ],
    "5.5": [MEAN + "j + f_a * q + (1 - f_a) * (k - f_H * (k - h))"],
    "5.6": [
        "beds_in_use = '30,800 beds'",
        ("beds_in_use = 30.8", "not in thousands"),
        "beds_in_use = 31_000",
        "beds_in_use = '30,800'",
        "beds_in_use = np.sum([2800] * 11)",
        ("beds_in_use = 30_000", "give more digits"),
    ],
    "5.7": [
        TOTALS + "[round(total.iloc[-1], -3) for total in both]",
        TOTALS + "both[0].tail(1), both[1].tail(1)",
    ],
    "5.8": ["reason = 'D'", "reason = '(d)'"],
    "5.9": [
        ("largest_share = (0.07 - 0.045) / (0.2 - 0.045)", "if you rounded"),
        "largest_share = 0.14",
        "largest_share = 0.15",
        "largest_share = 15",
        "largest_share = '15%'",
        "largest_share = (1 - repaired.R_final) / (repaired.R0 - repaired.R_final)",
    ],
    "5.10": [
        "apparent_R_final = 0.99",
        "apparent_R_final = np.float32(0.991)",
        "apparent_R_final = pd.Series([0.0535 * 18.524])",
    ],
    "5.11": [TWIN + "'10%', 135", TWIN + "10, 135.0", TWIN + "0.1, 0.9 / 0.00667"],
}
