"""The parcels' columns, from their own layer and from any table joined to it."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from damrisk.errors import InputError
from damrisk.findings import Findings
from damrisk.phrases import counted, listing, suggestion
from damrisk.read.columns import Table
from damrisk.read.engines import refuse_too_many
from damrisk.read.layer import Layer, read_fields
from damrisk.records import Bools, Floats, Ints, Texts
from damrisk.study.assets import Join


@dataclass(frozen=True)
class Side:
    """A table, and how its rows are dealt out to the parcels."""

    table: Table
    rows: Ints  # each parcel's row, or -1 for none
    shares: Floats  # each parcel's share of that row's people and money

    def deal(self, values: Floats) -> Floats:
        return np.where(self.rows >= 0, values[self.rows], np.nan)


@dataclass(frozen=True)
class Attributes:
    """Each method takes the study's key for messages. Blanks, and rows not joined, are NaN."""

    key: str
    own: Side
    joined: Side | None = None

    @classmethod
    def of(cls, table: Table, key: str) -> "Attributes":
        return cls(key, Side(table, np.arange(len(table)), np.ones(len(table))))

    def __len__(self) -> int:
        return len(self.own.rows)

    @property
    def findings(self) -> Findings:
        return self.own.table.findings

    def has(self, column: str) -> bool:
        return any(side.table.has(column) for side in (self.own, self.joined) if side)

    def rows(self, which: Bools) -> str:
        """Such as `3 parcels (parcels.csv, rows 2, 5, 9)`."""
        table = self.own.table
        rows = table.rows(np.isin(np.arange(len(table)), self.own.rows[which]))
        return f"{counted(int(which.sum()), 'parcel')} ({table.name}, {rows})"

    def text(self, column: str | None, key: str) -> Texts:
        if column is None:
            return np.full(len(self), "", dtype=object)
        side = self._side(column, key)
        texts = side.table.text(column, key=f"{self.key} {key}")
        return np.where(side.rows >= 0, texts[side.rows], "")

    def measure(
        self, given: str | list[str] | float | None, key: str, *, within: tuple[float, float]
    ) -> Floats:
        """A quantity, such as a height, that each part of a parcel has in full."""
        if not isinstance(given, str | list):
            return np.full(len(self), np.nan if given is None else given, dtype=float)
        total = np.zeros(len(self))
        for column in [given] if isinstance(given, str) else given:
            side = self._side(column, key)
            total += side.deal(self._numbers(side, column, key, within))
        return total

    def amount(self, given: str | list[str] | float | None, key: str) -> Floats:
        """People, dwellings or money, whose total is kept however the rows are joined."""
        if not isinstance(given, str | list):
            return self.own.shares * (np.nan if given is None else given)
        columns = [given] if isinstance(given, str) else given
        parts = np.array([self._column_amount(column, key) for column in columns])
        blank = np.isnan(parts)
        if (partly := blank.any(axis=0) & ~blank.all(axis=0)).any():
            self.findings.warn(
                "blank_values",
                f"{self.key} {key}: one of {listing(columns)} is blank for {self.rows(partly)}, "
                "where 0 stands in. Fill in the true values.",
            )
        return np.where(blank.all(axis=0), np.nan, np.nansum(parts, axis=0))

    def or_zero_amount(self, given: str | list[str] | float, key: str) -> Floats:
        return self.or_zero(self.amount(given, key), key, given)

    def or_zero(self, values: Floats, key: str, given: object) -> Floats:
        """Put 0 for what is still blank, and say so."""
        if (blank := np.isnan(values)).any():
            column = f' (column "{given}")' if isinstance(given, str) else ""
            self.findings.warn(
                "blank_values",
                f"{self.key} {key}{column} is blank for {self.rows(blank)}, where 0 stands in. "
                "Fill in the true values.",
            )
        return np.where(blank, 0.0, values)

    def _column_amount(self, column: str, key: str) -> Floats:
        side = self._side(column, key)
        values = self._numbers(side, column, key, (0, math.inf))
        if side is self.joined:
            left = ~np.isin(np.arange(len(values)), side.rows)
            if lost := np.nansum(values[left]):
                self.findings.warn(
                    "join_left_out",
                    f'{side.table.name}: {lost:,.10g} of "{column}" ({key}) is in rows that match '
                    "no parcel, and is in no result. Check that none of them lies in the valley.",
                )
        return side.deal(values) * side.shares

    def _numbers(self, side: Side, column: str, key: str, within: tuple[float, float]) -> Floats:
        return side.table.numbers(
            column, key=f"{self.key} {key}", blank=np.nan, minimum=within[0], maximum=within[1]
        )

    def _side(self, column: str, key: str) -> Side:
        if self.joined is None:
            return self.own
        own, joined = self.own.table, self.joined.table
        if not self.has(column):
            raise InputError(
                f'{self.key} {key}: neither {own.name} nor {joined.name} has a column "{column}". '
                f"{suggestion(column, [*joined.columns, *own.columns])}"
            )
        if own.has(column) and joined.has(column):
            self.findings.warn(
                "column_in_both",
                f'Both {own.name} and {joined.name} have a column "{column}". That of '
                f"{joined.name} was used; rename it to use the other.",
            )
        return self.joined if joined.has(column) else self.own


def join_table(layer: Layer, id_column: str, join: Join, key: str) -> Attributes:
    """One parcel for each pair of rows with the same id, and for each unmatched feature.

    Features that share an id share its amounts by area. Table rows that share an id (the flats
    of one lot) become parcels stacked on its outline.
    """
    own = layer.table
    table, _, _ = read_fields(join, f"{key} join", own.findings)
    ours = own.text(id_column, key=f"{key} id")
    theirs = table.text(join.id or id_column, key=f"{key} join.id")
    ours, theirs = _with_zeros_restored(ours, theirs, table)
    codes, _ = pd.factorize(np.concatenate([ours, theirs]))
    our_codes, their_codes = codes[: len(ours)], codes[len(ours) :]
    matches = np.bincount(their_codes[theirs != ""], minlength=codes.max() + 1)[our_codes]
    if not matches.any():
        raise InputError(
            f"{key} join: no id of {own.name} ({listing(ours, most=3)}) is in {table.name} "
            f"({listing(theirs, most=3)}). Check `id` for each, and that they are written alike."
        )
    copies = np.maximum(matches, 1)
    refuse_too_many(int(copies.sum()), f"{key} join")
    rows = np.repeat(np.arange(len(ours)), copies)
    order = np.argsort(their_codes, kind="stable")
    first = np.searchsorted(their_codes[order], our_codes)[rows]
    nth = np.arange(len(rows)) - (np.cumsum(copies) - copies)[rows]
    partners = np.where(matches[rows] > 0, order[np.minimum(first + nth, len(order) - 1)], -1)
    shares = _area_shares(layer, our_codes)
    _report(own, table, matches, shares, ~np.isin(np.arange(len(table)), partners))
    attributes = Attributes(key, Side(own, rows, 1 / copies[rows]))
    return replace(attributes, joined=Side(table, partners, shares[rows]))


def _with_zeros_restored(ours: Texts, theirs: Texts, table: Table) -> tuple[Texts, Texts]:
    """Spreadsheets drop leading zeros. Ids left unmatched may match without them, one to one."""
    left, right = pd.Index(ours).unique(), pd.Index(theirs).unique()
    spare = [pd.Series(a.difference(b), dtype=str) for a, b in ((left, right), (right, left))]
    bare = [
        ids.set_axis(ids.str.lstrip("0")).loc[lambda s: ~s.index.duplicated(keep=False)]
        for ids in spare
    ]
    common = bare[0].index.intersection(bare[1].index).drop("", errors="ignore")
    if common.empty:
        return ours, theirs
    spelling = dict(zip(bare[1][common], bare[0][common], strict=True))
    typed, meant = next(iter(spelling.items()))
    table.findings.note(
        "join_leading_zeros",
        f"{table.name}: {counted(len(common), 'id')} matched but for leading zeros, such as "
        f'"{typed}" with "{meant}".',
    )
    return ours, np.array([spelling.get(each, each) for each in theirs], dtype=object)


def _area_shares(layer: Layer, groups: Ints) -> Floats:
    weights = np.ones(len(groups))
    if layer.shapes is not None:
        areas = shapely.area(layer.shapes)
        placed = ~np.isnan(areas)
        # Points have no area, so a group that holds one shares equally.
        by_area = np.bincount(groups, areas == 0)[groups] == 0
        weights = np.where(placed, np.where(by_area, areas, 1.0), 0.0)
        weights[np.bincount(groups, weights)[groups] == 0] = 1.0
    return np.asarray(weights / np.bincount(groups, weights)[groups])


def _report(own: Table, table: Table, matches: Ints, shares: Floats, unused: Bools) -> None:
    findings = own.findings
    if (alone := matches == 0).any():
        findings.warn(
            "join_unmatched",
            f"{own.name}: no row of {table.name} matches {counted(int(alone.sum()), 'parcel')} "
            f"({own.rows(alone)}), whose joined values are blank. Check their ids.",
        )
    if unused.any():
        findings.warn(
            "join_unmatched",
            f"{table.name}: no parcel of {own.name} matches {counted(int(unused.sum()), 'row')} "
            f"({table.rows(unused)}).",
        )
    if (stacked := matches > 1).any():
        findings.warn(
            "join_stacked",
            f"{own.name}: several rows of {table.name} match {own.rows(stacked)}, and all of them "
            "were counted. If they are repeats, such as one for each tax year, remove them.",
        )
    if (split := (shares < 1) & ~alone).any():
        findings.note(
            "join_split",
            f"{own.name}: {own.rows(split)} share ids, so their people and money from "
            f"{table.name} were divided among them.",
        )
