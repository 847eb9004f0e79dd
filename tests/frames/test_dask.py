import os
import signal
from decimal import Decimal

import dask
import dask.callbacks
import dask.dataframe as dd
import distributed
import numpy as np
import pandas as pd
import pytest

import fuzzyts as ft
from fuzzyts._frames._batch import SeriesWarning
from tests.frames.kinds import long_frame, monthly, random_walks, rows_of, shuffled
from tests.frames.models import LastRegressors, PhaseMeans
from tests.toy_models import Mean

FRAME = long_frame(random_walks(24))


def scattered(frame, n_partitions=4):
    """Every series is split across the partitions."""
    return dd.from_pandas(shuffled(frame).reset_index(drop=True), npartitions=n_partitions)


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_a_cluster_gives_the_local_result(client):
    answer = ft.forecast(scattered(FRAME), 3, level=80)
    assert isinstance(answer, dd.DataFrame)
    assert answer.npartitions == 4
    computed = answer.compute()
    assert computed.dtypes.equals(answer.dtypes)
    assert rows_of(computed) == rows_of(ft.forecast(FRAME, 3, level=80))


def test_backtests_run_on_the_cluster(client):
    answer = ft.backtest_many(ft.Chen(5), scattered(FRAME), 2).compute()
    assert rows_of(answer) == rows_of(ft.backtest_many(ft.Chen(5), FRAME, 2))


OPERATIONS = {
    "groupby": lambda ddf: ddf.groupby(["unique_id", "ds"]).y.sum(split_out=3).reset_index(),
    "groupby's index": lambda ddf: ddf.groupby(["unique_id", "ds"]).sum(),
    "index of ids": lambda ddf: ddf.set_index("unique_id"),
    "index of ids, reset": lambda ddf: ddf.set_index("unique_id").reset_index(),
    "index of dates": lambda ddf: ddf.set_index("ds"),
    "merge": lambda ddf: ddf.merge(ddf[["unique_id"]].drop_duplicates(), on="unique_id"),
    "empty partitions": lambda ddf: dd.concat([ddf[ddf.y < 0], ddf[ddf.y < 50], ddf[ddf.y >= 50]]),
    "sort": lambda ddf: ddf.sort_values("y"),
    "known categories": lambda ddf: ddf.categorize(["unique_id"]),
    "text times": lambda ddf: ddf.assign(ds=ddf["ds"].dt.strftime("%Y-%m")),
    "zone": lambda ddf: ddf.assign(ds=ddf["ds"].dt.tz_localize("Asia/Tokyo")),
    "periods": lambda ddf: ddf.assign(ds=ddf["ds"].dt.to_period("M")),
    "pivot": lambda ddf: ddf.categorize(["unique_id"]).pivot_table("ds", "unique_id", "y"),
}
ON_THE_CLUSTER = {"groupby", "index of ids, reset", "known categories"}


@pytest.mark.parametrize("operation", OPERATIONS)
def test_any_frame_that_dask_makes_gives_the_local_answer(request, operation):
    request.getfixturevalue("client" if operation in ON_THE_CLUSTER else "no_cluster")
    data = OPERATIONS[operation](scattered(FRAME, 3))
    answer = ft.forecast(data, 2, ft.SeasonalNaive(12))
    computed = answer.compute().reset_index(drop=True)
    expected = ft.forecast(data.compute(), 2, ft.SeasonalNaive(12))
    pd.testing.assert_frame_equal(computed, expected, check_categorical=False)
    assert computed.dtypes.equals(answer.dtypes)
    assert len(computed) == 48


def test_a_failure_on_a_worker_warns_the_user(client):
    answer = ft.forecast(
        scattered(FRAME.assign(y=FRAME["y"].mask(FRAME.index == 3))), 1, ft.Naive()
    )
    with pytest.warns(SeriesWarning, match="'s00': y has a missing value"):
        computed = answer.compute()
    assert list(computed["mean"].isna()) == [True] + [False] * 23


def test_a_worker_killed_midway_changes_nothing(client, tmp_path):
    marker, test_process = tmp_path / "killed", os.getpid()
    fatal_value = FRAME.loc[FRAME["unique_id"] == "s15", "y"].iloc[0]

    class DiesOnce(ft.Naive):
        def _learn(self, y, X):
            if y[0] == fatal_value and os.getpid() != test_process and not marker.exists():
                marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return super()._learn(y, X)

    answer = ft.forecast(scattered(FRAME), 2, DiesOnce()).compute()
    assert marker.exists()
    assert rows_of(answer) == rows_of(ft.forecast(FRAME, 2, ft.Naive()))


@pytest.fixture
def no_cluster():
    with dask.config.set(scheduler="sync", **{"dataframe.shuffle.method": "tasks"}):
        yield


@pytest.mark.usefixtures("no_cluster")
class TestWithoutCluster:
    def test_a_partition_follows_the_frequency_of_the_whole_frame(self):
        # Alone, "a" has no frequency, and "c" would pass for two-monthly.
        series = {"a": monthly([1]), "b": monthly(range(9)), "c": monthly([1, 2, 3])[::2]}
        data = long_frame(series)
        answer = ft.forecast(scattered(data, 12), 1, ft.Naive(), missing="fill").compute()
        assert list(answer["ds"].dt.month) == [2, 10, 4]

    @pytest.mark.parametrize("dtype", ["category", "int64"])
    def test_ids_of_other_types_come_sorted(self, dtype):
        data = FRAME.assign(unique_id=(-FRAME["unique_id"].str[1:].astype(int)).astype(dtype))
        answer = ft.forecast(scattered(data), 1, ft.Naive()).compute()
        assert rows_of(answer) == rows_of(ft.forecast(data, 1, ft.Naive()))

    def test_each_partition_may_have_its_own_categories(self):
        data = scattered(FRAME).astype({"unique_id": "category"})
        answer = ft.forecast(data, 1, ft.Naive()).compute()
        assert rows_of(answer) == rows_of(ft.forecast(FRAME, 1, ft.Naive()))

    @pytest.mark.parametrize("kind", [shuffled, scattered])
    def test_future_regressors_follow_their_series(self, kind):
        everything = FRAME.assign(x=np.sin(FRAME.index))
        past = everything.drop(everything.groupby("unique_id").tail(2).index)
        settings = {"h": 2, "model": ft.RecurrentFuzzyFunctions(optimizer="lm"), "regressors": "x"}
        answer = ft.forecast(scattered(past), future=kind(everything), **settings).compute()
        assert rows_of(answer) == rows_of(ft.forecast(past, future=everything, **settings))

    def test_no_task_holds_all_the_values(self):
        most = []

        def note(key, result, *rest):
            if isinstance(result, pd.DataFrame) and "float64" in map(str, result.dtypes):
                most.append(len(result))

        with dask.callbacks.Callback(posttask=note):
            ft.forecast(scattered(FRAME), 1, Mean()).compute()
        assert len(FRAME) / 4 <= max(most) < len(FRAME) / 3

    @pytest.mark.parametrize("id_col", [["letter", "number"], None])
    def test_several_id_columns_or_none(self, id_col):
        data = FRAME.assign(letter=FRAME["unique_id"].str[:2], number=FRAME["unique_id"].str[2])
        data = data if id_col else data[data["unique_id"] == "s03"]
        options = {"model": {"a": Mean(), "b": Mean(1)}, "id_col": id_col, "level": 80}
        answer = ft.backtest_many(data=scattered(data), **options).compute()
        assert rows_of(answer) == rows_of(ft.backtest_many(data=data, **options))

    @pytest.mark.parametrize("kind", [shuffled, scattered])
    def test_a_wide_frame_shares_its_future(self, kind):
        data = pd.DataFrame({"ds": range(8), "b": 1, "a": 2, "x": range(10, 18)})
        options = {"regressors": "x", "future": kind(data[["x", "ds"]])}
        answer = ft.forecast(scattered(data[:7]), 1, LastRegressors(), **options).compute()
        assert rows_of(answer) == [("a", 7, 17), ("b", 7, 17)]

    def test_objects_and_categorical_times_keep_their_types(self):
        data = FRAME.assign(ds=FRAME["ds"].dt.date, y=FRAME["y"].map(Decimal))
        with dask.config.set({"dataframe.convert-string": False}):
            objects = scattered(data)
        answer = ft.forecast(objects, 1, Mean()).compute().reset_index(drop=True)
        pd.testing.assert_frame_equal(answer, ft.forecast(data, 1, Mean()))
        answer = ft.forecast(scattered(FRAME).astype({"ds": "category"}), 1, Mean()).compute()
        assert list(answer["ds"].cat.categories.sort_values()) == sorted(set(answer["ds"]))
        assert list(answer["ds"]) == list(ft.forecast(FRAME, 1, Mean())["ds"])

    def test_an_empty_frame_gives_an_empty_answer(self):
        data = scattered(FRAME)
        assert len(ft.forecast(data[data["y"] < 0], 1, ft.Naive()).compute()) == 0

    def test_mistakes_are_refused(self):
        with pytest.raises(ValueError, match="data has no column 'sales'"):
            ft.forecast(scattered(FRAME), 1, ft.Naive(), target_col="sales")
        with pytest.raises(TypeError, match="'y' must hold numbers"):
            ft.forecast(scattered(FRAME.assign(y="1")), 1, ft.Naive())
        unlabelled = pd.concat([FRAME, FRAME.iloc[:1].assign(unique_id=None)])
        with pytest.raises(ValueError, match="rows without an id"):
            ft.forecast(scattered(unlabelled), 1, ft.Naive()).compute()
        with pytest.raises(ValueError, match=r"^width must be positive"):
            ft.forecast(scattered(FRAME), 1, PhaseMeans(0)).compute()
