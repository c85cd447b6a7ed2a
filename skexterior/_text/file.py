"""A user's file: the arguments that every reader takes, and its bytes and text."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path, PurePath
from typing import IO, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from .._utils.parameters import check_choice, check_real
from .._utils.samples import located

MAX_BYTES = 500_000_000

# Neither may be taken for a part of a word, a number or a quoted field.
_COMMENT = re.compile(r'auto|[^\w\s".+-]\S*')
_DELIMITER = re.compile(r'[^\w\r\n".+-]')
_PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_ASIDES = (".", "readme", "license", "licence")  # of the one file in a zip archive


class LineError(ValueError):
    """A fault in a line of a file, counted from 1."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


def check_size(size: float, max_bytes: float, what: str = "it") -> None:
    if size > max_bytes:
        raise ValueError(f"{what} is over max_bytes={max_bytes:g}. Raise max_bytes.")


@contextmanager
def opening(kind: str) -> Iterator[None]:
    """Report a library's error as a file that is not of this `kind`."""
    try:
        yield
    except (ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:  # each library has errors of its own
        raise ValueError(f"it cannot be read as {kind}: {error!s:.200}") from None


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
    def reading(self) -> Iterator[None]:
        """Check the arguments, and put the path in front of the block's errors."""
        if self.delimiter is not None and not _DELIMITER.fullmatch(str(self.delimiter)):
            raise ValueError(f"delimiter must be a sign like ';': {self.delimiter!r}.")
        if self.comment is not None and not _COMMENT.fullmatch(str(self.comment)):
            raise ValueError(f"comment must be a mark like '#': {self.comment!r}.")
        check_choice("decimal", self.decimal or ".", (".", ","))
        check_real("max_bytes", self.max_bytes, 1, finite=False)
        try:
            yield
        except ValueError as error:
            raise located(error, str(self.path)) from None

    def read(self) -> tuple[bytes, str]:
        """Return the unpacked contents, and their suffix in lower case."""
        check_size(self.path.stat().st_size, self.max_bytes)
        suffix = self.path.suffix.lower()
        if suffix != ".zip" and suffix not in _PACKERS:
            return self.path.read_bytes(), suffix
        with opening(f"a {suffix} archive"), _unpack(self.path) as (stream, name):
            while stream.read(2**20):  # measure it before keeping any
                check_size(stream.tell(), self.max_bytes, "unpacked, it")
            size = stream.tell()
            stream.seek(0)
            return stream.read(size), PurePath(name).suffix.lower()

    def decode(self, data: bytes, formats: str = "text") -> str:
        """Return the text, with a line feed for every line end."""
        encoding = self.encoding or "UTF-8"
        try:
            text = io.TextIOWrapper(io.BytesIO(data), encoding).read()
        except (LookupError, UnicodeError):
            text = None
        if text is None or "\0" in text:
            raise ValueError(
                f"it is not {encoding} text. Give encoding= if it is other text, such"
                f" as 'cp1252' or 'utf-16'. The formats read are {formats}; a packed"
                " file needs the suffix .gz, .bz2, .xz or .zip."
            )
        return text.removeprefix("\N{BYTE ORDER MARK}")


@contextmanager
def _unpack(path: Path) -> Iterator[tuple[IO[bytes], str]]:
    """Open the one file in an archive, and give its name."""
    if packer := _PACKERS.get(path.suffix.lower()):
        with import_module(packer).open(path) as stream:
            yield stream, path.stem
        return
    with ZipFile(path) as archive:
        files = (name for name in archive.namelist() if not name.endswith("/"))
        names = [n for n in files if not PurePath(n).name.lower().startswith(_ASIDES)]
        if len(names) != 1:
            raise ValueError(f"it holds {len(names)} files. Unpack the one you need.")
        # zipfile unpacks the other methods without a bound on memory.
        if archive.getinfo(names[0]).compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError("it is packed by a rare method. Unpack it.")
        with archive.open(names[0]) as stream:
            yield stream, names[0]
