"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""


def held_out(fit, ratio="forecast / cases.new.iloc[-days:].sum()"):
    return f"""def held_out_ratio(model, cases, days):
    forecast = ek.fit(model, {fit}).predict(cases.index[-1]).new.iloc[-days:].sum()
    return {ratio}"""


def mended(date, value):
    return f"""mended = town.copy()
mended.loc["{date}", "total"] = {value}
r_mended = ek.fit(ek.Logistic, mended).params["r"]"""


def seir(
    infections="self.beta * S * I / self.N",
    slopes="-x, x - self.sigma * E, self.sigma * E - self.gamma * I",
    day_1="self.N - self.I0, 0, self.I0",
    curves="{'active': I, 'total': self.N - S - E}",
):
    return f"""@dataclass(frozen=True)
class SEIR(MySIR):
    sigma: float = ek.parameter("")
    def rates(self, t, S, E, I):
        x = {infections}
        return {slopes}
    def solve(self, t):
        S, E, I = ek.solve_ode(self.rates, [{day_1}], t)
        return {curves}"""


def rsv(arguments, since="2023-10-07"):
    cases = f"ek.read_cases(BULLETIN, {arguments}, weeks='mmwr')"
    return f"rsv_cases = {cases}.new['{since}':'2024-05-25'].sum()"


WRONG = {
    "8.1": [
        ("best_fit = best_forecast = 'Richards'", "Move Last row"),
        ("best_fit = best_forecast = 'Biswas-Roy'", "The fit is right"),
        ("best_fit = best_forecast = ek.Logistic", "AIC above the best"),
        ("best_fit = best_forecast = 'SIR'", "Answer with one of"),
    ],
    "8.2": [
        ("halls = ek.read_cases(HALLS, cumulative=True)", "still read as running totals"),
        ("halls = town", "Read HALLS again"),
        ("halls = 22", "whole table"),
    ],
    "8.3": [
        ("r_mended = careless.params['r']", "still has the slip"),
        (mended("2024-03-10", "float('nan')"), "the row before"),
        (mended("2024-03-08", 0), "Zero is a count"),
        (mended("2024-03-08", 81), "a fair guess"),
    ],
    "8.4": [
        (held_out("cases, to='new'"), "has seen the days"),
        (held_out("cases.iloc[:-days]"), "fit to the total"),
        (held_out("cases[:-days], to='new'", "cases.new[-days:].sum() / forecast"), "upside down"),
        (held_out("cases.iloc[:-14], to='new'"), "should run from 1 March 2020 to 10 April"),
        (held_out("cases[:-days], to='new'", "forecast"), "sum just the hidden days"),
    ],
    "8.5": [("claim = 'a'", "Exercise 8.1"), ("claim = 'd'", "too low")],
    "8.6": [
        ("def R0_from_growth(r, s, g): return 1 + r / g", "SIR's answer"),
        ("def R0_from_growth(r, s, g): return (r + s) * (r + g) / s", "That is β"),
        ("def R0_from_growth(r, s, g): return 1 + r / g + r / s", "r²"),
        ("def R0_from_growth(r, s, g): return 2", "you give 2.00"),
    ],
    "8.7": [
        ("SEIR = MySIR", "five parameters"),
        ("SEIR = sir", "the class itself"),
        (seir(infections="self.beta * S * I"), "division by N"),
        (seir(infections="self.beta * S * (E + I) / self.N"), "infect nobody yet"),
        (seir(infections="beta * S * I / N"), "NameError"),
        (seir(slopes="-x, x - self.sigma * E"), "three slopes"),
        (seir(slopes="-x, x - self.sigma * E, x - self.gamma * I"), "dI/dt is off"),
        (seir(day_1="self.N - self.I0, self.I0, 0"), "On day 1"),
        (seir(curves="{'active': E + I, 'total': self.N - S}"), "It is I alone"),
        (seir(curves="{'active': I, 'total': self.N - S}"), "exposed have not yet"),
        (seir(curves="S, E, I"), "a dict"),
    ],
    "8.8": [
        ("R0_half_day, R0_two_days = 18.0, 6.1", "one over the latent period"),
        ("R0_half_day, R0_two_days = 2.93, 8.15", "values of β"),
        ("R0_half_day = R0_two_days = 9.3", "Fit again"),
    ],
    "8.9": [
        (
            "rsv = ek.read_cases(BULLETIN, 'all', where={'disease': 'RSV'}, weeks='mmwr', "
            "quiet=True)\nrsv_cases = ek.restart(flu, '2023-10-07').total['2024-05-25']",
            "ek.restart(rsv,",
        ),
        (rsv("'all', where={'disease': 'RSV'}", since="2022-08-06"), "the winter before"),
        (rsv("'North', where={'disease': 'RSV'}"), "one region"),
        (rsv("'all', where={'disease': 'influenza'}"), "That is influenza"),
        (rsv("'all', where={'disease': ['influenza', 'RSV']}"), "both diseases"),
    ],
    "8.10": [
        ("R_complete = ek.estimate_R(measles, interval).estimate.iloc[-1]", "incomplete days"),
        ("R_complete = ek.estimate_R(by_report, interval).estimate.iloc[-1]", "of the report"),
        ("R_complete = 3", "all but the last ten"),
    ],
}

BEST = "best_fit, best_forecast = "
RATIO = """def held_out_ratio(model, cases, days):
    curve = ek.fit(model, cases[:-days], to="new").predict(cases.index[-1])
    ratio = sum(curve.new.tail(days)) / sum(cases.new.tail(days))
    return """
R0 = "def R0_from_growth(r, s, g): return "
SEIR = """@dataclass(frozen=True)
class SEIR(MySIR):
    sigma: float = ek.parameter("")
    def rates(self, t, S, E, I):
        x = self.beta * S * I / self.N
        return [-x, x - self.sigma * E, self.sigma * E - self.gamma * I]
    def solve(self, t):
        S, E, I = ek.solve_ode(self.rates, (self.N - self.I0, 0, self.I0), t)
        return {"total": self.N - S - E, "active": I}"""
WITH_A_BOX_FOR_THE_TOTAL = """@dataclass(frozen=True)
class SEIR(MySIR):
    sigma: float = ek.parameter("")
    def rates(self, t, S, E, I, C):
        x = self.beta * S * I / self.N
        return [-x, x - self.sigma * E, self.sigma * E - self.gamma * I, self.sigma * E]
    def solve(self, t):
        S, E, I, C = ek.solve_ode(self.rates, (self.N - self.I0, 0, self.I0, self.I0), t)
        return {"total": C, "active": I}"""
BOTH = "R0_half_day, R0_two_days = "
RSV = (
    "ek.read_cases(BULLETIN, where={'disease': 'rsv', 'region': ['North', 'South']}, weeks='mmwr')"
)

RIGHT = {
    "8.1": [
        BEST + "'biswas-roy', 'logistic'",
        BEST + "ek.BiswasRoy, ek.Logistic",
        BEST + "'Biswas', 'the logistic'",
    ],
    "8.2": [
        "halls = ek.read_cases(HALLS, columns={'new': 'cases'})",
        "halls = ek.read_cases(HALLS, cumulative=False, quiet=True)[['total']]",
        "halls = ek.read_cases(HALLS, cumulative=False).total",
        ("halls = 57", "should be the whole table"),
    ],
    "8.3": [
        "r_mended = 0.35",
        "r_mended = '35.1%'",
        "r_mended = ek.fit(ek.Logistic, town.drop('2024-03-08')).params[['r']]",
    ],
    "8.4": [RATIO + "ratio", RATIO + "round(ratio, 2)", (RATIO + "100 * ratio", "plain ratio")],
    "8.5": ["claim = 'C'", "claim = '(c)'"],
    "8.6": [R0 + "(r + s) * (r + g) / (s * g)", R0 + "round(1 + r / s + r / g + r * r / s / g, 2)"],
    "8.7": [SEIR, WITH_A_BOX_FOR_THE_TOTAL],
    "8.8": [
        BOTH + "6.1, 18",
        BOTH + "6, 18",
        BOTH + "'6.10', school.active.mean() * 0 + 18.04",
    ],
    "8.9": [
        "rsv_cases = 5100",
        "rsv_cases = '5,057'",
        f"rsv_cases = {RSV}.new['2023-10-07':'2024-05-25'].sum()",
        ("rsv_cases = 5000", "give more digits"),
    ],
    "8.10": [
        "R_complete = 1.6",
        "R_complete = '1.61'",
        "R_complete = ek.estimate_R(measles[:-10], interval).estimate.tail(1)",
        ("R_complete = 2", "give more digits"),
    ],
}
