"""Every method's score on one fold. Our settings are fixed beforehand."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from common import BOUNDED, EITHER_SCALER
from joblib import Memory
from scipy import sparse
from sklearn.base import clone
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import RidgeClassifierCV, RidgeCV
from sklearn.metrics import get_scorer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from skexterior import GraphPersistence, TopKExteriorVectorizer, TopKProfileVectorizer

from . import baselines
from .tasks import Task

_MANY = 10_000  # a larger set gets only ECFP4 and our profile, and one seed
_PENALTIES = np.logspace(-1, 5, 13)


class Fold:
    """One split. All that learns anything sees its training rows alone."""

    def __init__(self, task: Task, fold: int, n_trees: int) -> None:
        self.task, self.n_trees = task, n_trees
        self.train, self.test = task.splits[fold]
        is_small_ogb_set = len(task.splits) == 1 and len(task.y) < _MANY
        self.seeds = range(5 if is_small_ogb_set else 1)

    def forest(self, width: int, seed: int) -> Any:
        if self.task.scoring != "r2":
            return RandomForestClassifier(self.n_trees, random_state=seed)
        # Trying every column at every split, the default, would take hours.
        tried = min(width, max(100, width // 10))
        return RandomForestRegressor(
            self.n_trees, max_features=tried, random_state=seed
        )

    def score_of(self, model: Any, X: Any) -> float:
        return get_scorer(self.task.scoring)(
            model, X[self.test], self.task.y[self.test]
        )

    def fit(self, model: Any, X: Any) -> Any:
        return model.fit(X[self.train], self.task.y[self.train])

    def score(self, X: Any) -> float:
        forests = (self.fit(self.forest(X.shape[1], seed), X) for seed in self.seeds)
        return float(np.mean([self.score_of(forest, X) for forest in forests]))

    def score_best(self, candidates: list[Any]) -> float:
        """Choose among features by the out-of-bag accuracy in training."""
        fitted = [
            (self.fit(self.forest(X.shape[1], 0).set_params(oob_score=True), X), X)
            for X in candidates
        ]
        return self.score_of(*max(fitted, key=lambda pair: pair[0].oob_score_))

    def score_ridge(self, X: np.ndarray, scalers: Sequence[Any] = BOUNDED) -> float:
        """Choose the scaler and the penalty by the leave-one-out error in training."""
        ridge = RidgeCV if self.task.scoring == "r2" else RidgeClassifierCV
        X = X.astype(float)
        models = (
            self.fit(make_pipeline(clone(scaler), ridge(_PENALTIES)), X)
            for scaler in scalers
        )
        return self.score_of(max(models, key=lambda model: model[-1].best_score_), X)

    def score_constant(self) -> float:
        model = DummyRegressor() if self.task.scoring == "r2" else DummyClassifier()
        X = np.zeros((len(self.task.y), 1))
        return self.score_of(self.fit(model, X), X)

    def diagrams(self, front_end: GraphPersistence) -> pd.DataFrame:
        """Return the diagrams of all rows, reading each sample once."""
        samples = self.task.samples
        fitted = front_end.fit_transform([samples[row] for row in self.train])
        others = np.setdiff1d(np.arange(len(samples)), self.train)
        rest = front_end.transform([samples[row] for row in others])
        return pd.concat(
            [fitted.set_axis(self.train), rest.set_axis(others)]
        ).sort_index()

    def vectors(self, vectorizer: Any, diagrams: pd.DataFrame) -> np.ndarray:
        vectorizer.set_params(dtype=np.float32)  # as the forest would round them
        return vectorizer.fit(diagrams.iloc[self.train]).transform(diagrams)


def score_graphs(fold: Fold) -> dict[str, float]:
    with_nodes = fold.diagrams(GraphPersistence())
    # Landscapes cannot take the infinite bars of the nodes.
    diagrams = with_nodes.loc[:, ~with_nodes.columns.str.endswith("_nodes")]
    heights = [
        counts[:, counts[fold.train].getnnz(axis=0) > 0]
        for counts in baselines.weisfeiler_lehman(fold.task.samples, 4)
    ]
    subtrees = [sparse.hstack(heights[: h + 1], "csr") for h in (1, 2, 3, 4)]
    landscapes = baselines.landscapes(diagrams, fold.train, count=3, resolution=10)
    ours = {
        "exterior": (TopKExteriorVectorizer(4, 1, windows=4), diagrams),
        "layers 1 to 3": (TopKExteriorVectorizer(4, (1, 2, 3), windows=4), diagrams),
        "profile": (TopKProfileVectorizer(), diagrams),
        "profile, nodes": (TopKProfileVectorizer(), with_nodes),
    }
    return {
        "constant": fold.score_constant(),
        "WL": fold.score_best(subtrees),
        "Landscape": fold.score_best([landscapes[0], np.hstack(landscapes)]),
        **{name: fold.score(fold.vectors(*pair)) for name, pair in ours.items()},
    }


def molecule_diagrams(fold: Fold) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the default diagrams, and those of "chemistry" alone."""
    diagrams = fold.diagrams(GraphPersistence(on_invalid="empty"))
    return diagrams, diagrams.loc[:, ~diagrams.columns.str.contains("_acid_|_base_")]


def score_molecules(fold: Fold, memory: Memory) -> dict[str, float]:
    smiles = fold.task.samples
    diagrams, chemistry = molecule_diagrams(fold)
    vectorizer = TopKProfileVectorizer(cuts=0)
    ours = fold.vectors(vectorizer, diagrams)
    fingerprints = memory.cache(baselines.fingerprints)(smiles)
    scores = {
        "constant": fold.score_constant(),
        "ECFP4": fold.score(sparse.csr_matrix(fingerprints)),
        "ours": fold.score(ours),
    }
    if len(smiles) > _MANY:
        return scores
    descriptors = memory.cache(baselines.descriptors)(smiles)
    of_nodes = np.array(["_nodes_" in n for n in vectorizer.get_feature_names_out()])
    features = {
        "descriptors": descriptors,
        "ECFP4 + descriptors": np.hstack([fingerprints, descriptors]),
        "all three": np.hstack([ours, fingerprints, descriptors]),
        "chemistry alone": fold.vectors(clone(vectorizer), chemistry),
        "nodes alone": ours[:, of_nodes],
        "exterior": fold.vectors(TopKExteriorVectorizer(4, 1), diagrams),
    }
    return scores | {name: fold.score(X) for name, X in features.items()}


def score_molecules_by_ridge(fold: Fold, memory: Memory) -> dict[str, float]:
    smiles = fold.task.samples
    diagrams, chemistry = molecule_diagrams(fold)
    vectorizer = TopKProfileVectorizer(cuts=4, blocks=("before", "after"))
    ours = fold.vectors(vectorizer, diagrams)
    fingerprints = memory.cache(baselines.fingerprints)(smiles)
    descriptors = memory.cache(baselines.descriptors)(smiles)
    pair = np.hstack([fingerprints, descriptors])
    or_unscaled = [*EITHER_SCALER, FunctionTransformer()]  # counts share one scale
    variants = {
        "all three": np.hstack([ours, pair]),
        "chemistry alone": fold.vectors(clone(vectorizer), chemistry),
        "cuts=0": fold.vectors(TopKProfileVectorizer(cuts=0), diagrams),
    }
    return {
        "constant": fold.score_constant(),
        "ECFP4": fold.score_ridge(fingerprints, or_unscaled),
        "ours": fold.score_ridge(ours),
        "descriptors": fold.score_ridge(descriptors, EITHER_SCALER),
        "ECFP4 + descriptors": fold.score_ridge(pair, EITHER_SCALER),
        **{name: fold.score_ridge(X) for name, X in variants.items()},
    }
