"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""


def held_out(fit, ratio="forecast / cases.new.iloc[-days:].sum()"):
    return f"""def held_out_ratio(model, cases, days):
    forecast = ek.fit(model, {fit}).predict(cases.index[-1]).new.iloc[-days:].sum()
    return {ratio}"""


def cleaned(date, value):
    return f"""cleaned = town.copy()
cleaned.loc["{date}", "total"] = {value}
r_cleaned = ek.fit(ek.Logistic, cleaned).params["r"]"""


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


def delays(kept="ago >= 14", delay="(patients.reported - patients.onset).dt.days", form="{}"):
    return f"""def complete_delays(patients, today):
    ago = (today - patients.onset).dt.days
    return {form.format(f"({delay})[{kept}]")}"""


def nowcast(
    waited="(today - date).days",
    share="(delays <= waited).mean()",
    kept="share >= 0.25",
    estimate="count / share",
    result="pd.Series(estimates)",
):
    return f"""def nowcast(onsets, delays, today):
    estimates = {{}}
    for date, count in onsets.items():
        waited = {waited}
        share = {share}
        if {kept}:
            estimates[date] = {estimate}
    return {result}"""


def growth(region="all", disease="RSV", row=0):
    cases = f"ek.read_cases(BULLETIN, {region!r}, where={{'disease': {disease!r}}}, quiet=True)"
    return f"rsv_growth_rate = ek.growth_rate({cases}.tail(4)).estimate.iloc[{row}]"


WRONG = {
    "8.1": [
        ("best_fit = best_forecast = 'Richards'", "Move Last row"),
        ("best_fit = best_forecast = 'Biswas-Roy'", "best_fit is right"),
        ("best_fit = best_forecast = ek.Logistic", "AIC above the best"),
        ("best_fit = best_forecast = 'SIR'", "Answer with one of"),
    ],
    "8.2": [
        ("halls = ek.read_cases(HALLS, cumulative=True)", "still read as running totals"),
        ("halls = town", "Read HALLS again"),
        ("halls = 22", "whole table"),
    ],
    "8.3": [
        ("r_cleaned = careless.params['r']", "still has the mistyped"),
        (cleaned("2024-03-10", "float('nan')"), "the row before"),
        (cleaned("2024-03-08", 0), "Zero is a count"),
        (cleaned("2024-03-08", 81), "a fair guess"),
    ],
    "8.4": [
        (delays("ago >= 0"), "all the patients"),
        (delays("ago > 14"), "exactly 14"),
        (delays("ago < 14"), "the recent patients"),
        (delays("(today - patients.reported).dt.days >= 14"), "by their onset"),
        (delays(delay="(patients.onset - patients.reported).dt.days"), "negative"),
        (delays(delay="ago"), "from onset to today"),
        (delays(delay="patients.reported - patients.onset"), ".dt.days"),
        (delays(form="{}.mean()"), "one delay for each"),
        (delays(delay="patients"), "one delay for each"),
        (delays("ago >= 20"), "should return [4, 16, 7, 9, 5, 0, 4]"),
    ],
    "8.5": [
        (nowcast(estimate="count"), "as reported"),
        (nowcast(estimate="count * share"), "multiplied"),
        (nowcast(share="(delays < waited).mean()"), "a day earlier"),
        (nowcast(waited="(onsets.index[-1] - date).days"), "up to `today`"),
        (nowcast(kept="True"), "at least 0.25"),
        (nowcast(kept="0.25 <= share < 1"), "at least 0.25"),
        (nowcast(share="(delays <= waited).sum()"), "So the estimate is"),
        (nowcast(waited="(date - today).days"), "nothing for that date"),
        (nowcast(result="sum(estimates.values())"), "one number"),
        (nowcast(result="'done'"), "Return a Series"),
    ],
    "8.6": [
        (growth(row=1), "the halving time"),
        (growth("North"), "one region"),
        (growth("South"), "one region"),
        (growth(disease="influenza"), "influenza"),
        ("rsv_growth_rate = 0.035", "minus sign"),
        ("rsv_growth_rate = 300", "make its brief"),
    ],
    "8.7": [
        (held_out("cases, to='new'"), "has seen the days"),
        (held_out("cases.iloc[:-days]"), "fit to the total"),
        (held_out("cases[:-days], to='new'", "cases.new[-days:].sum() / forecast"), "upside down"),
        (held_out("cases.iloc[:-14], to='new'"), "the days that your function is given"),
        (held_out("cases[:-days], to='new'", "forecast"), "sum just the hidden days"),
    ],
    "8.9": [
        ("def R0_from_growth(r, s, g): return 1 + r / g", "SIR's answer"),
        ("def R0_from_growth(r, s, g): return (r + s) * (r + g) / s", "That is β"),
        ("def R0_from_growth(r, s, g): return 1 + r / g + r / s", "r²"),
        ("def R0_from_growth(r, s, g): return 2", "you give 2.00"),
    ],
    "8.8": [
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
    "8.10": [
        ("R0_half_day, R0_two_days = 18.0, 6.1", "one over the latent period"),
        ("R0_half_day, R0_two_days = 2.93, 8.15", "values of β"),
        ("R0_half_day = R0_two_days = 9.3", "Fit again"),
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
WITH_NO_LOOP = """def nowcast(onsets, delays, today):
    shares = pd.Series([(delays <= d).mean() for d in (today - onsets.index).days], onsets.index)
    return (onsets / shares).where(shares >= 0.25)"""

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
        "r_cleaned = 0.35",
        "r_cleaned = '35.1%'",
        "r_cleaned = ek.fit(ek.Logistic, town.drop('2024-03-08')).params[['r']]",
    ],
    "8.4": [delays(form="list({})"), delays(form="{}.to_numpy()[::-1] * 1.0")],
    "8.5": [
        nowcast(result="estimates"),
        nowcast(result="list(estimates.values())"),
        nowcast(estimate="round(count / share)", result="pd.Series(estimates).to_frame('new')"),
        nowcast(share="sum(1 for delay in delays if delay <= waited) / len(delays)"),
        WITH_NO_LOOP,
    ],
    "8.6": [growth(), "rsv_growth_rate = -0.035", "rsv_growth_rate = '-0.0351'"],
    "8.7": [RATIO + "ratio", RATIO + "round(ratio, 2)", (RATIO + "100 * ratio", "plain ratio")],
    "8.9": [R0 + "(r + s) * (r + g) / (s * g)", R0 + "round(1 + r / s + r / g + r * r / s / g, 2)"],
    "8.8": [SEIR, WITH_A_BOX_FOR_THE_TOTAL],
    "8.10": [
        BOTH + "6.1, 18",
        BOTH + "6, 18",
        BOTH + "'6.10', school.active.mean() * 0 + 18.04",
    ],
}
