"""Tables as an Excel workbook."""

from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa
import xlsxwriter


def write_sheets(tables: Mapping[str, pa.Table], path: Path) -> None:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(path, options) as book:
        for name, table in tables.items():
            sheet = book.add_worksheet(name[:31])
            sheet.write_row(0, 0, table.column_names)
            for index, column in enumerate(table.columns):
                sheet.write_column(1, index, column.to_pylist())
