"""`read_diagram`: choose a file's reader, and restore infinity in its bars."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._diagrams.columns import names_bars, role_of, split_by_dimension
from .._diagrams.stand_ins import PERSEUS, is_largest, reversed_at_minus_one
from .._text.file import MAX_BYTES, InputFile
from .._utils.kinds import is_sequence
from .._utils.parameters import check_choice, check_real
from .._utils.typing import Floats
from ._columns import Arguments, Bars, StandIn, read_bars
from ._formats import DIPHA, is_ripser, read_dipha, read_npy, read_ripser
from ._table import read_text

_ROLES = ("birth", "death", "persistence", "dimension")


def read_diagram(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str | None] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    comment: str | None = "auto",
    decimal: str | None = None,
    encoding: str | None = None,
    infinite_death: float | str | None = "auto",
    max_bytes: float = MAX_BYTES,
) -> Floats | dict[int, Floats]:
    """Read a file of GUDHI, Ripser, Perseus, DIPHA or CubicalRipser, CSV or ``.npy``.

    A bad row is reported with its line. A file that has two readings is refused, and
    the error names the argument that settles it.

    Parameters
    ----------
    path : path
        The file. If it ends in ``.gz``, ``.bz2``, ``.xz`` or ``.zip``, it is unpacked.
    columns : sequence of str or None, default=None
        What each column holds: "birth", "death", "persistence" (death minus birth),
        "dimension", or None to ignore it. It overrides a header.
    header : bool, default=None
        Whether a first row such as ``0,1`` is the header that pandas writes, or a bar.
    delimiter : str, default=None
        The character between fields, where " " is any run of white space. None finds
        a comma, semicolon, tab, "|" or space.
    comment : str or None, default="auto"
        The mark that starts a comment, such as "#" or "//". None reads every line.
        "auto" is "#", but refuses a comment that could be a row or an unclear heading.
    decimal : {".", ","}, default=None
        The decimal mark, needed only where a number such as 1,234 is ambiguous.
    encoding : str, default=None
        The encoding of a text. None is UTF-8, with or without a byte-order mark.
    infinite_death : "auto", float or None, default="auto"
        The death that stands for infinity. "auto" takes Perseus' -1 where every
        reversed bar dies at -1. The largest double, single or 64-bit integer is
        infinite too, unless this is None, which keeps all values as written.
    max_bytes : float, default=500_000_000
        The largest size allowed, of the file and of its unpacked contents.

    Returns
    -------
    diagram : dict from int to ndarray of shape (n, 2), or ndarray of shape (n, 2)
        The bars by dimension, or a bare array if the file gives no dimensions. Their
        order and direction are the file's.
    """
    if columns is not None and not (is_sequence(columns) and names_bars(columns)):
        raise ValueError(f"columns must list 'birth' and 'death', got {columns!r}.")
    roles = None if columns is None else list(columns)
    for label in filter(None, roles or ()):
        check_choice("An entry of columns", role_of(label) or label, _ROLES)
    if header not in (None, True, False):
        raise ValueError(f"header must be True, False or None, got {header!r}.")
    if isinstance(infinite_death, str):
        check_choice("A text for infinite_death", infinite_death, ("auto",))
    elif infinite_death is not None:
        check_real("infinite_death", infinite_death, finite=False)

    path = Path(path).expanduser()
    file = InputFile(path, delimiter, comment, decimal, encoding, max_bytes)
    with file.reading():
        bars, dimensions, listed = _read(Arguments(file, roles, header, infinite_death))
        _restore_infinity(bars, infinite_death)
        if dimensions is None:
            return bars
        empty = {dimension: np.empty((0, 2)) for dimension in sorted(listed)}
        return empty | split_by_dimension(bars, dimensions)


def _read(arguments: Arguments) -> Bars:
    """Return the bars. The bytes are let go as soon as they have been converted."""
    data, _ = arguments.file.read()
    if data.startswith(DIPHA):
        return read_dipha(data)
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        table, data = read_npy(data), b""
        return read_bars(table, arguments)
    text, data = arguments.file.decode(data, "text, .npy and DIPHA's"), b""
    return (
        read_ripser(text, arguments) if is_ripser(text) else read_text(text, arguments)
    )


def _restore_infinity(bars: Floats, stand_in: StandIn) -> None:
    """Replace the values that stand for infinity, in place."""
    if stand_in is None:
        return
    if stand_in != "auto":
        bars[bars[:, 1] == stand_in, 1] = np.inf
    elif reversed_at_minus_one(bars):
        if (bars[:, 0] < 0).any():
            raise ValueError(
                "every reversed bar dies at -1, which is infinity to Perseus, but some"
                " births are negative. Give infinite_death=-1 or infinite_death=None."
            )
        bars[bars[:, 1] == PERSEUS, 1] = np.inf
    bars[is_largest(bars)] *= np.inf
