"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

DAY_AND_R = "day_R_is_1, R_at_new_peak = "
TODAY = "def R_today(new, w): return "
LATE = "R_on_day_49, first_day_below_1 = "

WRONG = {
    "3.1": [
        ("active_on_day_20 = 5 * np.exp(6)", "nobody removed"),
        ("active_on_day_20 = 5 * 1.2**20", "one step a day"),
        ("active_on_day_20 = 'many'", "one number"),
        ("active_on_day_20 = 55", "from one case"),
        ("active_on_day_20 = 5 * np.exp(0.2 * 19)", "19 days"),
    ],
    "3.2": [
        ("def new_cases_peak(a, b, mu): return np.log(a / mu) / b", "peak of active cases"),
        ("def new_cases_peak(a, b, mu): return 42.1", "you give 42.1"),
        ("def new_cases_peak(a, b, mu): return log(a)", "NameError"),
    ],
    "3.3": [
        ("mu_estimate = (known.total - known.active).sum() / known.active.sum()", "running total"),
        ("mu_estimate = known.total.iloc[-1] / known.active.sum()", "uses the total"),
        ("mu_estimate = (known.total - known.active) / known.active.sum()", "whole column"),
        ("mu_estimate = 147577 - 98273 / known.active.sum()", "in brackets"),
        ("mu_estimate = 0.02875", "fitted μ"),
        ("mu_estimate = 0.029", "fitted μ"),
    ],
    "3.4": [
        ("mu_joint, mu_active_alone = joint.params['mu'], -0.065", "21 March"),
        ("mu_joint, mu_active_alone = 0.0364, 0.0364", "second fit"),
        ("mu_joint, mu_active_alone = 0.0364, 0", "on its bound"),
        ("mu_joint, mu_active_alone = 0.0364, -0.1707", "fit to the total"),
        ("mu_joint, mu_active_alone = 0.0364, 0.065", "its sign"),
    ],
    "3.5": [
        (DAY_AND_R + "40.5, 3.1", "peak of new cases"),
        (DAY_AND_R + "47, 3.1", "total alone"),
        (DAY_AND_R + "59.11, 1", "when active cases peak"),
        (DAY_AND_R + "59.11, 40.5", "Put it into equation 12"),
        (DAY_AND_R + "59.11, joint.model.b / joint.model.mu", "b/μ"),
    ],
    "3.6": [("reason = 'a'", "narrower still"), ("reason = 'e'", "one of")],
    "3.7": [
        ("sir_population, sir_peak_day = 6e7, 59", "Let the fit choose"),
        (
            "sir_population, sir_peak_day = ek.fit(ek.SIR, known).model.N, 59",
            "should follow `active` and `total`",
        ),
        ("sir_population, sir_peak_day = 166000, 59", "birth-and-death fit's"),
    ],
    "3.8": [
        ("def same_as_last_week(c): return 17 * c.new.iloc[-7:].mean()", "Add the total"),
        ("def same_as_last_week(c): return c.total.iloc[-1] + 17 * c.new.iloc[-1]", "add 17 days"),
    ],
    "3.9": [
        ("def R_today(new, w): return new[-1] / (w[-1] * new[-len(w)])", "new[-1 - s]"),
        (TODAY + "sum(w * new[::-1][: len(w)])", "That is Λ"),
        (TODAY + "new[-1] / sum(w[1:] * new[-len(w) : -1])", "backwards"),
        (TODAY + "new[-1] / sum(w[s] * new[-s] for s in range(len(w)))", "A day out"),
        (TODAY + "new[-1] / new[-2]", "since yesterday"),
        (TODAY + "new[-1] / sum(w * new[-len(w) :])", "run backwards"),
    ],
    "3.10": [
        (LATE + "0.7, 40", "true R"),
        (LATE + "ek.estimate_R(infections.to_frame('new'), weights).estimate[49], 45", "nobody"),
        (LATE + "1.67, 55", "just above 1"),
        (LATE + "1.67, 16", "the delay"),
    ],
}

# Other quantities that lie near μ: ends of intervals, and the b or μ of Bombay and Canada.
BY_CHANCE = {"3.3": [0.026213, 0.027, 0.027119, 0.0273, 0.0281]}

PEAK = "def new_cases_peak(a, b, mu): return "
MUS = "mu_joint, mu_active_alone = "
SIR = "sir_population, sir_peak_day = "
RULE = "def same_as_last_week(c): return "

RIGHT = {
    "3.1": [
        "active_on_day_20 = 270",
        "active_on_day_20 = '273'",
        "active_on_day_20 = 5 * 2.718**4",
        "active_on_day_20 = ek.BirthDeath(0.3, 0, 0.1, 5).curves([20]).active",
        ("active_on_day_20 = 300", "give more digits"),
    ],
    "3.2": [
        PEAK + "round(np.log(a / (mu + b)) / b, 1)",
        PEAK + "round(np.log(a / (mu + b)) / b)",
        PEAK + "-np.log((mu + b) / a) / b",
        PEAK + "int(np.log(a / (mu + b)) / b)",
    ],
    "3.3": [
        "mu_estimate = 0.027",
        "mu_estimate = '2.7%'",
        "mu_estimate = (147562 - 98129) / (known.active.sum() - 98129 / 2)",
        "mu_estimate = (known.total - known.active).tail(1) / known.active.sum()",
        ("mu_estimate = 0.03", "give more digits"),
    ],
    "3.4": [
        MUS + "0.036, -0.065",
        MUS + "'3.6%', '−6.5%'",
        MUS + "np.float32(0.03636), pd.Series([-0.0652])",
        "joint = ek.fit(ek.BirthDeath, italy.loc[:'2020-03-21'])\n"
        + MUS
        + "joint.model.mu, -0.065",
        (MUS + "0.04, -0.065", "give more digits"),
    ],
    "3.5": [
        DAY_AND_R + "59, 3.1",
        DAY_AND_R + "'13 April', 3.14",
        DAY_AND_R + "pd.Timestamp('2020-04-14'), joint.model.reproduction_number([41])",
        DAY_AND_R + "'day 60', joint.model.reproduction_number(40)",
        (DAY_AND_R + "59, 3", "give more digits"),
    ],
    "3.6": ["reason = 'B'", "reason = '(b)'"],
    "3.7": [SIR + "170000, 54", SIR + "'166,090', '8 April'", SIR + "1.66e5, np.float32(54.5)"],
    "3.8": [
        RULE + "round(c.total.iloc[-1] + 17 * c.new.tail(7).mean(), -2)",
        RULE + "c.total.iloc[-1] + 17 * round(c.new.iloc[-7:].mean())",
        RULE + "c.total.tail(1) + 17 / 7 * (c.total.iloc[-1] - c.total.iloc[-8])",
    ],
    "3.9": [
        TODAY + "new[-1] / sum(w * new[::-1][: len(w)])",
        TODAY + "round(new[-1] / np.convolve(new, w)[len(new) - 1], 2)",
        TODAY + "new[-1] / sum(a * b for a, b in zip(w, reversed(new)))",
    ],
    "3.10": [LATE + "1.7, 56", LATE + "1.67, 'day 56'", LATE + "pd.Series([1.67]), np.int64(56)"],
}
