"""Read node labels, and choose those that serve as heat sources."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from ..._utils.kinds import is_integer, is_sequence
from ..._utils.parameters import check_integer
from ..._utils.typing import Ints
from .filtrations import Vocabulary
from .graphs import Graphs
from .sources.base import FEATURE_KEYS, Source, plain_labels

_MOST_WORDS_EXPECTED = 1000  # a larger number is a way to say "all"
# The highest code in each column of PyG's from_smiles and OGB's smiles2graph.
_HIGHEST_ATOM_CODES = 118, 8, 11, 11, 9, 5, 7, 1, 1
_CHARGE_COLUMN = 3  # in which a neutral atom has the code 5


def read_labels(
    source: Source, key: Hashable, decodes_rows: bool
) -> tuple[Sequence[Hashable], str | None]:
    """Return a label for each node, and words for their kind."""
    values = [None] * source.n_nodes if key is None else source.labels(key)
    if decodes_rows and key in FEATURE_KEYS and source.n_nodes:
        if decoded := _decode(values):
            return decoded
        source.doubt(
            f"its {key!r} holds no labels that are known: integers, one-hot rows, or"
            " the atom features of PyG and OGB. Set label_key=None to use no labels, or"
            " store them under another name and give that as label_key."
        )
    labels = plain_labels(values)
    return labels, kind_of(labels)


def _decode(values: Any) -> tuple[Sequence[Hashable], str | None] | None:
    """Return the labels that node features stand for and their kind, or None."""
    if type(values) is not np.ndarray or values.dtype.kind not in "biuf":
        values = plain_labels(values)
    try:
        rows = np.reshape(values, (len(values), -1))
    except ValueError:  # rows of several lengths
        return None
    if rows.dtype.kind not in "biuf":
        return None if (kind := kind_of(values)) == "rows" else (values, kind)
    if not (np.isfinite(rows) & (rows == np.trunc(rows, dtype=float))).all():
        return None
    rows, width = rows.astype(np.int64), rows.shape[1]
    if width == 1:
        return rows[:, 0].tolist(), "numbers"
    if (rows < 0).any():
        return None
    if (rows.sum(axis=1) <= 1).all():  # a row of zeros is an unknown label
        labels = np.ma.masked_where(~rows.any(axis=1), rows.argmax(axis=1))
        return labels.tolist(), f"one-hot rows of {width}"
    are_codes = width == 9 and (rows <= _HIGHEST_ATOM_CODES).all()
    if are_codes and rows[:, _CHARGE_COLUMN].max() > 1:
        return rows[:, 0].tolist(), _maker_of(rows)
    return None


def _maker_of(atoms: Ints) -> str | None:
    """Tell OGB's atom features from PyG's by a carbon, as their codes differ."""
    element, _, degree, _, _, _, hybrid, *_ = atoms[atoms[:, _CHARGE_COLUMN] == 5].T
    if ((element == 5) & (hybrid == degree - 2)).any():
        return "OGB's atom features"
    return (
        "PyG's atom features" if ((element == 6) & (hybrid == degree)).any() else None
    )


def kind_of(labels: Iterable[Hashable]) -> str | None:
    """Return words for the labels' kind, or None if they have none or several."""
    types = set(map(type, labels))
    if types == {type(None)}:
        return "missing"
    kinds = {
        "text" if issubclass(t, str) else "numbers" if issubclass(t, Number) else "rows"
        for t in types - {type(None)}
    }
    return kinds.pop() if len(kinds) == 1 else None


def check_vocabulary(labels: Any, sites: Any, atom_types: Any) -> Vocabulary:
    """Check the three parameters, and return the largest vocabulary they allow."""
    for site in sites if is_sequence(sites) else ():
        if not (is_sequence(site) and len(site) == 2 and is_integer(site[1])):
            raise ValueError(f"sites must hold (label, degree) pairs, got {sites!r}.")
    if is_sequence(atom_types) and not all(isinstance(t, str) for t in atom_types):
        raise ValueError(
            f"atom_types must hold names such as 'O_deg1_h1', got {atom_types!r}."
        )
    settings = {"labels": labels, "sites": sites, "atom_types": atom_types}
    return Vocabulary(*(_stand_in(name, setting) for name, setting in settings.items()))


def _stand_in(name: str, setting: Any) -> Any:
    if is_sequence(setting):
        return setting
    return range(min(check_integer(name, setting, 0), _MOST_WORDS_EXPECTED))


def listed_labels(labels: Any, sites: Any) -> list[Hashable]:
    """Return the labels that the two parameters name, where they are no counts."""
    of_sites = [label for label, _ in sites] if is_sequence(sites) else []
    return [*labels, *of_sites] if is_sequence(labels) else of_sites


def learn_vocabulary(
    graphs: Graphs, labels: Any, sites: Any, atom_types: Any
) -> Vocabulary:
    pairs = Counter(zip(graphs.labels, graphs.adjacency.degrees.tolist(), strict=True))
    site_counts = {site: n for site, n in pairs.items() if site[0] is not None}
    return Vocabulary(
        _choose(labels, Counter(graphs.labels)),
        [(label, int(degree)) for label, degree in _choose(sites, site_counts)],
        _choose(atom_types, Counter(graphs.atom_types)),
    )


def _choose(setting: Any, counts: dict[Any, int]) -> list[Any]:
    """Return the listed words, or the commonest, with ties broken by spelling."""
    if is_sequence(setting):
        return list(setting)
    words = [word for word in counts if word is not None]
    return sorted(words, key=lambda word: (-counts[word], repr(word)))[:setting]
