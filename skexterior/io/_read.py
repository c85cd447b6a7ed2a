"""Recognising the format of a diagram file, and handing it to its reader."""

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._diagrams.columns import names_bars, role_of
from .._text.decoding import decode
from .._text.file import InputFile, reading
from .._text.foreign import BINARY_DIAGRAMS, TEXT_DIAGRAMS, refuse_foreign, refuse_phat
from .._text.numbers import plain_signs
from .._text.unpacking import MAX_BYTES, unpack
from .._utils.kinds import is_sequence
from .._utils.parameters import check_choice, check_real
from .._utils.typing import Floats
from ._columns import Diagram, Roles, read_bars
from ._dipha import is_dipha, read_dipha
from ._infinity import StandIn, restore_infinity
from ._npy import is_npy, read_npy
from ._ripser import is_ripser, read_ripser
from ._table import read_text

_ROLES = ("birth", "death", "persistence", "dimension")
_UNPACKED_BY_NUMPY = (".gz", ".bz2", ".xz", ".lzma")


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

    The format is recognised by the contents, which may be packed by gzip or zip. No
    row is skipped: a bad one is reported with its line, and where a file is ambiguous
    the error or warning names the argument to give.

    Parameters
    ----------
    path : path
        The file.
    columns : sequence of str or None, default=None
        What each column holds: "birth", "death", "persistence" (death minus birth),
        "dimension", or None to ignore it. It overrides a header.
    header : bool, default=None
        True says that there is a header: the line above the first row of numbers, or
        above the comments there, if it has a label for each column, and otherwise that
        row. False says that a first row such as ``0,1``, which pandas writes as a
        header, is a bar.
    delimiter : str, default=None
        The character between fields, where " " is any run of white space. None finds
        a comma, semicolon, tab, "|" or space.
    comment : str or None, default="auto"
        The mark that starts a comment, such as "#" or "//", at the start of a line or
        after a space. None reads every line. "auto" is "#", with a warning if a
        comment looks like a row whose first field is a name such as ``# 1``.
    decimal : {".", ","}, default=None
        The decimal mark. The other mark may then separate thousands, as a space may.
    encoding : str, default=None
        Needed only for an encoding that is neither Unicode nor a superset of ASCII. A
        byte-order mark overrides it. None tries UTF-8, and then Windows-1252.
    infinite_death : "auto", float or None, default="auto"
        The death that stands for infinity. "auto" takes Perseus' -1 where every
        reversed bar dies at -1 and no other value is negative. The largest double,
        single or 64-bit integer is infinite too, unless this is None, which keeps all
        values as written.
    max_bytes : float, default=500_000_000
        The largest size to which an archive may unpack. Parsing a text takes several
        times its size in memory.

    Returns
    -------
    diagram : dict from int to ndarray of shape (n, 2), or ndarray of shape (n, 2)
        The bars by dimension, or a bare array if the file gives no dimensions. Their
        order and direction are the file's.

    Notes
    -----
    Where no argument settles it, a table is read by these rules.

    - A named dimension is "dimension", "dim", "degree" or "homology", with values such
      as ``1`` or ``H1``. Otherwise it is "betti", "dims", "homology_group", "k" or
      "order", if that holds 0 to 9 and does not count the rows. The same holds for a
      DataFrame of bars.
    - Of three unnamed columns, the dimension is the outer one that holds 0 to 9, or
      else leaves no bar reversed. Between spaces, a tie goes to GUDHI's order.
    - A header that is one field short stands above R's row names. One of full width
      that ends in an empty label is shifted only if it gives no bars otherwise. If
      both readings fit, a warning says how to choose.
    - A comment between bars gets a warning, unless it is a heading or a bar, says
      "note" or "comment", or a column gives the dimensions.
    - Infinity may be written as ``inf`` or ``∞``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from skexterior.io import read_diagram
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "bars.csv")
    ...     _ = path.write_text("Dimension;Birth;Death\\n1;0,5;Inf\\n")
    ...     read_diagram(path)
    {1: array([[0.5, inf]])}
    """
    roles = None if columns is None else _check_columns(columns)
    if header not in (None, True, False):
        raise ValueError(f"header must be True, False or None, got {header!r}.")
    if isinstance(infinite_death, str):
        check_choice("A text for infinite_death", infinite_death, ("auto",))
    elif infinite_death is not None:
        check_real("infinite_death", infinite_death, finite=False)

    with reading(path, delimiter, comment, decimal, encoding, max_bytes) as file:
        diagram = _read(file, roles, header, infinite_death)
        restore_infinity(diagram, infinite_death, file)
    return diagram


def _check_columns(columns: Any) -> Roles:
    if not is_sequence(columns) or not names_bars(columns):
        raise ValueError(
            f"columns must list 'birth', and 'death' or 'persistence'; got {columns!r}."
        )
    for label in columns:
        if label is not None:
            check_choice("An entry of columns", role_of(label) or label, _ROLES)
    return list(columns)


def _read(
    file: InputFile, roles: Roles | None, header: bool | None, stand_in: StandIn
) -> Diagram:
    stored = file.path.read_bytes()
    data = unpack(stored, file.max_bytes)
    if is_npy(data):
        table = read_npy(data, stand_in)
        return read_bars(table, roles, file) if table else np.empty((0, 2))
    if is_dipha(data):
        return read_dipha(data)
    refuse_phat(data)
    refuse_foreign(data, BINARY_DIAGRAMS, re.match)
    text = plain_signs(decode(data, file.encoding).text)
    try:
        if is_ripser(text):
            return read_ripser(text, stand_in, file)
        is_plain = _is_plain(file, stored)
        return read_text(
            text, file, is_plain=is_plain, roles=roles, header=header, stand_in=stand_in
        )
    except ValueError:
        # Only now, as the title of a good table may look like anything.
        refuse_foreign(text, TEXT_DIAGRAMS, re.search)
        refuse_phat(text)
        raise


def _is_plain(file: InputFile, stored: bytes) -> bool:
    """Return True if np.loadtxt, given the path, would see the same text."""
    return (
        file.encoding is None
        and stored.isascii()
        and b"\0" not in stored  # as in archives and UTF-16
        and file.path.suffix not in _UNPACKED_BY_NUMPY
        and file.path.is_file()  # a pipe can be read only once
    )
