"""By exercise: right answers in other forms. Each passes, or comes with what its reply must ask."""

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
