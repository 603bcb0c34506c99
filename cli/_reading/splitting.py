"""From text to cells: which mark parts them, and what is only padding or markup."""

import csv
import html
import re
from collections import Counter
from collections.abc import Iterable

from relproof._errors import InputError

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_LINES = 400
_NUMERIC_LINE = re.compile(r"\s*[\"']?[-+−]?[\d.,]*\d[\d.,eE+\-%'\u00a0\u202f]*[\"']?\s*")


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


def markup(text: str, suffix: str) -> str:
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


def split(
    text: str, name: str, delimiter: str | None, decimal: str | None
) -> tuple[Iterable[tuple[int, list[str]]], str]:
    lines = re.split(r"\r\n|\r|\n", text) if "\r" in text else text.split("\n")
    given = delimiter and _DELIMITERS.get(delimiter.lower(), delimiter)
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0]):
        given, lines[0] = given or hint[1], ""
    if given and len(given) != 1:
        raise InputError("--delimiter takes one character, or the word tab or space.")
    if "```" in text:  # pasted from a chat or a Markdown page
        lines = ["" if line.startswith("```") else line for line in lines]
    if "#" in text:  # a comment, unless it is the heading of a column of numbers
        lines = [
            ""
            if re.match(r"\s*#(?![,;\t|A-Z/]+[!?0-9]|N/A|\s*[,;\t|])", line) and not re.search(r"[,;\t]", line)
            else line
            for line in lines
        ]
    sample = [line for line in lines[:_SAMPLE_LINES] if line.strip(" \t,;")]
    mark = given or (_delimiter(sample, name, decimal) if sample else ",")
    if mark == " ":
        if " +" in text:  # the mark of a suspension, typed after a space
            lines = [re.sub(r"(?<=\d) +\+(?!\S)", "+", line) for line in lines]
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


def aligned_by_tabs(rows: list[list[str]]) -> list[list[str]]:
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
