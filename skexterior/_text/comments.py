"""Lines that are comments, and those that may have been meant as rows."""

import re
from collections.abc import Sequence

from .._utils.input_warnings import warn
from .file import InputFile
from .numbers import SPREADSHEET_ERROR

_ERROR = re.compile(SPREADSHEET_ERROR)


def is_comment(line: str, mark: str | None) -> bool:
    """Return True if the line starts with `mark`, but not with an error like #N/A."""
    text = line.lstrip()
    return mark is not None and text.startswith(mark) and not _ERROR.match(text)


def without_mark(line: str, mark: str | None) -> str:
    """Return the line without the marks and spaces that it starts with."""
    return line.lstrip(f"{mark or ''} ")


def warn_of_lost_rows(lines: Sequence[int], file: InputFile) -> None:
    """Warn of comments that look like rows, unless the user named their mark."""
    if lines and file.comment == "auto":
        more = f", as were {len(lines) - 1} more" if len(lines) > 1 else ""
        warn(
            f"{file.path}: line {lines[0]} looks like a row, but was left out as a"
            f" comment{more}. Give comment=None to read it, or comment='#' to confirm."
        )
