import ast
import re
import sys
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import skexterior

PACKAGE = Path(skexterior.__file__).parent
# A part may import from itself and from later groups.
ORDER = [
    {"__init__"},
    {"datasets", "io", "plotting"},
    {"_precompile", "_trace"},
    {"_features"},
    {"_front_ends", "_vectorizer", "_distances", "_functions"},
    {"_frames", "_text"},
    {"_diagrams"},
    {"_topk"},
    {"_kernels"},
    {"_utils"},
    {"_compiler", "_old_pickles"},
]
FRONT_END_ORDER = [
    {"__init__"},
    {"cubical", "graph", "point_cloud"},
    {"base"},
    {"budget"},
    {"grids", "plan"},
    {"gudhi_calls", "supports"},
]


def imports_in(source, package):
    """Yield the full name of everything that the source imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def upward_imports(source, file, within="skexterior", order=ORDER):
    """Yield what a file of the package `within` imports from no later group."""
    level = {part: i for i, group in enumerate(order) for part in group}
    own = Path(file).with_suffix("").parts[0]
    for name in imports_in(source, ".".join([within, *Path(file).parent.parts])):
        if f"{name}.".startswith(f"{within}."):
            part = name.removeprefix(within).removeprefix(".").partition(".")[0]
            if part != own and level.get(part, 0) <= level[own]:
                yield name


@pytest.mark.parametrize(
    ("within", "order"),
    [("skexterior", ORDER), ("skexterior._front_ends", FRONT_END_ORDER)],
)
def test_imports_run_one_way(within, order):
    folder = PACKAGE.parent.joinpath(*within.split("."))
    for path in folder.rglob("*.py"):
        source, file = path.read_text("utf-8"), path.relative_to(folder)
        assert not list(upward_imports(source, file, within, order)), file


@pytest.mark.parametrize(
    "line",
    [
        "from .._trace import trace",
        "from .. import _trace",
        "from skexterior._trace.following import follow_sample",
        "from skexterior import trace",
        "import skexterior._trace",
        "import skexterior",
    ],
)
def test_every_spelling_of_an_upward_import_is_seen(line):
    assert list(upward_imports(line, "_kernels/sort.py"))


def test_an_import_of_another_kind_of_data_is_seen():
    line, within = "from ..cubical.views import Views", "skexterior._front_ends"
    assert list(upward_imports(line, "graph/plan.py", within, FRONT_END_ORDER))


@pytest.mark.parametrize("part", ["_topk", "_kernels"])
def test_the_algorithms_know_only_numpy(part):
    imported = {
        name.partition(".")[0]
        for path in (PACKAGE / part).glob("*.py")
        for name in imports_in(path.read_text("utf-8"), f"skexterior.{part}")
    }
    assert imported - sys.stdlib_module_names == {"numpy", "skexterior"}


def test_the_guide_to_the_paper_names_each_of_its_files():
    files = {path.name for path in (PACKAGE / "_topk").glob("[a-z]*.py")}
    assert set(re.findall(r"`(\w+\.py)`", skexterior._topk.__doc__)) == files


def test_doubtful_input_is_reported_in_one_way():
    files = (
        path
        for path in PACKAGE.rglob("*.py")
        if "warnings.warn(" in path.read_text("utf-8")
    )
    assert sorted(path.name for path in files) == ["input_warnings.py"]


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []
