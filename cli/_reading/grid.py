"""A file as rows of trimmed text, whatever its encoding, separator or format."""

import codecs
import csv
import html
import io
import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from relproof._errors import InputError, choose

MAX_BYTES, MAX_WORKBOOK_BYTES = 200 * 10**6, 40 * 10**6
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_LINES = 400
_NUMERIC_LINE = re.compile(r"\s*[\"']?[-+−]?[\d.,]*\d[\d.,eE+\-%'\u00a0\u202f]*[\"']?\s*")
_ODD_SPACES = str.maketrans({"\u200b": None, "\ufeff": None, "\x1a": None, "\u2212": "-"})


@dataclass(frozen=True)
class Options:
    """The flags that settle what a file leaves open."""

    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class Grid:
    name: str
    rows: list[list[str]]
    """Without blank rows and comments, and without empty cells at the end of a row."""
    numbers: list[int]
    """The number of each row in the file, from 1."""
    delimiter: str = ""
    """Empty for a workbook, whose numbers are never ambiguous."""

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, row {self.numbers[row]}, column {column + 1}"


def _bytes(source: str) -> bytes:
    too_large = InputError(
        f"{source} is over {MAX_BYTES // 10**6} MB, which is the limit. Group equal times, with a count column."
    )
    try:
        if source != "-" and Path(source).is_file() and Path(source).stat().st_size > MAX_BYTES:
            raise too_large
        if source == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with Path(source).open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise too_large
    return data


def _decoded(data: bytes, name: str) -> str:
    encoding, start = next((code for mark, code in _MARKS if data.startswith(mark)), None), data[:4000]
    if not encoding and 4 * start.count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        # Digits and separators are the same in every code page, so a wrong guess can only misspell a heading.
        likely = from_bytes(
            data[: 2**16], cp_isolation=["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp850", "mac_roman"]
        )
        fitting = [match.encoding for match in likely]
        western = "cp1252" in fitting or not fitting or 20 * sum(byte > 127 for byte in start) < len(start) + 100
        text = data.decode(encoding or ("cp1252" if western else fitting[0]), "replace")
    if "\0" in text.rstrip("\0") or data.startswith(b"%PDF"):
        raise InputError(f"{name} is not a text file or an xlsx workbook. Save it as CSV or xlsx.")
    return (
        text.rstrip("\0").translate(_ODD_SPACES)
        if not text.isascii() or "\x1a" in text or text.endswith("\0")
        else text
    )


def _shown(cell: Any, as_shown: bool) -> str:
    """A workbook's cell as text: in full, or `as_shown` by its number format."""
    value = cell.value
    if value is None or isinstance(value, bool) or not isinstance(value, (int, float)):
        return "" if value is None else str(value).translate(_ODD_SPACES)
    form = (
        re.search(r"0(?:\.(0+))?(E[+-]0+|%)?", cell.number_format.split(";")[0])
        if as_shown and "#." not in cell.number_format and "0#" not in cell.number_format
        else None
    )
    if not form:
        return f"{value:.15g}" if as_shown else repr(value)
    from decimal import ROUND_HALF_UP, Decimal, localcontext

    with localcontext(rounding=ROUND_HALF_UP):
        return format(Decimal(f"{value:.15g}"), f".{len(form[1] or '')}{(form[2] or 'f')[0].replace('E', 'e')}")


def _workbook(data: bytes, name: str, sheet: str | None, as_shown: bool) -> Iterable[list[str]]:
    import zipfile

    import openpyxl

    try:
        packed = zipfile.ZipFile(io.BytesIO(data))
        if len(data) > MAX_WORKBOOK_BYTES or sum(part.file_size for part in packed.infolist()) > 3 * MAX_BYTES:
            raise InputError(
                f"{name} is over {MAX_WORKBOOK_BYTES // 10**6} MB, the limit for a workbook. Save it as CSV."
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for each in book.worksheets:
                each.reset_dimensions()  # writers often misstate them
            filled = [
                each.title
                for each in book.worksheets
                if each.sheet_state == "visible"
                and each.title != "provenance"
                and any(
                    re.search(r"^\W*\d", str(value))
                    for row in each.iter_rows(max_row=200, values_only=True)
                    for value in row
                )
            ]
            if sheet is None and len(filled) > 1:
                raise InputError(
                    f"{name} has several sheets with numbers: {', '.join(filled)}. Choose one with --sheet NAME."
                )
            titles = {title.strip().casefold(): title for title in book.sheetnames}
            title = (
                choose("sheet", titles.get(sheet.strip().casefold(), sheet), book.sheetnames)
                if sheet
                else (filled or book.sheetnames)[0]
            )
            rows = [[_shown(cell, as_shown) for cell in row] for row in book[title].iter_rows()]
            # A formula that was never calculated has no stored value. It must not pass for an empty cell.
            if re.search(rb"(</f>|<f [^>]*/>)(<v ?/>|<v></v>)?</c>", packed.read(book[title]._worksheet_path)):
                for row in openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title].iter_rows():
                    for cell in row:
                        if (
                            cell.data_type == "f"
                            and not rows[cell.row - 1][cell.column - 1]
                            and '""' not in str(cell.value)
                        ):
                            raise InputError(
                                f"{name}, cell {cell.coordinate}: its formula has no stored value. Open and "
                                "save the workbook."
                            )
            return rows
    except InputError:
        raise
    except Exception:
        raise InputError(f"{name} cannot be opened as an xlsx workbook. Save it again as xlsx or CSV.") from None


def _comma_or_space(lines: list[str], name: str, decimal: str | None) -> str:
    """With no tab or semicolon in sight, commas part the cells, or else they sit inside numbers."""
    data = [line for line in lines if re.search(r"(?<![^\W\d])\d", line)] or lines
    with_commas = [line for line in data if "," in re.sub(r'"[^"]*"', "", line)]
    if (
        2 * len(with_commas) <= len(data)
        and len(with_commas) <= 1
        and not any(map(_NUMERIC_LINE.fullmatch, with_commas))
    ):
        return " "
    numeric = [line for line in with_commas if all(map(_NUMERIC_LINE.fullmatch, line.split()))]
    inside = all(
        re.fullmatch(
            r"[\"']?[-+]?(\d[\d.'\u00a0\u202f]*,\d+(e[-+]?\d+)?|\d{1,3}(,\d{3})+(\.\d*)?|[^,]*)[+%]?[\"']?", word, re.I
        )
        for line in numeric
        for word in line.split(" ")
    )
    worded = all(re.fullmatch(r"\s*(\S+\s+)*\d+,\d+\s+[^\s,]+(\s+[^\s,]+)*\s*", line) for line in with_commas)
    if worded and len(with_commas) > 1 and not any('"' in line for line in with_commas):
        return " " if not any("," in line for line in lines[:3] if line not in data) else ","
    if not numeric or not inside or len(numeric) < len(with_commas) - 2:
        return ","
    headings = [line for line in lines[: lines.index(numeric[0])] if re.search(r"[^\W\d]", line)]
    if headings:
        return "," if "," in re.sub(r'"[^"]*"|\([^)]*\)', "", headings[-1]) else " "
    if decimal == "," or len(with_commas) < len(data) or any(len(line.split()) > 1 for line in numeric):
        return " "
    raise InputError(
        f"{name}: {numeric[0].strip()[:30]!r} could be one number or several. "
        "Give --delimiter , if commas part the cells; else --delimiter space, and --decimal , or --decimal ."
    )


def _delimiter(lines: list[str], name: str, decimal: str | None) -> str:
    bare = [re.sub(r'"[^"]*"', "", line.strip(" ")) for line in lines if re.search(r"\d", line)] or lines
    for mark in "\t;|":
        common = sum(mark in line for line in bare) > len(bare) / 2 or (len(bare) <= 3 and mark in bare[-1])
        padding = mark == "\t" and all(re.search(r"[,;]\t|\t[,;]", line) for line in bare if "\t" in line)
        if common and not padding:
            return mark
    return _comma_or_space(lines, name, decimal)


def _markup(text: str, suffix: str) -> str:
    """The table of an HTML, LaTeX or Markdown file, as lines of cells between bars."""
    if suffix in (".html", ".htm"):
        rows = (
            re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row, re.S)
            for row in re.findall(r"<tr[^>]*>(.*?)</tr>", text, re.S)
        )
        return "\n".join("|".join(html.unescape(re.sub(r"<[^>]*>|\n", "", cell)) for cell in row) for row in rows)
    if suffix == ".tex":
        lines = (line if "&" in line and not line.startswith("%") else "" for line in text.splitlines())
        return "\n".join(re.sub(r"\\hline|[\\$]", "", line).replace("&", "|") for line in lines)
    return "\n".join(line.strip()[1:] if re.match(r"\s*\|.*[^-:| ]", line) else "" for line in text.splitlines())


def _split(text: str, name: str, options: Options) -> tuple[Iterable[tuple[int, list[str]]], str]:
    lines = re.split(r"\r\n|\r|\n", text) if "\r" in text else text.split("\n")
    given = options.delimiter and _DELIMITERS.get(options.delimiter.lower(), options.delimiter)
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0]):
        given, lines[0] = given or hint[1], ""
    if given and len(given) != 1:
        raise InputError("--delimiter takes one character, or the word tab or space.")
    if "#" in text:  # a comment, unless it is the heading of a column of numbers
        lines = [
            ""
            if re.match(r"\s*#(?![,;\t|A-Z/]+[!?0-9]|N/A|\s*[,;\t|])", line) and not re.search(r"[,;\t]", line)
            else line
            for line in lines
        ]
    sample = [line for line in lines[:_SAMPLE_LINES] if line.strip(" \t,;")]
    mark = given or (_delimiter(sample, name, options.decimal) if sample else ",")
    if mark == " ":
        gap = (
            r"\s{2,}"
            if sum("  " in line.strip() for line in sample) > 0.8 * len(sample)
            and not any(re.search(r"\d \d", line) for line in sample[1:])
            and any(re.search(r"[^\W\d] [^\W\d(]", line) for line in sample[:1])
            else r"[ \t]+"
        )
        word = re.compile(rf'"([^"]*)"|((?:(?!{gap})[^"])+)')
        if '"' in text or gap != r"[ \t]+" or not text.isascii():
            return enumerate(([a or b for a, b in word.findall(line) if (a or b).strip()] for line in lines), 1), mark
        return enumerate(map(str.split, lines), 1), mark
    if '"' not in text:
        return enumerate((line.split(mark) for line in lines), 1), mark
    reader = csv.reader((line + "\n" for line in lines), delimiter=mark, skipinitialspace=True, strict=False)
    return ((reader.line_num, row) for row in reader), mark


def _aligned_by_tabs(rows: list[list[str]]) -> list[list[str]]:
    """Close the gaps if tabs were doubled for alignment: then every row has the same number of filled cells."""
    sample = [row for row in rows[:_SAMPLE_LINES] if len(row) > 1]
    filled = Counter(sum(map(bool, row)) for row in sample)
    if (
        len(filled) == 1
        and len({tuple(map(bool, row)) for row in sample}) > 1
        and all(row[0] for row in sample)
        and len(set(map(len, sample))) > 1
    ):
        return [[cell for cell in row if cell] for row in rows]
    return rows


def read_grid(source: str, options: Options, as_shown: bool = False) -> Grid:
    """Read a file, or standard input for "-". `as_shown` gives a workbook's numbers as they are displayed."""
    name, data, suffix = "the standard input" if source == "-" else source, _bytes(source), Path(source).suffix.lower()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old xls or an encrypted workbook. Save it as plain xlsx or CSV.")
    numbered: Iterable[tuple[int, list[str]]]
    if data.startswith(b"PK\x03\x04"):
        numbered, mark = enumerate(_workbook(data, name, options.sheet, as_shown), 1), ""
    elif options.sheet:
        raise InputError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    elif suffix in (".html", ".htm", ".tex", ".md"):
        numbered, mark = _split(_markup(_decoded(data, name), suffix), name, Options(delimiter="|"))
    else:
        numbered, mark = _split(_decoded(data, name), name, options)
    rows, numbers = [], []
    try:
        for number, raw in numbered:
            row = [cell.strip() for cell in raw]
            while row and not row[-1]:
                row.pop()
            if row:
                rows.append(row)
                numbers.append(number)
    except csv.Error:
        raise InputError(
            f"{name} has a quotation mark that is never closed, after row {numbers[-1] if numbers else 0}."
        ) from None
    if not rows:
        raise InputError(f"{name} is empty.")
    return Grid(name, _aligned_by_tabs(rows) if mark == "\t" and not as_shown else rows, numbers, mark)
