"""Restoring infinity where a file holds a finite stand-in for it."""

import numpy as np

from .._diagrams.stand_ins import (
    PERSEUS,
    follows_perseus,
    is_largest,
    reversed_at_minus_one,
)
from .._text.file import InputFile
from .._utils.input_warnings import warn
from .._utils.typing import Flags, Floats
from ._columns import Diagram

StandIn = float | str | None
"""The `infinite_death` of `read_diagram`."""


def restore_infinity(diagram: Diagram, stand_in: StandIn, file: InputFile) -> None:
    """Replace the stand-ins by infinity, in place."""
    if stand_in is None:
        return
    parts = list(diagram.values()) if isinstance(diagram, dict) else [diagram]
    if stand_in == "auto":
        stand_in = PERSEUS if _is_from_perseus(parts, file) else None
    for bars in parts:
        if stand_in is not None:
            bars[bars[:, 1] == stand_in, 1] = np.inf
        if (largest := is_largest(bars)).any():
            bars[largest] *= np.inf


def _is_from_perseus(parts: list[Floats], file: InputFile) -> bool:
    if not any((bars[:, 1] == PERSEUS).any() for bars in parts):
        return False
    bars = np.concatenate(parts)
    if follows_perseus(bars):
        return True
    if reversed_at_minus_one(bars):
        warn(
            f"{file.path}: every reversed bar dies at -1, which is infinity to Perseus,"
            " but other values are negative too, so -1 was kept. Give"
            " infinite_death=-1 or infinite_death=None."
        )
    return False


def stands_for_infinity(values: Floats, stand_in: StandIn) -> Flags:
    found = is_largest(values)
    if not isinstance(stand_in, str | None):
        found |= values == float(stand_in)
    return found
