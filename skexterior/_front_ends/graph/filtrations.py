"""Parse and name the vertex functions, and the heat sources that they start from."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._utils.kinds import is_integer, is_sequence
from ..._utils.parameters import as_entries, check_integer, name_of_function

Site = tuple[Hashable, int]

_SHAPE = "degree", "eccentricity", "hks:0.1", "hks:1", "hks:10"
_DESCRIPTORS = "logp", "refractivity", "polar_surface_area"
_FAR_REACHING = *_DESCRIPTORS, "aromatic", "hydrogens", "donor", "mass"
_ATTRIBUTES = (*_FAR_REACHING, "gasteiger_charge", "estate")
_CHEMISTRY = (
    *_SHAPE,
    "type_heat:1",
    *(f"attribute:{name}" for name in _ATTRIBUTES),
    *(f"diffuse:{name}:1" for name in _ATTRIBUTES),
    *(f"diffuse:{name}:10" for name in _FAR_REACHING),
)
_IONISATION = (
    *("attribute:acid", "attribute:base"),
    *("diffuse:acid:1", "diffuse:base:1", "diffuse:acid:10", "diffuse:base:10"),
)
_GRAPH = (*_SHAPE, "heat:1", "heat:10", "site_heat:1")
_PRESETS = {"graph": _GRAPH, "chemistry": _CHEMISTRY, "ionisation": _IONISATION}
_MOST_WORDS_EXPECTED = 1000  # a larger number is a way to say "all"


class Vocabulary(NamedTuple):
    """The labels, sites and atom types that serve as heat sources."""

    labels: Sequence[Hashable]
    sites: Sequence[Site]
    atom_types: Sequence[str]


class FunctionFamily(NamedTuple):
    """One entry of ``GraphPersistence(filtrations=...)``."""

    kind: str
    name: str
    time: float = 0.0
    attribute: str = ""
    function: Callable[[Any], Any] | None = None  # applied to the sample as given

    @property
    def is_dense(self) -> bool:
        """Whether its work may grow with the number of pairs of nodes."""
        return self.time > 0 or self.kind == "eccentricity"

    @property
    def given_as(self) -> str:
        """The key of the values that it takes from the sample, if it takes any."""
        if self.kind == "callable":
            return self.name
        return self.attribute and f"attribute_{self.attribute}"

    def count_functions(self, vocabulary: Vocabulary) -> int:
        origins = self._origins(vocabulary)
        return 1 if origins is None else len(origins)

    def function_names(self, vocabulary: Vocabulary) -> list[str]:
        origins = self._origins(vocabulary)
        if origins is None:
            return [self.name]
        if self.kind == "site_heat":
            origins = [f"{label}_deg{degree}" for label, degree in origins]
        return [f"{self.name}_from_{origin}" for origin in origins]

    def _origins(self, vocabulary: Vocabulary) -> Sequence[Any] | None:
        kinds = "heat", "site_heat", "type_heat"
        return dict(zip(kinds, vocabulary, strict=True)).get(self.kind)


def is_preset(entry: Any) -> bool:
    return isinstance(entry, str) and entry in _PRESETS


def settle(filtrations: Any, *, for_molecules: bool) -> list[Any]:
    """List the entries of `filtrations`, with presets in the place of "auto"."""
    presets = ["chemistry", "ionisation"] if for_molecules else ["graph"]
    return [
        member
        for entry in as_entries(filtrations)
        for member in (
            presets if isinstance(entry, str) and entry == "auto" else [entry]
        )
    ]


def parse_filtrations(entries: list[Any]) -> list[FunctionFamily]:
    if not entries:
        raise ValueError("filtrations is empty. Give one or more, such as 'degree'.")
    return [
        _parse(member, position)
        for position, entry in enumerate(entries)
        for member in (_PRESETS[entry] if is_preset(entry) else [entry])
    ]


def _parse(entry: Any, position: int) -> FunctionFamily:
    if callable(entry):
        return FunctionFamily(
            "callable", name_of_function(entry, position), function=entry
        )
    kind, _, argument = (str(entry) if isinstance(entry, str) else "").partition(":")
    if kind in ("degree", "eccentricity") and not argument:
        return FunctionFamily(kind, kind)
    if kind == "attribute" and argument:
        return FunctionFamily(kind, f"attribute_{argument}", attribute=argument)
    if kind in ("hks", "heat", "site_heat", "type_heat") and (time := _time(argument)):
        return FunctionFamily(kind, f"{kind.rpartition('_')[2]}{time:g}", time)
    attribute, _, argument = argument.rpartition(":")
    if kind == "diffuse" and attribute and (time := _time(argument)):
        return FunctionFamily(kind, f"diffuse{time:g}_{attribute}", time, attribute)
    raise ValueError(
        f"filtrations holds {entry!r}. Use 'auto', 'graph', 'chemistry', 'ionisation',"
        " 'degree', 'eccentricity', 'attribute:NAME', a callable, or 'hks:T', 'heat:T',"
        " 'site_heat:T', 'type_heat:T' or 'diffuse:NAME:T' with a positive time T."
    )


def _time(text: str) -> float | None:
    try:
        return float(text) if 0 < float(text) < np.inf else None
    except ValueError:
        return None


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
