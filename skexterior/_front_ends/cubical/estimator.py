"""Persistence diagrams of series, images and volumes."""

from collections.abc import Callable, Sequence
from typing import Any

from sklearn.utils import Tags

from ..._utils.typing import Floats
from ..base import FrontEnd
from .plan import CubicalPlan

_Function = str | Callable[[Floats], Any]


class CubicalPersistence(FrontEnd):
    """Compute the sublevel or superlevel diagrams of series, images and volumes.

    A sample is an array of any real or boolean dtype. Samples may differ in size, but
    a number of axes or channels that `fit` did not see is refused. A 2-D `X` or a
    numeric DataFrame holds one series a row, or under `shape` one flattened image.
    Its columns are matched by name to those at `fit`, and other names are refused.
    Default column numbers are no names, so such frames may differ in width.

    Pixels that share a corner touch. A pixel that is ``inf``, or masked in a masked
    array, never enters in either direction, and an empty or wholly masked sample has
    empty diagrams. Bars that never die are infinite. In `explain`, a cell is the index
    of an entry in the sample, after `shape` and with its channel axis. A frame's row
    is numbered in the order of the columns at `fit`.

    To classify, use ``filtrations="multiscale"`` and ``TopKProfileVectorizer(cuts=2)``.
    Images, H1 of volumes and arrays of more axes need the extra ``skexterior[gudhi]``.

    Parameters
    ----------
    homology_dimensions : int or sequence of int, default=None
        One column each, named "H0", "H1" and so on. None takes all that the arrays at
        `fit` can have: H0 for series, up to H1 for images, up to H2 for volumes.
        Coefficients are Z/11, which can matter only from four axes on.
    filtrations : str, callable or sequence of them, default="values"
        The functions of each channel whose level sets are taken. Orders, directions and
        centres hold one number for each axis, so on an image "height:0,1" sweeps from
        left to right.

        - "values": the entries themselves.
        - "multiscale": a bank of derivatives and ramps that `fit` suits to the samples.
        - "smooth:SCALE": Gaussian smoothing with that deviation, of up to 10,000
          entries.
        - "derivative:ORDERS:SCALE": central differences after that smoothing, whose
          scale may be 0. Each second derivative is divided by 4.
        - "ramp:DIRECTION": the values on a slope. Along an axis it runs from -2 to 2
          deviations of the values at `fit`, across each sample.
        - "distance": for a binary shape, the distance to the nearest entry of the other
          kind, negative inside. It is infinite in an array with no boundary.
        - "height:DIRECTION": for a binary shape, the height above the lowest corner.
        - "radial" or "radial:CENTRE": for a binary shape, the distance from the middle
          of the array, or from that index.
        - A callable, from a copy of one channel in float64 to an array of its shape.

        Columns begin with names such as ``smooth2``, ``derivative_0_1_scale2``,
        ``ramp_1_-1``, ``scale4_order_1_ramp_-1`` in the bank, or a callable's
        ``__name__``. "values" adds no name if it stands alone.
    direction : {"sublevel", "superlevel", "both"}, default="sublevel"
        "superlevel" gives the diagrams of the negated array: a peak at 9 that merges at
        4 is the bar [-9, -4). Under "both", the columns are "sublevel_H0",
        "superlevel_H0" and so on.
    shape : sequence of int, default=None
        The shape that flat samples are given, in C order. One side may be -1.
    channel_axis : int, default=None
        The axis of one sample that runs over colours or variables, such as -1. Each
        gets its own diagrams, named "channel0_H0" and so on. Channels with labels, such
        as a DataFrame's columns, are matched by name. None takes the channels of
        Pillow's colour images, and of a dict or row of arrays. `fit` refuses other
        arrays that look as if they had channels, such as (3, 100) or (64, 64, 3),
        unless `homology_dimensions` includes 1 for an image, or 2 for a volume.
    spacing : sequence of float, default=None
        The size of an entry along each axis but `channel_axis`, such as (3, 1, 1) for
        thick slices; None takes 1. It holds for all samples.

        It is the unit of "distance", "height", "radial" and of each SCALE. Their
        directions are true ones, but a centre is still an index. A derivative is per
        step of the finest axis, which keeps it stable. "multiscale" stays in entries,
        and refuses unequal steps. The other filtrations use it only to fill a mask.
    on_nan : {"raise", "trim", "mask", "trim_and_mask"}, default="raise"
        What NaN means. "trim" cuts off padding at the end of a sample, and refuses any
        other NaN. Under "mask" the entry never enters but keeps its place, so ramps
        stretch over any padding, and another padded width than at `fit` is refused.
        "trim_and_mask" serves padded samples with gaps.
    max_memory : float, default=8e9
        A sample estimated to need more bytes, with all its diagrams, is refused before
        any is computed. Each of the `n_jobs` workers may take that much.
    n_jobs : int, default=None
        The number of threads, or of workers of the active joblib back end.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    n_axes_ : list of int
        The numbers of axes seen at `fit`, without the channels: ``[2]`` for images.
    n_channels_ : int
        The number of channels, which is 1 if there are none.
    channel_axis_ : int or None
        `channel_axis`, or -1 if that is None and `fit` saw Pillow's colour images.
    channel_names_ : list of str or None
        The labels of the channels, in the order of the columns, if they had any.
    scales_ : list of float
        The scales of "multiscale", in entries; empty without it.

    Notes
    -----
    A binary shape is one value, such as True or 255, on a background of 0; anything
    else is refused. Under "height" and "radial" the background enters last, one
    smallest step above the farthest entry, as in giotto-tda.

    Filters see the values continued flat, past the ends and from the nearest entry into
    a mask. Values beyond 1e150 in size cannot be filtered. Nor can ``-inf``, which is
    otherwise the lowest value.

    A Pillow image with a palette gives its colours, without transparency, or its greys
    if it has no other colours. The mode "LAB" gives L from 0 to 255, and a and b with
    their signs. `fit` refuses a GIF or TIFF of several frames, and `transform` reads
    the first with a warning.

    References
    ----------
    Filtering before persistence follows Solomon and Bendich, "Convolutional Persistence
    Transforms", arXiv 2208.02107.

    Examples
    --------
    >>> from skexterior import CubicalPersistence
    >>> CubicalPersistence().fit_transform([[1, 4, 0, 2]]).loc[0, "H0"]
    array([[ 1.,  4.],
           [ 0., inf]])
    """

    _plan_type = CubicalPlan

    def __init__(
        self,
        homology_dimensions: int | Sequence[int] | None = None,
        *,
        filtrations: _Function | Sequence[_Function] = "values",
        direction: str = "sublevel",
        shape: Sequence[int] | None = None,
        channel_axis: int | None = None,
        spacing: Sequence[float] | None = None,
        on_nan: str = "raise",
        max_memory: float = 8e9,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.homology_dimensions = homology_dimensions
        self.filtrations = filtrations
        self.direction = direction
        self.shape = shape
        self.channel_axis = channel_axis
        self.spacing = spacing
        self.on_nan = on_nan
        self.max_memory = max_memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        tags.input_tags.allow_nan = self.on_nan in ("mask", "trim_and_mask")
        # For the values alone only the columns are learned, and those may be given.
        tags.requires_fit = (
            self.homology_dimensions is None
            or self.channel_axis is not None
            or not (isinstance(self.filtrations, str) and self.filtrations == "values")
        )
        return tags
