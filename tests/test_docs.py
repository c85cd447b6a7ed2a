"""The manual's code runs, its links lead somewhere, and it covers the public names."""

import inspect
import re

import matplotlib.pyplot as plt
import pytest

import skexterior

from .conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
        for promised in re.findall(r"^\s*print\(.*\)  # (.*)$", block, re.MULTILINE):
            assert promised in printed
    plt.close("all")


def test_links_lead_to_files():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_reference_lists_every_public_name_and_argument():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    for module in (skexterior, skexterior.io, skexterior.datasets, skexterior.plotting):
        for name in module.__all__:
            if callable(member := getattr(module, name)):
                listed = re.search(
                    rf"^{name}\((.*?)\)$", reference, re.MULTILINE | re.DOTALL
                )
                assert listed, name
                arguments = re.sub(r"\(.*?\)|=[^,(]*", "", listed[1], flags=re.DOTALL)
                assert re.findall(r"\w+", arguments) == list(
                    inspect.signature(member).parameters
                )
