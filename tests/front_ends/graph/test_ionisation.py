"""Acids and bases. The expected atoms are model-labelled, by the map numbers below."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from rdkit import Chem
from rdkit.Chem.MolStandardize.rdMolStandardize import Uncharger
from scipy.linalg import expm

from skexterior import GraphPersistence

from .test_chemistry import HARD, ODD, attribute, forms
from .test_kernels import node_values

# An acid's atoms have the map number 1, and a base's 2. Later forms are ions and salts.
MARKED = {
    "aspirin": [
        "CC(=O)Oc1ccccc1C(=[O:1])[OH:1]",
        "CC(=O)Oc1ccccc1C([O-:1])=[O:1]",
        "CC(=O)Oc1ccccc1C(=[O:1])[O-:1].[Na+]",
        "CC(=O)Oc1ccccc1C(=[O:1])[O-:1].[NH4+]",
        "CC(=O)Oc1ccccc1C(=[O:1])[O:1][Na]",
        "CC(=O)Oc1ccccc1C(=[O:1])[O:1][2H]",
    ],
    "taurine": [
        "[NH2:2]CCS(=[O:1])(=[O:1])[OH:1]",
        "[NH3+:2]CCS(=[O:1])([O-:1])=[O:1]",
    ],
    "lauryl sulfate": ["CCCCCCCCCCCCOS(=[O:1])(=[O:1])[O-:1].[Na+]"],
    "fosfomycin": [
        "CC1OC1P(=[O:1])([OH:1])[OH:1]",
        "CC1OC1P(=[O:1])([O-:1])[O-:1].[Ca+2]",
    ],
    "miltefosine": ["CCCCCCCCCCCCCCCCOP(=[O:1])([O-:1])OCC[N+:2](C)(C)C"],
    "losartan": [
        f"CCCCc1nc(Cl)c(CO)n1Cc1ccc(cc1)-c1ccccc1-c1{ring}"
        for ring in (
            "[n:1][n:1][n:1][nH:1]1",
            "[n:1][n:1][nH:1][n:1]1",
            "[n:1][n-:1][n:1][n:1]1.[K+]",
            "[n:1][n:1][n:1][n:1]1[K]",
        )
    ],
    "saccharin": [
        "[O:1]=C1[NH:1]S(=O)(=O)c2ccccc12",
        "[O:1]=C1[N-:1]S(=O)(=O)c2ccccc12.[Na+]",
        "[O-:1]C1=[N:1]S(=O)(=O)c2ccccc12.[Na+]",
        "[O:1]=C1[N:1]=S(=O)([O-])c2ccccc12.[Na+]",
        "[O:1]=C1[NH:1][S+2]([O-])([O-])c2ccccc12",
    ],
    "tolbutamide": ["CCCCNC(=[O:1])[NH:1]S(=O)(=O)c1ccc(C)cc1"],
    "amphetamine": [
        "CC([NH2:2])Cc1ccccc1",
        "CC([NH3+:2])Cc1ccccc1",
        "CC([NH2:2])Cc1ccccc1.Cl",
        "CC([NH3+:2])Cc1ccccc1.[Cl-]",
    ],
    "propranolol": ["CC(C)[NH:2]CC(O)COc1cccc2ccccc12"],
    "procaine": ["CC[N:2](CC)CCOC(=O)c1ccc(N)cc1", "CC[NH+:2](CC)CCOC(=O)c1ccc(N)cc1"],
    "nicotine": ["C[N:2]1CCCC1c1cccnc1", "C[NH+:2]1CCCC1c1ccc[nH+]c1"],
    "ciprofloxacin": ["[OH:1]C(=[O:1])c1cn(C2CC2)c2cc(N3CC[NH:2]CC3)c(F)cc2c1=O"],
    "naphazoline": [
        "c1ccc2ccccc2c1CC1=[N:2]CC[NH:2]1",
        "c1ccc2ccccc2c1CC1=[NH+:2]CC[NH:2]1.[Cl-]",
    ],
    "metformin": [
        "C[N:2](C)C(=[NH:2])[NH:2]C(=[NH:2])[NH2:2]",
        "C[N:2](C)C(=[NH:2])[N:2]=C([NH2:2])[NH2:2]",
        "C[N+:2](C)=C([NH2:2])[NH:2]C(=[NH:2])[NH2:2].[Cl-]",
    ],
    "clonidine": ["Clc1cccc(Cl)c1[NH:2]C1=[N:2]CC[NH:2]1"],
    "neostigmine": ["CN(C)C(=O)Oc1cccc(c1)[N+:2](C)(C)C"],
    "pralidoxime": ["C[n+:2]1ccccc1C=NO"],
    "methylnicotinamide": ["C[n+:2]1cccc(C(N)=O)c1"],
    "an imidazolium": [
        "CC[n:2]1cc[n+:2](C)c1",
        "CC[n+:2]1cc[n:2](C)c1",
        "CC[N:2]1C=C[N:2](C)[CH+]1",
    ],
    "an aminopyridinium": ["C[n+:2]1ccc([NH2:2])cc1", "C[N:2]1C=CC(=[NH2+:2])C=C1"],
    "methylene blue": [
        "C[N:2](C)c1ccc2nc3ccc(=[N+:2](C)C)cc3sc2c1",
        "C[N:2](C)c1ccc2nc3ccc([N:2](C)C)cc3[s+]c2c1",
    ],
    "guanidine": ["[NH2:2]C(=[NH:2])[NH2:2]", "[NH2:2][C+]([NH2:2])[NH2:2]"],
    "mesylic acid": ["CS(=[O:1])(=[O:1])[OH:1]", "C[S+2]([O-:1])([O-:1])[OH:1]"],
    "a phosphonic acid": ["CP(=[O:1])([OH:1])[OH:1]", "C[P+]([O-:1])([O-:1])[OH:1]"],
    "a thiophosphate": ["COP([O-:1])([O-:1])=S", "COP([O-:1])(=[O:1])[S-]"],
    "acetates": [
        "CC(=[O:1])[O-:1].[Ag+]",
        "CC(=[O:1])[O:1][Ag]",
        "CC(=[O:1])[O-:1]->[Ag+]",
        "CC(=[O:1])[OH+:1][Pt-]",
    ],
}
UNMARKED = {
    "paracetamol, an amide and a phenol": "CC(=O)Nc1ccc(O)cc1",
    "benzocaine, an aniline and an ester": "CCOC(=O)c1ccc(N)cc1",
    "dimethylaniline": "CN(C)c1ccccc1",
    "anilinium": "[NH3+]c1ccccc1",
    "pyridine": "c1ccncc1",
    "pyridinium": "c1cc[nH+]cc1",
    "aminopyrimidine": "Nc1ncccn1",
    "caffeine": "Cn1cnc2c1c(=O)n(C)c(=O)n2C",
    "diazepam, an imine": "CN1C(=O)CN=C(c2ccccc2)c2cc(Cl)ccc12",
    "metronidazole, with a nitro group": "Cc1ncc([N+](=O)[O-])n1CCO",
    "sulfanilamide": "Nc1ccc(cc1)S(N)(=O)=O",
    "carbamazepine, a urea": "NC(=O)N1c2ccccc2C=Cc2ccccc12",
    "meprobamate, a carbamate": "CCCC(C)(COC(N)=O)COC(N)=O",
    "ethosuximide, an imide": "CCC1(C)CC(=O)NC1=O",
    "vorinostat, a hydroxamic acid": "ONC(=O)CCCCCCC(=O)Nc1ccccc1",
    "isoniazid, a hydrazide": "NNC(=O)c1ccncc1",
    "busulfan, a sulfonic ester": "CS(=O)(=O)OCCCCOS(C)(=O)=O",
    "trimethyl phosphate": "COP(=O)(OC)OC",
    "a sulfoxide with charges": "C[S+](C)[O-]",
    "a sulfone with charges": "C[S+](C)(=O)[O-]",
    "pentetrazol, a tetrazole without NH": "C1CCc2nnnn2CC1",
    "N-methylsaccharin": "O=C1N(C)S(=O)(=O)c2ccccc12",
    "cimetidine, a cyanoguanidine": "CN=C(NC#N)NCCSCc1nc[nH]c1C",
    "creatinine, an acyl guanidine": "CN1CC(=O)N=C1N",
    "nitroguanidine": "NC(N)=N[N+](=O)[O-]",
    "benzamidoxime": "NC(=NO)c1ccccc1",
    "trifluoroethylamine": "NCC(F)(F)F",
    "aminoacetonitrile": "NCC#N",
    "an amine oxide": "C[N+](C)(C)[O-]",
    "pyridine oxide": "[O-][n+]1ccccc1",
    "an azide": "CN=[N+]=[N-]",
    "an amide with charges": "CC([O-])=[N+](C)C",
    "a pyridone with charges": "C[n+]1ccc([O-])cc1",
    "protonated methylimidazole": "Cn1cc[nH+]c1",
    "the same with the charge moved": "C[n+]1cc[nH]c1",
    "a sulfone with two charges": "C[S+2]([O-])([O-])C",
    "a sulfonamide's anion with the charge on O": "CN=S(C)(=O)[O-]",
    "an amine on a metal": "CN->[Pt](<-NC)(Cl)Cl",
}


def marks(molecule):
    return attribute(molecule, "acid") + 2 * attribute(molecule, "base")


def assert_marks_are_the_map_numbers(smiles):
    molecule = Chem.MolFromSmiles(smiles)
    for form in (molecule, Chem.AddHs(molecule)):
        assert marks(form).tolist() == [a.GetAtomMapNum() for a in form.GetAtoms()]
    assert marks(smiles).tolist() == marks(molecule).tolist()


@pytest.mark.parametrize("name", MARKED)
def test_a_drug_its_ion_and_its_salts_mark_the_same_atoms(name):
    for smiles in MARKED[name]:
        assert_marks_are_the_map_numbers(smiles)
    assert len({tuple(np.flatnonzero(marks(text))) for text in MARKED[name]}) == 1


@pytest.mark.parametrize("name", UNMARKED)
def test_look_alikes_are_not_marked(name):
    assert_marks_are_the_map_numbers(UNMARKED[name])


def test_real_ions_mark_the_atoms_of_their_neutral_forms(data):
    smiles = pd.read_csv(data / "smiles/bace.csv")["mol"][::5]
    ions = [Chem.MolFromSmiles(text) for text in smiles if "H" in text and "+" in text]
    found = [marks(ion).tolist() for ion in ions]
    assert sum(map(any, found)) > 100
    assert found == [marks(Uncharger().uncharge(ion)).tolist() for ion in ions]


def test_every_form_of_a_molecule_gives_the_same_marks(rng):
    for smiles in [*HARD[:-4], *ODD, *(texts[-1] for texts in MARKED.values())]:
        expected = sorted(marks(smiles))
        assert all(sorted(marks(form)) == expected for form in forms(smiles, rng))


def test_real_ions_have_the_same_marks_in_each_resonance_form(data):
    smiles = pd.read_csv(data / "smiles/HIV.csv")["smiles"]
    salts = smiles[smiles.str.fullmatch(r"[^[]*\[n\+\][^[]*\.\[(?:Cl|Br|I)-\]")]
    cations = salts[salts.str.contains(r"^C[Nn]") & (salts.str.len() < 60)]
    n_moved = 0
    for molecule in map(Chem.MolFromSmiles, cations[:15]):
        expected = marks(molecule).tolist()
        for form in Chem.ResonanceMolSupplier(molecule, maxStructs=4):
            assert marks(form).tolist() == expected, Chem.MolToSmiles(form)
            n_moved += charges(form) != charges(molecule)
    assert n_moved > 5


def charges(molecule):
    return [atom.GetFormalCharge() for atom in molecule.GetAtoms()]


def test_every_group_of_a_polymer_is_marked():
    found = marks("C(CN)C(C(=O)O)" * 1100)  # RDKit's default stops at 1,000 matches
    assert np.bincount(found.astype(int)).tolist() == [4400, 2200, 1100]


def test_the_preset_is_both_marks_and_their_heat():
    glycine = "NCC(=O)O"
    bonds = Chem.GetAdjacencyMatrix(Chem.MolFromSmiles(glycine))
    laplacian = np.eye(5) - bonds / np.sqrt(np.outer(bonds.sum(0), bonds.sum(0)))
    sources = np.array([[0, 0, 0, 1, 1], [1, 0, 0, 0, 0]])
    expected = np.vstack([sources @ expm(-time * laplacian) for time in (0, 1, 10)])
    front_end = GraphPersistence("ionisation").fit([glycine])
    assert_allclose(node_values(front_end, glycine), expected, atol=1e-11)


def test_the_recipe_adds_to_the_columns_of_chemistry():
    X = [texts[0] for texts in MARKED.values()]
    alone = GraphPersistence("chemistry").fit_transform(X)
    both = GraphPersistence(["chemistry", "ionisation"]).fit_transform(X)
    assert both.iloc[:, :-30].equals(alone)
    assert both.columns[[-30, -1]].tolist() == [
        "attribute_acid_ordinary_H0",
        "diffuse10_base_nodes",
    ]


def test_the_default_tells_apart_what_the_graph_functions_cannot():
    X = ["Oc1ccccc1", "OC1CCCCC1", "O=C1CCCCC1"]

    def count_distinct(front_end):
        rows = front_end.fit_transform(X).to_numpy()
        return len({str([sorted(bars.tolist()) for bars in row]) for row in rows})

    assert count_distinct(GraphPersistence("graph")) == 1
    assert count_distinct(GraphPersistence()) == 3
