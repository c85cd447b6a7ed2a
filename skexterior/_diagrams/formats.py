"""Read one sample, in any accepted form, as a dict from name to (n, 2) array.

Errors here do not know the sample's number; the caller puts it in front.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._utils.floats import as_floats, lengths_of, loaded
from .._utils.kinds import column_labels, is_frame, is_sequence
from .._utils.samples import located
from .._utils.typing import Floats
from .columns import (
    dimension_columns,
    is_cubical_ripser,
    names_bars,
    role_of,
    split_by_dimension,
)
from .names import EXTENDED_PARTS, UNNAMED, join, name_of
from .packed import NO_BARS
from .tables import read_table

Diagrams = dict[str, Floats]

POINT_CLOUD_HINT = (
    "If it is a point cloud, put PointCloudPersistence before the vectorizer."
)
_LABEL_HINT = (
    "Label the columns, as in pd.DataFrame(array, columns=['dimension', 'birth', "
    "'death']), or pass a dict from dimension to (n, 2) array."
)
_CRIPSER_HINT = "Pass cripser.to_gudhi_diagrams(array)."
_LIST_HINT = "X holds one entry a sample: pass a single diagram in a list, [diagram]."


def read_sample(sample: Any, *, flip: bool = False, stacked: bool = False) -> Diagrams:
    """Return the diagrams of a sample by name. docs/inputs.md lists the forms.

    `flip` says that reversed bars are expected. `stacked` says that the sample is a
    slice of a 3-D array, where three columns follow giotto-tda.
    """
    if is_frame(sample):
        return _read_table(sample, column_labels(sample))
    if isinstance(sample, Mapping):
        return _read_mapping(sample)
    if _is_row_of_diagrams(sample):
        return _read_members(sample.items())
    sample = loaded(sample)
    if hasattr(sample, "__array__"):
        sample = np.asanyarray(sample)
        if sample.dtype.names:
            return _read_table(sample, sample.dtype.names)
    if not is_sequence(sample):
        hint = (
            "Read a file with skexterior.io.read_diagram, and exported text with"
            " astype('diagram'). For SMILES, put GraphPersistence first."
            if isinstance(sample, str)
            else f"An empty diagram is []. {_LIST_HINT}"
        )
        raise TypeError(f"{sample!r:.60} is not a diagram. {hint}")

    if all(map(_is_empty, sample)):
        return _read_blank(sample)
    first = next(item for item in sample if not _is_empty(item))
    if _is_tagged_bar(first):
        return _read_tagged(sample)
    if is_sequence(first) and _is_tagged_bar(first[0]):
        return _read_extended(sample)
    if _is_diagram(first):
        return _read_members(enumerate(sample))
    if not is_sequence(first):
        raise ValueError(
            f"it holds {first!r:.60} where a (birth, death) pair should be."
            f" {_LIST_HINT}"
        )
    table = as_floats(sample if _is_numeric_array(sample) else list(sample))
    if table.shape[1] == 3:
        return _read_triples(table, flip, stacked)
    return {UNNAMED: _as_bars(table)}


def lists_diagrams(sample: Any) -> bool:
    """Return True for a list of diagrams, whose positions are taken for dimensions."""
    if not is_sequence(sample):
        return False
    first: Any = next((item for item in sample if not _is_empty(item)), None)
    return _is_diagram(first) and (is_frame(first) or not _is_tagged_bar(first[0]))


def _is_row_of_diagrams(sample: Any) -> bool:
    is_named = isinstance(sample, pd.Series) and sample.index.inferred_type == "string"
    return is_named and all(_is_empty(cell) or _is_diagram(cell) for cell in sample)


def _is_diagram(value: Any) -> bool:
    return is_frame(value) or (is_sequence(value) and is_sequence(value[0]))


def _is_numeric_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind != "O"


def _is_empty(value: Any) -> bool:
    return is_sequence(value) and len(value) == 0


def _is_tagged_bar(value: Any) -> bool:
    """Return True if the value has GUDHI's form ``(dimension, (birth, death))``."""
    return (
        is_sequence(value)
        and len(value) == 2
        and np.isscalar(value[0])
        and is_sequence(value[1])
    )


def _as_bars(values: Any) -> Floats:
    bars = as_floats(values)
    if bars.size == 0:
        return NO_BARS
    if is_cubical_ripser(bars):
        raise ValueError(
            f"it has shape {bars.shape}, and seems to come from cripser: dimension,"
            f" birth, death and coordinates. {_CRIPSER_HINT} {POINT_CLOUD_HINT}"
        )
    if bars.ndim != 2 or bars.shape[1] != 2:
        raise ValueError(
            f"it has shape {bars.shape}, but a diagram has shape (n, 2): birth and "
            f"death. {POINT_CLOUD_HINT}"
        )
    return bars


def _read_blank(sample: Sequence[Any]) -> Diagrams:
    """Return the empty diagrams of a sample without a bar, named by its form."""
    if len(sample) == 4 and all(isinstance(part, list) for part in sample):
        return _read_extended(sample)
    if len(sample) == 0 or (len(sample) == 1 and np.ndim(sample[0]) == 1):
        return {UNNAMED: NO_BARS}
    return _read_members(enumerate(sample))


def _read_members(members: Iterable[tuple[Any, Any]]) -> Diagrams:
    """Return the diagrams of (name or dimension, diagram) pairs."""
    diagrams = {}
    for key, member in members:
        name = name_of(key)
        try:
            if name in diagrams:
                raise ValueError("it is given twice. Remove one.")
            diagrams[name] = (
                only_diagram(read_sample(member))
                if is_frame(member)
                else _as_bars(member)
            )
        except (TypeError, ValueError) as error:
            raise located(error, f"diagram {name!r}") from None
    return diagrams


def _read_mapping(sample: Mapping[Any, Any]) -> Diagrams:
    if "dgms" in sample:
        return _read_members(enumerate(sample["dgms"]))
    if _is_table(sample):
        return _read_table(sample, list(sample))
    return _read_members(sample.items())


def _is_table(sample: Mapping[Any, Any]) -> bool:
    """Return True if a dict holds columns, and not diagrams with the same names."""
    if not names_bars(sample):
        return False
    births = next(values for key, values in sample.items() if role_of(key) == "birth")
    return np.ndim(births) < 2


def _by_name(bars: Floats, dimensions: Floats) -> Diagrams:
    return {
        name_of(d): part for d, part in split_by_dimension(bars, dimensions).items()
    }


def _read_table(table: Any, labels: Sequence[Any]) -> Diagrams:
    if not names_bars(labels):
        if len(table) == 0:
            return {UNNAMED: NO_BARS}
        raise ValueError(
            f"its columns {labels!r:.80} do not include 'birth' and 'death'. Name them "
            f"so. {POINT_CLOUD_HINT}"
        )
    bars, dimensions = read_table(table, labels)
    bars = _as_bars(bars)
    return {UNNAMED: bars} if dimensions is None else _by_name(bars, dimensions)


def _read_tagged(pairs: Sequence[Any]) -> Diagrams:
    for row, pair in enumerate(pairs):
        if not _is_tagged_bar(pair) or len(pair[1]) != 2:
            raise ValueError(
                f"bar {row} is {pair!r:.60}. Write it as (dimension, (birth, death))."
            )
    return _by_name(
        _as_bars([bar for _, bar in pairs]), as_floats([d for d, _ in pairs])
    )


def _read_extended(parts: Sequence[Any]) -> Diagrams:
    """Return the diagrams of GUDHI's four lists of extended persistence."""
    if len(parts) != len(EXTENDED_PARTS):
        raise ValueError(
            f"it holds {len(parts)} lists of (dimension, (birth, death)). Pass one such"
            " list, or the four of extended persistence."
        )
    diagrams = {}
    for i, (part, graph_dimension) in enumerate(EXTENDED_PARTS):
        found = {name_of(graph_dimension): NO_BARS} | _read_tagged(parts[i])
        for name, bars in found.items():
            diagrams[join(part, name)] = bars[:, ::-1] if i % 2 else bars
    return diagrams


def _read_triples(table: Floats, flip: bool, stacked: bool) -> Diagrams:
    """Return the diagrams of giotto-tda's rows of birth, death and dimension."""
    if np.isnan(table).any():
        row = np.isnan(table).any(axis=1).argmax()
        raise ValueError(
            f"bar {row} is {table[row].tolist()}, which holds NaN. Remove the bar."
        )
    columns = dimension_columns(table, any_direction=flip)
    if not columns:
        raise ValueError(
            "it has three columns, but the last does not hold dimensions as in (birth, "
            f"death, dimension). {POINT_CLOUD_HINT}"
        )
    if columns == [0]:
        raise ValueError(
            "its three columns can only be (dimension, birth, death), but a bare array "
            f"must be (birth, death, dimension). {_LABEL_HINT}"
        )
    is_length = np.array_equal(table[:, 2], abs(lengths_of(table)))
    if is_length and table[:, 2].max() > 1:  # in binary images, all loops have length 1
        raise ValueError(
            "the last of its three columns is the length of each bar, but would be read"
            f" as its dimension. Drop that column if it is the length. {_LABEL_HINT}"
        )
    no_bars_either_way = (table == table[:, :1]).all()
    if len(columns) == 2 and not stacked and not no_bars_either_way:
        raise ValueError(
            "its three columns are ambiguous: they could be either (birth, death, "
            f"dimension) or (dimension, birth, death). {_LABEL_HINT}"
        )
    return _by_name(table[:, :2], table[:, 2])


def only_diagram(diagrams: Diagrams) -> Floats:
    """Return the bars of the one diagram, or raise an error if there are several."""
    if len(diagrams) > 1:
        raise ValueError(
            f"it holds several diagrams ({', '.join(diagrams)}). Select one."
        )
    return next(iter(diagrams.values()), NO_BARS)
