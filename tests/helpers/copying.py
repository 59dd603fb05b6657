"""Try the numbers on a lesson's page as answers. Runs inside the lesson's kernel."""

from numbers import Real

from epikit.classroom import Wrong

NEAREST = 4  # a judge may fit a model each time it is asked


def copied(judge, solution, on_the_page):
    """The numbers from the page that pass, if there is one for each number of the solution."""
    passing = []
    for place, right in enumerate(solution):
        if not isinstance(right, Real):
            continue
        tries = [value for value in on_the_page if abs(value - right) <= 0.15 * abs(right)]
        for value in sorted(tries, key=lambda value: abs(value - right))[:NEAREST]:
            try:
                judge(*solution[:place], value, *solution[place + 1 :])
            except Wrong:
                continue
            passing.append(value)
            break
        else:
            return []
    return passing
