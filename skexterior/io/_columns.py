"""From the columns of a file to bars: by argument, by header, or by their values."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._diagrams.columns import (
    ROW_NAMES,
    are_likely_dimensions,
    counts_rows,
    dimension_columns,
    find_roles,
    is_cubical_ripser,
    is_dimension,
    is_whole,
    join_bars,
    names_bars,
    names_dimensions,
    read_groups,
    runs_forward,
    search_other_columns,
    split_by_dimension,
)
from .._text.file import InputFile
from .._utils.input_warnings import warn
from .._utils.typing import Floats

Diagram = Floats | dict[int, Floats]
Roles = Sequence[str | None]
"""The `columns` of `read_diagram`."""

# What pandas, R and spreadsheets call a column that has no name.
_NO_NAME = re.compile(r"(?:v|x|col|column|column_)? ?\d+", re.IGNORECASE)
_PLAIN = {"birth": 0, "death": 1}
_DIMENSION_FIRST = {"dimension": 0, "birth": 1, "death": 2}
_DIMENSION_LAST = {"birth": 0, "death": 1, "dimension": 2}
_FIELD_FIRST = {"dimension": 1, "birth": 2, "death": 3}  # GUDHI's, after its prime


class Table(NamedTuple):
    labels: list[str]  # empty without a header
    columns: Sequence[Any]  # as they are stored
    numbers: Callable[[Sequence[int]], Floats]  # some of the columns, free of NaN
    place: Callable[[int], str]  # of a row, for errors
    may_be_gudhi: bool = False


def read_bars(table: Table, given: Roles | None, file: InputFile) -> Diagram:
    if roles := _named_roles(table, given, file):
        found = take_roles(table, roles)
    else:
        numbers = table.numbers(_unnamed_columns(table))
        guessed = _guess_roles(numbers, table.may_be_gudhi)
        found = {role: numbers[:, position] for role, position in guessed.items()}
    if "dimension" not in found:
        return join_bars(found)

    dimensions = found["dimension"]
    is_likely = are_likely_dimensions(dimensions)
    if not is_likely and not (valid := is_dimension(dimensions)).all():
        row = int(valid.argmin())
        raise ValueError(
            f"{table.place(row)}: {dimensions[row]} is not a dimension. Correct it, or"
            " give the order of the columns, as in columns=['birth', 'death',"
            " 'dimension']."
        )
    diagrams = split_by_dimension(join_bars(found), dimensions)
    if not roles and not is_likely:
        warn(
            f"{file.path}: a column that goes up to {max(diagrams):g} was taken for the"
            " dimension. Give columns= to confirm or correct that."
        )
    return diagrams


def _named_roles(table: Table, given: Roles | None, file: InputFile) -> dict[str, int]:
    """Return the position of each role that the argument or the header names."""
    if given is not None:
        if len(given) != len(table.columns):
            raise ValueError(
                f"it has {len(table.columns)} columns, which {given} does not"
                " describe. Give columns= with one entry for each: 'birth', 'death',"
                " 'dimension' or None."
            )
        return find_roles(given)
    if not names_bars(table.labels):
        return {}
    roles = find_roles(table.labels)
    if "dimension" not in roles:
        labels = [name or f"column {n}" for n, name in enumerate(table.labels, 1)]
        if not table.labels[0] and not names_dimensions(table.columns[0]):
            labels[0] = ""  # it numbers the rows
        others = search_other_columns(labels, table.columns.__getitem__)
        if others.dimension is not None:
            roles["dimension"] = others.dimension
        if others.doubtful:
            warn(
                f"{file.path}: the columns {others.doubtful!r:.100} were ignored, and"
                " all bars put in one diagram. Give columns=, with 'dimension' for the"
                " one that holds it and None for one to ignore."
            )
    return roles


def take_roles(table: Table, roles: dict[str, int]) -> dict[str, Floats]:
    found = {}
    if "dimension" in roles:
        groups = read_groups(table.columns[roles["dimension"]])
        found = {} if groups is None else {"dimension": groups}
    rest = {role: position for role, position in roles.items() if role not in found}
    return found | dict(zip(rest, table.numbers(list(rest.values())).T, strict=True))


def _unnamed_columns(table: Table) -> range:
    first = 1 if table.labels[1:] and ROW_NAMES.fullmatch(table.labels[0]) else 0
    if not all(map(_NO_NAME.fullmatch, table.labels[first:])):
        raise ValueError(
            f"its header {table.labels!r:.100} does not name birth and death. Say what"
            " each column holds, as in columns=['birth', 'death'], with 'persistence'"
            " for a length and None for a column to ignore."
        )
    return range(first, len(table.columns))


def _guess_roles(table: Floats, may_be_gudhi: bool) -> dict[str, int]:
    width, first = table.shape[1], table[:, 0]
    if width == 2:
        return _PLAIN
    if width == 3:
        return _guess_among_three(table, may_be_gudhi)
    if width == 4 and (is_whole(first) & (first >= 2)).all():
        return _FIELD_FIRST
    if is_cubical_ripser(table):
        return _DIMENSION_FIRST
    raise ValueError(
        f"it has {width} columns and no header that names birth and death. Say what"
        " they hold, as in columns=[None, 'dimension', 'birth', 'death']."
    )


def _guess_among_three(table: Floats, may_be_gudhi: bool) -> dict[str, int]:
    if counts_rows(table[:, 0]):
        raise ValueError(
            "it is ambiguous: its first column may number the rows or give dimensions."
            " Give columns=[None, 'birth', 'death'] or columns=['dimension', 'birth',"
            " 'death']."
        )
    candidates = [c for c in (0, 2) if are_likely_dimensions(table[:, c])]
    if not candidates and _marks_essential_bars(table[:, 0]):
        raise ValueError(
            "it seems to be in CubicalRipser's old form, where dimension -1 marks a bar"
            " that never dies. Compute it again with a current CubicalRipser, or give"
            " each such row its dimension and the death inf."
        )
    if len(candidates) != 1:
        candidates = dimension_columns(table)
    # GUDHI's order settles a tie. If neither fits, it lets the bad line be named.
    is_gudhi = may_be_gudhi and (not candidates or runs_forward(table, 0))
    if len(candidates) == 1:
        return _DIMENSION_FIRST if candidates == [0] else _DIMENSION_LAST
    if is_gudhi:
        return _DIMENSION_FIRST
    problem = "it is ambiguous: both" if candidates else "neither"
    raise ValueError(
        f"{problem} of its outer columns can be the dimension. Give"
        " columns=['dimension', 'birth', 'death'] or columns=['birth', 'death',"
        " 'dimension'], with None for a column to ignore."
    )


def _marks_essential_bars(dimensions: Floats) -> bool:
    is_mark = dimensions == -1
    return bool(is_mark.any()) and are_likely_dimensions(dimensions[~is_mark])
