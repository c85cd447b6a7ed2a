"""Download TUDataset archives into a cache."""

import os
import re
import tempfile
import time
import zlib
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen
from zipfile import BadZipFile, ZipFile

from sklearn.utils import Bunch

from .._text.file import check_size
from .._utils.parameters import check_real
from ._tudataset import load_tudataset

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]*")
_WHAT = "The data set"
# zipfile raises RuntimeError for an encrypted file, or an unknown method.
_FAILURES = (EOFError, HTTPException, OSError, RuntimeError, BadZipFile, zlib.error)


def fetch_tudataset(
    name: str,
    *,
    data_home: str | os.PathLike[str] | None = None,
    base_url: str = "https://www.chrsmrrs.com/graphkerneldatasets",
    timeout: float = 300.0,
    max_bytes: float = 4e9,
) -> Bunch:
    """Load a data set of the TUDataset collection, downloading it if it is not cached.

    The cache holds the raw files in ``data_home/tudataset/NAME``. That folder appears
    only once the whole data set has been downloaded and read.

    Parameters
    ----------
    name : str
        Such as "MUTAG". Letter case matters.
    data_home : path, default=None
        The cache. None takes the environment variable ``SKEXTERIOR_DATA``, or else
        ``~/skexterior_data``.
    base_url : str, default="https://www.chrsmrrs.com/graphkerneldatasets"
        Where ``NAME.zip`` is, for use with a mirror.
    timeout : float, default=300.0
        Seconds after which a silent or unfinished download is given up.
    max_bytes : float, default=4e9
        The largest size allowed, of the archive and of its contents.

    Returns
    -------
    data : Bunch
        As from `load_tudataset`.
    """
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ValueError(
            f"name must be letters, digits, '_' and '-', such as 'MUTAG'; got {name!r}."
        )
    check_real("timeout", timeout, 1e-3)
    check_real("max_bytes", max_bytes, 1, finite=False)
    home = data_home or os.environ.get("SKEXTERIOR_DATA") or "~/skexterior_data"
    folder = Path(home).expanduser() / "tudataset" / name
    if folder.exists():
        return load_tudataset(folder)

    url = f"{base_url.rstrip('/')}/{name}.zip"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".partial-") as scratch:
        archive, staged = Path(scratch, "archive.zip"), Path(scratch, name)
        try:
            _download(url, archive, timeout, max_bytes)
            _extract(archive, staged, max_bytes)
        except _FAILURES as error:
            if isinstance(error, HTTPError):
                error.close()
            raise OSError(
                f"Could not fetch {url}: {error}. Check the name and the connection,"
                " raise timeout, or unpack the archive yourself and use"
                " load_tudataset."
            ) from error
        try:
            data = load_tudataset(staged)
        except (ValueError, FileNotFoundError) as error:
            cause = str(error).replace(scratch + os.sep, "")  # about to be deleted
            raise type(error)(
                f"{url} cannot be read, and nothing was kept. To mend it, unpack the"
                f" archive yourself and use load_tudataset. {cause}"
            ) from None
        try:
            staged.rename(folder)
        except OSError:
            if not folder.exists():  # else another process has just cached the same
                raise
    return data


def _download(url: str, path: Path, timeout: float, max_bytes: float) -> None:
    deadline = time.monotonic() + timeout
    with urlopen(url, timeout=timeout) as response, path.open("wb") as file:
        check_size(int(response.headers.get("Content-Length", 0)), max_bytes, _WHAT)
        while chunk := response.read1(2**20):
            file.write(chunk)
            check_size(file.tell(), max_bytes, _WHAT)
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")


def _extract(archive: Path, folder: Path, max_bytes: float) -> None:
    """Take the data set's own text files, never using a path from the archive."""
    wanted = re.compile(
        rf"(?:{folder.name}/)?({folder.name}_\w+\.txt|README\.txt)", re.ASCII
    )
    folder.mkdir()
    with ZipFile(archive) as contents:
        members = {
            match[1]: member
            for member in contents.infolist()
            if (match := wanted.fullmatch(member.filename))
        }
        check_size(sum(each.file_size for each in members.values()), max_bytes, _WHAT)
        for file_name, member in members.items():
            (folder / file_name).write_bytes(contents.read(member))
