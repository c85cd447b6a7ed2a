"""Data sets of point clouds and graphs."""

from ._fetch import fetch_tudataset
from ._orbits import make_orbits
from ._tudataset import load_tudataset

__all__ = ["fetch_tudataset", "load_tudataset", "make_orbits"]
