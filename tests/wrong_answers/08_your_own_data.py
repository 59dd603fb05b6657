"""By exercise: wrong answers, and a phrase that the reply to each must hold."""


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
