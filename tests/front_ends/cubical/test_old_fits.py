"""A fit of 0.5 keeps its rows, also for input that today's fit reads otherwise."""

import pickle

import numpy as np
import pandas as pd
from PIL import Image

from skexterior import CubicalPersistence

from .test_containers import diagrams
from .test_layouts import COLOURS


def as_of_format_5(front_end, **attributes):
    del front_end.channel_axis_, front_end._palette_as_indices
    vars(front_end).update(attributes)
    return pickle.loads(pickle.dumps(front_end))


def test_colours_stay_a_volume_and_a_palette_stays_its_indices():
    for image in Image.fromarray(COLOURS), Image.fromarray(COLOURS).quantize(2):
        array = np.asarray(image)
        front_end = as_of_format_5(CubicalPersistence(range(array.ndim)).fit([array]))
        assert front_end.transform([image]).equals(front_end.transform([array]))


def test_another_padded_width_is_still_read():
    front_end = CubicalPersistence(filtrations="ramp:1", on_nan="mask")
    front_end = as_of_format_5(front_end.fit([[1, 1, np.nan]]))  # a ramp of no slope
    assert front_end.transform([[1, 1, np.nan, np.nan]]).iloc[0, 0].tolist() == [
        [1, np.inf]
    ]


def test_columns_are_matched_unless_one_held_the_samples():
    X = pd.DataFrame([[1, 4, 0, 2]], columns=[*"abcd"])
    front_end = as_of_format_5(CubicalPersistence().fit(X))
    assert front_end.transform(X[[*"cadb"]]).equals(diagrams(X))
    front_end = as_of_format_5(CubicalPersistence().fit(X), _columns=["series"])
    assert front_end.transform(X).equals(diagrams(X))
