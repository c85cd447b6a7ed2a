"""The classification tasks: their diagrams, and their folds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.datasets import load_digits
from sklearn.model_selection import StratifiedKFold, StratifiedShuffleSplit

from skexterior import CubicalPersistence, PointCloudPersistence
from skexterior.datasets import load_tudataset, make_orbits

Labelled = tuple[pd.DataFrame, np.ndarray]
Loader = Callable[[Path], Labelled]

ORBIT5K = "ORBIT5K"
ORBIT_POINTS = 1000
PUBLISHED_ORBITS = 1000  # of each class
_DIGITS = 1500
_FITTING_SHARE = 6  # one sample in this many


def orbits(
    data: Path | None, n_per_class: int, seed: int, n_points: int = ORBIT_POINTS
) -> Labelled:
    clouds, y = make_orbits(n_per_class, n_points, random_state=seed)
    return PointCloudPersistence("alpha", 1).transform(clouds), y


def orbit5k(data: Path) -> Labelled:
    clouds, y = make_orbits(PUBLISHED_ORBITS, ORBIT_POINTS, random_state=2)
    alpha = PointCloudPersistence("alpha", 1).transform(clouds)
    dtm = PointCloudPersistence("dtm", bounds=(0, 1)).transform(clouds)
    return alpha.add_prefix("alpha_").join(dtm.add_prefix("dtm_")), y


def shapes(data: Path, heat_time: int) -> Labelled:
    bars = pd.read_csv(data / "shapes/shrec14.csv.gz")
    bars = bars[bars["trial"] == heat_time]
    meshes = np.unique(bars["freq"])
    kinds = {"H0": 0, "H1": 1, "essential_H0": -1, "essential_H1": -2}
    columns = {}
    for name, dim in kinds.items():
        mesh, ends = (
            bars.loc[bars["dim"] == dim, c] for c in ("freq", ["birth", "death"])
        )
        columns[name] = [ends[mesh == number].to_numpy() for number in meshes]
    return pd.DataFrame(columns), meshes // 20


def textures(data: Path) -> Labelled:
    with np.load(data / "images/outex.npz") as file:
        return CubicalPersistence().fit_transform(file["images"]), file["y"]


def mnist(data: Path, part: int) -> Labelled:
    """Sweep the ink of one of several disjoint samples from each side of the image."""
    with np.load(data / "images/mnist.npz") as file:
        images, y = file["images"], file["y"]
    rows = np.random.default_rng(0).permutation(len(y))[part * _DIGITS :][:_DIGITS]
    sweeps = ["height:1,0", "height:0,1", "height:-1,0", "height:0,-1"]
    front_end = CubicalPersistence(filtrations=sweeps)
    return front_end.fit_transform(images[rows] > 127), y[rows]


def small_digits(data: Path) -> Labelled:
    X, y = load_digits(return_X_y=True)
    return CubicalPersistence(direction="both", shape=(8, 8)).fit_transform(X), y


def proteins(data: Path) -> Labelled:
    with np.load(data / "clouds/scop40mini.npz") as file:
        clouds, y = np.split(file["points"], file["offsets"][1:-1]), file["superfamily"]
    return PointCloudPersistence("alpha", (0, 1, 2)).transform(clouds), y


def conformers(data: Path, name: str) -> Labelled:
    molecules = load_tudataset(data / "tu" / name)
    clouds = [graph.node_attributes for graph in molecules.graphs]
    return PointCloudPersistence("alpha", (0, 1, 2)).transform(clouds), molecules.target


def series(data: Path, name: str) -> Labelled:
    files = [data / f"series/{name}_{part}.tsv" for part in ("TRAIN", "TEST")]
    table = np.vstack([np.loadtxt(file) for file in files])
    return CubicalPersistence().fit_transform(table[:, 1:]), table[:, 0].astype(int)


# The reported tasks. The profile's defaults were chosen with all of them in view.
TASKS: dict[str, Loader] = {
    "Orbits": partial(orbits, n_per_class=300, seed=0),
    "SHREC14-3": partial(shapes, heat_time=3),
    "SHREC14-8": partial(shapes, heat_time=8),
    "Outex": textures,
    "MNIST": partial(mnist, part=0),
    "SCOP": proteins,
    "OSULeaf": partial(series, name="OSULeaf"),
    "SwedishLeaf": partial(series, name="SwedishLeaf"),
    "Computers": partial(series, name="Computers"),
    "SHREC14-5": partial(shapes, heat_time=5),
    "SHREC14-10": partial(shapes, heat_time=10),
    "digits": small_digits,
    "BZR": partial(conformers, name="BZR"),
}
# Each method's fixed settings, and the start of its search, were chosen on these.
PILOT: dict[str, Loader] = {
    "pilot-orbits": partial(orbits, n_per_class=150, seed=1),
    "pilot-SHREC14-2": partial(shapes, heat_time=2),
    "pilot-MNIST": partial(mnist, part=1),
    "pilot-DHFR": partial(conformers, name="DHFR"),
}
LOADERS: dict[str, Loader] = {**TASKS, ORBIT5K: orbit5k, **PILOT}


@dataclass(frozen=True)
class Task:
    """Finite diagrams, as plain arrays that every method can take.

    Vectorizers are fitted on the rows `fitting`, which lie in every training set. So
    the folds can share their features, and no test sample has a part in them.
    """

    diagrams: pd.DataFrame
    y: np.ndarray
    fitting: np.ndarray

    @classmethod
    def of(cls, diagrams: pd.DataFrame, y: np.ndarray) -> "Task":
        shuffled = pd.Series(y).sample(frac=1, random_state=0)
        place_in_class = shuffled.groupby(shuffled).cumcount().sort_index()
        fitting = np.flatnonzero(place_in_class % _FITTING_SHARE == 0)
        finite = {name: _clip(list(diagrams[name]), fitting) for name in diagrams}
        return cls(pd.DataFrame(finite), y, fitting)

    def with_offsets(self) -> "Task":
        """Move each sample at random, by up to ten times the range of the data."""
        ends = np.concatenate(self.diagrams.iloc[self.fitting].to_numpy().ravel())
        offsets = np.random.default_rng(0).uniform(0, 10 * np.ptp(ends), len(self.y))
        moved = {
            name: [bars + offset for bars, offset in zip(column, offsets, strict=True)]
            for name, column in self.diagrams.items()
        }
        return replace(self, diagrams=pd.DataFrame(moved))

    def test_sets(
        self, n_folds: int, test_share: float | None = None
    ) -> list[np.ndarray]:
        """Give stratified folds, or random splits that test a share of all samples."""
        others = np.delete(np.arange(len(self.y)), self.fitting)
        splitter = StratifiedKFold(n_folds, shuffle=True, random_state=0)
        if test_share is not None:
            size = round(test_share * len(self.y))
            splitter = StratifiedShuffleSplit(n_folds, test_size=size, random_state=0)
        return [others[test] for _, test in splitter.split(others, self.y[others])]


def compute_task(name: str, data: Path) -> Task:
    return Task.of(*LOADERS[name](data))


def _clip(column: list[np.ndarray], fitting: np.ndarray) -> list[np.ndarray]:
    """End infinite bars at the largest finite value, as the peers need finite bars."""
    ends = np.concatenate([column[row] for row in fitting])
    horizon = ends.max(where=np.isfinite(ends), initial=ends.min(initial=0))
    return [np.where(np.isinf(b), np.maximum(horizon, b[:, :1]), b) for b in column]
