"""Run by the interpreter of a venv that holds the wheel and no extra."""

import sys
from importlib.resources import files
from importlib.util import find_spec

import skexterior

assert skexterior.__file__.startswith(sys.prefix), skexterior.__file__
assert files(skexterior).joinpath("py.typed").is_file()
assert not any(map(find_spec, ["gudhi", "rdkit", "matplotlib"]))
vectors = skexterior.TopKExteriorVectorizer(2).fit_transform([[[0, 6], [1, 5], [3, 8]]])
assert vectors.tolist() == [[6, 5, 4, 3]], vectors
print("The bare wheel vectorizes diagrams.")
