import subprocess
import sys

WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["gudhi", "rdkit", "matplotlib", "networkx"]))
import skexterior as sk

print(sk.TopKExteriorVectorizer(1).fit_transform([[[0, 3], [1, 4]]]))
sk.CubicalPersistence(verbose=True).fit_transform([[1, 0, 2]])
print(sk.GraphPersistence().fit_transform([[[0, 1], [1, 0]]]).shape)
for use in (
    lambda: sk.PointCloudPersistence().fit([[[0, 0]]]),
    lambda: sk.GraphPersistence().fit(["CCO"]),
    lambda: sk.plotting.plot_barcode([], ax=None),
):
    try:
        use()
    except ImportError as error:
        print(error)
"""


def test_vectorizers_and_graphs_need_no_extra_and_the_rest_name_theirs():
    lines = subprocess.check_output(
        [sys.executable, "-c", WITHOUT_EXTRAS], text=True
    ).splitlines()
    assert lines[0] == "[[3. 2.]]"
    assert lines[1] == "(1, 25)"
    for line, extra in zip(lines[2:], ["gudhi", "chem", "plot"], strict=True):
        assert f"skexterior[{extra}]" in line
