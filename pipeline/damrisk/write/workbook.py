"""Tables as an Excel workbook.

XlsxWriter lays out the book and each sheet's heading. It takes 40 s over five million cells, so
the rows are turned into XML a column at a time by Arrow, and put into its sheets.
"""

import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

# Microsoft, "Excel specifications and limits".
MOST_ROWS = 1_048_576
MOST_CHARACTERS = 32_767
MOST_NAME_CHARACTERS = 31

ROWS_PER_CHUNK = 10_000
CUT_SHORT = " [cut short: the CSV file has it all]"
# Characters that XML cannot hold, and text that looks like Excel's way of spelling them.
NEEDS_SPELLING = "[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_"
CREATED = datetime(2000, 1, 1, tzinfo=UTC)  # fixed, so that equal results are equal files


def write_sheets(tables: Mapping[str, pa.Table], path: Path) -> None:
    """Columns must be numbers, booleans or strings."""
    fitted = {name: _fitted(name, table) for name, table in tables.items()}
    parts = {f"xl/worksheets/sheet{n}.xml": table for n, table in enumerate(fitted.values(), 1)}
    with ZipFile(_layout(fitted)) as layout, ZipFile(path, "w", ZIP_DEFLATED, True, 1) as book:
        for name in layout.namelist():
            with book.open(name, "w") as part:
                content = layout.read(name)
                part.writelines(_sheet(content, parts[name]) if name in parts else [content])


def _fitted(name: str, table: pa.Table) -> pa.Table:
    """Part of a table would add up to a wrong total, so one that is too long is left out whole."""
    if len(table) < MOST_ROWS:
        return table
    note = (
        f"{name} has {len(table):,} rows, and a sheet holds {MOST_ROWS - 1:,}. "
        f"The other outputs hold them all: {name}.csv, and the GeoPackage."
    )
    return pa.table({"Too long for Excel": [note]})


def _layout(tables: Mapping[str, pa.Table]) -> BytesIO:
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        for name, table in tables.items():
            sheet = book.add_worksheet(name[:MOST_NAME_CHARACTERS])
            for index, title in enumerate(table.column_names):
                sheet.write_string(0, index, title, heading)
                sheet.set_column(index, index, _width(title, table.column(index)))
            sheet.freeze_panes(1, 0)
            if table.num_columns:
                sheet.autofilter(0, 0, len(table), table.num_columns - 1)
    return file


def _width(title: str, column: pa.ChunkedArray) -> int:
    longest = pc.max(pc.utf8_length(column)).as_py() if pa.types.is_string(column.type) else 10
    return min(max(len(title) + 4, (longest or 0) + 2), 100)


def _sheet(layout: bytes, table: pa.Table) -> Iterator[bytes]:
    if not len(table):
        yield layout
        return
    last_cell = xl_rowcol_to_cell(len(table), table.num_columns - 1).encode()
    layout = re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:%s"' % last_cell, layout)
    start, end = layout.split(b"</sheetData>")
    yield start
    # One chunk is prepared while the one before it is compressed.
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(_rows, table, 0)
        for first in range(ROWS_PER_CHUNK, len(table), ROWS_PER_CHUNK):
            ready, waiting = waiting, pool.submit(_rows, table, first)
            yield ready.result()
        yield waiting.result()
    yield b"</sheetData>" + end


def _rows(table: pa.Table, first: int) -> bytes:
    chunk = table.slice(first, ROWS_PER_CHUNK)
    numbers = pa.array(np.arange(len(chunk)) + first + 2).cast(pa.string())
    cells = [_cells(column.combine_chunks()).fill_null("<c/>") for column in chunk.columns]
    rows = _joined('<row r="', numbers, '">', *cells, "</row>")
    whole = pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "")
    return bytes(whole[0].as_buffer())


def _cells(values: pa.Array) -> pa.Array:
    if pa.types.is_string(values.type):
        return _text_cells(values)
    if pa.types.is_boolean(values.type):
        return _joined('<c t="b"><v>', values.cast(pa.int8()).cast(pa.string()), "</v></c>")
    digits = values.cast(pa.string())
    cells = _joined("<c><v>", digits, "</v></c>")
    infinite = pc.is_inf(values)  # Excel has no such number
    return pc.if_else(infinite, _text_cells(digits), cells) if pc.any(infinite).as_py() else cells


def _text_cells(texts: pa.Array) -> pa.Array:
    """An inline string is never taken for a formula, a number or a date."""
    awkward = pc.or_(
        pc.match_substring_regex(texts, NEEDS_SPELLING),
        pc.greater(pc.binary_length(texts), MOST_CHARACTERS),
    ).fill_null(False)
    if pc.any(awkward).as_py():
        mended = [_spelled(text) for text in texts.filter(awkward).to_pylist()]
        texts = pc.replace_with_mask(texts, awkward, pa.array(mended, pa.string()))
    for character, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        texts = pc.replace_substring(texts, character, entity)
    cells = _joined('<c t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is></c>")
    return pc.if_else(pc.equal(texts, ""), None, cells)


def _spelled(text: str) -> str:
    units = text.encode("utf-16-le")  # what Excel counts
    if len(units) > 2 * MOST_CHARACTERS:
        kept = units[: 2 * (MOST_CHARACTERS - len(CUT_SHORT))]
        text = kept.decode("utf-16-le", errors="ignore") + CUT_SHORT
    return re.sub(NEEDS_SPELLING, lambda found: f"_x{ord(found[0][0]):04X}_{found[0][1:]}", text)


def _joined(*pieces: str | pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")
