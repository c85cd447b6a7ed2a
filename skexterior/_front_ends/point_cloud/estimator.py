"""Persistence diagrams of point clouds and weighted networks, computed by GUDHI."""

import math
from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike
from sklearn.utils import Tags

from ..._utils.typing import Floats
from ..base import FrontEnd
from .plan import PointCloudPlan


class PointCloudPersistence(FrontEnd):
    """Compute the persistence diagrams of point clouds or weighted networks.

    A sample is an (n_points, n_coordinates) array, nested list or DataFrame. Under the
    metrics "precomputed", "shortest_path" and "similarity" it is a square matrix, dense
    or sparse, or an undirected networkx graph. An entry that is masked, or that a
    sparse matrix lacks, is no edge. A zero is a weight like any other.

    The transformer learns nothing and needs no `fit`. It needs the extra
    ``skexterior[gudhi]``. In `explain`, a cell holds the rows of a simplex's points, a
    graph's nodes, or for "dtm" the index of a node of the grid.

    Parameters
    ----------
    complex : {"rips", "alpha", "dtm", "dtm_rips"}, default="rips"
        Rips values are distances between points, and alpha values radii of balls, so
        two points join at d and at d / 2. Neither is squared. Alpha is far faster in
        two or three Euclidean dimensions. The other two see density and resist
        outliers. "dtm" takes the sublevel sets of the distance to measure on a grid, in
        up to three coordinates. "dtm_rips" is Rips with each point delayed by its
        distance to measure (Anai et al., "DTM-based filtrations"), for any distances.
    homology_dimensions : int or sequence of int, default=(0, 1)
        One column each, named "H0", "H1" and so on.
    metric : str or callable, default="auto"
        "auto" is Euclidean, but refuses a sample of three or more rows that looks like
        a matrix of distances or correlations. "euclidean" takes it as coordinates.

        "rips" and "dtm_rips" take any metric of SciPy's `pdist` or scikit-learn's
        `pairwise_distances`. "seuclidean" and "mahalanobis" are estimated on each
        whole cloud, and only "nan_euclidean" allows NaN.

        "precomputed" reads weights as distances, and "shortest_path" adds them up
        along the edges. Under "similarity", for "rips" alone, the largest weights enter
        first: an edge at minus its weight, and the nodes at -inf.
    weight : str or None, default="weight"
        The edge attribute of a networkx graph that holds its weights. None gives each
        of its edges the weight 1. Matrices ignore it.
    threshold : float, default=inf
        The last value that enters the filtration, in the units of the output. Under
        "similarity", -0.3 keeps the weights of at least 0.3.
    end_at_threshold : bool, default=True
        Whether the bars that are still alive at a finite `threshold` end there. If
        False, they are infinite. In `explain`, their `dies_at` is empty either way.
    homology_coeff_field : int, default=11
        The prime p of the coefficients Z/p.
    max_points : int, default=None
        Larger clouds are cut to this many by farthest-point subsampling, which starts
        at the first point. That evens out the density which "dtm" and "dtm_rips" would
        see. A graph or sparse matrix can be cut only under "shortest_path".
    n_neighbors : int, default=10
        The distance to measure is the root mean square distance to this many nearest
        points, or to all of a smaller cloud.
    resolution : int, default=48
        For "dtm", the nodes of the grid along each coordinate, from low to high.
    bounds : "auto", None or sequence of (low, high), default="auto"
        For "dtm", the ends of the grid in each coordinate, or one pair for all. "auto"
        takes each cloud's box without its far outliers, and None its whole box. Points
        outside the grid still count as neighbours.
    strict : bool, default=True
        Whether to refuse input that is probably a mistake. A change needs no new `fit`.

        - zeros in a dense matrix of distances that seem to stand for absent edges;
        - under "shortest_path", a dense matrix that is largest on its diagonal;
        - under "similarity", a repeated edge, or a `threshold` of the wrong sign;
        - under "dtm_rips", a network of which over a tenth would never enter;
        - under "dtm" with ``bounds="auto"``, a grid that is too coarse for the shape.
    max_memory : float, default=8e9
        A cloud estimated to need more bytes is refused before any is computed. Each
        of the `n_jobs` workers computes one cloud at a time.
    n_jobs : int, default=None
        The number of threads, or of workers of the active joblib back end.
    verbose : bool, default=False
        Whether to show a progress bar.

    Examples
    --------
    >>> from skexterior import PointCloudPersistence
    >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
    >>> PointCloudPersistence().fit_transform([rectangle]).loc[0, "H1"]
    array([[4., 5.]])
    """

    _plan_type = PointCloudPlan
    _live_parameters = FrontEnd._live_parameters | {"strict"}

    def __init__(
        self,
        complex: str = "rips",
        homology_dimensions: int | Sequence[int] = (0, 1),
        *,
        metric: str | Callable[[Floats, Floats], float] = "auto",
        weight: str | None = "weight",
        threshold: float = math.inf,
        end_at_threshold: bool = True,
        homology_coeff_field: int = 11,
        max_points: int | None = None,
        n_neighbors: int = 10,
        resolution: int = 48,
        bounds: ArrayLike | None = "auto",
        strict: bool = True,
        max_memory: float = 8e9,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.complex = complex
        self.homology_dimensions = homology_dimensions
        self.metric = metric
        self.weight = weight
        self.threshold = threshold
        self.end_at_threshold = end_at_threshold
        self.homology_coeff_field = homology_coeff_field
        self.max_points = max_points
        self.n_neighbors = n_neighbors
        self.resolution = resolution
        self.bounds = bounds
        self.strict = strict
        self.max_memory = max_memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags
