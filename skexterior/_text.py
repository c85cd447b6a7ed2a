"""Reading a text file as its author saw it."""

import codecs
from pathlib import Path

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_TYPOGRAPHY = {
    "\r\n": "\n",
    "\r": "\n",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{NO-BREAK SPACE}": " ",
    "\N{MINUS SIGN}": "-",
    "\N{INFINITY}": "inf",
}


class LineError(ValueError):
    """A fault in a line of a file, counted from 1."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


def _decode(data: bytes, encoding: str | None) -> str:
    encoding = encoding or next(
        (name for mark, name in _MARKS if data.startswith(mark)), None
    )
    start = data[:200]
    if encoding is None and 4 * start.count(0) > len(start):  # UTF-16 without its mark
        big_endian = start[::2].count(0) > start[1::2].count(0)
        encoding = "utf-16-be" if big_endian else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            # Numbers are the same in all code pages; only titles and comments differ.
            return data.decode("latin-1")
        raise ValueError(
            f"it is not {encoding} text ({error.reason}). Save it as UTF-8 text."
        ) from None


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    """Give the lines of a file, whatever its encoding and line ends."""
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
        raise ValueError(
            "it is an archive or a workbook. Unpack it, or save it as CSV."
        )
    text = _decode(data, encoding).rstrip("\x1a")  # DOS's end-of-file mark
    if "\0" in text:
        raise ValueError(
            "it holds NUL bytes, so it is not text. Save it as UTF-8 text."
        )
    for typed, plain in _TYPOGRAPHY.items():
        text = text.replace(typed, plain)
    return text.split("\n")
