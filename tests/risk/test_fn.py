from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import nan, prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from damrisk.records import Crowd, Harm, People
from damrisk.risk import counts, counts_compiled
from damrisk.risk.fn import annual_fn, at_least, scenario_fn

chances = st.sampled_from([0.0, 1.0, 1e-9, 1 - 1e-9]) | st.floats(0, 1)
groups = st.lists(st.tuples(st.integers(0, 2), chances), max_size=5)
counters = pytest.mark.parametrize(
    "counter", [counts.deaths_among, counts_compiled.deaths_among], ids=["plain", "compiled"]
)


def people(pairs):
    count, chance = zip(*pairs, strict=True) if pairs else ((), ())
    return People(np.array(count, dtype=np.int64), np.array(chance, dtype=float))


def harm(day, night, crowds=()):
    return Harm(people(day), people(night), 1.0, 1.0, 1.0, 0.0, np.zeros(0), crowds)


def enumerated(pairs, size=16):
    """P(n or more), from every combination of who lives and who dies, in exact fractions."""
    each = [Fraction(chance) for count, chance in pairs for _ in range(count)]
    exactly = [Fraction(0)] * (size + 1)
    for fates in product((0, 1), repeat=len(each)):
        exactly[sum(fates)] += prod(
            p if dies else 1 - p for p, dies in zip(each, fates, strict=True)
        )
    return np.array([float(sum(exactly[n:])) for n in range(1, size + 1)])


def padded(curve, size=16):
    return np.pad(curve, (0, max(size - len(curve), 0)))[:size]


@counters
@given(groups)
def test_equals_enumeration(counter, pairs):
    curve = counter(people(pairs)).at_least()
    np.testing.assert_allclose(padded(curve), enumerated(pairs), rtol=1e-11, atol=1e-22)


@given(groups, groups, st.floats(0, 1))
def test_day_and_night_are_mixed_after_counting(day, night, day_share):
    expected = day_share * enumerated(day) + (1 - day_share) * enumerated(night)
    curve = scenario_fn(harm(day, night), day_share)
    np.testing.assert_allclose(padded(curve), expected, rtol=1e-11, atol=1e-22)


def test_a_crowd_varies_independently_of_day_and_night():
    day, night = [(2, 0.3)], [(1, 0.6)]
    crowd = Crowd(np.array([0.1, 0.9]), np.array([2.5, 0.0]), 0.2)
    expected = sum(
        share * time_share * enumerated(zones + visitors)
        for share, zones in ((0.25, day), (0.75, night))
        for time_share, visitors in ((0.1, [(2, 0.2), (1, 0.1)]), (0.9, []))
    )
    assert padded(scenario_fn(harm(day, night, (crowd,)), 0.25)) == pytest.approx(expected)


@counters
@pytest.mark.parametrize("chance", [2e-4, 0.3, 0.999])
@pytest.mark.parametrize("group_size", [1, 7, 60, 500, 210_000])
def test_tail_of_many_people_is_the_binomials(counter, chance, group_size):
    everyone = 210_000
    count = np.full(everyone // group_size, group_size)
    curve = counter(People(count, np.full(len(count), chance))).at_least()
    expected = binom.sf(np.arange(everyone), everyone, chance)
    np.testing.assert_allclose(padded(curve, everyone), expected, rtol=1e-8, atol=1e-19)


@counters
def test_unlike_people_match_adding_them_one_by_one(counter):
    random = np.random.default_rng(3)
    count = random.integers(0, 6, 1500) * random.choice([1, 40], 1500, p=[0.98, 0.02])
    chance = 10 ** random.uniform(-5, 0, 1500)
    exactly = np.ones(1)
    for p in np.repeat(chance, count):
        exactly = np.convolve(exactly, [1 - p, p])
    expected = np.cumsum(exactly[::-1])[::-1][1:]
    curve = counter(People(count, chance)).at_least()
    np.testing.assert_allclose(padded(curve, len(expected)), expected, rtol=1e-9, atol=1e-19)


def test_certain_deaths_shift_the_curve():
    assert at_least(people([(3, 1.0), (1, 0.25)])) == pytest.approx([1, 1, 1, 0.25])


def test_unknown_deaths_leave_the_whole_curve_unknown_unless_they_cannot_happen():
    unknown = scenario_fn(replace(harm([], []), fatalities=nan), 0.25)
    known = np.array([1.0, 0.5, 0.25])
    assert np.isnan(annual_fn([(1e-3, unknown), (1e-3, known)])).all()
    assert annual_fn([(0.0, unknown), (1e-3, known)]) == pytest.approx([1e-3, 5e-4, 2.5e-4])
