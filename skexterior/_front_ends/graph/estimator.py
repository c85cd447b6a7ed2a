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

    Parameters
    ----------
    filtrations : str, callable or sequence of them, default="auto"
        The vertex functions, where T is a time:

        - "auto", which `fit` settles: "chemistry" and "ionisation" for molecules, which
          need the extra ``skexterior[chem]``, and "graph" for other graphs;
        - "graph", up to 29 functions of the edges and the node labels;
        - "chemistry", up to 54 functions that include the atoms' properties;
        - "ionisation", 6 functions of the atoms that are charged near pH 7.4;
        - "degree", and "eccentricity" within the node's component;
        - "hks:T", the heat kernel signature;
        - "heat:T", heat diffused from the nodes of each of the `labels`;
        - "site_heat:T" and "type_heat:T", the same from `sites` and `atom_types`;
        - "attribute:NAME", a node attribute, and "diffuse:NAME:T", heat from it;
        - a callable from the sample (for SMILES, the RDKit molecule) to one number a
          node, as a sequence, or by node as a dict or Series.
    labels : int or sequence, default=6
        The node labels that "heat:T" starts from, or how many of the commonest to learn
        at `fit`. An atom's label is its element's symbol.
    sites : int or sequence of (label, degree), default=12
        The same for pairs of a label and a degree, such as ("O", 1).
    atom_types : int or sequence of str, default=24
        The same for an atom's element, degree, hydrogens, ring and charge, named like
        "O_deg1_h1", "C_deg2_h2_ring" or "N_deg3_h0_aromatic_+1".
    nodes : bool, default=None
        Whether each function gives a fifth diagram, "nodes", with a bar (-inf, value)
        for each node. It holds the sorted values and no connectivity. None means yes
        with "auto", "graph", "chemistry" or "ionisation", else no.
    label_key : hashable, default="auto"
        The node attribute or array that holds the labels, or None for none. "auto"
        takes "label", or else "x" or "node_feat". In those two, a one-hot row counts as
        its index, and the nine atom features of PyG and OGB as the first, the element.
        A dict's "node_labels" and a molecule's elements need no key.
    hydrogens : {"remove", "keep"}, default="remove"
        What to do with hydrogens that are atoms of an RDKit molecule, as after
        `Chem.AddHs`. "remove" gives the row of the SMILES: callables get the molecule
        without them, but `explain` numbers atoms as given. "keep" makes them nodes, and
        refuses molecules that do not all hold them in one form.
    on_invalid : {"raise", "empty"}, default="raise"
        What to do with missing samples and molecules that RDKit refuses. "empty" warns
        and gives the row empty diagrams, so that X stays aligned with y.
    strict : bool, default=True
        Whether to refuse input that was probably meant otherwise, such as a fit on full
        weighted matrices, or labels of another kind than at `fit`. False only warns.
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
    filtrations_ : list
        The entries of `filtrations`, with "auto" settled.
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
    _live_parameters = FrontEnd._live_parameters | {"strict"}

    def __init__(
        self,
        filtrations: _Function | Sequence[_Function] = "auto",
        *,
        labels: int | Sequence[Hashable] = 6,
        sites: int | Sequence[Site] = 12,
        atom_types: int | Sequence[str] = 24,
        nodes: bool | None = None,
        label_key: Hashable = "auto",
        hydrogens: str = "remove",
        on_invalid: str = "raise",
        strict: bool = True,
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
        self.strict = strict
        self.max_nodes = max_nodes
        self.max_memory = max_memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = True
        return tags
