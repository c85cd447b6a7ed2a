"""A pickle names the module of each class and function, which must still be found."""

import subprocess
import sys

from ..conftest import ROOT

# Where release 0.5 defined its public names.
DEFINED_IN = {
    "_distances.functions": ["bottleneck_distance", "bottleneck_matching"],
    "_distances.matrix": ["BottleneckDistance"],
    "_distances.neighbors": ["BottleneckNeighbors"],
    "_features.estimator": ["PersistenceFeatures"],
    "_frames.array": ["DiagramArray", "DiagramDtype"],
    "_frames.frame": ["DiagramFrame", "DiagramSeries"],
    "_front_ends.cubical.estimator": ["CubicalPersistence"],
    "_front_ends.graph.estimator": ["GraphPersistence"],
    "_front_ends.point_cloud.estimator": ["PointCloudPersistence"],
    "_functions": [
        "count_intervals",
        "exterior_barcode",
        "iter_intervals",
        "top_k_intervals",
        "top_k_lengths",
    ],
    "_precompile": ["precompile"],
    "_trace.sources": ["trace"],
    "_utils.doubts": ["InputWarning"],
    "_vectorizer.exterior": ["TopKExteriorVectorizer"],
    "_vectorizer.profile": ["TopKProfileVectorizer"],
    "datasets._fetch": ["fetch_tudataset"],
    "datasets._molecules.load": ["load_molecules"],
    "datasets._orbits": ["make_orbits"],
    "datasets._tudataset": ["load_tudataset"],
    "io._read": ["read_diagram"],
    "plotting._barcode": ["plot_barcode"],
    "plotting._grid_search": ["plot_grid_search"],
    "plotting._profiles": ["plot_profiles"],
    "plotting._sources": ["plot_sources"],
}

# A module that is gone is loaded before the package, whose import adds its alias.
PROGRAM = f"""
import importlib, pickle, sys
from pathlib import Path

for module, names in {DEFINED_IN}.items():
    if not Path("skexterior", *module.split(".")).with_suffix(".py").exists():
        for loaded in [name for name in sys.modules if name.startswith("skexterior")]:
            del sys.modules[loaded]
    for name in names:
        found = pickle.loads(f"cskexterior.{{module}}\\n{{name}}\\n.".encode())
        package = module.split(".")[0]
        public = "skexterior" if package[0] == "_" else f"skexterior.{{package}}"
        assert found is getattr(importlib.import_module(public), name), name
"""


def test_the_modules_that_pickles_name_are_found():
    subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, check=True)
