"""The experiment on series and images at a tiny size. aeon is not needed."""

import importlib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ..conftest import ROOT


@pytest.fixture
def part(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples/experiments")
    return lambda name: importlib.import_module(f"filtrations.{name}")


def test_the_control_takes_quantiles_of_the_compressed_values(part, rng):
    X = rng.normal(size=(5, 31))
    knee = np.abs(X - np.median(X)).mean() / 4
    compressed = knee * np.arcsinh((X - np.median(X)) / knee)
    found = part("features").Quantiles().fit_transform(X)
    assert_allclose(found[:, :11], np.sort(compressed)[:, ::3], atol=1e-12)


def test_series_that_differ_in_time_alone(part, rng, tmp_path):
    y = np.arange(60) % 2
    X = rng.normal(0, 0.1, (60, 40)) + (np.arange(40) // 4 == 2 + 5 * y[:, None])
    parts = {"X_train": X[:30], "y_train": y[:30], "X_test": X[30:], "y_test": y[30:]}
    np.savez(tmp_path / "set.npz", **parts)
    scores = part("series").accuracies(tmp_path / "set.npz")
    assert scores["Multiscale"] == scores["Its quantiles"] == 1
    assert scores["Values alone"] < 0.8


def test_every_method_tells_stripes_from_noise(part, rng, tmp_path):
    y, split = np.arange(40) % 2, np.repeat(["train", "test"], 20)
    stripes = 150 * y[:, None, None] * (np.arange(14) // 2 % 2)
    images = (rng.integers(0, 99, (40, 14, 14)) + stripes).astype(np.uint8)
    (tmp_path / "images").mkdir()
    np.savez(tmp_path / "images/breastmnist.npz", images=images, y=y, split=split)
    scores = part("images").scores(tmp_path, "BreastMNIST")
    assert len(scores) == 6
    assert min(scores.values()) > 0.9


def test_series_whose_label_lies_in_one_channel(part, rng, tmp_path):
    y, X = np.arange(100) % 2, rng.normal(0, 0.1, (100, 2, 12))
    X[:, 1, 5] -= y
    parts = {"X_train": X[:60], "y_train": y[:60], "X_test": X[60:], "y_test": y[60:]}
    np.savez(tmp_path / "set.npz", **parts)
    assert min(part("series").accuracies(tmp_path / "set.npz").values()) > 0.8


def test_a_peer_gets_the_scaler_that_is_better_in_training(part, rng):
    X = rng.normal(size=(400, 2))
    y = X[:, 0] > X[:, 1]

    def scores(X):
        ridge = part("ridge").Ridge(y[:200], y[200:], np.array([0.01]))
        return ridge.score((X[:200], X[200:])), ridge.score_peer((X[:200], X[200:]))

    # Quantiles undo a steep monotone map, and blur a difference of correlated columns.
    ours, peers = scores(np.exp(5 * X))
    assert peers == ours > 0.9
    ours, peers = scores(X + 30 * rng.exponential(size=(400, 1)) ** 2)
    assert peers > 0.9 > ours
