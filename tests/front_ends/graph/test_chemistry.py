from functools import reduce

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from rdkit import Chem
from rdkit.Chem import Crippen, EState, rdMolDescriptors, rdPartialCharges
from scipy.spatial.distance import pdist
from sklearn.pipeline import make_pipeline

from skexterior import GraphPersistence, TopKProfileVectorizer

from .test_estimator import DRUGS
from .test_kernels import node_values

COMPUTED = ["logp", "refractivity", "polar_surface_area", "gasteiger_charge", "estate"]
ODD = ["[Pt](N)(N)(Cl)Cl", "[Na+].[Cl-]", "*c1ccccc1", "O", "[He]", "[H][H]", "[Og]"]
HARD = [
    # Charged and conjugated
    "O=[N+]([O-])c1nc[n-]n1",
    "[O-]c1nc([O-])nc([O-])n1",
    "NC(=[NH2+])NC(N)=[NH2+]",
    "CN=[N+]=[N-]",
    "[N-]=[N+]=NC(=O)[N-]C#N",
    "C[n+]1ccn(C)c1[N-][N+](=O)[O-]",
    "[O-]C(=O)C([O-])=C([O-])C=O",
    "CN(C)c1ccc2nc3ccc(=[N+](C)C)cc3sc2c1.[Cl-]",
    "c1cc2cc3ccc(cc4ccc(cc5ccc(cc1n2)[nH]5)n4)[nH]3",
    "N=C(N)NC(C)=N",
    # Metallic
    "[Fe+2].c1cc[cH-]c1.c1cc[cH-]c1",
    "N->[Pt](<-N)(Cl)Cl",
    "[O-][n+]1ccccc1S[Zn]Sc1cccc[n+]1[O-]",
    "N#C[Fe-2](C#N)(C#N)(C#N)(C#N)N=O.[Na+].[Na+]",
    "CC[Hg]Sc1ccccc1C(=O)[O-].[Na+]",
    "C1C[S-]2[Fe+2]13[S-]1CC[Fe+2]213",
    # Long
    "C[Se]" + "C" * 18 + "O",
    "[O-]" + "C=C" * 20 + "C(=O)[O-]",
    "C(C)(C)" * 45 + "O",
    "OC(=O)" + "C(F)(F)" * 90 + "F",
]


def attribute(molecule, name, **settings):
    front_end = GraphPersistence(
        f"attribute:{name}", nodes=True, hydrogens="keep", **settings
    )
    return node_values(front_end.fit([molecule]), molecule)[0]


def chemistry(X):
    steps = GraphPersistence("chemistry"), TopKProfileVectorizer(cuts=0)
    return make_pipeline(*steps).fit_transform(X)


@pytest.mark.parametrize("smiles", DRUGS)
def test_attributes_agree_with_rdkits_public_functions(smiles):
    molecule = Chem.MolFromSmiles(smiles)
    whole = Chem.AddHs(molecule)
    assert_allclose(attribute(whole, "logp").sum(), Crippen.MolLogP(molecule))
    assert_allclose(attribute(whole, "refractivity").sum(), Crippen.MolMR(molecule))
    area = attribute(smiles, "polar_surface_area").sum()
    assert_allclose(area, rdMolDescriptors.CalcTPSA(molecule))
    assert_allclose(attribute(smiles, "estate"), EState.EStateIndices(molecule))
    donors = molecule.GetSubstructMatches(Chem.MolFromSmarts("[#7,#8;!H0]"))
    assert np.flatnonzero(attribute(smiles, "donor")).tolist() == [i for (i,) in donors]
    rdPartialCharges.ComputeGasteigerCharges(molecule)
    charges = [atom.GetDoubleProp("_GasteigerCharge") for atom in molecule.GetAtoms()]
    assert_allclose(attribute(smiles, "gasteiger_charge"), charges, atol=1e-12)


def test_metals_salts_dummies_and_single_atoms_give_finite_values():
    diagrams = GraphPersistence("chemistry").fit_transform(ODD)
    assert np.isfinite(np.vstack(diagrams.to_numpy().ravel())[:, 1]).all()
    assert attribute("[Fe+2].CO", "gasteiger_charge").round(1).tolist() == [2, 0, -0.4]


@pytest.mark.parametrize("name", [*COMPUTED, "donor", "acid", "base"])
def test_a_built_in_name_never_means_a_property(name):
    molecule = Chem.MolFromSmiles("NCC(=O)O")
    for atom in molecule.GetAtoms():
        atom.SetDoubleProp(name, 7)
        assert_array_equal(attribute(molecule, name), attribute("NCC(=O)O", name))


def test_any_other_name_is_a_property_of_every_atom():
    molecule = Chem.MolFromSmiles("CO")
    molecule.GetAtomWithIdx(0).SetDoubleProp("q", 1 / 3e9)
    with pytest.raises(ValueError, match="every atom"):
        attribute(molecule, "q")
    molecule.GetAtomWithIdx(1).SetIntProp("q", 9)
    assert attribute(molecule, "q").tolist() == [1 / 3e9, 9]


def test_a_users_molecule_is_not_written_to():
    molecules = list(map(Chem.MolFromSmiles, [DRUGS[0], "[H]/N=C(/C)F"]))

    def properties():
        owners = [*molecules, *(atom for m in molecules for atom in m.GetAtoms())]
        return [list(owner.GetPropNames(True, True)) for owner in owners]

    before = properties()
    chemistry(molecules)
    assert properties() == before


def test_hydrogens_count_as_atoms_too():
    ethanol = Chem.AddHs(Chem.MolFromSmiles("CCO"))
    assert attribute(ethanol, "hydrogens").tolist() == [3, 2, 1] + [0] * 6
    assert attribute("[2H]OC", "donor").tolist() == [0, 1, 0]
    assert len(attribute(Chem.AddHs(Chem.MolFromSmiles("N=C=O")), "mass")) == 4
    assert len(attribute("[H]/N=C(/F)F", "mass")) == 4


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        ("[H]/N=C(/C)c1ccccc1", "N=C(C)c1ccccc1"),
        ("C[Pt@SP1]([H])(F)Cl", "C[PtH](F)Cl"),
        ("[H][C@](C)(N)O", "CC(N)O"),
        (r"[H]/N=C(\N)N", "N=C(N)N"),
        (r"[H]/N=C(\N)NC(/C)=N/[H]", "N=C(N)NC(C)=N"),
        (r"[H]/N=C(\C)C.[H+]", "N=C(C)C.[H+]"),
        ("[H]/C=C/F", "C=CF"),
        ("[H][Pt@SP1](C)(C)C", "[PtH](C)(C)C"),
    ],
)
def test_a_hydrogen_that_only_marks_stereochemistry_is_no_node(marked, plain):
    def masses(molecule):
        return [atom.GetMass() for atom in molecule.GetAtoms()]

    X = [plain, marked, Chem.MolFromSmiles(marked)]
    steps = GraphPersistence(["chemistry", "heat:1", masses]), TopKProfileVectorizer()
    rows = make_pipeline(*steps).fit_transform(X)
    assert_allclose(rows, [rows[0]] * 3, atol=1e-9)


@pytest.mark.parametrize("name", ["hydrogens", "donor", "aromatic", *COMPUTED])
def test_an_unsanitised_molecule_is_perceived(name, capfd):
    raw = Chem.MolFromSmiles("C1=CC=CC=C1N(=O)=O", sanitize=False)
    assert_array_equal(attribute(raw, name), attribute("c1ccccc1N(=O)=O", name))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("raw", "in_ring"),
    [
        (Chem.MolFromSmiles("C1CC1(C)(C)C", sanitize=False), [1, 1, 1, 0, 0, 0]),
        (Chem.MolFromSmiles("c1cccc1", sanitize=False), [1] * 5),
        (Chem.MolFromSmarts("[C,N]O"), [0, 0]),
    ],
)
def test_a_molecule_that_cannot_be_sanitised_is_named(raw, in_ring, capfd):
    GraphPersistence(["degree", "heat:1", "attribute:mass"]).fit_transform([raw])
    with pytest.warns(UserWarning, match="Sample 0: RDKit cannot sanitise"):
        assert attribute(raw, "in_ring", strict=False).tolist() == in_ring
    for filtrations in ("auto", "type_heat:1", "attribute:in_ring"):
        with pytest.raises(ValueError, match=r"Sample 1: .*SanitizeMol.*on_invalid"):
            GraphPersistence(filtrations).fit(["C", raw])
    with pytest.warns(UserWarning, match="1 sample is"):
        diagrams = GraphPersistence(on_invalid="empty").fit_transform(["C", raw])
    assert diagrams.map(len).any(axis=1).tolist() == [True, False]
    assert capfd.readouterr().err == ""


def kekulised(molecule, clear_flags=True):
    copy = Chem.Mol(molecule)
    Chem.Kekulize(copy, clear_flags)
    return copy


@pytest.mark.parametrize(
    ("before", "edit", "after"),
    [
        ("c1ccccc1O", lambda m: Chem.Kekulize(m, True), "c1ccccc1O"),
        ("CC(=O)O", lambda m: m.GetAtomWithIdx(3).SetFormalCharge(-1), "CC(=O)[O-]"),
        ("CCCCO", lambda m: m.AddBond(0, 4, Chem.BondType.SINGLE), "C1CCCO1"),
        ("C1CCCO1", lambda m: m.RemoveBond(0, 4), "CCCCO"),
        ("c1ccccc1", lambda m: m.GetAtomWithIdx(0).SetAtomicNum(7), "n1ccccc1"),
        ("CCO", lambda m: m.GetBonds()[1].SetBondType(Chem.BondType.DOUBLE), "CC=O"),
        ("CCOC", lambda m: m.RemoveAtom(3), "CCO"),
    ],
)
def test_an_edited_molecule_is_perceived_afresh(before, edit, after):
    molecule = Chem.RWMol(Chem.MolFromSmiles(before))
    Crippen.MolLogP(molecule), EState.EStateIndices(molecule)  # these leave caches
    edit(molecule)
    assert_allclose(*chemistry([molecule, after]), atol=1e-9)
    assert_array_equal(attribute(molecule, "in_ring"), attribute(after, "in_ring"))


@pytest.mark.parametrize(("unit", "n"), [("C", 600), ("C(C)(C)", 50), ("C(F)(F)", 90)])
@pytest.mark.parametrize("name", ["logp", "refractivity"])
def test_crippen_types_every_atom_of_a_polymer(unit, n, name):
    assert set(attribute(unit * n, name)) == set(attribute(unit * 5, name))


def test_crippen_gives_a_large_mixture_the_values_of_its_parts(data):
    smiles = pd.read_csv(data / "smiles/HIV.csv")["smiles"][::400].tolist()
    parts = [Chem.MolFromSmiles(text) for text in [*smiles, *HARD[:-4], *ODD]]
    parts += map(Chem.AddHs, parts[::4])
    expected = np.vstack(list(map(rdMolDescriptors._CalcCrippenContribs, parts)))
    mixture = reduce(Chem.CombineMols, parts)
    assert_allclose(attribute(mixture, "logp"), expected[:, 0])
    assert_allclose(attribute(mixture, "refractivity"), expected[:, 1])


def test_gasteiger_falls_back_in_the_whole_fragment_and_no_further():
    charges = attribute("C[Se]" + "C" * 18 + "[O-].CO", "gasteiger_charge")
    assert charges[:21].tolist() == [0] * 20 + [-1]
    assert_array_equal(charges[21:], attribute("CO", "gasteiger_charge"))


def test_gasteiger_charges_stay_with_their_atoms():
    molecule = Chem.MolFromSmiles("[O-]C(=O)CC(F)C[O-]")  # any order gives the same
    rdPartialCharges.ComputeGasteigerCharges(molecule)
    charges = [atom.GetDoubleProp("_GasteigerCharge") for atom in molecule.GetAtoms()]
    assert_allclose(attribute(molecule, "gasteiger_charge"), charges, atol=1e-12)


def test_heat_past_the_largest_float_is_refused():
    def star(value):
        graph = nx.star_graph(9)
        nx.set_node_attributes(graph, value, "x")
        return graph

    front_end = GraphPersistence(["degree", "diffuse:x:1"], nodes=True).fit([star(1)])
    small, large = front_end.transform([star(1), star(1e307)])["diffuse1_x_nodes"]
    assert_allclose(large[:, 1], 1e307 * small[:, 1])
    with pytest.raises(ValueError, match="Sample 1: diffuse1_x is too large"):
        front_end.transform([star(1), star(-1.7e308)])


def test_large_molecules_are_read_bond_by_bond():
    assert attribute("C" * 400, "hydrogens").sum() == 802
    row = GraphPersistence("eccentricity").fit_transform(["C" * 400]).iloc[0]
    assert row["eccentricity_extended+_H0"].tolist() == [[200, 399]]


def test_atom_types_see_rings_aromaticity_hydrogens_and_charge():
    front_end = GraphPersistence("type_heat:1").fit(["C1CC1c1cc[n+]([O-])cc1"])
    assert front_end.atom_types_ == [
        "C_deg2_h1_aromatic",
        "C_deg2_h2_ring",
        "C_deg3_h0_aromatic",
        "C_deg3_h1_ring",
        "N_deg3_h0_aromatic_+1",
        "O_deg1_h0_-1",
    ]
    by_type = GraphPersistence("type_heat:2", atom_types=["O_deg1_h1"])
    by_label = GraphPersistence("heat:2", labels=["O"])
    assert (
        by_type.fit_transform(["OCCN"])
        .iloc[0]
        .array.equals(by_label.fit_transform(["OCCN"]).iloc[0].array)
    )


def test_chemistry_is_54_functions_of_five_diagrams():
    front_end = GraphPersistence("chemistry", atom_types=[f"{n}" for n in range(24)])
    names = front_end.fit(["CCO"]).get_feature_names_out()
    assert (len(names), names[4], names[-1]) == (
        270,
        "degree_nodes",
        "diffuse10_mass_nodes",
    )
    assert (
        len(front_end.set_params(nodes=False).fit(["CCO"]).get_feature_names_out())
        == 216
    )


def test_nodes_holds_the_sorted_values():
    found = GraphPersistence("degree", nodes=True).fit_transform(["CC(C)O"])
    assert found.at[0, "degree_nodes"].tolist() == [[-np.inf, d] for d in (1, 1, 1, 3)]


def test_molecules_without_bars_are_told_apart():
    assert pdist(chemistry(["c1ccccc1", "C1CCCCC1", "CC", "O"])).min() > 0.1


def assert_spelling_does_not_matter(smiles):
    molecules = list(map(Chem.MolFromSmiles, smiles))
    shuffled = [Chem.MolToRandomSmilesVect(m, 1, randomSeed=1)[0] for m in molecules]
    kekule = [Chem.MolToSmiles(m, kekuleSmiles=True) for m in molecules]
    with_hydrogens = [Chem.MolToSmiles(Chem.AddHs(m)) for m in molecules]
    X = [*smiles, *shuffled, *kekule, *with_hydrogens, *molecules]
    first, *others = np.split(chemistry(X), 5)
    for rows in others:
        assert_allclose(rows, first, atol=1e-8)


def test_spelling_does_not_matter():
    assert_spelling_does_not_matter([*DRUGS, *ODD, "NC(=[NH2+])NC", "C[N+](=O)[O-]"])


def forms(smiles, rng):
    molecule = Chem.MolFromSmiles(smiles)
    for _ in range(5):
        order = rng.permutation(molecule.GetNumAtoms()).tolist()
        shuffled = Chem.RenumberAtoms(molecule, order)
        text = Chem.MolToSmiles(shuffled, canonical=False)
        yield from (shuffled, text, Chem.MolFromSmiles(text, sanitize=False))
        yield from (kekulised(shuffled), kekulised(shuffled, clear_flags=False))
        yield Chem.MolToSmiles(kekulised(shuffled), canonical=False)
        yield Chem.MolToSmiles(Chem.AddHs(shuffled), canonical=False)
        yield Chem.Mol(shuffled.ToBinary())
        mapped = Chem.RWMol(molecule)
        for atom, number in zip(mapped.GetAtoms(), order, strict=True):
            atom.SetAtomMapNum(number + 1)
        yield mapped


@pytest.mark.parametrize("smiles", HARD, ids=lambda text: text[:30])
def test_every_form_of_a_molecule_gives_one_row(smiles, rng):
    first, *others = chemistry([smiles, *forms(smiles, rng)])
    assert_allclose(others, [first] * len(others), atol=1e-8)


def test_spelling_does_not_matter_on_real_molecules(data):
    smiles = pd.read_csv(data / "smiles/bace.csv")["mol"]
    assert_spelling_does_not_matter(smiles[::20].tolist())
