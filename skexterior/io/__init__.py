"""Reading persistence diagrams from files."""

from ._read import read_diagram

__all__ = ["read_diagram"]
