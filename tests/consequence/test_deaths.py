"""P(1 or more) and P(2 or more), against enumerating every person."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damrisk.consequence.deaths import at_least_one_and_two, people_at, people_beyond
from damrisk.records import Crowd, Harm

chances = st.sampled_from([0.0, 1.0, 0.5]) | st.floats(1e-4, 1)
counts = st.integers(0, 30).map(lambda tenths: tenths / 10)


def each_person(count, chance):
    return [chance * min(max(count - person, 0), 1) for person in range(3)]


def enumerated(people):
    odds = np.zeros(3)
    for fates in itertools.product((0, 1), repeat=len(people)):
        chance = math.prod(p if dies else 1 - p for p, dies in zip(people, fates, strict=True))
        odds[min(sum(fates), 2)] += chance
    return np.array([odds[1] + odds[2], odds[2]])


def harm(day, night, crowds=()):
    return Harm(day, night, 0, 0, 0, 0, np.zeros(0), crowds)


@given(st.lists(st.tuples(counts, counts, chances), min_size=1, max_size=2), counts, chances)
def test_day_and_night_are_mixed_and_a_crowd_is_added(zones, visitors, visitor_chance):
    day, night, chance = np.array(zones).T
    crowd = Crowd(np.array([0.1, 0.9]), np.array([visitors, 0]), visitor_chance)
    expected = sum(
        time * season * enumerated([*np.ravel(list(map(each_person, count, chance))), *extra])
        for time, count in ((0.25, day), (0.75, night))
        for season, extra in ((0.1, each_person(visitors, visitor_chance)), (0.9, []))
    )
    found = at_least_one_and_two(
        harm(people_at(day, chance), people_at(night, chance), (crowd,)), 0.25
    )
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-15)


@given(counts, chances, counts, chances)
def test_each_persons_increment_is_floored_at_zero(count, chance, base_count, base_chance):
    pairs = zip(each_person(count, chance), each_person(base_count, base_chance), strict=True)
    expected = enumerated([max(now - before, 0) for now, before in pairs])
    people = people_beyond(*np.array([[count], [chance], [base_count], [base_chance]]))
    assert at_least_one_and_two(harm(people, people), 0.25) == pytest.approx(expected, abs=1e-12)
