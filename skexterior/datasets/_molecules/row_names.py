"""Deciding whether a column without a label is R's row names or the last one."""

from collections.abc import Sequence

from ..._text.file import InputFile
from ..._text.table import MAX_PREAMBLE, Rows, may_be_shifted
from ..._utils.input_warnings import warn
from .sheet import Request, fold
from .spelling import find_smiles_label, holds_molecules, holds_smiles


def _evidence(rows: Rows, column: int) -> int:
    """Return 2 for a column of molecules, 1 if it may hold codes instead, or 0."""
    head = [row[column] for row in rows.fields[:MAX_PREAMBLE] if row[column:]]
    filled = list(filter(None, map(str.strip, head)))
    return holds_smiles(filled) + holds_molecules(filled)


def is_aligned(rows: Rows, request: Request) -> bool:
    """Return True if the SMILES stand under their label, so no label is lacking."""
    labels = list(map(fold, rows.header or ()))
    given = [i for i, label in enumerate(labels) if _is_given(label, request)]
    return any(
        _evidence(rows, i) > (_evidence(rows, i + 1) if i else 0)
        for i in (find_smiles_label(labels), *given)
        if i is not None
    )


def aligned_labels(
    rows: Rows,
    columns: Sequence[Sequence[str]],
    labels: list[str],
    request: Request,
    file: InputFile,
) -> list[str]:
    """Return the labels, moved to the right if only that fits the SMILES."""
    if not may_be_shifted(columns, labels) or is_aligned(rows, request):
        return labels
    shifted = ["", *labels[:-1]]
    targets = set(map(fold, request.targets))
    named = find_smiles_label(shifted)
    for i in range(1, len(labels)):
        own, left = fold(labels[i]), fold(shifted[i])
        if left in targets or _evidence(rows, i) <= _evidence(rows, i - 1):
            continue
        is_sure = left.endswith("smiles") or not own  # "smiles_id" may number them
        if _is_given(left, request) or (i == named and is_sure):
            return shifted
        if _evidence(rows, i) < 2:
            continue
        if own in targets:
            return shifted
        if i == named or not own:
            confirm = f"give smiles={labels[i]!r}" if own else "name the last column"
            warn(
                f"{file.path}: the last column has no name, and the first was taken for"
                f" {labels[0]!r}. Give smiles={shifted[i]!r} if it holds R's row names,"
                f" and else {confirm}."
            )
        break
    return labels


def _is_given(label: str, request: Request) -> bool:
    return request.smiles is not None and label == fold(request.smiles)
