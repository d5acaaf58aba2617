"""Checks that an ASCII grid holds only numbers. GDAL reads any other word as 0: dry ground."""

import re
from pathlib import Path

from damrisk.errors import InputError
from damrisk.read.rasters.info import RasterInfo

_OF_NUMBERS = b"0123456789.,+-eE \t\r\n\x1anaNA"  # NaN is an empty cell
_HEADER_LINE = re.compile(rb"(\xef\xbb\xbf)?\s*([A-Za-z_]{2,}\s+\S+\s*)?")


def refuse_stray_text(info: RasterInfo) -> None:
    """Such as the asterisks that Fortran writes for a value too large for its column."""
    tiles = [path for path in info.files if path.suffix.lower() == ".asc"]
    for path in [info.source.path] if info.driver == "AAIGrid" else tiles:
        _check(path, info.place if path == info.source.path else f"{info.place}: tile {path}")


def _check(path: Path, place: str) -> None:
    in_header = True
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            in_header = in_header and _HEADER_LINE.fullmatch(line) is not None
            if not in_header and line.translate(None, _OF_NUMBERS):
                word = next(word for word in line.split(b" ") if word.translate(None, _OF_NUMBERS))
                shown = word.strip()[:40].decode("latin-1")
                raise InputError(
                    f'{place}: line {number}: "{shown}" is not a number. '
                    "Export the grid again, or put the NODATA_value there if the cell is dry."
                )
