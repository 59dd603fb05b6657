"""Age groups that overlap, such as 60+ beside 80+, and which of them count each person once."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise

from epikit.reading import names

Span = tuple[float, float]  # from the first age up to, but not including, the second
_BELOW = r"<|≤|under|below|less|younger|up to|menor|menos|hasta|moins|unter|^bis|meno|jonger"
_ABOVE = r"\+|>|≥|over|above|older|\bup$|plus|\bmas\b|mayor|mais|uber|alter$|mehr|oltre|piu|ouder"
_NOT_YEARS = r"month|week|day|mes|mois|monat|maand"


def spans(labels: Iterable[str]) -> dict[str, Span]:
    """The ages that each label covers. Labels such as 'unknown' are left out."""
    ends = {label: pair for label in labels if (pair := _ends(label))}
    starts = {first for first, _ in ends.values()}
    # In 0-10, 10-20 the shared age belongs to the second group.
    return {
        label: (first, last if last in starts and last + 1 not in starts else last + 1)
        for label, (first, last) in ends.items()
    }


def _ends(label: str) -> Span | None:
    ages = [int(age) for age in re.findall(r"\d{1,3}", label)]
    text = f"{''.join(re.findall('[<>≤≥+]', label))}{names.fold(label)}"
    if re.search(_NOT_YEARS, text):
        return None
    if len(ages) == 2 and ages[0] < ages[1]:
        return ages[0], ages[1]
    if len(ages) == 1 and re.search(_BELOW, text):
        inclusive = re.search(r"<=|≤|up to|hasta|bis|\b(and|or)\b", label.lower())
        return 0, ages[0] if inclusive else ages[0] - 1
    if len(ages) == 1 and re.search(_ABOVE, text):
        exclusive = ">" in label and "=" not in label and ages[0] % 5 == 4  # >64, but not >65
        return ages[0] + 1 if exclusive else ages[0], math.inf
    return None


def overlap(groups: dict[str, Span]) -> tuple[str, str] | None:
    """Two groups that share an age."""
    ordered = sorted(groups, key=groups.__getitem__)
    pairs = pairwise(ordered)
    return next(((a, b) for a, b in pairs if groups[b][0] < groups[a][1]), None)


def once_each(groups: dict[str, Span]) -> list[str] | None:
    """The fewest groups that hold each of the ages once, or None if no choice does."""
    marks = sorted({age for span in groups.values() for age in span}) or [0]
    chains: dict[float, list[str]] = {marks[0]: []}  # the fewest groups that reach up to each age
    for age, following in pairwise(marks):
        if age not in chains:
            continue
        if not any(first <= age < last for first, last in groups.values()):
            chains[following] = chains[age]  # ages that no group has
        for label, (first, last) in groups.items():
            if first == age and (last not in chains or len(chains[age]) + 1 < len(chains[last])):
                chains[last] = [*chains[age], label]
    return chains.get(marks[-1])
