"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

STEP = "def next_day(S, I, R, b, g): N = S + I + R; return "
VACCINE = "def vaccine_needed(R0, d): return "
PEAK = "def peak_share(R0): return "
SIMULATE = "def simulate(S, I, R, b, g, steps):\n    "
ADVANCE = "S, I, R = next_day(S, I, R, b, g)"
HOURLY = "simulate(S, I, R, b / 24, g / 24, 24 * days)"


def loop(start="[I]", over="range(steps)", body=f"{ADVANCE}; out.append(I)", end="return out"):
    return f"{SIMULATE}out = {start}\n    for k in {over}: {body}\n    {end}"


def search(excess=f"{HOURLY}[-1] - count", result="brentq(excess, 0.1, 0.5)"):
    head = "def find_beta(S, I, R, g, days, count):"
    return f"{head}\n    def excess(b): return {excess}\n    return {result}"


WRONG = {
    "1.1": [
        (STEP + "-b*I*S/N, b*I*S/N - g*I, g*I", "the day's changes"),
        (STEP + "S - b*I*S, I + b*I*S - g*I, R + g*I", "Divide the infections by N"),
        (STEP + "S - b*I, I + b*I - g*I, R + g*I", "every contact as susceptible"),
        (STEP + "S - b*I*S/N, I + b*I*S/N, R + g*I", "must enter another"),
        (STEP + "S - b*I*S/N, I + b*I*S/N - g*R, R + g*R", "you give 370 and 120"),
        (STEP + "I", "three numbers"),
    ],
    "1.2": [
        (loop(end="return I"), "whole list"),
        (loop(end="print(out)"), "returns nothing"),
        (loop(start="[]"), "starting value of I is missing"),
        (loop(over="range(1, steps)"), "last value is missing"),
        (loop(over="range(steps + 1)"), "Yours holds 6"),
        (loop(body=f"out.append(I); {ADVANCE}"), "appears twice"),
        (loop(body=f"{ADVANCE}; out.append(I); return out"), "Only one step"),
        (loop(body=ADVANCE, end="return out + [I]"), "Indent `append`"),
        (loop(body=f"out = [I]; {ADVANCE}; out.append(I)"), "not inside it"),
        (loop(body="next_day(S, I, R, b, g); out.append(I)"), "never changes"),
        (loop(body="out.append(next_day(S, I, R, b, g)[1])"), "starts again"),
        (loop(body=f"{ADVANCE}; out.append(R)"), "second of the three"),
        (loop(body=f"{ADVANCE}; out.append((S, I, R))"), "without S and R"),
        (loop(body="I = next_day(S, I, R, b, g)[1]; out.append(I)"), "item [2]"),
        (loop(end="return np.round(out)"), "Do not round"),
    ],
    "1.3": [
        (PEAK + "1 / R0", "S/N at the peak"),
        (PEAK + "1 - 1 / R0", "already removed"),
        (PEAK + "1 - 1 / R0 + np.log(R0) / R0", "Check the sign"),
        (PEAK + "1 - 1 / R0 + np.log(1 / R0)", "Keep the factor"),
        (PEAK + "1 - (1 + np.log(3)) / 3", "With R0 = 4"),
    ],
    "1.4": [
        (search("simulate(S, I, R, b, g, days)[-1] - count"), "daily steps"),
        (search(HOURLY.replace("days", "(days + 1)") + "[-1] - count"), "too long"),
        (search(HOURLY.replace("days", "(days - 1)") + "[-1] - count"), "too short"),
        (search(f"{HOURLY}[-1]"), "minus `count`"),
        (search(f"{HOURLY} - count"), "[-1]"),
        (search(result="brentq(excess(0.2), 0.1, 0.5)"), "no brackets"),
        (search(result="brentq(excess, 0.1, 0.5) / 24"), "per hour"),
        (search(result="g + np.log(count / I) / days"), "find_beta(19000"),
        (search(result="0.2275"), "should return"),
    ],
    "1.5": [
        ("india_R = 3.7", "days 60 and 70"),
        ("india_R = 2.275", "the paper's value"),
        ("india_R = 0.1 + np.log(39834 / 22904) / 10", "That is β"),
        ("india_R = np.log(39834 / 22904) / 10 / 0.1", "Add γ"),
        ("india_R = 39834 / 22904", "factor by which"),
        ("india_R = 1.2403", "natural logarithm"),
        ("india_R = 1 + np.log(39834 / 22904) / 9 / 0.1", "ten days after"),
        ("india_R = 1 + np.log(22904 / 13295)", "another ten days"),
        ("india_R = 1.54", "another ten days"),
    ],
    "1.6": [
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
    "1.7": [
        ("island_R0 = 1 + 0.6", "not 1 + z"),
        ("island_R0 = 1 / (1 - 0.6)", "herd-immunity threshold"),
        ("island_R0 = np.log(0.4) / 0.6", "Mind the sign"),
        ("island_R0 = -np.log(0.6) / 0.4", "who escaped"),
    ],
    "1.8": [
        (VACCINE + "1 - 1 / R0", "without distancing"),
        (VACCINE + "1 - 1 / R0 - d", "multiply"),
        (VACCINE + "1 / (R0 * (1 - d))", "may stay susceptible"),
        (VACCINE + "1 - (1 - d) / R0", "you give 0.800"),
    ],
    "1.9": [("reason = 'b'", "19 April"), ("reason = 'c'", "never across 1")],
    "1.10": [
        ("city_active = 1e6 / 15", "susceptible"),
        ("city_active = 1e6 * 14 / (70 * 365)", "also has the factor"),
        ("city_active = 1e6 / (70 * 365) / 14 * (1 - 1 / 15)", "one over that"),
        ("city_active = 1e6 * (1 / 70) / (1 / 14 + 1 / 70) * (1 - 1 / 15)", "per day"),
    ],
    "1.11": [
        ("true_R = 1 + np.log(39834 / 22904)", "as they stand"),
        ("true_R = (1 + np.log(39834 / 22904)) / 2", "before you take"),
        ("true_R = 1 + np.log(0.2 * 39834 / (0.1 * 22904))", "Divide each count"),
        ("true_R = 39834 / 22904 / 2", "factor by which"),
        ("true_R = np.log(39834 / 22904 / 2)", "Add γ"),
    ],
}
BY_CHANCE = {"1.10": [512]}  # the boys who fell ill at the school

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
        loop(end="return np.array(out)"),
        loop(end="return pd.Series(out, range(1, steps + 2))"),
        loop(end="return pd.DataFrame({'I': out})"),
        loop("[]", "range(steps + 1)", f"out.append(I); {ADVANCE}"),
        loop("{0: I}", "range(1, steps + 1)", f"{ADVANCE}; out[k] = I"),
        f"{SIMULATE}out = [I]\n    while len(out) <= steps: {ADVANCE}; out += [I]\n    return out",
    ],
    "1.3": [
        PEAK + "1 - 1 / R0 + np.log(1 / R0) / R0",
        PEAK + "100 * (R0 - 1 - np.log(R0)) / R0",
    ],
    "1.4": [
        search(f"count - {HOURLY}[-1]", "brentq(excess, 0, 1)"),
        search(result="round(brentq(excess, 0.1, 0.5), 3)"),
        search(HOURLY.replace("24", "100") + "[-1] - count"),
        search("ek.SIR(b, g, S + I + R, I, removed0=R).curves(1 + days).active.iloc[0] - count"),
    ],
    "1.5": [
        "india_R = 1.55",
        "india_R = 1 + np.log(known.India).diff().loc[[70]]",
        "beta = 0.1 + np.log(39834 / 22904) / 10\nindia_R = beta / 0.1",
        ("india_R = 1.6", "give more digits"),
        ("india_R = 1.5", "give more digits"),
        ("india_R = 1 + np.log(by_day['India'].active).diff(10)[70]", "should be the paper's"),
    ],
    "1.6": [
        TOTALS + "'242k', '2.19 million'",
        (TOTALS + "241620, 2.19", "not in millions"),
        TOTALS + "240000, 2200000",
        TOTALS + "'241,620', 2.19e6",
        TOTALS + "forecast.total.tail(1), np.int64(2_187_594)",
        (TOTALS + "242000, 2000000", "usa_total: Close: give more digits"),
    ],
    "1.7": [
        "island_R0 = 1.5",
        "island_R0 = '1.53'",
        "z = 0.6\nisland_R0 = np.float32(-np.log(1 - z) / z)",
        "island_R0 = brentq(lambda R0: 0.6 + np.log(0.4) / R0, 1, 5)",
    ],
    "1.8": [
        VACCINE + "1 - 1 / R0 / (1 - d)",
        VACCINE + "round(1 - 1 / R0 / (1 - d), 2)",
        VACCINE + "100 * (1 - 1 / R0 / (1 - d))",
        VACCINE + "f'{1 - 1 / R0 / (1 - d):.0%}'",
    ],
    "1.9": ["reason = 'A'", "reason = 'a.'"],
    "1.10": [
        "city_active = 'about 511 people'",
        ("city_active = 1e6 * 0.00004 / 0.07 * 0.93", "if you rounded"),
        "city_active = 510",
        "city_active = '511'",
        "N, mu = 1e6, 1 / (70 * 365.25)\ncity_active = N * mu * 14 * (1 - 1 / 15)",
        ("city_active = 500", "give more digits"),
    ],
    "1.11": [
        "true_R = 0.86",
        "true_R = np.float32(1.55 - np.log(2))",
        "true_R = 1 + np.log(known.India.loc[[60, 70]] / [0.1, 0.2]).diff().dropna()",
        ("true_R = 0.9", "give more digits"),
    ],
}
