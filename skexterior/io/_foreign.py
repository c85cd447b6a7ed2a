"""Formats that are not read: what each seems to be, and what to do with it."""

import re

_AS_CSV = "save the bars as CSV with the header dimension,birth,death."
_PHAT = (
    "it seems to hold PHAT's persistence pairs, which are the numbers of cells and not"
    f" their values. Look up the values in your filtration, and {_AS_CSV}"
)
_BINARY = {
    rb"\x89HDF\r\n": f"it seems to be HDF5. Open it with h5py, and {_AS_CSV}",
    rb"PAR1\x15": f"it seems to be Parquet. Open it with pandas, and {_AS_CSV}",
    rb"MATLAB \d\.\d MAT-file": f"it seems to be MATLAB's. Open it, and {_AS_CSV}",
    rb"\x80[\2-\5]": f"it seems to be a pickle. Load it if you trust it, and {_AS_CSV}",
}
_TEXT = {
    r'\A\s*(?:\{\s*["}]|\[\s*[\[{\]])': (
        "it seems to be JSON. Load it with json.load, and pass the bars to the"
        " vectorizer as (birth, death) pairs, or as a dict from dimension to those."
    ),
    r"^# persistence intervals in dimension \d+ *\n *\[|^# Betti numbers:": (
        "it seems to be Flagser's output. Change each '# persistence intervals in"
        " dimension N' to Ripser's 'persistence intervals in dim N:', and remove the"
        " sentences below the bars."
    ),
    r"^Dimension: \d+ *\n\[": (
        "it seems to be JavaPlex's output. Take the bars with"
        f" homology.barcodes.BarcodeUtility.getEndpoints, and {_AS_CSV}"
    ),
}
_PHAT_TEXT = re.compile(r"(\d{1,12}) *((?:\n\d+ \d+ *)++)\s*")
_PHAT_WORD = 8  # bytes; a count is followed by that many pairs


def explain_binary(data: bytes) -> str | None:
    count = int.from_bytes(data[:_PHAT_WORD], "little")
    if len(data) == _PHAT_WORD * (1 + 2 * count):
        return _PHAT
    return next((text for mark, text in _BINARY.items() if re.match(mark, data)), None)


def explain_text(text: str) -> str | None:
    for pattern, explanation in _TEXT.items():
        if re.search(pattern, text, re.MULTILINE):
            return explanation
    pairs = _PHAT_TEXT.fullmatch(text)
    return _PHAT if pairs and int(pairs[1]) == pairs[2].count("\n") else None
