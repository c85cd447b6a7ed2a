"""
Molecules
=========

Predict a property of molecules, and shade the atoms that raise or lower it.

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
from sklearn.preprocessing import StandardScaler

from skexterior import GraphPersistence, TopKProfileVectorizer
from skexterior.plotting import plot_sources

# Activities of the ChEMBL series CHEMBL2321810, which comes with RDKit.
folder = Path(RDConfig.RDContribDir, "FreeWilson", "data")
table = pd.read_csv(folder / "CHEMBL2321810.smi", sep=" ", names=["smiles", "Name"])
table = table.merge(pd.read_csv(folder / "CHEMBL2321810_act.csv"))
train, test = train_test_split(table, random_state=0)

ridge = RidgeCV(alphas=[10, 100, 1000, 10_000])
steps = GraphPersistence("chemistry"), TopKProfileVectorizer(cuts=0), StandardScaler()
model = make_pipeline(*steps, ridge).fit(train["smiles"], train["Act"])
print(f"R squared: {model.score(test['smiles'], test['Act']):.2f}")

# A linear model's prediction is a sum of terms, one for each feature.
figure, axes = plt.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
for row, ax in zip([test["Act"].idxmax(), test["Act"].idxmin()], axes, strict=True):
    smiles = test.loc[row, "smiles"]
    terms = ridge.coef_ * model[:-1].transform([smiles])[0]
    plot_sources(model, smiles, terms, ax=ax)
    ax.set_title(
        f"Activity {test.loc[row, 'Act']}, predicted {model.predict([smiles])[0]:.1f}"
    )
figure.savefig("plot_molecules.png", dpi=90)
