"""A file that a user asks to read, and the arguments that every reader takes."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from .._utils.input_warnings import warnings_once
from .._utils.parameters import check_choice, check_real
from .._utils.samples import located
from .decoding import check_encoding

# Neither may be taken for a part of a word, a number or a quoted field.
_COMMENT = re.compile(r'auto|[^\w\s".+-]\S*')
_DELIMITER = re.compile(r'[^\w\r\n".+-]')


class InputFile(NamedTuple):
    """A path, and the arguments that say how to read it."""

    path: Path
    delimiter: str | None
    comment: str | None
    decimal: str | None
    encoding: str | None
    max_bytes: float

    @property
    def mark(self) -> str | None:
        """The text that starts a comment, or None if there are no comments."""
        return "#" if self.comment == "auto" else self.comment


@contextmanager
def reading(
    path: str | os.PathLike[str],
    delimiter: str | None,
    comment: str | None,
    decimal: str | None,
    encoding: str | None,
    max_bytes: float,
) -> Iterator[InputFile]:
    """Check the arguments, name the file in errors, and warn only on success."""
    _check_mark("delimiter", delimiter, _DELIMITER, "one character such as ';' or ' '")
    _check_mark("comment", comment, _COMMENT, "'auto', a mark such as '#' or '//'")
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    check_encoding(encoding)
    check_real("max_bytes", max_bytes, 1, finite=False)
    path = Path(path).expanduser()
    file = InputFile(path, delimiter, comment, decimal, encoding, max_bytes)
    if delimiter is not None and delimiter == file.mark:
        raise ValueError(f"{delimiter!r} starts a comment too. Give comment=None.")
    try:
        with warnings_once():
            yield file
    except ValueError as error:
        raise located(error, str(file.path)) from None


def _check_mark(name: str, value: Any, pattern: re.Pattern[str], wanted: str) -> None:
    if value is not None and not (isinstance(value, str) and pattern.fullmatch(value)):
        raise ValueError(f"{name} must be {wanted}, or None; got {value!r}.")
