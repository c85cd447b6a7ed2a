"""
Molecules
=========

Predict a property of molecules, and shade the atoms and rings that raise or lower it.

For your own file, `skexterior.datasets.load_molecules` gives the molecules and the
target.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from rdkit import RDConfig
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import QuantileTransformer

from skexterior import GraphPersistence, TopKProfileVectorizer
from skexterior.plotting import plot_sources

# Activities of the ChEMBL series CHEMBL2321810, which comes with RDKit.
folder = Path(RDConfig.RDContribDir, "FreeWilson", "data")
table = pd.read_csv(folder / "CHEMBL2321810.smi", sep=" ", names=["smiles", "Name"])
table = table.merge(pd.read_csv(folder / "CHEMBL2321810_act.csv"))
train, test = train_test_split(table, random_state=0)

# The scaler must be bounded: a feature can be nearly zero on all training molecules,
# and ordinary on a new one.
ridge = RidgeCV(alphas=[1, 3, 10, 30, 100, 300, 1000])
model = make_pipeline(
    GraphPersistence(),
    TopKProfileVectorizer(cuts=4, blocks=("before", "after")),
    QuantileTransformer(n_quantiles=10),
    ridge,
)
model.fit(train["smiles"], train["Act"])
print(f"R squared: {model.score(test['smiles'], test['Act']):.2f}")

# A linear model's prediction is the mean activity plus a term for each feature.
usual = model[:-1].transform(train["smiles"]).mean(axis=0)
figure, axes = plt.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
for row, ax in zip([test["Act"].idxmax(), test["Act"].idxmin()], axes, strict=True):
    smiles = test.loc[row, "smiles"]
    terms = ridge.coef_ * (model[:-1].transform([smiles])[0] - usual)
    plot_sources(model, smiles, terms, support=True, ax=ax)
    ax.set_title(
        f"Activity {test.loc[row, 'Act']}, predicted {model.predict([smiles])[0]:.1f}"
    )
figure.savefig("plot_molecules.png", dpi=90)
