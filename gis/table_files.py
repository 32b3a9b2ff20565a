"""CSV files and spreadsheets, as Windows and people save them, read into a frame of text."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..solver.errors import InputError
from ..solver.language import tr
from .frames import FILE_ROW, field_key, name_frame
from .limits import MAX_TABLE_MB, require_within
from .number_text import decimal_marks, plain_text

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_DELIMITERS = ",;\t|؛"
_HEADER_WITHIN = 50  # rows
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

Rows = Sequence[Sequence[Any]]


def read_table(path: str | Path, expected: Collection[str], sheet: str | None = None) -> Any:
    """The table whose header is the row that holds most of the `expected` field names."""
    path = Path(path)
    try:
        require_within(path.name, path.stat().st_size / 1e6, MAX_TABLE_MB, tr("megabytes"))
        if path.suffix.lower() in SHEET_SUFFIXES:
            readings = _sheets(path, sheet)
        else:
            readings = _splittings(decode_text(path.read_bytes()))
        rows = max(readings, key=lambda rows: _header(rows, expected)[0], default=[])
    except (OSError, UnicodeError, RuntimeError, csv.Error) as error:
        raise InputError(
            tr(
                'The table "{path}" cannot be read ({cause}). Save it again as CSV or XLSX.',
                path=path,
                cause=error,
            )
        ) from None
    return _frame(rows, expected, path.name)


def decode_text(content: bytes) -> str:
    """UTF-8, -16 or -32, else a Persian or Western Windows code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    if b"\0" in content:
        even, odd = content[::2].count(0), content[1::2].count(0)
        return content.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Only names depend on the code page. Persian has whole words above ASCII, and Western
        # European languages lone letters.
        high = [byte >= 0xC0 for byte in content]
        words = any(map(all, zip(high, high[1:], high[2:])))
        text = content.decode("cp1256" if words else "cp1252", errors="replace")
        return text.replace("ي", "ی")  # Windows-1256 has only the Arabic form of this letter


def _splittings(text: str) -> list[Rows]:
    text = text.rstrip("\x1a")
    readings: list[Rows] = []
    for delimiter in _DELIMITERS:
        stream = io.StringIO(text, newline="")
        readings.append(list(csv.reader(stream, delimiter=delimiter, skipinitialspace=True)))
    return readings


def _sheets(path: Path, only: str | None) -> list[Rows]:
    from osgeo import gdal

    # The header is found here, since a title may stand above it.
    options = [f"OGR_{driver}_HEADERS" for driver in ("XLSX", "XLS", "ODS")]
    for option in options:
        gdal.SetThreadLocalConfigOption(option, "DISABLE")
    try:
        book = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        if book is None:
            raise OSError(tr("it is not a spreadsheet"))
        sheets = [book.GetLayer(index) for index in range(book.GetLayerCount())]
        return [_cells(sheet) for sheet in sheets if only in (None, sheet.GetName())]
    finally:
        for option in options:
            gdal.SetThreadLocalConfigOption(option, None)


def _cells(sheet: Any) -> Rows:
    rows: list[list[Any]] = []
    for feature in sheet:
        rows += [[]] * (feature.GetFID() - 1 - len(rows))
        rows.append([feature.GetField(index) for index in range(feature.GetFieldCount())])
    return rows


def _header(rows: Rows, expected: Collection[str]) -> tuple[int, int]:
    """How many of the expected names the best row holds, and which row that is."""
    keys = {field_key(name) for name in expected}
    scores = [len(keys & {field_key(cell) for cell in row}) for row in rows[:_HEADER_WITHIN]]
    best = max(scores, default=0)
    return best, scores.index(best) if scores else 0


def _frame(rows: Rows, expected: Collection[str], name: str) -> Any:
    score, top = _header(rows, expected)
    if not score:
        raise InputError(
            tr(
                'Table "{layer}" has no header row. Give it one with the names {fields}.',
                layer=name,
                fields=", ".join(expected),
            )
        )
    header = [_cell(cell) for cell in rows[top]]
    named = {column: str(cell) for column, cell in enumerate(header) if cell is not None}
    for title in named.values():
        if title in expected and header.count(title) > 1:
            raise InputError(
                tr(
                    'Table "{layer}" has two columns "{name}". Delete or rename one.',
                    layer=name,
                    name=title,
                )
            )
    records = []
    for number, row in enumerate(rows[top + 1 :], start=top + 2):
        cells = [_cell(cell) for cell in row]
        filled = [cell for cell in cells if cell is not None]
        if not filled or cells == header or (len(filled) == 1 and str(filled[0]).startswith("#")):
            continue
        if any(cell is not None for cell in cells[len(header) :]):
            raise InputError(
                tr(
                    'Row {row} of table "{layer}" has more cells than the header. Put quotes '
                    "around values that hold a comma, or save it with semicolons.",
                    row=number,
                    layer=name,
                )
            )
        cells += [None] * len(header)
        records.append({FILE_ROW: number, **{title: cells[at] for at, title in named.items()}})
    frame = pd.DataFrame(records, columns=[FILE_ROW, *dict.fromkeys(named.values())], dtype=object)
    frame.attrs["decimal_marks"] = decimal_marks(frame.to_numpy().ravel())
    return name_frame(frame, name)


def _cell(cell: Any) -> Any:
    return plain_text(cell) or None if isinstance(cell, str) else cell
