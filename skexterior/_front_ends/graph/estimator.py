"""Extended persistence diagrams of graphs and molecules."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from sklearn.utils import Tags

from ..base import FrontEnd
from .filtrations import Site
from .plan import GraphPlan

_Function = str | Callable[[Any], Any]


class GraphPersistence(FrontEnd):
    """Compute the extended persistence of vertex functions on graphs or molecules.

    A sample is a SMILES string, an RDKit molecule, a networkx graph, a dense or sparse
    adjacency matrix, a `Data` of PyTorch Geometric, or a dict: of `num_nodes` and
    `edge_index` as from OGB, or of `n_nodes` and `edges` as from
    `skexterior.datasets.load_tudataset`. Weights, self-loops and repeated edges are not
    used, and directed graphs are refused.

    Each function gives four finite diagrams with birth < death: "ordinary_H0" (branches
    that point down), "relative_H1" (branches that point up), "extended+_H0"
    (components) and "extended-_H1" (rings).

    For molecules, use ``GraphPersistence(["chemistry", "ionisation"])``, which needs
    the extra ``skexterior[chem]``. The default is for graphs. It sees only elements and
    which atoms are bonded, so phenol, cyclohexanol and cyclohexanone get the same row.

    Parameters
    ----------
    filtrations : str, callable or sequence of them, default=see the signature
        The vertex functions, where T is a time:

        - "degree", and "eccentricity" within the node's component;
        - "hks:T", the heat kernel signature;
        - "heat:T", heat diffused from the nodes of each of the `labels`;
        - "site_heat:T" and "type_heat:T", the same from `sites` and `atom_types`;
        - "attribute:NAME", a node attribute, and "diffuse:NAME:T", heat from it;
        - a callable from the sample (for SMILES, the RDKit molecule) to one number a
          node, as a sequence, or by node as a dict or Series;
        - "chemistry", 54 functions for molecules that include atomic properties;
        - "ionisation", 6 more from the atoms that are charged near pH 7.4.
    labels : int or sequence, default=6
        The node labels that heat starts from, or how many of the commonest to learn at
        `fit`. An atom's label is its element's symbol.
    sites : int or sequence of (label, degree), default=12
        The same for pairs of a label and a degree, such as ("O", 1).
    atom_types : int or sequence of str, default=24
        The same for an atom's element, degree, hydrogens, ring and charge, named like
        "O_deg1_h1", "C_deg2_h2_ring" or "N_deg3_h0_aromatic_+1".
    nodes : bool, default=None
        Whether each function gives a fifth diagram, "nodes", with a bar (-inf, value)
        for each node. It holds the sorted values and no connectivity. A vectorizer
        measures them from its lower horizon, by default the lowest value at `fit`, and
        cannot see those at or below it. None means yes with "chemistry" or
        "ionisation", else no.
    label_key : hashable, default="label"
        The node attribute or array that holds the labels, such as "x" for PyG or
        "node_feat" for OGB. A dict of `n_nodes` and `edges` uses its "node_labels" if
        it has them, and never its "label". A graph whose nodes have other attributes
        but no labels gets a warning, unless this is None.
    hydrogens : {"keep", "remove"}, default="keep"
        What to do with hydrogens that are atoms of an RDKit molecule, as after
        `Chem.AddHs`. "keep" makes them nodes, and `transform` warns of molecules that
        hold them otherwise than those at `fit`. "remove" gives the row of the SMILES:
        callables get the molecule without them, but `explain` numbers atoms as given.
    on_invalid : {"raise", "empty"}, default="raise"
        What to do with unparsable SMILES and missing samples. "empty" warns and gives
        the row empty diagrams, so that X stays aligned with y.
    max_nodes : int, default=5000
        Larger graphs are refused by the heat functions and eccentricity, whose work
        can grow with the number of pairs of nodes.
    max_memory : float, default=8e9
        A graph whose nodes and edges are estimated to need more bytes is refused.
    n_jobs : int, default=None
        The number of processes that parse SMILES and of threads that compute, or of
        workers of the active joblib back end.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : list
        The labels that heat starts from; empty if the graphs have none.
    sites_ : list of (label, degree)
        The sites that heat starts from.
    atom_types_ : list of str
        The atom types that heat starts from; empty without "type_heat:T".

    Examples
    --------
    >>> from skexterior import GraphPersistence
    >>> toluene = GraphPersistence("degree").fit_transform(["Cc1ccccc1"])
    >>> toluene.loc[0, "degree_extended-_H1"]
    array([[2., 3.]])
    """

    _plan_type = GraphPlan

    def __init__(
        self,
        filtrations: _Function | Sequence[_Function] = (
            "degree",
            "eccentricity",
            "hks:0.1",
            "hks:1",
            "hks:10",
            "heat:1",
            "heat:10",
            "site_heat:1",
        ),
        *,
        labels: int | Sequence[Hashable] = 6,
        sites: int | Sequence[Site] = 12,
        atom_types: int | Sequence[str] = 24,
        nodes: bool | None = None,
        label_key: Hashable = "label",
        hydrogens: str = "keep",
        on_invalid: str = "raise",
        max_nodes: int = 5000,
        max_memory: float = 8e9,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.filtrations = filtrations
        self.labels = labels
        self.sites = sites
        self.atom_types = atom_types
        self.nodes = nodes
        self.label_key = label_key
        self.hydrogens = hydrogens
        self.on_invalid = on_invalid
        self.max_nodes = max_nodes
        self.max_memory = max_memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = True
        return tags
