"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

RECENT = "def last_three_weeks(c): return ek.fit(ek.BirthDeath, ek.restart(c, {})).predict({}).{}"
AHEAD = "c.index[-1] + FORTNIGHT"

WRONG = {
    "4.1": [
        ("def wave_total(c, d): return c.total[d:] - c.total[d]", "starts from 0"),
        ("def wave_total(c, d): return (c.total - (c.total - c.active))[d:]", "each day's removed"),
        ("def wave_total(c, d): return c.total - c.total[d] + c.active[d]", "from `date` itself"),
        ("def wave_total(c, d): return c.total[d:] - 10_767_379", "For USA"),
        ("def wave_total(c, d): return c[d:]", "one column"),
        ("def wave_total(c, d): return c.total[d] - c.active[d]", "That is C"),
    ],
    "4.2": [
        ("doubling_on_day_16, doubling_on_day_47 = 6.7, 4.1", "leaves out the removals"),
        ("doubling_on_day_16, doubling_on_day_47 = 0.0286, 0.0931", "the growth rate. Turn"),
        ("doubling_on_day_16, doubling_on_day_47 = 35, 10.7", "1/r"),
        ("doubling_on_day_16, doubling_on_day_47 = 10.5, 3.2", "not log10"),
        ("doubling_on_day_16, doubling_on_day_47 = -57, -19", "Mind the signs"),
        ("doubling_on_day_16, doubling_on_day_47 = 24.3, 24.3", "Check day 47"),
    ],
    "4.3": [
        ("t_s, kind = 4.66, 'minimum'", "Keep the sign"),
        ("t_s, kind = -2.02, 'minimum'", "np.log"),
        ("t_s, kind = -4.66, 'maximum'", "rising through"),
        ("t_s, kind = -4.66, 'inflection'", "changes sign"),
    ],
    "4.4": [
        ("def miss_factor(f, r): return np.abs(np.log(f / r)).mean()", "still a logarithm"),
        ("def miss_factor(f, r): return np.exp(np.log(f / r).mean())", "cancelling"),
        ("def miss_factor(f, r): return np.exp(np.abs(np.log(f / r))).mean()", "logarithm last"),
        ("def miss_factor(f, r): return np.abs(f - r).mean()", "you give 420"),
        ("def miss_factor(f, r): return np.exp(np.abs(np.log(f / r)).sum())", "not their sum"),
    ],
    "4.5": [
        ("first_day_with_a_peak = '2021-04-30'", "Go later"),
        ("first_day_with_a_peak = '14 May 2021'", "sooner"),
        ("first_day_with_a_peak = '01/05/2021'", "Go later"),
        ("first_day_with_a_peak = 80", "sooner"),
        ("first_day_with_a_peak = '21 April 2026'", "where the fit puts its peak"),
        ("first_day_with_a_peak = 'May'", "date in quotation marks"),
        ("first_day_with_a_peak = 'soon'", "date in quotation marks"),
    ],
    "4.6": [("reason = 'a'", "Italy's rose"), ("reason = 'c'", "same weight")],
    "4.7": [
        (
            "sir_population = ek.fit(ek.SIR, india.loc['2021-02-13':'2021-05-14'], to=['active', "
            "'total']).model.N\nsir_peak_day = 90",
            "works from `wave`",
        ),
        ("sir_population, sir_peak_day = 1.4e9, 93", "Leave N free"),
        ("sir_population, sir_peak_day = 2e7, 93", "both series"),
        ("sir_population, sir_peak_day = 3.18e7, 111.7", "N is right"),
    ],
    "4.8": [
        (RECENT.format("c.index[-21]", AHEAD, "total.iloc[-1]"), "That is the total"),
        (RECENT.format("c.index[-21]", "", "active.iloc[-1]"), "last day fitted"),
        (RECENT.format("c.index[-21]", "14", "active.iloc[-1]"), "day 14 of the wave"),
        (RECENT.format("START", AHEAD, "active.iloc[-1]"), "13 February"),
        (RECENT.format("c.index[-22]", AHEAD, "active.iloc[-1]"), "22 rows"),
        (RECENT.format("c.index[-14]", AHEAD, "active.iloc[-1]"), "should run from 8 February"),
    ],
}

TOTAL = "def wave_total(c, d): return "
DOUBLINGS = "doubling_on_day_16, doubling_on_day_47 = "
MISS = "def miss_factor(f, r): return "
FIRST_DAY = "first_day_with_a_peak = "
SIR = "sir_population, sir_peak_day = "
RECENT = """def last_three_weeks(c):
    fit = ek.fit(ek.BirthDeath, ek.restart(c, c.index[-1] - pd.Timedelta(days=20)))
    ahead = fit.predict(35).active
    return """

RIGHT = {
    "4.1": [
        TOTAL + "list(c.active[d] + c.total[d:] - c.total[d])",
        TOTAL + "(c.loc[d:, ['total']] - c.total[d] + c.active[d]).astype(int)",
        (TOTAL + "ek.restart(c, d)", "should be one column"),
    ],
    "4.2": [
        DOUBLINGS + "'24.2 days', '7.4 days'",
        (DOUBLINGS + "0.693 / (0.081 * np.exp(0.016 * 16) - 0.075), 7", "if you rounded"),
        DOUBLINGS + "24, 7",
        DOUBLINGS + "'24.3', np.float32(7.4)",
        DOUBLINGS + "pd.Series([24.26]), pd.Timedelta(days=7.44)",
        DOUBLINGS + "0.7 / 0.0286, 0.7 / 0.093",
        DOUBLINGS + "np.log(2) / (0.081 * np.exp(0.0156 * np.array([16, 47])) - 0.075)",
        (DOUBLINGS + "20, 7", "give more digits"),
    ],
    "4.3": [
        "t_s, kind = -4.7, 'Minimum'",
        "t_s, kind = -5, 'min'",
        "t_s, kind = '−4.66', 'a minimum'",
        "t_s, kind = '7 February', 'minimum'",
        ("t_s, kind = int(-4.66), 'minimum'", "give more digits"),
        ("t_s, kind = -4.66, 'trough'", "Answer with one of"),
    ],
    "4.4": [
        MISS + "np.prod(np.maximum(f / r, r / f)) ** (1 / len(f))",
        MISS + "round(10 ** np.abs(np.log10(f) - np.log10(r)).mean(), 1)",
    ],
    "4.5": [
        FIRST_DAY + "'02/05/2021'",
        FIRST_DAY + "'5/2/21'",
        FIRST_DAY + "'2 May'",
        FIRST_DAY + "'May 2nd, 2021'",
        FIRST_DAY + "'2.5.2021'",
        FIRST_DAY + "np.datetime64('2021-05-02')",
        FIRST_DAY + "pd.Series(pd.to_datetime(['2021-05-02']))",
        FIRST_DAY + "79",
        (FIRST_DAY + "2/5/2021", "in quotation marks"),
        (FIRST_DAY + "2021-5-2", "in quotation marks"),
        (FIRST_DAY + "'2020-05-02'", "should be 2021"),
    ],
    "4.6": ["reason = 'D'", "reason = 'd.'"],
    "4.7": [
        SIR + "32e6, 93",
        SIR + "'31,770,000', '16 May'",
        SIR + "pd.Series([3.177e7]), np.float32(93.3)",
        (SIR + "31.8, 93", "should be in people"),
        (SIR + "3e7, 93", "give more digits"),
    ],
    "4.8": [
        RECENT + "int(ahead.iloc[-1])",
        RECENT + "ahead.tail(1)",
        RECENT + "round(ahead.iloc[-1], -3)",
    ],
}
