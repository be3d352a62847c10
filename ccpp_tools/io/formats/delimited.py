"""Split delimited text into a header and rows, past titles, comments and empty rows."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ccpp_tools.core.wording import counted
from ccpp_tools.io.table.columns import cost_names
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.io.table.units import is_quantity

_DELIMITERS = ("\t", ";", ",", "|", " ")  # by precedence; a space stands for any blank
_COMMENTS = ("#", "%", "//", "```")
_SAMPLE_LINES = 200  # enough to tell the delimiter
_MOST_COLUMNS = 1000  # a wider file is a matrix, or has lost its line ends
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\{[^{}]*\})$|(?<=\s)#(?:\s.*)?$|(\S+)')
_BRACKETED = re.compile(r'"[^"]*"|\([^()]*\)|\{[^{}]*\}')
Row = tuple[int, list[str]]  # a line number and its cells


@dataclass
class RawTable:
    """Cells in rows, before any column has a meaning."""

    header: list[str] | None
    lines: list[int]
    rows: Sequence[Sequence[Any]]  # each of `width` cells
    width: int
    delimiter: str

    def column(self, index: int) -> list[Any]:
        return [row[index] for row in self.rows]


def split_table(source: SourceFile, is_header: Callable[[list[str]], bool]) -> RawTable:
    """`is_header` knows the usual column names; other headers are known by their place."""
    delimiter = _find_delimiter(source, is_header)
    return find_table(source, _split(source, source.text, delimiter), is_header, delimiter)


def find_table(
    source: Source, rows: list[Row], is_header: Callable[[list[str]], bool], delimiter: str
) -> RawTable:
    rows, comments = _drop_comments(rows)
    if not rows:
        raise source.error("the file holds only comments")
    header, start = _find_header(rows, comments, is_header)
    skipped, rows = rows[: start - (header is not None)], rows[start:]
    if header is not None:
        rows = [row for row in rows if row[1] != header]  # as in files joined end to end
    width = len(header) if header else _usual_width(rows)
    if width > _MOST_COLUMNS:
        raise source.error(f"the rows have {width:,} fields; expected a line for each edge")
    like_data = [
        n
        for n, cells in comments
        if len(cells) == width and cells[0].strip("#%/") and not _is_text(cells)
    ]
    if like_data:
        source.notes.append(
            f"skipped {counted(len(like_data), 'row')} as comments, from line {like_data[0]}"
        )
    for line, cells in skipped:
        if header is None or len(cells) == width:
            source.notes.append(
                f"took {source.line_word} {line} as a title: {' '.join(cells)[:60]!r}"
            )
    for line, cells in rows:
        if len(cells) > width:
            where = "the header has" if header else "most rows have"
            raise source.error(f"the row has {len(cells)} fields, but {where} {width}", line)
        cells += [""] * (width - len(cells))
    return RawTable(header, [row[0] for row in rows], [row[1] for row in rows], width, delimiter)


def _find_delimiter(source: SourceFile, is_header: Callable[[list[str]], bool]) -> str:
    """The delimiter that shows a known header, or else the one that splits most lines alike."""
    head = source.text[:200_000].split("\n")
    sample = [line.strip()[:2000] for line in head if line.strip()][:_SAMPLE_LINES]
    scores = {}
    for delimiter in _DELIMITERS:
        rows = [
            (number, cells)
            for number, line in enumerate(sample, 1)
            for _, cells in _split(None, line, delimiter)
        ]
        rows = _drop_comments(rows)[0]
        width = _usual_width(rows)
        bare = [_BRACKETED.sub("", sample[line - 1]) for line, _ in rows]
        share = sum(delimiter in line for line in bare) / max(1, len(rows))
        known = width > 1 and any(_is_text(cells) and is_header(cells) for _, cells in rows[:30])
        splits = share > 0.5 and not _is_blank_separated(delimiter, rows)
        scores[delimiter] = known, splits, share > 0.9
    return max(_DELIMITERS, key=scores.__getitem__)


def _is_blank_separated(delimiter: str, rows: list[Row]) -> bool:
    """Tabs mixed with spaces, and the comma in "A B 1,5", only look like delimiters."""
    lines = [delimiter.join(cells) for _, cells in rows]
    if delimiter == "\t":
        return all(len(line.split()) == 3 for line in lines)
    return delimiter == "," and all(
        re.fullmatch(r"[^\s,]+\s+[^\s,]+\s+\d+,\d+", line) for line in lines if "," in line
    )


def _split(source: Source | None, text: str, delimiter: str) -> list[Row]:
    """The rows that hold something, without their empty last cells. No `source`, no errors."""
    if delimiter == " ":
        lines = enumerate(text.split("\n"), 1)
        return [(number, cells) for number, line in lines if (cells := _words(line))]
    # A comment may hold a lone quotation mark, which would swallow the lines after it.
    text = re.sub(r"^(?:#|%|//) .*", lambda line: line[0].replace('"', ""), text, flags=re.M)
    csv.field_size_limit(max(csv.field_size_limit(), 2**24))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            if source and reader.line_num > line and _swallowed_rows(row, delimiter):
                raise source.error("a quotation mark is not closed", line)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as fault:
        if source:
            raise source.error(f"not valid CSV: {fault}", line) from None
    return rows


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    return any(line.count(delimiter) > 1 for cell in row for line in cell.split("\n")[1:])


def _words(line: str) -> list[str]:
    if '"' not in line and "#" not in line and "{" not in line:
        return line.split()
    return [word for groups in _WORD.findall(line.strip()) if (word := "".join(groups))]


def _drop_comments(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the data and the comments. "#1" starts data if it is a name in another column."""
    starts = {cells[0] for _, cells in rows if cells[0].startswith(_COMMENTS)}
    if starts:
        starts -= {cell for _, cells in rows for cell in cells[1:3] if cell.strip("#%/")}
    comments = [row for row in rows if row[1][0] in starts]
    return [row for row in rows if row[1][0] not in starts] if comments else rows, comments


def _find_header(
    rows: list[Row], comments: list[Row], is_header: Callable[[list[str]], bool]
) -> tuple[list[str] | None, int]:
    """The header, if there is one, and the index of the first row of data."""
    width = _usual_width(rows)
    for index, (_, cells) in enumerate(rows[:30]):
        known = _is_text(cells) and is_header(cells)
        if known and (any(cost_names(cells)) or not _recurs(rows, index)):
            return cells, index + 1
    start = 0
    while start < len(rows) - 1 and _is_title(rows, start, width):
        start += 1
    has_numbers = any(not _is_text(cells) for _, cells in rows[start + 1 : start + 3])
    if _is_text(rows[start][1]) and has_numbers and not _recurs(rows, start):
        return rows[start][1], start + 1
    for line, cells in comments:
        named = [cell for cell in (cells[0].lstrip("#%/ "), *cells[1:]) if cell]
        if line < rows[0][0] and start == 0 and len(named) == width and is_header(named):
            return named, 0
    return None, start


def _is_title(rows: list[Row], index: int, width: int) -> bool:
    """A row of another width that names no vertex, or the line "vertices edges"."""
    cells = rows[index][1]
    if len(cells) == width:
        return False
    return cells[1:] == [str(len(rows) - index - 1)] or len(cells) == 1 or not _recurs(rows, index)


def _recurs(rows: list[Row], index: int) -> bool:
    """Whether the row starts with a name that other rows use, which makes it an edge."""
    first = rows[index][1]
    names = set(first[:2])
    return any(cells != first and names.intersection(cells[:2]) for _, cells in rows)


def _is_text(cells: list[str]) -> bool:
    return not any(map(is_quantity, cells))


def _usual_width(rows: list[Row]) -> int:
    counts = Counter(len(cells) for _, cells in rows[:10_000])
    return max(counts, key=lambda width: (counts[width], width), default=0)
