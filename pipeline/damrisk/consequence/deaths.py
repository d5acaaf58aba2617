"""The number of deaths, as a sum of independent people."""

import numpy as np

from damrisk.records import Crowd, Floats, Harm, People

# Sums of shares miss whole numbers by rounding, which must not add a person.
_WHOLE = 1e-9


def people_at(count: Floats, chance: Floats) -> People:
    """Whole people, and for each fraction one person present with that probability.

    >>> people_at(np.array([2.5]), np.array([0.1]))
    People(count=array([2, 1]), chance=array([0.1 , 0.05]))
    """
    whole = np.floor(count + _WHOLE)
    fraction = np.where((whole > 0) & (count - whole < _WHOLE), 0, count - whole)
    return _groups([whole, np.ones(len(count))], [chance, fraction * chance])


def people_beyond(count: Floats, chance: Floats, base_count: Floats, base_chance: Floats) -> People:
    """Each person's chance less their chance in the baseline, floored at 0.

    Within a zone, those whom the smaller flood reaches are among those whom the larger does.
    """
    whole, base_whole = np.floor(count + _WHOLE), np.floor(base_count + _WHOLE)

    def increment(person: Floats) -> Floats:
        """For the person at that place in the zone's queue, counting from 0."""
        present, base_present = np.clip(count - person, 0, 1), np.clip(base_count - person, 0, 1)
        return np.asarray(present * chance - base_present * base_chance)

    return _groups(
        [
            np.minimum(whole, base_whole),  # reached by both
            np.where(base_whole < whole, 1.0, 0.0),  # the baseline's fraction of a person
            np.maximum(whole - base_whole - 1, 0),  # reached by this flood alone
            1.0 * ((whole == 0) | (count - whole >= _WHOLE)),  # this flood's fraction
        ],
        [chance - base_chance, increment(base_whole), chance, increment(whole)],
    )


def _groups(counts: list[Floats], chances: list[Floats]) -> People:
    count, chance = np.concatenate(counts), np.concatenate(chances)
    at_risk = (count > 0) & (chance > 0)
    return People(count[at_risk].astype(np.int64), np.minimum(chance[at_risk], 1))


def at_least_one_and_two(harm: Harm, day_share: float) -> tuple[float, float]:
    """The exact probabilities of one or more, and of two or more, deaths."""
    odds = day_share * _none_one_more(harm.day) + (1 - day_share) * _none_one_more(harm.night)
    for crowd in harm.crowds:
        none, one, more = _of_crowd(crowd)
        odds = np.array(
            [
                odds[0] * none,
                odds[0] * one + odds[1] * none,
                odds[0] * more + odds[1] * (one + more) + odds[2],
            ]
        )
    return min(float(odds[1] + odds[2]), 1.0), min(float(odds[2]), 1.0)


def _of_crowd(crowd: Crowd) -> Floats:
    chance = np.array([crowd.chance])
    by_period = [_none_one_more(people_at(count, chance)) for count in crowd.people[:, None]]
    return np.asarray(crowd.time_share @ np.array(by_period))


def _none_one_more(people: People) -> Floats:
    """The probabilities of no death, exactly one, and more."""
    certain = people.chance >= 1
    doomed = int(people.count[certain].sum())
    count, chance = people.count[~certain], people.chance[~certain]
    log_none = float(np.sum(count * np.log1p(-chance)))
    none, some = np.exp(log_none), abs(np.expm1(log_none))
    if doomed:
        return np.array([0.0, none, some] if doomed == 1 else [0.0, 0.0, 1.0])
    one = none * np.sum(count * chance / (1 - chance))
    return np.array([none, one, max(some - one, 0.0) if count.sum() > 1 else 0.0])
