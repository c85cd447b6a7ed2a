"""The manual's code runs, its links lead somewhere, and every page can be reached."""

import re
import runpy
import sys

import matplotlib.pyplot as plt
import pytest

from .conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A comment beside a print, or a row of an array in a comment of its own.
PROMISED_LINE = r"^(?:\s*print\(.*\)  # |# (?= *\[))(.*)$"


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```python" in p.read_text("utf-8")],
    ids=lambda page: page.name,
)
def test_code_blocks_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        exec(compile(block, page.name, "exec"), namespace)
        printed = capsys.readouterr().out.splitlines()
        for promised in re.findall(PROMISED_LINE, block, re.MULTILINE):
            assert promised in printed
    plt.close("all")


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def test_links_lead_to_files_and_headings():
    for page in [*PAGES, *(ROOT / "examples").rglob("README.md")]:
        links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
        for file, anchor in links:
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            assert not anchor or anchor in anchors(target), (page.name, file, anchor)


def test_the_manual_stays_short():
    words = [len(page.read_text("utf-8").split()) for page in PAGES]
    assert words[0] <= 900
    assert len(words[1:]) <= 24
    assert sum(words[1:]) <= 16_000


def test_the_readme_lists_every_page_but_the_sites_tables_of_contents():
    for page in PAGES[1:]:
        if "{toctree}" not in page.read_text("utf-8"):
            assert f"](docs/{page.name})" in PAGES[0].read_text("utf-8")


def test_the_sites_tables_of_contents_list_every_page():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    trees = "".join(re.findall(r"```{toctree}(.*?)```", text, re.DOTALL))
    listed = re.findall(r"^(?:.* <)?([\w-]+)>?$", trees, re.MULTILINE)
    assert sorted([*listed, "index"]) == sorted(page.stem for page in PAGES[1:])


@pytest.mark.parametrize(
    "script", sorted(ROOT.glob("docs/images/draw_*.py")), ids=lambda path: path.stem
)
def test_the_pictures_can_be_drawn_again(script, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["draw", tmp_path / "new.png"])
    runpy.run_path(script)
    plt.close("all")
    picture = script.with_name(script.stem.removeprefix("draw_") + ".png")
    new, stored = map(plt.imread, [sys.argv[1], picture])
    assert new.shape == stored.shape
    assert new.std() > 0
