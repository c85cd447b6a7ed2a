import ast
import sys
from pathlib import Path

import skexterior

PACKAGE = Path(skexterior.__file__).parent
# A part may import from itself and from later groups.
ORDER = [
    {"__init__"},
    {"datasets", "io", "plotting"},
    {"_precompile", "_trace"},
    {"_front_ends", "_vectorizer", "_functions"},
    {"_diagrams", "_estimator", "_one_sample", "_parallel", "_smiles", "_text"},
    {"_validation", "_compat", "_samples"},
    {"_core"},
    {"_typing", "_public_names"},
]
LEVEL = {part: level for level, group in enumerate(ORDER) for part in group}


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and node.level == len(parts)
                and node.module
            ):
                assert LEVEL[node.module.split(".")[0]] > LEVEL[parts[0]], (
                    path,
                    node.module,
                )


def test_the_core_knows_only_numpy_and_numba():
    imported = set()
    for path in (PACKAGE / "_core").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"numba", "numpy"}
