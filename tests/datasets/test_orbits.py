import pytest
from numpy.testing import assert_array_equal

from skexterior.datasets import make_orbits


def test_orbits_follow_the_linked_twist_map():
    X, classes = make_orbits(2, random_state=0)
    assert X.shape == (10, 1000, 2)
    assert_array_equal(X, make_orbits(2, random_state=0)[0])
    for orbit, label in zip(X.tolist(), classes, strict=True):
        r, (x, y) = (2.5, 3.5, 4.0, 4.1, 4.3)[label], orbit[0]
        for point in orbit[1:]:
            x = (x + r * y * (1 - y)) % 1
            y = (y + r * x * (1 - x)) % 1
            assert point == [x, y]


@pytest.mark.parametrize(
    "settings",
    [{"n_per_class": 0}, {"n_points": 10**12}, {"rates": ()}, {"rates": ["a"]}],
    ids=repr,
)
def test_bad_arguments(settings):
    with pytest.raises((TypeError, ValueError), match=next(iter(settings))):
        make_orbits(**settings)
