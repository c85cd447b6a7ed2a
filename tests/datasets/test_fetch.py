"""Every request here goes to a server of the test's own, on loopback."""

import io
import threading
import zipfile
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from skexterior.datasets import fetch_tudataset


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        if server.body is None:
            return self.send_error(404)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(server.body)
        if server.stalls:
            server.released.wait(10)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("SKEXTERIOR_DATA", str(tmp_path / "cache"))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.body, server.stalls, server.released = (
            [],
            None,
            False,
            threading.Event(),
        )
        server.fetch = partial(
            fetch_tudataset, base_url=f"http://127.0.0.1:{server.server_port}"
        )
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.released.set()
        server.shutdown()


def zipped(files, prefix="TOY/"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(prefix + name, text)
    return buffer.getvalue()


def files_below(folder):
    return {
        path.relative_to(folder).as_posix()
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_downloads_once_and_takes_only_the_data_files(server, toy_files, tmp_path):
    server.body = zipped(
        toy_files
        | {"../TOY_stray.txt": "", "../../../../stray.txt": "", "notes/a.txt": ""}
    )
    for _ in range(2):
        assert server.fetch("TOY").target.tolist() == [1, -1, 1]
    assert server.requests == ["/TOY.zip"]
    assert files_below(tmp_path) == {
        f"cache/tudataset/TOY/{name}" for name in toy_files
    }


def test_a_cache_of_format_1_opens_without_the_network(server, toy_files, tmp_path):
    folder = tmp_path / "old" / "tudataset" / "TOY"
    folder.mkdir(parents=True)
    for name, text in toy_files.items():
        (folder / name).write_text(text)
    assert len(server.fetch("TOY", data_home=tmp_path / "old").graphs) == 3
    assert server.requests == []


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("absent", "404"),
        ("truncated", "not a zip"),
        ("stalled", "timed out"),
        ("corrupt", "TOY_A.txt: line 1"),
        ("large", "max_bytes"),
        ("inflating", "max_bytes"),
    ],
)
def test_a_failure_leaves_nothing_and_a_retry_works(
    server, toy_files, tmp_path, fault, message
):
    good = zipped(toy_files)
    server.stalls = fault == "stalled"
    server.body = {
        "truncated": good[:300],
        "stalled": good[:300],
        "corrupt": zipped(toy_files | {"TOY_A.txt": "x"}),
        "large": bytes(6000),
        "inflating": zipped(toy_files | {"README.txt": " " * 6000}),
    }.get(fault)
    with pytest.raises((OSError, ValueError), match=message):
        server.fetch("TOY", timeout=0.2 if server.stalls else 30, max_bytes=5000)
    assert list((tmp_path / "cache/tudataset").iterdir()) == []
    server.body, server.stalls = good, False
    assert len(server.fetch("TOY").graphs) == 3


@pytest.mark.parametrize("name", ["", "../TOY", "a/b", "TOY?x", "TOY\n", None])
def test_a_name_is_never_a_path(server, tmp_path, name):
    with pytest.raises(ValueError, match="name must be"):
        server.fetch(name)
    assert (server.requests, list(tmp_path.iterdir())) == ([], [])


@pytest.mark.parametrize(
    "files", [{"TOY_A.txt": "x", "TOY_graph_indicator.txt": "1"}, {"TOY_A.txt": ""}, {}]
)
def test_a_bad_archive_is_not_blamed_on_deleted_files(server, tmp_path, files):
    server.body = zipped(files)
    with pytest.raises(
        (OSError, ValueError), match=r"TOY\.zip .*nothing was kept"
    ) as caught:
        server.fetch("TOY")
    assert str(tmp_path) not in str(caught.value)
