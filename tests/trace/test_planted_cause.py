"""A forest's importances fall on the cause of the class. `-n 0 -s` prints how far."""

import numpy as np
from rdkit import Chem
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline

from skexterior import (
    GraphPersistence,
    PointCloudPersistence,
    TopKProfileVectorizer,
    weigh_sources,
)

LINKS = [
    "C",
    "CC",
    "C(C)",
    "C(O)",
    "C(N)",
    "COC",
    "CNC",
    "c1ccc(cc1)",
    "C(Cl)",
    "C(=O)C",
]


def share_on_the_cause(name, front_end, X, y, causes):
    """Return the gains over chance of critical cells, and then of whole supports."""
    forest = RandomForestClassifier(100, random_state=0)
    model = make_pipeline(front_end, TopKProfileVectorizer(cuts=3), forest)
    model.fit(X[40:], y[40:])
    print(f"\n{name}: accuracy={model.score(X[:40], y[:40]):.0%}")
    return [gains(model, X, y, causes, support) for support in (False, True)]


def gains(model, X, y, causes, support):
    """Trace 20 samples that have the cause, and that the model was not trained on."""
    shares, chances, tops = [], [], []
    for row in np.flatnonzero(y[:40]):
        importances = model[-1].feature_importances_
        by_cell = weigh_sources(model, X[row], importances, support=support)
        weights = np.zeros(len(causes[row]))
        for cell, weight in by_cell.items():
            weights[list(cell)] += weight / len(cell)
        shares.append(weights[causes[row]].sum() / weights.sum())
        chances.append(causes[row].mean())
        tops.append(causes[row][weights.argmax()])
    share, chance, top = np.mean([shares, chances, tops], axis=1)
    print(f"{support=}: {chance=:.0%} {share=:.0%} heaviest={top:.0%}")
    return share / chance, top / chance


def test_an_amide_among_ketones_and_amines(rng):
    y, X = np.arange(240) % 2, []
    for has_amide in y:
        own = ["C(=O)NC", "CC"] if has_amide else ["C(=O)C", "CNC"]  # the same atoms
        X.append("C" + "".join(rng.permutation([*own, *rng.choice(LINKS, 8)])))
    amide = Chem.MolFromSmarts("C(=O)N")
    causes = [
        np.isin(np.arange(molecule.GetNumAtoms()), molecule.GetSubstructMatch(amide))
        for molecule in map(Chem.MolFromSmiles, X)
    ]
    assert [cause.any() for cause in causes] == list(y)
    cells, supports = share_on_the_cause(
        "amide", GraphPersistence("chemistry"), X, y, causes
    )
    assert min(cells) > 2
    assert min(supports) > 1.5  # a piece reaches far beyond three atoms


def ring_gains(rng, name, *, is_hollow):
    y, X = np.arange(240) % 2, rng.random((240, 200, 2))
    for cloud in X[1::2]:
        angles, centre = rng.uniform(0, 2 * np.pi, 30), rng.uniform(0.2, 0.8, 2)
        while is_hollow and (inside := np.hypot(*(cloud - centre).T) < 0.12).any():
            cloud[inside] = rng.random((inside.sum(), 2))
        ring = 0.12 * np.c_[np.cos(angles), np.sin(angles)]
        cloud[:30] = centre + ring + rng.normal(0, 0.003, (30, 2))
    causes = [np.arange(200) < 30] * len(X)
    return share_on_the_cause(name, PointCloudPersistence("alpha", 1), X, y, causes)


def test_a_ring_hidden_in_noise(rng):
    assert np.min(ring_gains(rng, "hollow ring", is_hollow=True)) > 2


def test_a_ring_that_the_noise_fills_draws_only_the_heaviest_point(rng):
    (_, heaviest), _ = ring_gains(rng, "filled ring", is_hollow=False)
    assert heaviest > 2
