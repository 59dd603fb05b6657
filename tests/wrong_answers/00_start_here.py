"""By exercise: wrong answers, and a phrase that the reply to each must hold."""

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
