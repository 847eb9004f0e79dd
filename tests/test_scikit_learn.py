"""The clusterers and regressors, called as scikit-learn's users call its own."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft

sklearn = pytest.importorskip("sklearn")
pd = pytest.importorskip("pandas")

from sklearn.base import clone  # noqa: E402
from sklearn.compose import make_column_transformer  # noqa: E402
from sklearn.exceptions import NotFittedError, UnsetMetadataPassedError  # noqa: E402
from sklearn.linear_model import LinearRegression  # noqa: E402
from sklearn.metrics import r2_score  # noqa: E402
from sklearn.model_selection import GridSearchCV, cross_validate  # noqa: E402
from sklearn.pipeline import make_pipeline  # noqa: E402
from sklearn.preprocessing import StandardScaler  # noqa: E402
from sklearn.utils import estimator_checks  # noqa: E402

C_MEANS = [
    ft.FuzzyCMeans(),
    ft.cluster.PossibilisticCMeans(),
    ft.cluster.FuzzyPossibilisticCMeans(),
    ft.cluster.PossibilisticFuzzyCMeans(),
]
CLUSTERERS = [*C_MEANS, ft.cluster.GustafsonKessel()]
REGRESSORS = [ft.FuzzyFunctions(), ft.MetaFuzzyFunctions(m=2.0, n_init=2)]
every_clusterer = pytest.mark.parametrize("template", CLUSTERERS, ids=repr)
every_regressor = pytest.mark.parametrize("template", REGRESSORS, ids=repr)
every_estimator = pytest.mark.parametrize("template", CLUSTERERS + REGRESSORS, ids=repr)

RNG = np.random.default_rng(0)
Y = RNG.normal(size=60) + 8 * (np.arange(60) % 2)
X = Y[:, None] + RNG.normal(size=(60, 4)) * [0.3, 0.3, 1, 2]
COUNTS = RNG.integers(4, size=60)
FRAME = pd.DataFrame(X, columns=list("abcd"), index=np.arange(60) * 2)


def output(model):
    methods = ("predict_typicality", "predict_proba", "predict")
    return next(getattr(model, name) for name in methods if hasattr(model, name))(X)


def test_it_is_neither_needed_nor_loaded():
    script = (
        "import sys; import fuzzyts as ft; "
        "model = ft.FuzzyCMeans().set_fit_request(sample_weight=True); "
        "print(model.fit_transform([1, 2, 9], sample_weight=[1, 2, 3]).argmax(axis=1), "
        "ft.MetaFuzzyFunctions().fit([[1, 5]], [1]).predict([[2, 3]]), "
        "ft.FuzzyFunctions(1).fit([[0], [1]], [0, 2]).predict([[2]]), 'sklearn' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script])
    assert printed.strip() == b"[0 0 1] [2.] [4.] False"


def failed_checks(template):
    results = estimator_checks.check_estimator(template, on_fail=None)
    assert len(results) > 40
    return {result["check_name"] for result in results if result["status"] == "failed"}


@every_estimator
@pytest.mark.filterwarnings("ignore")
def test_its_own_checks_pass(template):
    allowed = set()
    if template in C_MEANS:
        # Weighted and repeated rows draw other starts, so they agree only as far as `tol` asks.
        template = clone(template).set_params(tol=1e-10)
        allowed = {"check_fit1d"}  # one dimension is one feature
    assert failed_checks(template) == allowed
    estimator_checks.check_dataframe_column_names_consistency("ours", template)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_at_the_default_tol_weights_miss_its_seven_digits_and_nothing_else_changes(dtype):
    allowed = {"check_fit1d", "check_sample_weight_equivalence_on_dense_data"}
    assert failed_checks(ft.FuzzyCMeans(dtype=dtype)) <= allowed


@every_clusterer
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "check",
    [
        "check_clustering",
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_global_set_output_transform_polars",
    ],
)
def test_the_checks_that_it_keeps_for_its_own_classes_pass(template, check):
    getattr(estimator_checks, check)(type(template).__name__, template)


@pytest.mark.parametrize("model", [ft.FuzzyFunctions(), ft.Chen()], ids=repr)
def test_an_unfitted_model_raises_its_error_which_survives_pickling(model):
    with pytest.raises(NotFittedError, match="call fit first") as caught:
        model.predict(3)
    assert type(pickle.loads(pickle.dumps(caught.value))) is caught.type


@every_estimator
def test_weights_count_as_repeats_and_a_weightless_outlier_as_nothing(template):
    if hasattr(template, "tol"):
        template = clone(template).set_params(n_clusters=2, tol=1e-11)
    repeated = clone(template).fit(X.repeat(COUNTS, axis=0), Y.repeat(COUNTS))
    spoilt = np.where(COUNTS[:, None] > 0, X, 1e100)
    assert_allclose(output(clone(template).fit(spoilt, Y, COUNTS)), output(repeated), atol=1e-6)


@pytest.mark.parametrize("metric", ["rmse", "mape"])
def test_weights_enter_the_error_of_meta_functions(metric):
    model = ft.MetaFuzzyFunctions(2, 2.0, metric=metric).fit(X, Y, COUNTS)
    errors = (model.predict(X) - Y).repeat(COUNTS)
    expected = {"rmse": np.mean(errors**2) ** 0.5, "mape": np.abs(errors / Y.repeat(COUNTS)).mean()}
    assert model.error_ == pytest.approx(expected[metric])


@pytest.mark.parametrize("weights", [COUNTS * 1e-200, COUNTS * 1e100, 3.0])
@pytest.mark.parametrize("m", [1.6, 2.0])
def test_weights_enter_the_objective(weights, m):
    model = ft.FuzzyCMeans(m=m).fit(X, sample_weight=weights)
    assert model.objective_ / model.score(X, sample_weight=weights) == pytest.approx(-1)


@every_regressor
def test_the_score_is_r_squared(template):
    model = clone(template).fit(X, Y)
    expected = r2_score(Y, model.predict(X), sample_weight=COUNTS)
    assert model.score(X, Y, sample_weight=COUNTS) == pytest.approx(expected)


@every_estimator
@pytest.mark.parametrize(
    ("weights", "message"),
    [(COUNTS - 1, "negative at position"), (COUNTS[1:], "59 value"), (COUNTS * np.nan, "missing")],
)
def test_bad_weights_are_named(template, weights, message):
    with pytest.raises(ValueError, match=f"sample_weight .*{message}"):
        clone(template).fit(X, Y, sample_weight=weights)


@every_regressor
def test_weights_are_routed_through_a_pipeline_in_cross_validation(template):
    rows = np.arange(60)
    with sklearn.config_context(enable_metadata_routing=True):
        with pytest.raises(UnsetMetadataPassedError):
            make_pipeline(clone(template)).fit(X, Y, sample_weight=COUNTS)
        model = clone(template).set_fit_request(sample_weight="counts")
        pipeline = make_pipeline(model.set_score_request(sample_weight=True))
        if hasattr(pipeline, "set_score_request"):  # older pipelines must ask for the weights too
            pipeline.set_score_request(sample_weight=True)
        params = {"counts": COUNTS, "sample_weight": rows}
        result = cross_validate(pipeline, X, Y, cv=[(rows[:40], rows[40:])], params=params)
    expected = clone(template).fit(X[:40], Y[:40], COUNTS[:40]).score(X[40:], Y[40:], rows[40:])
    assert result["test_score"][0] == expected


@every_clusterer
def test_weights_are_routed_to_a_middle_step(template):
    with sklearn.config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(
            clone(template).set_fit_request(sample_weight=True),
            LinearRegression().set_fit_request(sample_weight=False),
        )
        fitted = clone(pipeline).fit(X, Y, sample_weight=COUNTS)
    assert_array_equal(output(fitted[0]), output(clone(template).fit(X, sample_weight=COUNTS)))


def test_frames_keep_their_names_and_index_through_a_column_transformer():
    columns = make_column_transformer((ft.FuzzyCMeans(), ["a", "b"]), (StandardScaler(), ["c"]))
    pipeline = make_pipeline(columns, ft.FuzzyFunctions(2)).set_output(transform="pandas")
    fitted = clone(pipeline).fit(FRAME, Y)
    names = ["fuzzycmeans__fuzzycmeans0", "fuzzycmeans__fuzzycmeans1", "standardscaler__c"]
    assert fitted[-1].feature_names_in_.tolist() == names
    assert_array_equal(fitted[0].transform(FRAME).index, FRAME.index)
    assert not hasattr(fitted[-1].fit(X, Y), "feature_names_in_")


def test_an_arrow_table_gives_its_names():
    table = pytest.importorskip("pyarrow").table(dict(zip("abcd", X.T, strict=True)))
    assert ft.FuzzyCMeans().fit(table).feature_names_in_.tolist() == list("abcd")


@every_estimator
def test_a_random_state_object_seeds_a_fit_and_each_clone_alike(template):
    state = np.random.RandomState(3)
    model = clone(template).set_params(random_state=state)
    first, second = clone(model).fit(X, Y), clone(model).fit(X, Y)
    assert_array_equal(output(model.fit(X, Y)), output(first))
    assert_array_equal(output(first), output(second))
    assert state.randint(2**30) != np.random.RandomState(3).randint(2**30)


def test_memberships_feed_a_regression_in_a_search():
    pipeline = make_pipeline(StandardScaler(), ft.FuzzyCMeans(n_jobs=None), LinearRegression())
    search = GridSearchCV(pipeline, {"fuzzycmeans__n_clusters": [1, 2]}, cv=3).fit(X, Y)
    assert search.best_params_ == {"fuzzycmeans__n_clusters": 2}
    assert search.best_score_ > 0.9


def test_a_search_scores_clusters_without_a_target():
    search = GridSearchCV(ft.FuzzyCMeans(n_jobs=-2), {"n_clusters": [1, 2]}, cv=3).fit(X)
    assert_array_equal(search.predict(X), np.arange(60) % 2)


def test_meta_functions_end_a_pipeline_in_a_search():
    pipeline = make_pipeline(ft.MetaFuzzyFunctions(m=2.0, n_init=2))
    search = GridSearchCV(pipeline, {"metafuzzyfunctions__n_clusters": [1, 3]}, cv=3).fit(X, Y)
    assert search.best_params_ == {"metafuzzyfunctions__n_clusters": 3}
    assert_array_equal(search.predict(X), search.best_estimator_[-1].predict(X))
