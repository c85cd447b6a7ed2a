"""Tables with a row for each bar, which may hold several samples."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

from skexterior import (
    BottleneckDistance,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    top_k_lengths,
)

TABLE = pd.DataFrame(
    {
        "sample": ["b", "b", "a", "a", "a"],
        "dimension": [0, 1, 0, 0, 1],
        "birth": [0.0, 1, 0, 0, 2],
        "death": [4.0, 2, 7, 3, 4],
    }
)
BARS = TABLE.drop(columns="sample")


def longest(X):
    return TopKExteriorVectorizer(1, 1).fit_transform(X).tolist()


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.assign(sample=[2, 2, 1, 1, 1]),
        TABLE.assign(sample=[2.0, 2.0, 1.0, 1.0, 1.0]),
        TABLE.assign(sample=pd.to_datetime([2, 2, 1, 1, 1], unit="D")),
        TABLE.assign(sample=list("abcde")),
        TABLE.assign(sample=list("abaab")),
        TABLE.astype({"sample": "category"}),
        TABLE.astype({"sample": "string"}),
        TABLE.set_index("sample"),
        TABLE.set_index(["sample", "dimension"]),
        TABLE.to_dict("list"),
        TABLE.to_records(index=False),
        pl.DataFrame(TABLE.to_dict("list")),
    ],
)
def test_a_column_that_could_number_samples_is_refused(table):
    with pytest.raises(ValueError, match=r"Sample 0: .*table.groupby\('sample'\)"):
        longest([table])


@pytest.mark.parametrize("values", [list("bbaaa"), list("abaac"), [7, 8, 7, 7, 8]])
def test_repeats_are_refused_under_any_label(values):
    with pytest.raises(ValueError, match=r"table.groupby\('run'\)"):
        longest([BARS.assign(run=values)])


def test_the_functions_refuse_it_too():
    with pytest.raises(ValueError, match="could number samples"):
        top_k_lengths(TABLE.drop(columns="dimension"), 1)


def test_a_table_as_x_is_told_to_be_grouped():
    with pytest.raises(ValueError, match=r"table.groupby\('sample'\)"):
        longest(TABLE)


@pytest.mark.parametrize(
    "table",
    [
        BARS,
        BARS.assign(sample="a"),
        BARS.assign(id=range(5)),
        BARS.assign(weight=[0.5, 0.5, 0.1, 0.1, 0.2]),
        BARS.assign(is_long=[True, False, True, True, False]),
        BARS.assign(is_long=["TRUE", "FALSE", "TRUE", "TRUE", "FALSE"]),
        BARS.assign(colour=["red", "blue", "red", "red", "blue"]),
        BARS.set_index("dimension"),
        BARS.iloc[[3, 1, 4, 0, 2]],
        pd.concat(
            [part.reset_index(drop=True) for _, part in BARS.groupby("dimension")]
        ),
    ],
)
def test_other_columns_and_indices_are_harmless(table):
    assert longest([table]) == [[7, 2]]


def test_joined_tables_of_dimensions_may_repeat_their_first_row_number():
    assert longest([BARS.iloc[[2, 1, 4]].set_axis([0, 0, 1])]) == [[7, 2]]


def test_the_table_of_a_front_ends_explain_is_one_sample(rng):
    cloud, front_end = rng.random((30, 2)), PointCloudPersistence()
    expected = longest(front_end.fit_transform([cloud]))
    assert longest([front_end.explain(cloud)]) == expected


@pytest.mark.parametrize("label", ["group", "order", "k"])
def test_a_vague_label_is_not_taken_for_the_dimension(label):
    table = TABLE.drop(columns="dimension").assign(**{label: [0, 0, 1, 1, 1]})
    assert longest(table.groupby("sample")) == [[7], [4]]
    with pytest.raises(ValueError, match="could hold dimensions"):
        longest([table.drop(columns="sample")])


def test_a_sample_may_be_called_h1():
    table = TABLE.drop(columns="dimension").assign(sample=["H2"] * 2 + ["H1"] * 3)
    assert longest(table.groupby("sample")) == [[7], [4]]


def test_lengths_that_repeat_number_no_samples():
    table = pd.DataFrame({"birth": [0, 1, 0], "death": [2, 3, 5], "life": [2, 2, 5]})
    assert longest([table]) == [[5]]


class TestGroups:
    def test_each_group_is_a_sample(self):
        assert longest(TABLE.groupby("sample")) == [[7, 2], [4, 1]]
        assert longest(TABLE.groupby("sample", sort=False)) == [[4, 1], [7, 2]]
        assert longest(TABLE.set_index("sample").groupby("sample")) == [[7, 2], [4, 1]]

    def test_the_keys_index_pandas_output(self):
        groups = TABLE.groupby("sample")
        distances = BottleneckDistance().set_output(transform="pandas")
        for found in distances.fit_transform(groups), distances.transform(groups):
            assert found.index.tolist() == ["a", "b"]
            assert_array_equal(found, [[0, 3], [3, 0]])

    def test_rows_without_a_key_are_refused(self):
        table = TABLE.assign(sample=["b", np.nan, "a", "a", "a"])
        with pytest.raises(ValueError, match="belong to no group"):
            longest(table.groupby("sample"))
