"""Orbits of the linked twist map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from .._utils.kinds import is_sequence
from .._utils.limits import MAX_OUTPUT_SIZE, check_output_size
from .._utils.parameters import check_integer, check_real
from .._utils.typing import Floats, Ints


def make_orbits(
    n_per_class: int = 100,
    n_points: int = 1000,
    *,
    rates: Sequence[float] = (2.5, 3.5, 4.0, 4.1, 4.3),
    random_state: Any = None,
    max_output_size: float = MAX_OUTPUT_SIZE,
) -> tuple[Floats, Ints]:
    """Make point clouds from the linked twist map, one class for each rate r.

    An orbit starts at a uniform point of the unit square. Each step does
    ``x += r y (1 - y)`` and then ``y += r x (1 - x)``, both modulo 1.

    Parameters
    ----------
    n_per_class : int, default=100
        The number of orbits for each rate.
    n_points : int, default=1000
        The number of points in an orbit, its start included.
    rates : sequence of float, default=(2.5, 3.5, 4.0, 4.1, 4.3)
        The values of r.
    random_state : int, RandomState or None, default=None
        Draws the starts.
    max_output_size : int, default=500_000_000
        The most coordinates allowed in all.

    Returns
    -------
    X : ndarray of shape (len(rates) * n_per_class, n_points, 2)
        The orbits, class by class.
    y : ndarray of shape (len(rates) * n_per_class,)
        The position of each orbit's rate in `rates`.

    Examples
    --------
    >>> from skexterior.datasets import make_orbits
    >>> X, y = make_orbits(2, 50, random_state=0)
    >>> X.shape, y.tolist()
    ((10, 50, 2), [0, 0, 1, 1, 2, 2, 3, 3, 4, 4])
    """
    n_per_class = check_integer("n_per_class", n_per_class, 1)
    n_points = check_integer("n_points", n_points, 1)
    if not is_sequence(rates) or len(rates) == 0:
        raise ValueError(
            f"rates must be a sequence of one or more numbers, got {rates!r}."
        )
    n_orbits = n_per_class * len(rates)
    check_output_size(
        2 * n_orbits * n_points,
        max_output_size,
        "coordinates",
        "Lower n_per_class or n_points",
    )

    classes = np.repeat(np.arange(len(rates)), n_per_class)
    rate = np.array([check_real("A value in rates", r) for r in rates])[classes]
    orbits = np.empty((n_orbits, n_points, 2))
    x, y = check_random_state(random_state).uniform(size=(2, n_orbits))
    for step in range(n_points):
        orbits[:, step, 0], orbits[:, step, 1] = x, y
        x = (x + rate * y * (1 - y)) % 1
        y = (y + rate * x * (1 - x)) % 1
    return orbits, classes
