"""Telling a table's delimiter, header and comments from its molecules."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import compress, zip_longest

from ..._text.numbers import SPREADSHEET_ERROR
from ..._text.rows import MAX_PREAMBLE, Rows, elect, split_line, usual_width
from .sheet import fold, is_missing, is_number, is_value
from .spelling import EXTENSION, SMILES, count_names, is_smiles, names_compounds

_MARKED = re.compile(rf'\s*"?(?!{SPREADSHEET_ERROR})#')
_COMMENT = re.compile(rf"\s*(?!{SPREADSHEET_ERROR})#(?:\s|$|[^,;\t|]*$)")
_DELIMITERS = "\t;,| "  # each may stand in the cells of those before it
_USUAL_LABEL = re.compile(r"name|id|title|activity|class|label")


def without_comments(lines: list[str], names: Sequence[str]) -> list[str]:
    """Blank the sure comments, but keep a header such as "# smiles name"."""
    kept = ["" if "#" in line and _COMMENT.match(line) else line for line in lines]
    first = next((i for i, line in enumerate(kept) if line.strip()), 0)
    if first and (delimiter := _vote(kept[first], names)):
        bare = lines[first - 1].lstrip("# ")
        cells, following = (split_line(s, delimiter) for s in (bare, kept[first]))
        fits = len(cells) == len(following) and not count_names(following, names)
        if fits and count_names(cells, names):
            is_mark = delimiter == " " or count_names(cells[:1], names)
            kept[first - 1] = bare if is_mark else lines[first - 1]  # "# of rings"
    return kept


def find_delimiter(lines: Iterable[str], names: Sequence[str]) -> str:
    lines = [EXTENSION.sub("", line) for line in lines]
    lines = [line for line in lines if not _MARKED.match(line)] or lines
    # A table without SMILES casts no vote, but its error is to list the columns.
    usual = (d for d in ";,|" if 2 * sum(d in line for line in lines) > len(lines))
    has_tabs = any("\t" in line for line in lines)
    default = "\t" if has_tabs else next(usual, "\t")
    return elect((_vote(line, names) for line in lines), default)


def _vote(line: str, names: Sequence[str]) -> str | None:
    """Give the delimiter that sets apart the longest SMILES, or else known names."""
    line = EXTENSION.sub("", line)

    def evidence(delimiter: str) -> tuple[int, int]:
        cells = split_line(line, delimiter)
        if len(cells) < 2:
            return 0, 0
        longest = max((len(c.strip()) for c in cells if is_smiles(c)), default=0)
        return longest, 0 if delimiter == " " else count_names(cells, names)

    best = max(_DELIMITERS, key=evidence)
    return best if any(evidence(best)) else None


def below_header(rows: Rows, names: Sequence[str]) -> Rows:
    """Give the rows of data, without title and comments, under any header."""
    head = [list(map(str.strip, row)) for row in rows.cells[:MAX_PREAMBLE]]
    columns = list(zip_longest(*head, fillvalue=""))
    lengths = [sum(map(len, filter(SMILES.fullmatch, column))) for column in columns]
    smiles = lengths.index(max(lengths))
    first = next((i for i, c in enumerate(columns[smiles]) if is_smiles(c)), len(head))
    if count_names(head[0], names) > 1:  # a header, though a name spells a molecule
        first = max(first, 1)
    header = _find_header(head, first, rows.delimiter, names)
    width = usual_width(head[first:] or head)
    if header is not None:
        rows, first, start = rows.below(header), 0, 0
    else:
        start = max(
            (i + 1 for i in range(first) if _is_title(head[i], width)), default=0
        )

    def is_data(i: int, row: list[str]) -> bool:
        if not (row and "#" in row[0] and _MARKED.match(row[0])):
            return True
        # A name may start with #, but no SMILES does.
        fits = i >= first and len(row) == width
        return 0 < smiles < len(row) and (fits or is_smiles(row[smiles]))

    kept = [i >= start and is_data(i, row) for i, row in enumerate(rows.cells)]
    return rows._replace(
        cells=list(compress(rows.cells, kept)), lines=list(compress(rows.lines, kept))
    )


def _is_title(row: list[str], width: int) -> bool:
    """Tell a few words that stand alone in a row of a wider table."""
    if width == 1 or not row or any(row[1:]):
        return False
    words = row[0].split()
    is_prose = len(words) > 1 and not is_smiles(words[0])
    return is_prose or names_compounds(row[0])


def _find_header(
    head: list[list[str]], first: int, delimiter: str, names: Sequence[str]
) -> int | None:
    """Pick among the rows above the first molecule. The others are a title, or data."""
    body = head[first:] or head[1:] or head
    width = usual_width(body)
    columns = list(zip_longest(*body, fillvalue=""))

    @cache
    def holds_values(i: int) -> bool:
        return sum(map(is_value, columns[i])) > sum(map(_is_word, columns[i]))

    def has_labels(row: list[str]) -> bool:
        """Tell usual names, pandas' 0, 1, ... or a word above numbers."""
        filled = list(filter(None, row))
        return (
            any(names_compounds(c) or _USUAL_LABEL.fullmatch(fold(c)) for c in row)
            or filled == list(map(str, range(len(filled) or 1)))
            or any(_is_word(c) and holds_values(i) for i, c in enumerate(row))
        )

    def rank(i: int) -> tuple[int, bool, int, bool]:
        row, filled = head[i], list(filter(None, head[i]))
        is_wide = len(filled) > 1 or width == 1 or len(row) == width
        if delimiter == " ":  # where a title has as many cells as words
            is_wide = is_wide and len(filled) <= width
        is_marked = bool(row and _MARKED.match(row[0]))
        n_names = is_wide * count_names(filled, names)

        is_text = bool(filled) and not any(map(is_number, filled))
        # In a .smi file, a row of other words is a bad molecule and its name.
        is_table = delimiter != " " and (delimiter != "\t" or width > 2)
        is_full = is_table and is_text and len(filled) >= max(width - 1, 2)
        is_short = len(row) < width and not is_marked and delimiter != " "
        fits = len(row) == width or (is_short and len(filled) > 1)
        is_header = is_full or (fits and has_labels(row))
        return n_names, is_header, min(len(filled), width), not is_marked

    best = max(range(first), key=rank, default=None)
    return best if best is not None and any(rank(best)[:2]) else None


def _is_word(cell: str) -> bool:
    return not (is_value(cell) or is_missing(cell) or cell == "None")
