"""Checks that an ASCII grid holds only numbers, and no more of them than it has cells.

GDAL reads any other word as 0, which is dry ground, and wraps long rows, which moves the flood.
"""

import math
import re
from pathlib import Path

from damrisk.errors import InputError
from damrisk.read.rasters.info import RasterInfo

_OF_NUMBERS = b"0123456789.,+-eE \t\r\n\x1anaNA"  # NaN is an empty cell
_HEADER_LINE = re.compile(rb"(\xef\xbb\xbf)?\s*([A-Za-z_]{2,}\s+\S+\s*)?")
_SIDE = re.compile(rb"n(?:cols|rows)\s+(\d{1,18})", re.IGNORECASE)


def refuse_stray_text(info: RasterInfo) -> None:
    """Such as the asterisks that Fortran writes for a value too large for its column."""
    tiles = [path for path in info.files if path.suffix.lower() == ".asc"]
    for path in [info.source.path] if info.driver == "AAIGrid" else tiles:
        _check(path, info.place if path == info.source.path else f"{info.place}: tile {path}")


def _check(path: Path, place: str) -> None:
    in_header, values = True, 0
    sides: list[int] = []
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            in_header = in_header and _HEADER_LINE.fullmatch(line) is not None
            if in_header:
                sides += map(int, _SIDE.findall(line))
                continue
            values += len(line.replace(b"\x1a", b"").split())
            if line.translate(None, _OF_NUMBERS):
                word = next(word for word in line.split(b" ") if word.translate(None, _OF_NUMBERS))
                shown = word.strip()[:40].decode("latin-1")
                raise InputError(
                    f'{place}: line {number}: "{shown}" is not a number. '
                    "Export the grid again, or put the NODATA_value there if the cell is dry."
                )
    if len(sides) == 2 and values > math.prod(sides):
        raise InputError(
            f"{place}: it holds {values:,} values, but `ncols` and `nrows` make "
            f"{math.prod(sides):,} cells. Correct the header, or export the grid again."
        )
