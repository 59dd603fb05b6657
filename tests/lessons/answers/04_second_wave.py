"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

RECENT = "def last_three_weeks(c): return ek.fit(ek.BirthDeath, ek.restart(c, {})).predict({}).{}"
AHEAD = "c.index[-1] + FORTNIGHT"
RESTART = "def restarted(c, s): return "
SECOND = "kind = {!r}\ndef second_derivative(a, b, mu): return {}"


def step_2(table="restarted(c, s).loc[:d]", options="", result="fit, fit.predict(end).active[end]"):
    return f"""def fit_and_forecast(c, s, d):
    fit = ek.fit(ek.BirthDeath, {table}{options})
    end = pd.Timestamp(d) + FORTNIGHT
    return {result}"""


def step_3(ratio="f / c.active[end]", days="days", result="found, ratios", indent=""):
    return f"""def backtest(c, s, days):
    found, ratios = [], []
    for d in {days}:
        fit, f = fit_and_forecast(c, s, d)
        end = pd.Timestamp(d) + FORTNIGHT
        found.append(fit)
        ratios.append({ratio})
    {indent}return {result}"""


WRONG = {
    "4.1": [
        (RESTART + "c.total[s:] - c.total[s] + c.active[s]", "whole table"),
        (RESTART + "c.loc[s:]", "unchanged"),
        (RESTART + "c.assign(total=c.total - c.total[s])[s:]", "starts from 0"),
        (RESTART + "c.assign(total=c.active)[s:]", "each day's removed"),
        (RESTART + "c.assign(total=c.total - c.total[s] + c.active[s])", "from `start` to the end"),
        (RESTART + "c[s:] - (c.total[s] - c.active[s])", "Leave the active"),
        (RESTART + "c.assign(total=c.total - 10_767_379)[s:]", "For USA"),
        ("def restarted(c, s):\n    c['total'] -= 5\n    return c[s:]", "Change a copy"),
    ],
    "4.2": [
        (SECOND.format("minimum", "b * mu"), "sign is wrong"),
        (SECOND.format("minimum", "-a * b"), "at t = 0"),
        (SECOND.format("inflection", "0"), "first derivative"),
        (SECOND.format("minimum", "-b * mu - mu"), "you give -0.135"),
        (SECOND.format("maximum", "-b * mu"), "At a maximum"),
        (SECOND.format("inflection", "-b * mu"), "would be zero"),
    ],
    "4.3": [
        (step_2("restarted(c, s)"), "but yours runs from"),
        (step_2("restarted(c, START).loc[:d]"), "runs from 2021-02-13"),
        (step_2("restarted(india, s).loc[:d]"), "work from its arguments"),
        (step_2("c.loc[s:d]"), "Restart the count first"),
        (step_2("wave.loc[s:d]"), "own `cases`"),
        (step_2(options=", to='active'"), "only the model and the table"),
        (step_2(result="fit.predict(end).active[end]"), "two things"),
        (step_2(result="5, fit"), "fit first"),
        (step_2(result="fit.model, 5"), "whole result"),
        (step_2(result="fit, fit.predict(end).active"), "one number"),
        (step_2(result="fit, fit.predict(end).total[end]"), "That is the total"),
        (step_2(result="fit, fit.predict().active.iloc[-1]"), "14 days further"),
        (step_2(result="fit, fit.predict(14).active.iloc[-1]"), "day 14 of the wave"),
        (step_2(result="fit, c.active[end]"), "reported count"),
        (step_2(result="fit, fit.predict(end).active.iloc[-2]"), "but you give"),
    ],
    "4.4": [
        (step_3(indent="    "), "after the loop"),
        (step_3(result="fit, ratios"), "should have 2 entries"),
        (step_3(result="ratios, found"), "first list"),
        (step_3(days="days[::-1]"), "but yours runs from"),
        (step_3("c.active[end] / f"), "upside down"),
        (step_3("f / c.active[d]"), "14 days later"),
        (step_3("f / c.active[end] - 1"), "without subtracting"),
        (step_3("f"), "forecast itself"),
        (step_3("f / c.total[end]"), "Their ratio is"),
    ],
    "4.5": [("reason = 'a'", "Italy's rose"), ("reason = 'c'", "same weight")],
    "4.6": [
        (
            "sir_population = ek.fit(ek.SIR, india.loc['2021-02-13':'2021-05-14'], to=['active', "
            "'total']).model.N\nsir_peak_day = 90",
            "restarted `wave`",
        ),
        ("sir_population, sir_peak_day = 1.4e9, 93", "Leave N free"),
        ("sir_population, sir_peak_day = 2e7, 93", "both series"),
        ("sir_population, sir_peak_day = 3.18e7, 111.7", "N is right"),
    ],
    "4.7": [
        ("doubling_on_day_16, doubling_on_day_47 = 6.7, 4.1", "leaves out the removals"),
        ("doubling_on_day_16, doubling_on_day_47 = 0.0286, 0.0931", "the growth rate. Turn"),
        ("doubling_on_day_16, doubling_on_day_47 = 35, 10.7", "1/r"),
        ("doubling_on_day_16, doubling_on_day_47 = 10.5, 3.2", "not log10"),
        ("doubling_on_day_16, doubling_on_day_47 = -57, -19", "Mind the signs"),
        ("doubling_on_day_16, doubling_on_day_47 = 24.3, 24.3", "Check day 47"),
    ],
    "4.8": [
        ("first_day_with_a_peak = '2021-04-30'", "Go later"),
        ("first_day_with_a_peak = '14 May 2021'", "sooner"),
        ("first_day_with_a_peak = '01/05/2021'", "Go later"),
        ("first_day_with_a_peak = 80", "sooner"),
        ("first_day_with_a_peak = '21 April 2026'", "where the fit puts its peak"),
        ("first_day_with_a_peak = 'May'", "date in quotation marks"),
        ("first_day_with_a_peak = 'soon'", "date in quotation marks"),
    ],
    "4.9": [
        (RECENT.format("c.index[-21]", AHEAD, "total.iloc[-1]"), "That is the total"),
        (RECENT.format("c.index[-21]", "", "active.iloc[-1]"), "last day fitted"),
        (RECENT.format("c.index[-21]", "14", "active.iloc[-1]"), "day 14 of the wave"),
        (RECENT.format("START", AHEAD, "active.iloc[-1]"), "13 February"),
        (RECENT.format("c.index[-22]", AHEAD, "active.iloc[-1]"), "22 rows"),
        (RECENT.format("c.index[-14]", AHEAD, "active.iloc[-1]"), "the last 21 rows"),
    ],
}

DOUBLINGS = "doubling_on_day_16, doubling_on_day_47 = "
FIRST_DAY = "first_day_with_a_peak = "
SIR = "sir_population, sir_peak_day = "
RECENT = """def last_three_weeks(c):
    fit = ek.fit(ek.BirthDeath, ek.restart(c, c.index[-1] - pd.Timedelta(days=20)))
    ahead = fit.predict(35).active
    return """

RIGHT = {
    "4.1": [
        RESTART + "c.assign(total=c.total - c.total[s] + c.active[s])[s:]",
        RESTART
        + "pd.DataFrame({'active': c.active, 'total': c.total - (c.total - c.active)[s]})[s:]",
    ],
    "4.2": [
        SECOND.format("Minimum", "-a * b * np.exp(-b * np.log(a / mu) / b)"),
        SECOND.format("min", "-mu * b"),
    ],
    "4.3": [
        step_2("ek.restart(c.loc[:d], s)", ", to=['active', 'total']"),
        step_2(result="[fit, round(fit.model.active(len(fit.cases) + 14))]"),
        step_2(result="fit, fit.predict(end).active.tail(1)"),
    ],
    "4.4": [
        step_3(result="tuple(found), np.array(ratios)"),
        step_3(
            days="pd.to_datetime(days)", result="dict(zip(days, found)), pd.Series(ratios, days)"
        ),
    ],
    "4.5": ["reason = 'D'", "reason = 'd.'"],
    "4.6": [
        SIR + "32e6, 93",
        SIR + "'31,770,000', '16 May'",
        SIR + "pd.Series([3.177e7]), np.float32(93.3)",
        (SIR + "31.8, 93", "should be in people"),
        (SIR + "3e7, 93", "give more digits"),
    ],
    "4.7": [
        DOUBLINGS + "'24.2 days', '7.4 days'",
        (DOUBLINGS + "0.693 / (0.081 * np.exp(0.016 * 16) - 0.075), 7", "if you rounded"),
        DOUBLINGS + "24, 7",
        DOUBLINGS + "'24.3', np.float32(7.4)",
        DOUBLINGS + "pd.Series([24.26]), pd.Timedelta(days=7.44)",
        DOUBLINGS + "0.7 / 0.0286, 0.7 / 0.093",
        DOUBLINGS + "np.log(2) / (0.081 * np.exp(0.0156 * np.array([16, 47])) - 0.075)",
        (DOUBLINGS + "20, 7", "give more digits"),
    ],
    "4.8": [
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
    "4.9": [
        RECENT + "int(ahead.iloc[-1])",
        RECENT + "ahead.tail(1)",
        RECENT + "round(ahead.iloc[-1], -3)",
    ],
}
