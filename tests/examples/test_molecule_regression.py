"""The regression of examples/plot_molecules.py holds on any split."""

from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from rdkit import RDConfig
from sklearn.base import clone
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import QuantileTransformer, StandardScaler

from skexterior import GraphPersistence, TopKExteriorVectorizer, TopKProfileVectorizer

# The profile has no cuts here, as the example's take several times as long.
RECIPES = {
    "profile": (GraphPersistence(), TopKProfileVectorizer(cuts=0)),
    "exterior": (
        GraphPersistence("graph", nodes=False),
        TopKExteriorVectorizer(4, 1, windows=4),
    ),
}


@cache
def diagrams_and_activities(recipe):
    """The front end runs once. It learns only the commonest atoms, and without y."""
    folder = Path(RDConfig.RDContribDir, "FreeWilson", "data")
    table = pd.read_csv(folder / "CHEMBL2321810.smi", sep=" ", names=["smiles", "Name"])
    table = table.merge(pd.read_csv(folder / "CHEMBL2321810_act.csv"))
    return clone(RECIPES[recipe][0]).fit_transform(table["smiles"]), table["Act"]


def r_squared(recipe, scaler, seed):
    X, y = diagrams_and_activities(recipe)
    X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=seed)
    ridge = RidgeCV(alphas=[1, 3, 10, 30, 100, 300, 1000])
    model = make_pipeline(clone(RECIPES[recipe][1]), scaler, ridge)
    return model.fit(X_train, y_train).score(X_test, y_test)


@pytest.mark.parametrize("recipe", RECIPES)
def test_the_bounded_scaler_holds_on_twenty_splits(recipe):
    scaler = QuantileTransformer(n_quantiles=10)
    scores = [r_squared(recipe, scaler, seed) for seed in range(20)]
    print(f"{recipe}: R squared from {min(scores):.2f} to {max(scores):.2f}")
    assert min(scores) > 0.55


@pytest.mark.parametrize("recipe", RECIPES)
def test_standardising_fails_on_the_same_molecules(recipe):
    assert any(r_squared(recipe, StandardScaler(), seed) < 0 for seed in range(20))
