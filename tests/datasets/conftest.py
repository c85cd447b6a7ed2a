import pytest

from skexterior.datasets import load_molecules

from ..io.files import save


@pytest.fixture
def load(tmp_path):
    def load(content, suffix=None, **options):
        return load_molecules(save(tmp_path / "own", content, suffix), **options)

    return load


@pytest.fixture
def toy_files():
    """A triangle, a single node, and an edge with an isolated node after it."""
    parts = {
        "A": "1, 2\n2, 1\n2, 3\n3, 2\n1, 3\n3, 1\n5, 6\n6, 5\n",
        "graph_indicator": "1\n1\n1\n2\n3\n3\n3\n",
        "graph_labels": "1\n-1\n1\n",
        "node_labels": "0\n0\n1\n2\n0\n1\n3\n",
        "node_attributes": "".join(f" {i}.5, -{i}\n" for i in range(7)),
        "edge_labels": "0\n0\n1\n1\n0\n0\n2\n2\n",
    }
    return {f"TOY_{part}.txt": text for part, text in parts.items()}
