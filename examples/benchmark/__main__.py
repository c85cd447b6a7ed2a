"""Time the public calls, input checks included, beside their baselines.

    python examples/benchmark [SECTION ...]

Ratios come from one run, with one thread unless a row says otherwise.
"""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

import batches
import distances
import files
import frames
import front_ends
import graphs
import lengths
import networks
import numpy as np
import process
import scaling
import search
import speed
import supports
import volumes
import wasserstein
from threadpoolctl import threadpool_limits

from skexterior import precompile


def _vector_instructions() -> list[str]:
    """Return those of this processor that NumPy has code for."""
    found = np.show_config("dicts")["SIMD Extensions"]
    return found["baseline"] + found.get("found", [])


def main() -> None:
    sections = {
        "paper": speed.paper,
        "lengths": lengths.compare,
        "search": search.compare,
        "speed": speed.compare,
        "layers": lambda: speed.layers(args.data),
        "distances": lambda: distances.compare(args.data),
        "wasserstein": lambda: wasserstein.compare(args.data),
        "white-noise": distances.white_noise,
        "growth": distances.growth,
        "scaling": lambda: scaling.sweep(args.out / "scaling.png"),
        "process": process.measure,
        "frames": frames.compare,
        "files": files.compare,
        "front-ends": front_ends.compare,
        "volumes": lambda: volumes.compare(args.release),
        "batch-memory": batches.measure_memory,
        "batches": lambda: batches.compare(args.data),
        "supports": supports.compare,
        "networks": lambda: networks.compare(args.data),
        "graphs": lambda: graphs.compare(args.data, args.graphs),
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "sections", nargs="*", help=f"of {', '.join(sections)}; default all"
    )
    parser.add_argument("--data", type=Path, help="the data of the experiments")
    parser.add_argument("--graphs", type=Path, help="a TUDataset folder to time too")
    parser.add_argument("--release", type=Path, help="an older checkout to time too")
    parser.add_argument("--out", type=Path, default=Path("results"))
    args = parser.parse_args()
    if unknown := set(args.sections) - set(sections):
        parser.error(
            f"unknown sections {sorted(unknown)}; choose from {list(sections)}"
        )

    packages = ", ".join(
        f"{p} {version(p)}" for p in ("numpy", "numba", "scikit-learn", "gudhi")
    )
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python"
        f" {platform.python_version()}, {packages}"
    )
    print("Vector instructions:", *_vector_instructions())
    precompile()  # small first calls would be interpreted, and large ones would compile
    with threadpool_limits(1):
        for name in args.sections or sections:
            print(f"\n## {name}\n")
            sections[name]()
        if args.graphs and args.sections and "graphs" not in args.sections:
            print()
            graphs.measure_dataset(args.graphs)


if __name__ == "__main__":
    main()
