"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

HOUR = "def next_hour(I, lam, mu, rng): return "
BIRTHS, REMOVALS = "rng.binomial(I, lam / 24)", "rng.binomial(I, mu / 24)"
PLAY = """def play(a, b, mu, I0, days, rng):
    I = I0
    active = [I]
    for hour in range(24 * days):
        I = next_hour(I, a * np.exp(-b * hour / 24), mu, rng)
        active.append(I)
    return active"""
AVERAGE = "def average_active(a, b, mu, I0, days, games, rng): return "
GAME = "play(a, b, mu, I0, days, rng)"
LAST_VALUES = f"[{GAME}[-1] for _ in range(games)]"
TODAY = "def R_today(new, w): return "
LATE = "R_on_day_49, first_day_below_1 = "

WRONG = {
    "3.1": [
        (HOUR + "I + I * (lam - mu) / 24", "every time"),
        (HOUR + "I + np.random.default_rng(1).binomial(I, lam / 24)", "make a new one"),
        (HOUR + "I + rng.binomial(I, lam) - rng.binomial(I, mu)", "per day"),
        (HOUR + "I + (rng.binomial(I, lam) - rng.binomial(I, mu)) / 24", "whole numbers"),
        (HOUR + f"{BIRTHS} - {REMOVALS}", "the change"),
        (HOUR + f"I + {BIRTHS}", "Nobody is removed"),
        (HOUR + f"I + {BIRTHS} + {REMOVALS}", "subtract them"),
        (HOUR + f"I - {BIRTHS} + {REMOVALS}", "swapped"),
        (HOUR + "I + rng.binomial(I, (lam - mu) / 24)", "two separate"),
        (HOUR + "I + rng.binomial(60, lam / 24) - rng.binomial(60, mu / 24)", "should average 412"),
    ],
    "3.2": [
        (PLAY.replace("return active", "return I"), "whole list"),
        (PLAY.replace("[I]", "[]"), "Put I0 in the list"),
        (PLAY.replace("24 * days", "days"), "each hour"),
        (PLAY.replace("    return", "        return"), "line up `return`"),
        (PLAY.replace("next_hour(I,", "next_hour(I0,"), "stays near I0"),
        (PLAY.replace("I = next_hour", "next_hour"), "never changes"),
        (PLAY.replace("I = I0", "I, rng = I0, np.random.default_rng(1)"), "the same"),
        (PLAY.replace("hour / 24", "hour"), "too fast"),
        (PLAY.replace("hour / 24", "0"), "does not fade"),
        (PLAY.replace("hour / 24", "days"), "not `days`"),
        (PLAY.replace("hour / 24", "(hour // 24)"), "once a day"),
        (PLAY.replace("-b", "b"), "rate grows"),
        (PLAY.replace("24), mu", "24), mu / 24"), "your games average"),
    ],
    "3.3": [
        (AVERAGE + f"sum({LAST_VALUES})", "the sum"),
        (AVERAGE + f"np.mean([{GAME} for _ in range(games)])", "only the last value"),
        (AVERAGE + f"np.mean([max({GAME}) for _ in range(games)])", "only the last value"),
        (AVERAGE + f"{GAME}[-1] / games", "one game's last value"),
        (AVERAGE + f"{GAME}[-1]", "Play a new game"),
        (AVERAGE + f"np.median({LAST_VALUES})", "their mean"),
        (AVERAGE + f"np.mean([n for n in {LAST_VALUES} if n])", "end at 0"),
        (AVERAGE + "ek.BirthDeath(a, b, mu, I0).active(days)", "one random game"),
    ],
    "3.4": [
        ("def new_cases_peak(a, b, mu): return np.log(a / mu) / b", "peak of active cases"),
        ("def new_cases_peak(a, b, mu): return 42.1", "you give 42.1"),
        ("def new_cases_peak(a, b, mu): return log(a)", "NameError"),
    ],
    "3.5": [
        ("mu_estimate = (known.total - known.active).sum() / known.active.sum()", "running total"),
        ("mu_estimate = known.total.iloc[-1] / known.active.sum()", "uses the total"),
        ("mu_estimate = (known.total - known.active) / known.active.sum()", "whole column"),
        ("mu_estimate = 147577 - 98273 / known.active.sum()", "in brackets"),
        ("mu_estimate = 0.02875", "fitted μ"),
        ("mu_estimate = 0.029", "fitted μ"),
    ],
    "3.8": [
        ("mu_joint, mu_active_alone = joint.params['mu'], -0.065", "21 March"),
        ("mu_joint, mu_active_alone = 0.0364, 0.0364", "second fit"),
        ("mu_joint, mu_active_alone = 0.0364, 0", "on its bound"),
        ("mu_joint, mu_active_alone = 0.0364, -0.1707", "fit to the total"),
        ("mu_joint, mu_active_alone = 0.0364, 0.065", "its sign"),
    ],
    "3.6": [("reason = 'a'", "narrower still"), ("reason = 'e'", "one of")],
    "3.7": [
        ("sir_population, sir_peak_day = 6e7, 59", "Let the fit choose"),
        (
            "sir_population, sir_peak_day = ek.fit(ek.SIR, known).model.N, 59",
            'to=["active", "total"]',
        ),
        ("sir_population, sir_peak_day = 166000, 59", "birth-and-death fit's"),
    ],
    "3.11": [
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
BY_CHANCE = {"3.5": [0.026213, 0.027, 0.027119, 0.0273, 0.0281]}

PEAK = "def new_cases_peak(a, b, mu): return "
MUS = "mu_joint, mu_active_alone = "
SIR = "sir_population, sir_peak_day = "
RULE = "def same_as_last_week(c): return "

RIGHT = {
    "3.1": [
        HOUR + "I + sum(rng.random(I) < lam / 24) - sum(rng.random(I) < mu / 24)",
        HOUR + f"I + rng.poisson(I * lam / 24) - {REMOVALS}",
        HOUR + "I + np.random.binomial(I, lam / 24) - np.random.binomial(I, mu / 24)",
        HOUR + f"rng.binomial(I + {BIRTHS}, 1 - mu / 24)",
    ],
    "3.2": [
        PLAY.replace("return active", "return np.array(active)"),
        PLAY.replace("return active", "return pd.Series(active)"),
        PLAY.replace("range(24 * days)", "range(1, 24 * days + 1)"),
    ],
    "3.3": [
        AVERAGE + f"sum({LAST_VALUES}) / games",
        AVERAGE + f"round(pd.Series({LAST_VALUES}).mean(), 1)",
    ],
    "3.4": [
        PEAK + "round(np.log(a / (mu + b)) / b, 1)",
        PEAK + "round(np.log(a / (mu + b)) / b)",
        PEAK + "-np.log((mu + b) / a) / b",
        PEAK + "int(np.log(a / (mu + b)) / b)",
    ],
    "3.5": [
        "mu_estimate = 0.027",
        "mu_estimate = '2.7%'",
        "mu_estimate = (147562 - 98129) / (known.active.sum() - 98129 / 2)",
        "mu_estimate = (known.total - known.active).tail(1) / known.active.sum()",
        ("mu_estimate = 0.03", "give more digits"),
    ],
    "3.8": [
        MUS + "0.036, -0.065",
        MUS + "'3.6%', '−6.5%'",
        MUS + "np.float32(0.03636), pd.Series([-0.0652])",
        "joint = ek.fit(ek.BirthDeath, italy.loc[:'2020-03-21'])\n"
        + MUS
        + "joint.model.mu, -0.065",
        (MUS + "0.04, -0.065", "give more digits"),
    ],
    "3.6": ["reason = 'B'", "reason = '(b)'"],
    "3.7": [SIR + "170000, 54", SIR + "'166,090', '8 April'", SIR + "1.66e5, np.float32(54.5)"],
    "3.11": [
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
