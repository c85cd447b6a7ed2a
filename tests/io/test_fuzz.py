"""Damaged files give a ValueError or a sound result, and nothing else.

SKEXTERIOR_FUZZ_SECONDS prolongs the run of each reader.
"""

import gzip
import os
import random
import time
import warnings
from itertools import count
from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_equal

from skexterior.datasets import load_molecules, load_tudataset
from skexterior.io import read_diagram

from ..datasets.test_molecules import FAULTY, TABLES, as_sdf
from .files import dipha, npy, save, zipped
from .test_other_programs import REFUSED, ROWS

SECONDS = float(os.environ.get("SKEXTERIOR_FUZZ_SECONDS", 0))
TOKENS = [
    *(bytes([byte]) for byte in b'\n\r\t ,;|"#.-_:()[]\0\x0c\x1c\xff019eH'),
    *b"nan inf -1 1e999 1.79769e+308 99999999999999999999 NA 1,234 #N/A $$$$".split(),
    *b"birth death persistence dim k smiles y \xef\xbb\xbf \xc2\x85 \xd9\xa1".split(),
    b"sep=;\n",
    b"\n# dim 1\n",
    b"\xff" * 8,
    b"1" * 3000,
]
DIAGRAMS = [
    ROWS * 3,
    ROWS.replace(",", " ") * 2,
    "Title\n\n,dim,birth,death\n0,0,0.5,2\n1,1,1,1.5\n2,1,1,1.5\n",
    "betti;birth;persistence\nH0;0,5;2\nH1;1;1,5\n",
    "# birth death\n1 3\n2 5\n1 -1\n4 5\n5 6\n",
    "0,1\n2,3\n0,4\n2,3\n0,4\n",
    "# dim 0\n0\t1\n# dim 1\n2\t3\n",
    "0,0.1,1.79769e+308,1,2,3,4,5,6\n1,0.2,0.4,1,2,3,4,5,6\n",
    "persistence intervals in dim 0:\n [0,1.5)\n [0, )\n",
    gzip.compress(ROWS.encode(), mtime=0),
    zipped({"a": ROWS}),
    npy(np.ones((2, 2))),
    npy(np.ones(2, [("birth", "f4"), ("death", "f8"), ("k", "i2")])),
    dipha([(0, 0, 1), (-2, 1, 0)]),
]
MOLECULES = [*TABLES.values(), FAULTY, "CCO a\nCCN b c\n", *[as_sdf("102")] * 5]
GRAPHS = {
    "A": "1, 2\n2, 1\n4, 5\n",
    "graph_indicator": "1\n1\n1\n3\n3\n",
    "graph_labels": "1\n0\n1\n",
    "node_labels": "0, 1\n" * 5,
    "edge_attributes": "0.5\n1\n2\n",
}


def damaged(content, rng):
    data = bytearray(content if isinstance(content, bytes) else content.encode())
    for _ in range(rng.choice([1, 1, 1, 1, 2, 3, 8])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 2, 8, 40])
        token = rng.choice(TOKENS)
        choices = [token, token, b"", data[start:end] * 9, rng.randbytes(end - start)]
        data[start:end] = rng.choice(choices)
    return data


def outcome(read, path, options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            return read(path, **options)
        except ValueError:
            return None


def try_diagram(folder, rng):
    content = rng.choice([*DIAGRAMS * 6, *REFUSED.values()])
    path = save(folder / "bars", damaged(content, rng))
    columns = {"columns": ["dimension", "birth", "persistence"]}
    options = rng.choice([{}] * 5 + [{"header": True}, {"decimal": ","}, columns])
    found = outcome(read_diagram, path, options)
    with mock.patch("skexterior.io._table._read_plain", return_value=None):
        assert_equal(found, outcome(read_diagram, path, options))
    if found is not None:
        for bars in found.values() if isinstance(found, dict) else [found]:
            assert bars.shape[1:] == (2,)
            assert not np.isnan(bars).any()
    return found


def try_molecules(folder, rng):
    path = save(folder / "molecules", damaged(rng.choice(MOLECULES), rng))
    options = {
        "target": rng.choice([None, "y"]),
        "on_invalid": rng.choice(["drop", "raise", "keep"]),
    }
    data = outcome(load_molecules, path, options)
    if data is not None:
        assert len(data.molecules) == len(data.frame)
        assert data.target is None or all(y == y for y in data.target)
    return data


def try_graphs(folder, rng):
    victim = rng.choice(list(GRAPHS))
    for part, text in GRAPHS.items():
        content = damaged(text, rng) if part == victim else text.encode()
        (folder / f"T_{part}.txt").write_bytes(content)
    data = outcome(load_tudataset, folder, {})
    if data is not None:
        assert len(data.graphs) == len(data.target)
        assert all((graph.edges < graph.n_nodes).all() for graph in data.graphs)
    return data


@pytest.mark.parametrize("attempt", [try_diagram, try_molecules, try_graphs])
def test_damaged_files(tmp_path, attempt):
    deadline, n_read = time.monotonic() + SECONDS, 0
    for seed in count():
        n_read += attempt(tmp_path, random.Random(seed)) is not None
        if seed >= 400 and time.monotonic() > deadline:
            break
    print(f"{n_read} of {seed + 1} files were read")
    assert 0 < n_read < seed
