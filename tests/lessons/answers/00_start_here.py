"""Answers to try, by exercise.

WRONG has a phrase that each reply must hold. Each of RIGHT passes, or has what its reply must ask.
"""

DOUBLING = "def doubling_time(first, last, days): return "

WRONG = {
    "0.1": [
        ("percent_in_bed = 61", "not in bed"),
        ("percent_in_bed = '61%'", "not in bed"),
        ("percent_in_bed = 100 * boys / in_bed", "Divide the boys in bed"),
    ],
    "0.2": [
        ("left_on_20_april = -italy.active.diff()['2020-04-20']", "net change"),
        ("left_on_20_april = (italy.new + italy.active.diff())['2020-04-20']", "Mind the sign"),
        ("left_on_20_april = (italy.total - italy.active)['2020-04-20']", "since the start"),
        ("left_on_20_april = 24175 - 23720", "leave by recovering"),
        ("left_on_20_april = 2281 - (24175 - 23720)", "Those who died"),
        ("left_on_20_april = 2251", "Those came in"),
        ("left_on_20_april = 2220", "Mind the sign"),
    ],
    "0.3": [("meaning = 'b'", "left panel"), ("meaning = 'd'", "keep the line straight")],
    "0.4": [
        (DOUBLING + "np.log(last / first) / days", "growth rate r"),
        (DOUBLING + "days / np.log(last / first)", "1/r"),
        (DOUBLING + "days * np.log(2) / np.log10(last / first)", "same logarithm"),
        (DOUBLING + "np.log(2) / np.log(last / first) / days", "mind the brackets"),
        (DOUBLING + "days * np.log(2) / np.log(first / last)", "negative"),
        (DOUBLING + "log(2)", "NameError"),
    ],
    "0.5": [
        ("sum_of_squares = 1 + 1 + 5 + 18", "Square each residual first"),
        ("sum_of_squares = -1**2 + -1**2 + -5**2 + -18**2", "never negative"),
        ("sum_of_squares = (counts - 3 * 3 ** np.arange(5)) ** 2", "whole column"),
        ("sum_of_squares = (residuals**2).sum()", "score for doubling"),
        ("sum_of_squares = (1^2) + (1^2) + (5^2) + (18^2)", "never x^2"),
    ],
    "0.6": [
        ("tripling_on_day_8, sir_on_day_8 = 3 * 3**8, 220", "one tripling too many"),
        ("tripling_on_day_8, sir_on_day_8 = 3**7, 220", "one tripling too few"),
        ("tripling_on_day_8, sir_on_day_8 = 3 * 3 * 7, 220", "triple seven times"),
        ("tripling_on_day_8, sir_on_day_8 = 3 * 3**7, 100", "Press Best fit"),
        ("tripling_on_day_8, sir_on_day_8 = 3 * 3**7, 233", "the day's count"),
    ],
}

DAY_8 = "tripling_on_day_8, sir_on_day_8 = "

RIGHT = {
    "0.1": [
        "percent_in_bed = 39",
        "percent_in_bed = 39.1",
        "percent_in_bed = '39%'",
        "percent_in_bed = in_bed / boys",
        ("percent_in_bed = 40", "give more digits"),
    ],
    "0.2": [
        "left_on_20_april = 2280",
        "left_on_20_april = '2,281'",
        "left_on_20_april = (italy.new - italy.active.diff())['2020-04-20':'2020-04-20']",
        ("left_on_20_april = 2300", "give more digits"),  # the day's new cases round to this too
        ("left_on_20_april = 2,281", "without a comma"),
    ],
    "0.3": ["meaning = 'C'", "meaning = '(c)'"],
    "0.4": [
        DOUBLING + "days / np.log2(last / first)",
        DOUBLING + "round(days * np.log(2) / np.log(last / first), 1)",
        DOUBLING + "0.7 * days / np.log(last / first)",
        (DOUBLING + "round(days / np.log2(last / first))", "give more digits"),
    ],
    "0.5": [
        "sum_of_squares = 350",
        "curve = 3 * 3**doublings\nresiduals = counts - curve\nsum_of_squares = sum(residuals**2)",
        "sum = ((counts - 3 * 3**doublings) ** 2).sum()\nsum_of_squares = sum",
    ],
    "0.6": [DAY_8 + "6561, 210", DAY_8 + "6600, 230", DAY_8 + "'6,561', np.float32(215)"],
}
