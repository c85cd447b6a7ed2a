"""Molecules whose hydrogens are atoms, beside those whose hydrogens are implicit."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from rdkit import Chem
from rdkit.Chem import AllChem
from sklearn.pipeline import make_pipeline

from skexterior import (
    GraphPersistence,
    InputWarning,
    PersistenceFeatures,
    TopKProfileVectorizer,
)
from skexterior.plotting import plot_sources

from .test_chemistry import HARD, ODD
from .test_estimator import DRUGS

UNUSUAL = ["[2H]OC", "[H]/N=C(/C)F", "N=C=O", "C[SH](=O)=O", "[CH2]C", "C[PH2](C)C"]


def with_hydrogens(smiles, **options):
    return Chem.AddHs(Chem.MolFromSmiles(smiles), **options)


def shuffled(molecule, rng):
    order = rng.permutation(molecule.GetNumAtoms()).tolist()
    return Chem.RenumberAtoms(molecule, order)


def degrees(molecule):
    return {
        a.GetIdx(): a.GetDegree() + a.GetTotalNumHs() / 8 for a in molecule.GetAtoms()
    }


def assert_removal_gives_the_rows_of(smiles, rng):
    filtrations = ["chemistry", "ionisation", "site_heat:1", degrees]
    front_end = GraphPersistence(filtrations)
    model = make_pipeline(front_end, TopKProfileVectorizer(cuts=0))
    expected = model.fit_transform(smiles)
    molecules = [shuffled(with_hydrogens(text), rng) for text in smiles]
    before = [molecule.ToBinary() for molecule in molecules]
    assert_allclose(model.transform(molecules), expected, atol=1e-8)
    assert [molecule.ToBinary() for molecule in molecules] == before


def test_removal_gives_the_row_of_the_smiles(rng):
    assert_removal_gives_the_rows_of([*DRUGS, *ODD, *HARD, *UNUSUAL], rng)


def test_removal_gives_the_rows_of_real_smiles(data, rng):
    smiles = pd.read_csv(data / "smiles/bace.csv")["mol"]
    assert_removal_gives_the_rows_of(smiles[::15].tolist(), rng)


def test_removal_keeps_coordinates_and_properties_with_their_atoms(rng):
    molecule = shuffled(with_hydrogens("NCCO"), rng)
    AllChem.EmbedMolecule(molecule, randomSeed=1)
    heights = molecule.GetConformer().GetPositions()[:, 2]
    for atom, height in zip(molecule.GetAtoms(), heights, strict=True):
        atom.SetDoubleProp("z", height)
    filtrations = ["attribute:z", lambda m: m.GetConformer().GetPositions()[:, 2]]
    front_end = GraphPersistence(filtrations, nodes=True, hydrogens="remove")
    table = front_end.fit([molecule]).explain(molecule)
    assert table["diagram"].str.endswith("nodes").sum() == 8
    assert_allclose(table["death"], [heights[atom] for (atom,) in table["dies_at"]])


def test_atoms_are_numbered_as_given(ax):
    options = Chem.SmilesParserParams()
    options.removeHs = False
    molecule = Chem.MolFromSmiles("[H]C1([H])N([H])S1", options)
    front_end = GraphPersistence("attribute:mass", hydrogens="remove")
    model = make_pipeline(front_end, TopKProfileVectorizer(cuts=0)).fit(["C1NS1"])
    whole, ring = front_end.explain(molecule, support=True).itertuples()
    assert (whole.born_at, whole.dies_at) == ((1,), (5,))
    assert sorted(map(sorted, ring.support)) == [[1, 3], [1, 5], [3, 5]]
    plot_sources(model, molecule, model.transform([molecule])[0], support=True, ax=ax)


FORMS = {
    "implicit": ["CCO", Chem.MolFromSmiles("CCO"), Chem.MolFromSmiles("CO", False)],
    "as atoms": [with_hydrogens("CCO"), with_hydrogens("N=C=O")],
    "partly as atoms": [with_hydrogens("CCO", onlyOnAtoms=[2])],
}
EITHER = ["ClC(Cl)(Cl)Cl", with_hydrogens("[2H]O[2H]"), np.zeros((2, 2))]


@pytest.mark.parametrize("fitted", FORMS)
@pytest.mark.parametrize("other", FORMS)
def test_keep_refuses_mixed_forms(fitted, other):
    front_end = GraphPersistence("degree", hydrogens="keep")
    front_end = pickle.loads(pickle.dumps(front_end.fit([*FORMS[fitted], *EITHER])))
    X = [*EITHER, *FORMS[other]]
    if fitted == other:
        assert len(front_end.transform(X)) == len(X)
        return
    message = f"its hydrogens are {other}, .* are {fitted}, .*hydrogens='remove'"
    with pytest.raises(ValueError, match=f"Sample 3: {message}"):
        front_end.transform(X)
    with pytest.raises(ValueError, match=f"Sample 4: {message}"):
        front_end.fit([FORMS[fitted][0], *X])
    with pytest.warns(InputWarning, match=message) as caught:
        front_end.set_params(strict=False).transform(X)
    assert [each.message.samples for each in caught] == [list(range(3, len(X)))]


def test_the_form_is_learned_from_workers_and_checked_in_batches():
    front_end = GraphPersistence("degree", hydrogens="keep", n_jobs=2)
    model = PersistenceFeatures(front_end, TopKProfileVectorizer(cuts=0), n_jobs=2)
    with pytest.raises(ValueError, match="Sample 3: its hydrogens are as atoms"):
        model.fit(["CCO"] * 450).transform([*["CCO"] * 3, with_hydrogens("CCO")])


def test_a_hydrogen_alone_in_an_s_group_is_removed():
    molecule = Chem.RWMol(with_hydrogens("CO"))
    Chem.CreateMolSubstanceGroup(molecule, "DAT").AddAtomWithIdx(5)
    front_end = GraphPersistence()
    assert front_end.fit_transform(["CO"]).equals(front_end.transform([molecule]))
    assert len(Chem.GetMolSubstanceGroups(molecule)) == 1


def test_an_unknown_setting_is_refused():
    with pytest.raises(ValueError, match="hydrogens must be one of 'keep', 'remove'"):
        GraphPersistence(hydrogens=False).fit(["C"])
