"""Formats that are not read: what each seems to be, and what to do with it."""

import re

_AS_SDF = "Convert it to an SD file, as Open Babel or the program that wrote it can."
_FORMATS = {
    r"^@<TRIPOS>MOLECULE": f"a mol2 file. {_AS_SDF}",
    r"^(?:ATOM  |HETATM)[ \d]{4}\d .{18}[ \d-]{4}\.\d{3}": f"a PDB file. {_AS_SDF}",
    r"\A *\d+ *\n.*\n *[A-Z][a-z]?(?:[ \t]+-?\d+\.\d+){3} *$": f"XYZ. {_AS_SDF}",
    r"\A\$(?:RXN|RDFILE)": "an RXN or RD file. Save its molecules as an SD file.",
    r"\A\s*<(?:\?xml|!DOCTYPE|html|cml|CDXML)\b": (
        "XML or a web page. Save the molecules as CSV or as an SD file."
    ),
    r'\A\s*(?:\[\s*)?\{\s*"': "JSON. Open it with pd.read_json, and save it as CSV.",
}
_MOLFILE = re.compile(r"(?:.*\n){3}(?:[ \d]{2}\d){2}")
_HEAD = 200_000  # characters


def refuse_foreign(text: str, is_sdf: bool) -> None:
    # The title and the fields of an SD file may hold any other format.
    if is_sdf and _MOLFILE.match(text):
        return
    for pattern, explanation in _FORMATS.items():
        find = re.match if is_sdf else re.search
        if find(pattern, text[:_HEAD], re.MULTILINE):
            raise ValueError(f"it seems to be {explanation}")
