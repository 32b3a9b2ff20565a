"""The least number of fixtures for a building's occupants.

The shipped rules are table 403.1 of the International Plumbing Code, as the notes append it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

FIXTURES = ("wc", "basin", "bath", "fountain", "service_sink", "kitchen_sink", "washer")
COUNTED = ("people", "men", "women", "units", "floors", "building")


@dataclass(frozen=True)
class FixtureRule:
    """One fixture to so many of something, and to more of them beyond the first few."""

    fixture: str
    counted: str
    one_per: float
    first: float | None = None
    then_one_per: float | None = None

    def needed(self, count: float) -> int:
        """Any fraction needs a fixture of its own.

        >>> FixtureRule("wc", "people", 25, 50, 50).needed(120)
        4
        """
        first = min(count, self.first or count)
        rest = (count - first) / (self.then_one_per or self.one_per)
        return whole(first / self.one_per + rest)


def whole(count: float) -> int:
    """Rounded up, but not for the noise of a division."""
    return math.ceil(count - 1e-9)


def least_fixtures(
    rules: Iterable[FixtureRule], people: float, units: int, floors: int
) -> Counter[str]:
    """By fixture, and by keys such as "wc_men" where the rules tell the sexes apart, half each."""
    counts = dict(zip(COUNTED, (people, people / 2, people / 2, units, floors, 1)))
    least: Counter[str] = Counter()
    for rule in rules:
        needed = rule.needed(counts[rule.counted])
        least[rule.fixture] += needed
        least[f"{rule.fixture}_{rule.counted}"] += needed
    return least
