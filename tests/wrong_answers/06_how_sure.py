"""By exercise: wrong answers, and a phrase that the reply to each must hold."""

GERMANY = "K_low, K_high = ek.fit(ek.Richards, germany_known{}).intervals({}).loc['K'].iloc[1:3]"

WRONG = {
    "6.1": [
        ("def coverage(t, x): return ((t.low < x) & (x < t.high)).sum()", "not a count"),
        ("def coverage(t, x): return ((t.low > x) | (x > t.high)).mean()", "that miss"),
        ("def coverage(t, x): return (x < t.high).mean()", "both ends"),
        ("def coverage(t, x): return (t.low < x).mean()", "both ends"),
        ("def coverage(t, x): return ((t.low < x) & (x < t.high)).sum() / 100", "len(intervals)"),
        ("def coverage(t, x): return (t.low < x < t.high).mean()", "own brackets"),
        ("def coverage(t, x): return (t.low < x) & (x < t.high)", ".mean()"),
        ("def coverage(t, x): return t.lower.mean()", "AttributeError"),
        ("def coverage(t, x): return 0.95", "never uses the `x`"),
    ],
    "6.2": [
        ("def correlation(s, t): return s / t", "square roots"),
        ("def correlation(s, t): return np.sqrt(t / s)", "cannot pass 1"),
        ("def correlation(s, t): return 0", "share s of them"),
    ],
    "6.3": [
        ("poisson_sd, negbin_sd = 5000, 1_255_000", "a variance"),
        ("poisson_sd, negbin_sd = 70.7, np.sqrt(5000 + 5000 / 20)", "m + m²/k"),
        ("poisson_sd, negbin_sd = 70.7, 5000 / np.sqrt(20)", "left out the first m"),
        ("poisson_sd, negbin_sd = 1120, 71", "wrong way round"),
    ],
    "6.4": [
        ("later_tp = np.log(10) / 0.15", "the delay"),
        ("later_tp = 40 - np.log(10) / 0.15", "the sign"),
        ("later_tp = 40 + 1 / 0.15", "natural logarithm"),
        ("later_tp = 400", "solve for tp"),
    ],
    "6.5": [("closed_from_day = 33", "still open"), ("closed_from_day = 35", "has closed")],
    "6.6": [("remedy = 'b'", "sum of the new cases"), ("remedy = 'd'", "would shrink")],
    "6.7": [
        ("K_low, K_high = 152_200, 17_760", "K_high has the right digits"),
        (GERMANY.format("", "method='profile'"), "still least squares"),
        (GERMANY.format(", noise='negbin'", ""), "Wald interval"),
        (GERMANY.format(", noise='poisson'", "method='profile'"), "Poisson noise"),
        ("K_low, K_high = 158_700, 165_500", "still least squares"),
        ("K_low, K_high = 177_600, 152_200", "wrong way round"),
    ],
    "6.8": [("reason = 'a'", "Bad luck"), ("reason = 'b'", "same model")],
    "6.9": [
        ("def days_to_90_percent(m): return m.tp - np.log(9) / m.r", "reaches 10%"),
        ("def days_to_90_percent(m): return m.tp", "has reached 50.0%"),
        ("def days_to_90_percent(m): return np.log(9) / m.r", "Add model.tp"),
    ],
    "6.10": [
        ("best_curve, runner_up_delta = 'Logistic', 3", "least AIC"),
        ("best_curve, runner_up_delta = 'Richards', 0", "second row"),
        ("best_curve, runner_up_delta = 'Richards', 7.9", "second row"),
        ("best_curve, runner_up_delta = 'Richards', 64.7", "last curve's"),
    ],
}
