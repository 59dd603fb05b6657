"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

STEP = "def next_day(S, I, R, b, g): N = S + I + R; return "
VACCINE = "def vaccine_needed(R0, d): return "

WRONG = {
    "1.1": [
        (STEP + "-b*I*S/N, b*I*S/N - g*I, g*I", "the day's changes"),
        (STEP + "S - b*I*S, I + b*I*S - g*I, R + g*I", "Divide the infections by N"),
        (STEP + "S - b*I, I + b*I - g*I, R + g*I", "every contact susceptible"),
        (STEP + "S - b*I*S/N, I + b*I*S/N, R + g*I", "must enter another"),
        (STEP + "S - b*I*S/N, I + b*I*S/N - g*R, R + g*R", "you give 370 and 120"),
        (STEP + "I", "three numbers"),
    ],
    "1.2": [
        ("island_R0 = 1 + 0.6", "not 1 + z"),
        ("island_R0 = 1 / (1 - 0.6)", "herd-immunity threshold"),
        ("island_R0 = np.log(0.4) / 0.6", "Mind the sign"),
        ("island_R0 = -np.log(0.6) / 0.4", "who escaped"),
    ],
    "1.3": [
        (VACCINE + "1 - 1 / R0", "without distancing"),
        (VACCINE + "1 - 1 / R0 - d", "multiply"),
        (VACCINE + "1 / (R0 * (1 - d))", "may stay susceptible"),
        (VACCINE + "1 - (1 - d) / R0", "you give 0.800"),
    ],
    "1.4": [
        ("india_R = (0.1 + np.log(39834 / 22094) / 10) / 0.1", "39834 / 22904"),
        ("india_R = 2.275", "the paper's value"),
        ("india_R = 0.1 + np.log(39834 / 22904) / 10", "That is β"),
        ("india_R = np.log(39834 / 22904) / 10 / 0.1", "Add γ"),
        ("india_R = 39834 / 22904", "factor by which"),
        ("india_R = 1 + np.log10(39834 / 22904)", "1 + np.log(39834"),
        ("india_R = 1 + np.log(39834 / 22904) / 9 / 0.1", "ten days after"),
        ("india_R = 1 + np.log(22904 / 13295)", "another ten days"),
        ("india_R = 1.54", "another ten days"),
    ],
    "1.5": [("reason = 'b'", "19 April"), ("reason = 'c'", "never across 1")],
    "1.6": [
        ("india_on_day_130 = 124484 - 107554", "step from row to row"),
        ("india_on_day_130 = 124484 * 124484 / 107554", "last ratio"),
        ("india_on_day_130 = 144_000", "last ratio"),
        ("india_on_day_130 = 124484", "day 120"),
    ],
    "1.7": [
        ("italy_total, usa_total = 218_259, 1_373_867", "that is 9 May"),
        ("italy_total = usa_total = forecast.total", "whole column"),
        ("italy_total = usa_total = forecast.total.iloc[0]", "first row"),
        ("italy_total = usa_total = forecast.total.iloc[-1]", "Italy's forecast again"),
        ("italy_total, usa_total = 241_620, 2_557_959", "the paper's line"),
        ("italy_total, usa_total = 241_620, 3_000_000", "For USA, fit"),
        ("italy_total, usa_total = 240_331, 2_187_595", "what happened"),
        (
            "italy_total = ek.fit(ek.Richards, daily['Italy']).predict().total['2020-06-28']",
            "seen the future",
        ),
    ],
    "1.8": [
        ("city_active = 1e6 / 15", "susceptible"),
        ("city_active = 1e6 * 14 / (70 * 365)", "also has the factor"),
        ("city_active = 1e6 / (70 * 365) / 14 * (1 - 1 / 15)", "one over that"),
        ("city_active = 1e6 * (1 / 70) / (1 / 14 + 1 / 70) * (1 - 1 / 15)", "per day"),
    ],
    "1.9": [
        ("true_R = 1 + np.log(39834 / 22904)", "as they stand"),
        ("true_R = (1 + np.log(39834 / 22904)) / 2", "before you take"),
        ("true_R = 1 + np.log(0.2 * 39834 / (0.1 * 22904))", "Divide each count"),
        ("true_R = 39834 / 22904 / 2", "factor by which"),
        ("true_R = np.log(39834 / 22904 / 2)", "Add γ"),
    ],
}
BY_CHANCE = {"1.8": [512]}  # the boys who fell ill at the school

STEP = "def next_day(S, I, R, b, g): new = b * I * S / (S + I + R); return "
TOTALS = "italy_total, usa_total = "

RIGHT = {
    "1.1": [
        STEP + "[S - new, I + new - g * I, R + g * I]",
        STEP + "np.round([S - new, I + new - g * I, R + g * I])",
        STEP + "pd.Series({'S': S - new, 'I': I + new - g * I, 'R': R + g * I})",
        STEP + "{'S': S - new, 'I': I + new - g * I, 'R': R + g * I}",
        (STEP + "I + new - g * I, S - new, R + g * I", "order should be"),
    ],
    "1.2": [
        "island_R0 = 1.5",
        "island_R0 = '1.53'",
        "z = 0.6\nisland_R0 = np.float32(-np.log(1 - z) / z)",
        "island_R0 = brentq(lambda R0: 0.6 + np.log(0.4) / R0, 1, 5)",
    ],
    "1.3": [
        VACCINE + "1 - 1 / R0 / (1 - d)",
        VACCINE + "round(1 - 1 / R0 / (1 - d), 2)",
        VACCINE + "100 * (1 - 1 / R0 / (1 - d))",
        VACCINE + "f'{1 - 1 / R0 / (1 - d):.0%}'",
    ],
    "1.4": [
        "india_R = 1.55",
        "india_R = 1 + np.log(known.India).diff().loc[[70]]",
        "beta = 0.1 + np.log(39834 / 22904) / 10\nindia_R = beta / 0.1",
        ("india_R = 1.6", "give more digits"),
        ("india_R = 1.5", "give more digits"),
        ("india_R = 1 + np.log(by_day['India'].active).diff(10)[70]", "should be the paper's"),
    ],
    "1.5": ["reason = 'A'", "reason = 'a.'"],
    "1.6": [
        "india_on_day_130 = 141000",
        "india_on_day_130 = '141,414'",
        "india_on_day_130 = (table_6 + table_6.diff()).India.tail(1)",
        ("india_on_day_130 = 140000", "give more digits"),  # the last ratio rounds to this too
        ("india_on_day_130 = 141,414", "without a comma"),
    ],
    "1.7": [
        TOTALS + "'242k', '2.19 million'",
        (TOTALS + "241620, 2.19", "not in millions"),
        TOTALS + "240000, 2200000",
        TOTALS + "'241,620', 2.19e6",
        TOTALS + "forecast.total.tail(1), np.int64(2_187_594)",
        (TOTALS + "242000, 2000000", "usa_total: Close: give more digits"),
    ],
    "1.8": [
        "city_active = 'about 511 people'",
        ("city_active = 1e6 * 0.00004 / 0.07 * 0.93", "if you rounded"),
        "city_active = 510",
        "city_active = '511'",
        "N, mu = 1e6, 1 / (70 * 365.25)\ncity_active = N * mu * 14 * (1 - 1 / 15)",
        ("city_active = 500", "give more digits"),
    ],
    "1.9": [
        "true_R = 0.86",
        "true_R = np.float32(1.55 - np.log(2))",
        "true_R = 1 + np.log(known.India.loc[[60, 70]] / [0.1, 0.2]).diff().dropna()",
        ("true_R = 0.9", "give more digits"),
    ],
}
