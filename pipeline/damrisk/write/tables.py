"""Result tables as CSV files and as a workbook. Users' text stays text."""

import csv
import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from damrisk.errors import InputError

ROWS_PER_CHUNK = 20_000
# A spreadsheet would run these as formulas. Leading apostrophes count, so the guard can be undone.
FORMULA = r"^['\s]*[=+\-@\t\r]"
NEGATIVE_NUMBER = r"^-\d+(\.\d+)?([eE][+-]?\d+)?$"
ID_COLUMN = re.compile(r"(.*_)?id|scenario|baseline|option")
CSV_FIELD = re.compile(r'("[^"]*(?:""[^"]*)*"|[^,\r\n]*)(,|\r?\n|$)')


def write_csv_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write NAME.csv for each: UTF-8, text in quotes, numbers in full, unknowns blank."""
    with ThreadPoolExecutor(min(4, pa.cpu_count())) as pool:
        for name, frame in tables.items():
            table = _guarded_table(_to_arrow(frame))
            starts = range(0, max(len(table), 1), ROWS_PER_CHUNK)
            chunks = [table.slice(start, ROWS_PER_CHUNK) for start in starts]
            with (folder / f"{name}.csv").open("wb") as file:
                file.writelines(pool.map(_csv_bytes, chunks, [start == 0 for start in starts]))


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a sheet for each table."""
    from damrisk.write.workbook import write_sheets

    write_sheets({name: _to_arrow(frame) for name, frame in tables.items()}, path)


def read_csv_table(path: Path) -> pd.DataFrame:
    """Read back a table that `write_csv_tables` wrote, with its text exactly as it was."""
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(path.read_bytes()),
            parse_options=arrow_csv.ParseOptions(newlines_in_values=True),
            convert_options=arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(_text_columns(path), pa.string())
            ),
        )
    except (OSError, ValueError, csv.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: cannot be read as a table of results ({reason}). Run the study again."
        ) from error
    columns = [_as_written(column) for column in table.columns]
    names = _unguarded(pa.array(table.column_names, pa.string())).to_pylist()
    return pa.table(columns, names=names).to_pandas()


def _to_arrow(frame: pd.DataFrame) -> pa.Table:
    columns = [_arrow_column(column) for _, column in frame.items()]
    return pa.table(columns, names=[str(name) for name in frame.columns])


def _arrow_column(column: pd.Series) -> pa.Array:
    try:
        values = pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):  # words and numbers in one column
        values = pa.array(column.map(str, na_action="ignore"), from_pandas=True)
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    kind = values.type
    if pa.types.is_null(kind):
        return values.cast(pa.float64())
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return values
    return values.cast(pa.string()).fill_null("")


def _guarded_table(table: pa.Table) -> pa.Table:
    columns = [_guarded(col) if pa.types.is_string(col.type) else col for col in table.columns]
    return pa.table(columns, names=_guarded(pa.array(table.column_names, pa.string())).to_pylist())


def _guarded(texts: pa.Array) -> pa.Array:
    risky = pc.match_substring_regex(texts, FORMULA)
    if not pc.any(risky).as_py():
        return texts
    risky = pc.and_not(risky, pc.match_substring_regex(texts, NEGATIVE_NUMBER))
    return pc.if_else(risky, pc.binary_join_element_wise("'", texts, ""), texts)


def _unguarded(texts: pa.Array) -> pa.Array:
    guarded = pc.and_(pc.starts_with(texts, "'"), pc.match_substring_regex(texts, FORMULA))
    return pc.if_else(guarded, pc.utf8_slice_codeunits(texts, 1), texts)


def _as_written(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_null(column.type):
        return column.cast(pa.float64())
    return _unguarded(column) if pa.types.is_string(column.type) else column


def _csv_bytes(table: pa.Table, with_header: bool) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    arrow_csv.write_csv(table, sink, arrow_csv.WriteOptions(include_header=with_header))
    return sink.getvalue()


def _text_columns(path: Path) -> list[str]:
    """Those quoted in the first row; and ids, whose quotes a spreadsheet may have dropped."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        names = next(csv.reader(file), [])
        first_row = CSV_FIELD.finditer(file.read(1 << 22))
    return [
        name for name, field in zip(names, first_row, strict=False) if field[1].startswith('"')
    ] + [name for name in names if ID_COLUMN.fullmatch(name)]
