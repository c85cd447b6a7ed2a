import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from imblearn.over_sampling import SMOTE, RandomOverSampler
from imblearn.pipeline import make_pipeline as make_sampling_pipeline
from matplotlib.colors import to_rgba_array
from numpy.testing import assert_allclose
from rdkit import Chem
from sklearn import config_context
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import (
    ColumnTransformer,
    TransformedTargetRegressor,
    make_column_transformer,
)
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier, VotingClassifier
from sklearn.feature_selection import RFE, SelectKBest, VarianceThreshold
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression, Ridge, RidgeClassifier
from sklearn.model_selection import (
    FixedThresholdClassifier,
    GridSearchCV,
    TunedThresholdClassifierCV,
)
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import FeatureUnion, make_pipeline, make_union
from sklearn.preprocessing import (
    FunctionTransformer,
    PolynomialFeatures,
    StandardScaler,
)
from sklearn.semi_supervised import SelfTrainingClassifier

from skexterior import (
    CubicalPersistence,
    GraphPersistence,
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
    trace,
)
from skexterior._front_ends.graph.functions import VertexFunctions
from skexterior._trace import Trace
from skexterior.plotting import plot_sources

with warnings.catch_warnings():  # SHAP calls what newer Matplotlib deprecates
    warnings.simplefilter("ignore")
    import shap

RECTANGLE = np.array([[0, 0], [3, 0], [3, 4], [0, 4.5]])
VECTORIZERS = [TopKExteriorVectorizer(3, (1, 2)), TopKProfileVectorizer(4, 2, cuts=0)]


def longest(front_end, sample):
    return make_pipeline(front_end, TopKExteriorVectorizer(1, 1)).fit([sample])


def assert_ends_lie_at_the_sources(table, value_at):
    assert table["length"].any()
    for row in table.itertuples():
        assert len(row.sources) == len(row.members)
        if row.members and all(dies for _, dies in row.sources):
            born, dies = zip(*row.sources, strict=True)
            assert_allclose(row.birth, max(value_at(row.diagram, c) for c in born))
            assert_allclose(row.death, min(value_at(row.diagram, c) for c in dies))


@pytest.mark.parametrize("vectorizer", VECTORIZERS)
def test_a_search_over_molecules(vectorizer):
    steps = GraphPersistence("attribute:mass"), vectorizer, RidgeClassifier()
    search = GridSearchCV(make_pipeline("passthrough", *steps), {}, cv=2)
    search.fit(["OCCN", "CCS", "NCC(O)CS", "CO"], [0, 1, 0, 1])
    smiles = "OCC(N)CC(S)CCl"
    table, atoms = trace(search, smiles), Chem.MolFromSmiles(smiles).GetAtoms()
    fitted = search.best_estimator_
    explained = fitted[2].explain(fitted[1].transform([smiles]))
    pd.testing.assert_frame_equal(table.drop(columns="sources"), explained)
    assert_ends_lie_at_the_sources(table, lambda _, cell: atoms[cell[0]].GetMass())


@pytest.mark.parametrize("vectorizer", VECTORIZERS)
@pytest.mark.parametrize("output", ["pandas", "default"])
def test_a_union_behind_another_step(rng, vectorizer, output):
    union = FeatureUnion(
        [
            ("low", CubicalPersistence()),
            ("none", "drop"),
            ("high", make_pipeline(CubicalPersistence(direction="superlevel"))),
        ]
    ).set_output(transform=output)
    X = rng.random((3, 30))
    model = make_pipeline(FunctionTransformer(np.square), union, vectorizer).fit(X)

    def value_at(diagram, cell):
        return X[1][cell] ** 2 * (1 if diagram in ("low__H0", "diagram0") else -1)

    assert_ends_lie_at_the_sources(trace(model, X[1]), value_at)


def test_a_nameless_union_with_the_names_of_an_old_pickle():
    model = longest(make_union(CubicalPersistence(), CubicalPersistence()), [1, 4, 0])
    model[1].diagram_names_ = ["H0", "H1"]
    assert list(trace(model, [1, 4, 0]).index) == list(model[1].get_feature_names_out())


@pytest.fixture
def two_columns(rng):
    X = pd.DataFrame({"smiles": ["OCCN", "CS"], "cloud": [RECTANGLE] * 2, "age": 1})
    both = make_column_transformer(
        (PointCloudPersistence("rips", 1), "cloud"),
        (GraphPersistence("attribute:mass"), ["smiles"]),
    ).set_output(transform="pandas")
    return make_pipeline(both, TopKExteriorVectorizer(1, 1)).fit(X), X


def test_a_column_transformer_takes_a_row(two_columns):
    model, X = two_columns
    for row in (X.iloc[1], X.iloc[[1]]):
        sources = trace(model, row)["sources"].tolist()
        assert sources[0][0][0] == (0, 3)
        assert sources[1:] == [(), (), (((0,), (1,)),), ()]
    with pytest.raises(ValueError, match="one sample"):
        trace(model, X)


def test_other_models_are_refused():
    with pytest.raises(TypeError, match="front end and then a vectorizer"):
        trace(make_pipeline(TopKExteriorVectorizer()).fit([[]]), [])
    with pytest.raises(TypeError, match="from FunctionTransformer"):
        trace(longest(FunctionTransformer(), [[0, 1]]), [[0, 1]])


def test_a_bins_weight_is_shared_by_length_among_the_ends():
    series = [0, 10, 1, 9, 6, 8, 7, 20]  # bars of 10 (clipped), 9, 3 and 1
    model = make_pipeline(CubicalPersistence(), TopKProfileVectorizer(cuts=0))
    (found,) = Trace(model.fit([series]), series).spread([5, 0, 8])
    assert found == {(0,): 5, (4,): 3, (3,): 3, (6,): 1, (5,): 1}


BLUE = "#3f88d4"


def test_a_molecules_atoms_are_shaded(ax):
    def red_pixels(weight):
        weights = {"attribute_mass_extended+_H0_L1_top1": weight}
        plot_sources(model, molecule, weights, ax=ax)
        red, green = np.moveaxis(ax.images[-1].get_array(), 2, 0)[:2]
        return ((red > 0.9) & (green < 0.35)).sum()

    molecule = Chem.MolFromSmiles("NCS")
    molecule.GetAtomWithIdx(0).SetProp("atomNote", r"$\bad$")
    model = longest(GraphPersistence("attribute:mass"), "CO")
    assert red_pixels(1) > 1000
    assert red_pixels(0) == red_pixels(-1) == 0
    assert molecule.GetNumConformers() == 0


def test_a_graphs_nodes_are_shaded_and_its_names_stay_text(ax):
    graph = nx.path_graph([r"$\bad$", "b", "c"])
    graph.add_node("alone")
    model = longest(GraphPersistence(lambda _: [0, 1, 2, 0]), graph)
    assert plot_sources(model, graph, [0, 0, -1, 0], ax=ax) is ax
    colours = ax.collections[1].get_facecolors()
    assert_allclose(colours, to_rgba_array([BLUE, "white", BLUE, "white"]), atol=0.01)
    assert ax.texts[0].get_text() == r"\$\bad\$"


def test_a_graph_shows_its_labels_and_its_names(ax):
    graph = nx.path_graph("ab")
    nx.set_node_attributes(graph, {"a": r"$\bad$", "b": 7}, "label")
    model = longest(GraphPersistence("heat:1"), graph)
    plot_sources(model, graph, model.get_feature_names_out()[0], ax=ax)
    assert [text.get_text() for text in ax.texts] == [r"\$\bad\$", "a", "7", "b"]


def test_a_clouds_critical_edges_are_drawn(ax):
    plot_sources(
        longest(PointCloudPersistence("rips", 1), RECTANGLE), RECTANGLE, [1], ax=ax
    )
    heaviest = ax.collections[1].get_segments()[-1]
    assert heaviest.tolist() == [[0, 0], [0, 4.5]]


def test_a_union_of_alpha_and_dtm_marks_edges_and_places(ax):
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    circle = np.c_[5 + np.cos(angles), np.sin(angles)]
    dtm = PointCloudPersistence("dtm", 1, resolution=21)
    union = make_union(PointCloudPersistence("alpha", 1), dtm)
    model = longest(union.set_output(transform="pandas"), circle)
    plot_sources(model, circle, [1, 1], ax=ax)
    assert len(ax.collections[1].get_segments()) >= 3
    assert any(np.allclose(line.get_xydata(), [5, 0]) for line in ax.lines)


def test_a_distance_matrix_is_laid_out(ax):
    matrix = np.linalg.norm(RECTANGLE[:, None] - RECTANGLE, axis=2)
    model = longest(PointCloudPersistence("rips", 1, metric="precomputed"), matrix)
    plot_sources(model, matrix, [1], ax=ax)
    ends = ax.collections[1].get_segments()[-1]
    assert_allclose(np.linalg.norm(ends[0] - ends[1]), 4.5, rtol=0.02)


@pytest.mark.parametrize(
    ("settings", "sample", "weights", "marks"),
    [
        ({}, [3, 1, 4, 0, 2], [1], [[3, 0]]),
        ({"channel_axis": -1}, [[3, 9], [1, 7], [4, 8], [0, 5]], [0, 1], [[3, 5]]),
        ({}, [[0, 0, 0, 0], [0, 0, 7, 0], [0, 1, 0, np.inf]], [0, 0], []),
        ({"homology_dimensions": 0}, [[5, 5, 0], [1, 9, 5]], [1], [[2, 0]]),
    ],
)
def test_series_and_images_are_marked(ax, settings, sample, weights, marks):
    plot_sources(
        longest(CubicalPersistence(**settings), sample), sample, weights, ax=ax
    )
    assert ax.collections[0].get_offsets().tolist() == marks


def test_front_ends_of_different_samples_need_a_picture_each(ax, two_columns):
    model, X = two_columns
    with pytest.raises(ValueError, match="front_end=0"):
        plot_sources(model, X.iloc[0], np.ones(5), ax=ax)
    assert (
        len(plot_sources(model, X.iloc[0], np.ones(5), front_end=1, ax=ax).images) == 1
    )


@pytest.mark.parametrize(
    ("weights", "message"),
    [([1, 2], "1 features"), ([np.nan], "NaN"), ({"H7_L1_top1": 1}, "no feature")],
)
def test_bad_weights_are_refused(ax, weights, message):
    with pytest.raises(ValueError, match=message):
        plot_sources(longest(CubicalPersistence(), [1, 0]), [1, 0], weights, ax=ax)


SERIES = np.random.default_rng(1).random((12, 30))
CLASSES = np.arange(12) % 2


def on_series(*later, before=(), X=SERIES):
    steps = *before, CubicalPersistence(), TopKExteriorVectorizer(4, 1), *later
    return clone(make_pipeline(*steps)).fit(X, CLASSES)


def assert_traces(model, X, sample, series):
    """See that the trace is of the model's own row, and lies at the series' values."""
    table = trace(model, sample)
    assert_allclose(table["length"], model.transform(X)[1])
    assert_ends_lie_at_the_sources(table, lambda _, cell: series[cell])


def divide_in_place(X):
    X /= 255
    return X


FRAME = pd.DataFrame(SERIES).add_prefix("t")
CELLS = pd.Series(list(SERIES))


@pytest.mark.parametrize(
    ("function", "X", "sample"),
    [
        (lambda X: X / 255, SERIES, SERIES[1]),
        (lambda X: X * 2 / 510, pd.DataFrame(SERIES), pd.Series(SERIES[1])),
        (lambda X: X / 255, FRAME, FRAME.iloc[1]),
        (lambda X: X / 255, FRAME, FRAME.iloc[[1]]),
        (lambda X: X / 255, pl.DataFrame(SERIES), pl.DataFrame(SERIES)[1]),
        (lambda X: X.map(lambda x: x / 255), CELLS, SERIES[1]),
        (lambda X: [x / 255 for x in list.copy(X)], list(SERIES), SERIES[1]),
    ],
)
def test_a_step_gets_the_sample_in_a_container_that_it_takes(function, X, sample):
    model = on_series(before=[FunctionTransformer(function)], X=X)
    assert_traces(model, X, sample, SERIES[1] / 255)


def test_the_sample_is_not_written_to():
    model = on_series(before=[FunctionTransformer(divide_in_place)], X=SERIES.copy())
    sample = SERIES[1].copy()
    trace(model, sample)
    assert (sample == SERIES[1]).all()


@pytest.mark.parametrize("X", [FRAME, CELLS.to_frame("series")])
def test_a_front_end_takes_a_row_of_its_frame(X):
    for row in (X.iloc[1], X.iloc[[1]]):
        assert_traces(on_series(X=X), X, row, SERIES[1])


def test_a_row_reaches_the_front_end_with_its_names():
    model = on_series(before=[FunctionTransformer(np.square)], X=FRAME)
    (view,) = Trace(model, FRAME.iloc[1]).arrivals
    assert view.sample.index.equals(FRAME.columns)


def test_a_row_with_other_names_is_not_read_by_position():
    model = on_series(before=[StandardScaler()], X=FRAME)
    with pytest.raises(ValueError, match="feature names"):
        trace(model, FRAME.iloc[1, ::-1])


def test_a_step_that_makes_several_samples_of_one_is_refused():
    halves = FunctionTransformer(lambda X: np.reshape(X, (-1, 15)))
    with pytest.raises(ValueError, match="one sample into 2"):
        trace(on_series(before=[halves]), SERIES[1])


@pytest.mark.parametrize(
    ("X", "sample"),
    [
        (SERIES, SERIES[1]),
        (SERIES, SERIES[1].tolist()),
        (FRAME, FRAME.iloc[1, ::-1]),
    ],
)
def test_a_column_transformer_selects_by_position(X, sample):
    late = make_column_transformer((CubicalPersistence(), slice(10, 30)))
    late.set_output(transform="pandas")
    model = make_pipeline(late, TopKExteriorVectorizer(4, 1)).fit(X)
    assert_traces(model, X, sample, SERIES[1, 10:])


WRAPPERS = [
    FrozenEstimator,
    FixedThresholdClassifier,
    OneVsRestClassifier,
    SelfTrainingClassifier,
    lambda model: TunedThresholdClassifierCV(model, cv=2),
    lambda model: CalibratedClassifierCV(model, cv=2, ensemble=False),
    lambda model: CalibratedClassifierCV(FrozenEstimator(model), cv=2, ensemble=True),
    lambda model: TransformedTargetRegressor(make_pipeline(model[:-1], Ridge())),
    lambda model: make_pipeline(*map(FrozenEstimator, model[:-1]), Ridge()),
    lambda model: GridSearchCV(FixedThresholdClassifier(model), {}, cv=2),
]


@pytest.mark.parametrize("wrap", WRAPPERS)
@pytest.mark.filterwarnings("ignore:y contains no unlabeled samples")
def test_a_wrapper_of_one_model_is_opened(wrap):
    model = on_series(LogisticRegression())
    expected = trace(model, SERIES[1])
    assert trace(wrap(model).fit(SERIES, CLASSES), SERIES[1]).equals(expected)


def test_a_threshold_around_a_fitted_model_needs_no_fit():
    model = on_series(LogisticRegression())
    found = trace(FixedThresholdClassifier(model), SERIES[1])
    assert found.equals(trace(model, SERIES[1]))


def test_a_wrapper_of_several_models_names_one():
    model = on_series(LogisticRegression())
    folds = CalibratedClassifierCV(model, cv=2).fit(SERIES, CLASSES)
    with pytest.raises(TypeError, match=r"calibrated_classifiers_\[0\]\.estimator"):
        trace(folds, SERIES[1])
    assert len(trace(folds.calibrated_classifiers_[0].estimator, SERIES[1])) == 4
    votes = VotingClassifier([("a", model), ("b", model)]).fit(SERIES, CLASSES)
    with pytest.raises(TypeError, match=r"estimators_\[0\]"):
        trace(votes, SERIES[1])


def test_the_samplers_of_imbalanced_learn_are_passed_over():
    front_end, top = CubicalPersistence(), TopKExteriorVectorizer(4, 1)
    select, ridge = SelectKBest(k=2), RidgeClassifier()
    before = RandomOverSampler(sampling_strategy=0.5, random_state=0)
    after = SMOTE(k_neighbors=2, random_state=0)
    sampled = make_sampling_pipeline(before, front_end, top, after, select, ridge)
    sampled.fit(SERIES, np.arange(12) < 3)
    assert [before.sampling_strategy_, after.sampling_strategy_] == [{1: 1}, {1: 5}]

    table = trace(sampled, SERIES[1])
    seen = table["length"].to_numpy()[select.get_support()]
    assert_allclose(
        ridge.decision_function([seen]), sampled.decision_function(SERIES)[1]
    )
    assert_ends_lie_at_the_sources(table, lambda _, cell: SERIES[1][cell])
    unsampled = make_pipeline(front_end, top, select, ridge)
    assert spread(sampled, [1, 2]) == spread(unsampled, [1, 2])


def test_persistence_is_computed_once(monkeypatch):
    model = longest(GraphPersistence("attribute:mass"), "CO")
    calls, persistence = [], VertexFunctions.persistence
    monkeypatch.setattr(
        VertexFunctions, "persistence", lambda *a: calls.append(1) or persistence(*a)
    )
    assert trace(model, "NCS")["length"].any()
    assert len(calls) == 1


def test_a_trace_warns_as_transform_does():
    model = longest(GraphPersistence("heat:1", strict=False), "CO")
    with pytest.warns(UserWarning, match="its labels are missing"):
        trace(model, [[0, 1], [1, 0]])


def spread(model, weights):
    return Trace(model, SERIES[1]).spread(weights)


def reordering(first="passthrough"):
    return make_column_transformer((first, [3, 1]), remainder="passthrough")


@pytest.mark.parametrize("output", ["default", "pandas"])
@pytest.mark.parametrize(
    "later",
    [
        [StandardScaler(), Ridge()],
        [SelectKBest(k=2), Ridge()],
        [SelectKBest(k=3)],
        [reordering(), Ridge()],
        [reordering(StandardScaler()), SelectKBest(k=3), Ridge()],
        [VarianceThreshold(), make_union(SelectKBest(k=1), StandardScaler()), Ridge()],
        [FunctionTransformer(np.negative), reordering(), Ridge()],
        [RFE(Ridge(), n_features_to_select=2)],
    ],
)
def test_weights_are_followed_through_later_steps(later, output):
    model = make_pipeline(CubicalPersistence(), TopKExteriorVectorizer(4, 1), *later)
    model = clone(model)
    with config_context(transform_output=output):
        model.fit(SERIES, CLASSES)
        seen = (model[:-1] if type(model[-1]) is Ridge else model).transform(SERIES)
    # Each column is told by its values: it correlates fully with its feature.
    features, seen = model[:2].transform(SERIES), np.asarray(seen)
    is_feature = np.abs(np.corrcoef(features.T, seen.T)[:4, 4:]) > 1 - 1e-9
    weights = 1.0 + np.arange(seen.shape[1])
    assert spread(model, weights) == spread(model[:2], is_feature @ weights)


def test_weights_may_be_the_vectorizers_or_have_later_names():
    model = on_series(reordering(), SelectKBest(k=2), Ridge())
    assert spread(model, [1, 2, 3, 4]) == spread(model[:2], [1, 2, 3, 4])
    named = pd.Series([1, 2], model[:-1].get_feature_names_out())
    assert spread(model, named[::-1]) == spread(model, [1, 2])
    assert spread(model, named[::-1].to_frame().T) == spread(model, [1, 2])
    with pytest.raises(ValueError, match="4 features and the model 2"):
        spread(model, [1, 2, 3])


@pytest.mark.parametrize("step", [PCA(), FunctionTransformer(np.fliplr)])
def test_weights_that_may_be_those_of_mixed_columns_need_names(step):
    model = on_series(step, StandardScaler(), Ridge())
    with pytest.raises(ValueError, match=f"^{type(step).__name__} .* Series or dict"):
        spread(model, [1, 0, 0, 0])
    assert spread(model, {"H0_L1_top1": 1}) == spread(model[:2], [1, 0, 0, 0])


@pytest.mark.parametrize("step", [PCA(2), PolynomialFeatures()])
def test_weights_of_mixed_columns_are_refused(step):
    model = on_series(step, Ridge())
    with pytest.raises(ValueError, match=f"{type(step).__name__} mixes"):
        spread(model, model[-1].coef_)
    assert spread(model, [1, 2, 3, 4]) == spread(model[:2], [1, 2, 3, 4])


@pytest.mark.parametrize("output", ["default", "pandas"])
def test_the_shap_values_of_a_linear_model_are_its_centred_terms(output):
    with config_context(transform_output=output):
        model = on_series(reordering(), SelectKBest(k=2), Ridge())
        seen = model[:-1].transform(SERIES)
    explanation = shap.Explainer(model[-1], seen)(seen)
    terms = np.asarray(seen - seen.mean(axis=0))[1] * model[-1].coef_
    (expected,) = spread(model, terms)
    assert expected
    for weights in explanation[1], explanation[1:2]:
        assert spread(model, weights) == [pytest.approx(expected)]
    with pytest.raises(ValueError, match="one sample and one class"):
        spread(model, explanation)


def test_shap_values_are_read_by_name_for_one_class():
    model = on_series()
    names = model.get_feature_names_out()
    backwards = pd.DataFrame(model.transform(SERIES), columns=names).iloc[:, ::-1]
    forest = RandomForestClassifier(5, random_state=0).fit(backwards, CLASSES)
    explanation = shap.TreeExplainer(forest)(backwards)
    weights = explanation.values[1, :, 1]
    assert spread(model, explanation[1, :, 1]) == spread(model, weights[::-1])
    assert spread(model, explanation[1, :, 1]) != spread(model, weights)
    for both_classes in explanation, explanation[1]:
        with pytest.raises(ValueError, match="one sample and one class"):
            spread(model, both_classes)


def test_the_names_that_shap_makes_up_are_ignored():
    model = on_series(SelectKBest(k=2), Ridge())
    seen = model[:-1].transform(SERIES)
    explanation = shap.Explainer(model[-1].predict, seen)(seen[1:2], silent=True)[0]
    assert explanation.feature_names == ["Feature 0", "Feature 1"]
    assert spread(model, explanation) == spread(model, explanation.values)


@pytest.mark.parametrize("kind", [FeatureUnion, ColumnTransformer])
@pytest.mark.parametrize("weight", [3, 0.1, -2])
def test_a_unions_weights_do_not_move_the_shading(kind, weight):
    def shading(weight):
        branch = ("a", CubicalPersistence(), slice(0, 30))[
            : 2 + (kind is ColumnTransformer)
        ]
        union = kind([branch], transformer_weights={"a": weight})
        top = TopKExteriorVectorizer(3, 2, infinite="drop", reversed_bars="flip")
        model = make_pipeline(union.set_output(transform="pandas"), top).fit(SERIES)
        assert_allclose(trace(model, SERIES[1])["length"], model.transform(SERIES)[1])
        return spread(model, [1, 2, 4])

    assert shading(weight) == shading(None)


def test_the_branches_of_a_union_share_a_row_of_an_array(ax):
    union = make_union(CubicalPersistence(), CubicalPersistence(direction="superlevel"))
    model = make_pipeline(
        union.set_output(transform="pandas"), TopKExteriorVectorizer(1, 1)
    )
    plot_sources(model.fit(SERIES), SERIES[1], [1, 1], ax=ax)
    marked = set(ax.collections[0].get_offsets()[:, 0])
    assert {SERIES[1].argmin(), SERIES[1].argmax()} <= marked
