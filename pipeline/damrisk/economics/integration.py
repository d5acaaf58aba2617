"""Integrating one set of curves over all annual probabilities (Table 2-2, steps 4 and 5).

The stage-probability curve is turned into the probability of each of many thin bands of stage.
The bands' edges include every row of every table, so a levee's top is met exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from damrisk.economics.condition import Condition
from damrisk.economics.draws import Draws
from damrisk.economics.frequency import Graphical
from damrisk.economics.pearson import exceedance
from damrisk.economics.stage_damage import bracket
from damrisk.records import Floats

# Normal deviates of the floods that trace a curve: annual probabilities 0.99997 to 4e-11.
_FLOODS_Z = np.concatenate(
    [np.arange(-4, 0, 0.1), np.arange(0, 4, 0.025), np.arange(4, 6.51, 0.05)]
)
PIECE = 2**7  # draws at a time, so that the arrays stay in the processor's cache
_BANDS = 160
_TILT_M = 1e-7
_THIN_M = 1e-3


@dataclass(frozen=True)
class Integrals:
    """Each has one entry for each draw."""

    damage: Floats  # by draw and damage function
    exceedance: Floats
    damage_beyond: Floats  # from stages above the end of the first table to end


class Integrator:
    def __init__(self, condition: Condition) -> None:
        self.condition = condition
        frequency = condition.river.frequency
        self._z = np.union1d(_FLOODS_Z, frequency.z if isinstance(frequency, Graphical) else [])
        self._end_m = condition.first_table_to_end()[1]
        self.edges_m = self._band_edges()
        # The first and last bands are open-ended.
        closed = np.concatenate(
            [self.edges_m[:1] - _THIN_M, self.edges_m, self.edges_m[-1:] + _THIN_M]
        )
        self.stage_m = (closed[:-1] + closed[1:]) / 2

    def integrate(self, draws: Draws | None) -> Integrals:
        """With no draws, the traditional result: one entry, from the curves as given."""
        column = None if draws is None else draws.as_column()
        chances = self._band_chances(column)
        damages = [chances * damage for damage in self.condition.damage(self.stage_m, column)]
        beyond = self.stage_m > self._end_m
        return Integrals(
            damage=np.column_stack([damage.sum(axis=1) for damage in damages]),
            exceedance=np.minimum(
                (chances * self.condition.failure_chance(self.stage_m)).sum(1), 1
            ),
            damage_beyond=np.sum([damage[:, beyond].sum(axis=1) for damage in damages], axis=0),
        )

    def row_weights(self, rows_m: Floats, draws: Draws) -> Floats:
        """What to multiply the damage at each of these stages by, to add up to the annual mean."""
        weights = np.zeros(len(rows_m))
        for column in _columns(draws):
            chances = self._band_chances(column)
            for chance, level in self.condition.inundations(self.stage_m, column):
                row, onward = bracket(rows_m, level)
                mass = chances * chance * (level >= rows_m[0])
                rows = np.broadcast_to(row, mass.shape).ravel()
                weights += np.bincount(rows, (mass * (1 - onward)).ravel(), len(rows_m))
                weights += np.bincount(rows + 1, (mass * onward).ravel(), len(rows_m))
        return weights / len(draws)

    def shares_above(self, stages_m: Floats, draws: Draws) -> Floats:
        """The share of the expected annual damage that comes with the river above each stage."""
        by_band = np.zeros(len(self.stage_m))
        for column in _columns(draws):
            damage = sum(self.condition.damage(self.stage_m, column))
            by_band += (self._band_chances(column) * damage).sum(axis=0)
        return np.asarray((self.stage_m > stages_m[:, None]) @ by_band / (by_band.sum() or np.nan))

    def chance_of_passing(self, stages_m: Floats, draws: Draws) -> Floats:
        """The expected annual probability that the river passes each of these rising stages."""
        curves = (self.condition.river.stage_m(self._z, column) for column in _columns(draws))
        chances = [chance_above(stages_m, self._z, each) for each in curves]
        return np.asarray(np.concatenate(chances).mean(axis=0))

    def _band_chances(self, column: Draws | None) -> Floats:
        z = self._z
        if column is None:  # one curve can afford ten times the floods
            z = np.interp(np.arange(0, len(z) - 0.95, 0.1), np.arange(len(z)), z)
        above = chance_above(
            self.edges_m, z, np.atleast_2d(self.condition.river.stage_m(z, column))
        )
        return np.maximum(-np.diff(above, axis=1, prepend=1.0, append=0.0), 0)

    def _band_edges(self) -> Floats:
        condition = self.condition
        breaks = np.concatenate(
            [
                [condition.target_m, self._end_m],
                [] if condition.levee is None else condition.levee.breaks_m,
                *(function.stage_m for function in condition.damages),
            ]
        )
        floods = condition.river.stage_m(self._z)
        # Where many floods share one stage, as below a reservoir, that stage gets its own band.
        flats = floods[1:][np.diff(floods) < _TILT_M]
        evenly = np.linspace(breaks.min(), breaks.max(), _BANDS)
        return np.unique(np.concatenate([breaks, evenly, floods[::3], flats, flats - _THIN_M]))


def _columns(draws: Draws) -> Iterator[Draws]:
    return (piece.as_column() for piece in draws.pieces(PIECE))


def chance_above(edges_m: Floats, z: Floats, stage_m: Floats) -> Floats:
    """The annual probability of passing each edge, for each curve (row) of stage against z.

    The probability between two neighbouring floods is spread evenly between their stages. That is
    a sum of ramps, one starting at each flood, and it holds even where a sampled curve dips.
    """
    curves, bins = len(stage_m), len(edges_m) + 1
    limits = exceedance(z)
    limits[[0, -1]] = 1, 0
    # The tilt gives a flat stretch a width to divide by, just under its own stage.
    height = stage_m - edges_m[0] - _TILT_M * np.arange(len(z), 0, -1) / 10
    rise = np.diff(height, axis=1)
    density = np.divide(-np.diff(limits), rise, out=np.zeros_like(rise), where=rise != 0)
    ramp = -np.diff(density, axis=1, prepend=0.0, append=0.0)
    edges = edges_m - edges_m[0]
    slots = (np.searchsorted(edges, height) + bins * np.arange(curves)[:, None]).ravel()

    def sum_above(values: Floats) -> Floats:
        sums = np.bincount(slots, values.ravel(), curves * bins).reshape(curves, bins)
        return np.cumsum(sums[:, :0:-1], axis=1)[:, ::-1]

    return np.clip(sum_above(ramp * height) - edges * sum_above(ramp), 0, 1)
