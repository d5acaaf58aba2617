"""Compact zones of neighbouring parcels, split until they hide neither deaths nor damage."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from damrisk.records import Bools, Floats, Ints
from damrisk.zonal.neighbours import Neighbours

# Larger wet zones would say little on a map, however even their water.
MOST_WET_PARCELS = 200
DIRECTIONS = np.pi * np.arange(8) / 8
# A zone is cut only across a direction in which it spreads this share of its most, so that
# zones never become strips.
LEAST_SPREAD = 0.5
# A total can be right by luck, so the zones' errors regardless of sign may add up to only this
# many times what the total is allowed.
CANCELLING = 2.0


@dataclass(frozen=True)
class Accuracy:
    """The measures that a zoning is judged by."""

    allowed: Floats  # the greatest error of each measure's total
    scenario: Ints  # that each measure belongs to
    depth_m: Floats  # by scenario and parcel: cuts try to part deep from shallow
    errors: Callable[[Ints, Ints], Floats]  # by measure and zone, of some parcels and their zones


def auto_zones(neighbours: Neighbours, rank: Ints, accuracy: Accuracy) -> Ints:
    """Each parcel's zone. `rank` orders stacked parcels, whatever their order in the file."""
    ever_wet = accuracy.depth_m.max(axis=0) > 0
    zone = neighbours.connected(ever_wet.astype(np.int64))
    errors = np.zeros((len(accuracy.allowed), zone.max() + 1))
    stale = np.flatnonzero(ever_wet)
    while len(stale):
        changed, place = np.unique(zone[stale], return_inverse=True)
        errors[:, changed] = accuracy.errors(stale, place)
        errors[:, np.bincount(zone) == 1] = 0  # whatever rounding says, as they cannot be split
        to_split = _worst(errors, accuracy.allowed)
        to_split |= np.bincount(zone, ever_wet) > MOST_WET_PARCELS
        stale = np.flatnonzero(to_split[zone])
        if not len(stale):
            break
        governing = np.argmax(np.abs(errors) / (accuracy.allowed[:, None] + 1e-30), axis=0)
        side = np.zeros(len(zone), dtype=np.int64)
        side[stale] = _sides(
            np.unique(zone[stale], return_inverse=True)[1],
            neighbours.centres[stale],
            accuracy.depth_m[accuracy.scenario[governing][zone[stale]], stale],
            rank[stale],
        )
        before, zone = zone, _split(neighbours, zone, side, stale)
        errors = errors[:, before[np.unique(zone, return_index=True)[1]]]
    return _numbered_across_the_map(zone, neighbours, rank)


def _split(neighbours: Neighbours, zone: Ints, side: Ints, cut: Ints) -> Ints:
    """Only the zones that were cut may fall apart further: the others keep their errors."""
    part = np.zeros(len(zone), dtype=np.int64)
    part[cut] = 1 + neighbours.connected(2 * zone + side)[cut]
    return np.unique(zone * (part.max() + 1) + part, return_inverse=True)[1]


def _worst(errors: Floats, allowed: Floats) -> Bools:
    """For each measure that is out, the fewest zones whose errors make up the excess."""
    chosen = np.zeros(errors.shape[1], dtype=bool)
    net, gross = errors.sum(axis=1), np.abs(errors)
    to_blame = np.r_[errors * np.sign(net)[:, None], gross]
    excesses = np.r_[np.abs(net) - allowed, gross.sum(axis=1) - CANCELLING * allowed]
    for each, excess in zip(to_blame, excesses, strict=True):
        if excess > 0:
            ranked = np.sort(each[each > 0])[::-1]
            # A split leaves some error behind, so aim past the excess to end in few rounds.
            last = np.searchsorted(np.cumsum(ranked), min(1.5 * excess, 0.7 * ranked.sum()))
            chosen |= each >= ranked[last] * (1 - 1e-6)
    return chosen


def _sides(zone: Ints, centres: Floats, depth_m: Floats, rank: Ints) -> Ints:
    """0 or 1 for each parcel: its side of a straight cut through its zone's middle."""
    size = np.bincount(zone)

    def centred(values: Floats) -> Floats:
        return np.asarray(values - (np.bincount(zone, values) / size)[zone])

    x, y, deeper_m = centred(centres[:, 0]), centred(centres[:, 1]), centred(depth_m)
    along = np.cos(DIRECTIONS)[:, None] * x + np.sin(DIRECTIONS)[:, None] * y
    beyond = along > 1e-4
    spread = np.sqrt([np.bincount(zone, each**2) for each in along])
    count = np.array([np.bincount(zone, each) for each in beyond])
    parted = np.array([np.bincount(zone, each * deeper_m) for each in beyond]) ** 2
    contrast = parted * size / np.maximum(count * (size - count), 1)
    usable = (spread >= LEAST_SPREAD * spread.max(axis=0) * (1 + 1e-6)) & (count > 0)
    # In even water the longest way wins.
    score = np.where(usable, contrast + 1e-4 * spread / np.maximum(spread.max(axis=0), 1e-9), -1)
    best = np.argmax(score >= score.max(axis=0) * (1 - 1e-6), axis=0)
    side = beyond[best[zone], np.arange(len(zone))]
    is_stack = ~usable.any(axis=0)
    return np.where(is_stack[zone], centred(rank.astype(float)) > 0, side).astype(np.int64)


def _numbered_across_the_map(zone: Ints, neighbours: Neighbours, rank: Ints) -> Ints:
    order = np.lexsort((rank, neighbours.site))
    first = np.unique(zone[order], return_index=True)[1]
    return np.asarray(np.argsort(np.argsort(first))[zone])
