"""Finding the table among the rows of a CSV file or a worksheet."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from damrisk.errors import InputError
from damrisk.records import Floats, Ints

HEAD_ROWS = 200  # the header is looked for in these

_NUMBER = re.compile(r"[-+$]?[\d.,]*\d([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Grid:
    """Rows of any length, laid end to end."""

    texts: pa.Array
    starts: Ints  # of each row, and then the end of the last
    stored: Floats | None = None  # numbers that a workbook holds as numbers; else NaN

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], stored: Floats | None = None) -> "Grid":
        cells: list[str] = []
        starts = [0]
        for row in rows:
            cells += row
            starts.append(len(cells))
        return cls(trimmed(pa.array(cells, pa.large_string())), np.array(starts), stored)

    def row(self, index: int) -> list[str]:
        return list(self.texts[self.starts[index] : self.starts[index + 1]].to_pylist())

    @property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    @property
    def extents(self) -> Ints:
        """How far along each row its last filled cell lies."""
        filled = np.flatnonzero(pc.binary_length(self.texts).to_numpy())
        last = np.concatenate([[-1], filled])[np.searchsorted(filled, self.starts[1:])]
        return np.asarray(np.maximum(last + 1 - self.starts[:-1], 0))

    def column(self, index: int, rows: Ints) -> tuple[pa.Array, Floats | None]:
        absent = self.lengths[rows] <= index
        cells = np.where(absent, 0, self.starts[rows] + index)
        texts = self.texts.take(pa.array(cells, mask=absent)).fill_null("")
        return texts, None if self.stored is None else np.where(absent, np.nan, self.stored[cells])


def trimmed(texts: pa.Array) -> pa.Array:
    return pc.utf8_trim(texts, " \t\n\r\u00a0\u200b\u202f\u3000\ufeff")


def find_header(grid: Grid, name: str) -> int:
    """The index of the row of column names, below any title and comments."""
    extents = grid.extents
    head = {int(index): grid.row(index) for index in np.flatnonzero(extents)[:HEAD_ROWS]}
    rows = {index: row for index, row in head.items() if not is_comment(row)}
    if not rows:
        raise InputError(f"{name}: it holds no table. Give it a row of column names, and data.")
    counts = Counter(int(extents[index]) for index in rows if extents[index] > 1)
    if not counts:
        return next(iter(rows))
    width = max(counts, key=lambda extent: (counts[extent], extent))
    header = None
    for index, row in rows.items():
        filled = [cell for cell in row if cell]
        if len(filled) < 2:
            continue
        if header is not None and any(_NUMBER.fullmatch(cell) for cell in filled[1:]):
            if extents[index] >= width:
                break  # the data have begun
            continue
        header = index
        if extents[index] >= width:
            break
    return next(iter(rows)) if header is None else header


def is_comment(row: Sequence[str]) -> bool:
    """A first column may itself be called `#`."""
    return bool(row) and row[0].startswith("#") and (row[0] != "#" or not any(row[1:]))
