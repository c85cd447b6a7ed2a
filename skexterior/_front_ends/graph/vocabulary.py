"""Learning what heat starts from, and noticing when a batch has none of it."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from ..._utils.input_warnings import warn_of_all
from ..._utils.kinds import is_integer, is_sequence
from ..._utils.parameters import check_integer
from .filtrations import Vocabulary
from .functions import VertexFunctions
from .graphs import Graphs

_MOST_WORDS_EXPECTED = 1000  # a larger number is a way to say "all"


def check_vocabulary(labels: Any, sites: Any, atom_types: Any) -> Vocabulary:
    """Check the three parameters, and return the largest vocabulary they allow."""
    for site in sites if is_sequence(sites) else ():
        if not (is_sequence(site) and len(site) == 2 and is_integer(site[1])):
            raise ValueError(f"sites must hold (label, degree) pairs, got {sites!r}.")
    for atom_type in atom_types if is_sequence(atom_types) else ():
        if not isinstance(atom_type, str):
            raise ValueError(
                f"atom_types must hold names such as 'O_deg1_h1', got {atom_types!r}."
            )
    settings = {"labels": labels, "sites": sites, "atom_types": atom_types}
    return Vocabulary(*(_stand_in(name, setting) for name, setting in settings.items()))


def _stand_in(name: str, setting: Any) -> Any:
    if is_sequence(setting):
        return setting
    return range(min(check_integer(name, setting, 0), _MOST_WORDS_EXPECTED))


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


def warn_of_unknown_labels(
    graphs: Graphs, functions: VertexFunctions, label_key: Hashable
) -> None:
    """Warn if the heat functions of a whole batch are all zero, and say why."""
    if len(graphs.labels) == 0:
        return
    vocabulary, kinds = functions.vocabulary, {f.kind for f in functions.filtrations}
    if "type_heat" in kinds and vocabulary.atom_types and not any(graphs.atom_types):
        warn_of_all(
            "X holds no molecule, so the heat from atom types is zero throughout."
        )
    if not kinds & {"heat", "site_heat"}:
        return
    known = list(vocabulary.labels) if "heat" in kinds else []
    known += [label for label, _ in vocabulary.sites] if "site_heat" in kinds else []
    found = [label for label in pd.unique(graphs.labels) if label is not None]
    if not found and (known or label_key not in ("label", None)):
        warn_of_all(
            "No node in X has a label, so no heat comes from labels. A graph holds"
            f" them under label_key={label_key!r}: check its spelling, and note that"
            " nx.read_gml turns 'label' into node names unless it is given label='id'."
        )
    elif known and set(known).isdisjoint(found):
        warn_of_all(
            f"X has the labels {_some(found)}, but heat starts from {_some(known)}, so"
            " those features are all zero. Give labels of one kind at fit and"
            " transform: molecules have element symbols, not atomic numbers."
        )


def _some(labels: Iterable[Hashable]) -> str:
    return f"{list(dict.fromkeys(labels))[:8]!r:.200}"
