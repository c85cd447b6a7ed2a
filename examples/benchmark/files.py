"""Wide tables of molecules beside pandas' readers, and the memory to parse text."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import figure, header, race, race_header, row

from skexterior.datasets import load_molecules

N_ROWS, N_COLUMNS = 2000, 2048
N_WORKBOOK_ROWS = 50  # openpyxl is slow
N_BARS = 200_000

# A fresh process, as pyarrow's memory is hidden from tracemalloc. Each reader first
# loads its modules on a small file. Linux resets the peak on a write to clear_refs.
MEMORY = """
import re, sys
from pathlib import Path
from pandas import read_parquet
from skexterior.datasets import load_molecules
from skexterior.io import read_diagram

def resident(kind):
    status = Path("/proc/self/status").read_text()
    return int(re.search(kind + r":\\s*(\\d+)", status)[1])

reader, small, wide = sys.argv[1:]
read = {
    "pandas": read_parquet,
    "ours": lambda path: load_molecules(path, target="y"),
    "diagram": read_diagram,
}[reader]
read(small)
Path("/proc/self/clear_refs").write_text("5")
before = resident("VmRSS")
read(wide)
print((resident("VmHWM") - before) * 1024 / 1e6)
"""


def _table(kind: str) -> pd.DataFrame:
    """Return SMILES of 21 to 30 atoms, a target, and fingerprints or descriptors."""
    rng = np.random.default_rng(0)
    values = rng.random((N_ROWS, N_COLUMNS))
    features = pd.DataFrame(
        values if kind == "float64" else (values < 0.05).astype(kind)
    )
    core = "Oc1ccc(cc1)C(=O)Nc1cccc(Cl)c1C(=O)N"
    smiles = ["C" * (1 + n % 10) + core for n in range(N_ROWS)]
    own = pd.DataFrame({"smiles": smiles, "y": rng.normal(size=N_ROWS)})
    return own.join(features.add_prefix("x"))


def _added_megabytes(reader: str, small: Path, wide: Path) -> float:
    command = [sys.executable, "-c", MEMORY, reader, small, wide]
    return float(subprocess.check_output(command))


def _race_readers(folder: Path, tables: dict[str, pd.DataFrame]) -> None:
    load = partial(load_molecules, target="y")
    race_header()
    for kind in tables:
        path = folder / f"{kind}.parquet"
        theirs = partial(pd.read_parquet, path)
        race(f"Parquet, {kind}", partial(load, path), "`read_parquet`", theirs, 3)
    unparsed = partial(load, path, on_invalid="keep")
    race('The same, `on_invalid="keep"`', unparsed, "`read_parquet`", theirs, 3)

    path = folder / "table.xlsx"
    tables["uint8"][:N_WORKBOOK_ROWS].to_excel(path, index=False)
    theirs = partial(pd.read_excel, path)
    work = f"Workbook, {N_WORKBOOK_ROWS} rows"
    race(work, partial(load, path), "`read_excel`", theirs, 2)

    path = folder / "table.csv"
    tables["uint8"].to_csv(path, index=False)
    race("CSV, bits", partial(load, path), "`read_csv`", partial(pd.read_csv, path), 1)


def _compare_memory(folder: Path, tables: dict[str, pd.DataFrame]) -> None:
    small = folder / "small.parquet"
    tables["uint8"].iloc[:5, :5].to_parquet(small)
    header("Peak memory added", "Ours (MB)", "`read_parquet` (MB)", "Ratio")
    for kind in tables:
        wide = folder / f"{kind}.parquet"
        ours, theirs = (_added_megabytes(r, small, wide) for r in ("ours", "pandas"))
        row(f"Parquet, {kind}", *map(figure, (ours, theirs, ours / theirs)))


def _measure_text(folder: Path) -> None:
    """Print the memory for bars as text and as an array, and for molecules."""
    rng = np.random.default_rng(0)
    bars = pd.DataFrame(rng.random((N_BARS, 2)), columns=["birth", "death"])
    pixels = (255 * bars).astype(int)
    small, large = folder / "small.csv", folder / "large.csv"
    header("File", "Size (MB)", "Peak memory added, over its size")
    for work, reader, table, delimiter in [
        ("Floats, commas", "diagram", bars, ","),
        ("Floats, semicolons", "diagram", bars, ";"),
        ("Small integers, commas", "diagram", pixels, ","),
        ("Small integers, semicolons", "diagram", pixels, ";"),
        ("Small integers and a name", "diagram", pixels.assign(name="torus"), ";"),
        ("Molecules with bits", "ours", _table("uint8"), ","),
    ]:
        table[:5].to_csv(small, sep=delimiter, index=False)
        table.to_csv(large, sep=delimiter, index=False)
        size = large.stat().st_size / 1e6
        row(work, figure(size), figure(_added_megabytes(reader, small, large) / size))
    small, large = folder / "small.npy", folder / "large.npy"
    np.save(small, bars[:5])
    np.save(large, rng.random((10 * N_BARS, 2)))
    size = large.stat().st_size / 1e6
    row(
        "`.npy`", figure(size), figure(_added_megabytes("diagram", small, large) / size)
    )


def compare() -> None:
    print(f"`load_molecules` on {N_ROWS:,} rows of {N_COLUMNS:,} columns\n")
    tables = {kind: _table(kind) for kind in ("uint8", "int64", "float64")}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind, table in tables.items():
            table.to_parquet(folder / f"{kind}.parquet")
        _race_readers(folder, tables)
        if sys.platform == "linux":
            print()
            _compare_memory(folder, tables)
            print()
            _measure_text(folder)
