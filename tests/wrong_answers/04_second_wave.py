"""By exercise: wrong answers, and a phrase that the reply to each must hold."""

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
