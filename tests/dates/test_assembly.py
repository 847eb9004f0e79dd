"""Many series in flat arrays come out as each would alone."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from fuzzyts._dates import Frequency, shared_frequency
from fuzzyts.models import _assembly
from fuzzyts.models._assembly import Block, close_gaps_of, open_in_parts, steps_ahead

DAILY = Frequency("day")


def kind_of(flaw):
    return flaw.kind


def open_gaps(block, frequency, missing):
    [(_, opened, causes)] = open_in_parts(block, frequency, missing, kind_of)
    return opened, causes


def join(frames):
    rows = pd.concat(frames)
    offsets = np.cumsum([0, *map(len, frames)])
    return Block(rows["y"].to_numpy(), rows[["x"]].to_numpy(), rows.index.values, offsets)


def gappy_frames(grid, n_series):
    rng = np.random.default_rng(0)
    for _ in range(n_series):
        index = grid[rng.integers(5) :]
        frame = pd.DataFrame(rng.random((len(index), 2)), index, ["y", "x"])
        frame[rng.random(len(index)) < 0.15] = np.nan
        yield frame[rng.random(len(index)) > 0.15]


@pytest.mark.parametrize("missing", ["fill", "drop", "zero"])
@pytest.mark.parametrize(
    ("freq", "zone"), [("D", None), ("ME", None), ("h", "Europe/Berlin"), ("3B", None)]
)
def test_gaps_are_closed_as_pandas_closes_them(missing, freq, zone):
    grid = pd.date_range("2024-03-30", periods=40, freq=freq, tz=zone)
    frames = list(gappy_frames(grid, 25))
    block = join(frames)
    frequency = shared_frequency(block.times, block.offsets[:-1], zone, freq)
    opened, causes = open_gaps(block, frequency, missing)
    closed, calendar = close_gaps_of(opened, frequency, zone, missing)
    assert not causes
    for series, frame in enumerate(frames):
        whole = frame.reindex(grid[(grid >= frame.index[0]) & (grid <= frame.index[-1])])
        expected = {
            "fill": whole.ffill().dropna(),
            "drop": whole.dropna(),
            "zero": whole.fillna({"y": 0}).ffill().bfill(),
        }[missing]
        rows = closed.rows(series)
        assert_array_equal(np.c_[closed.y[rows], closed.X[rows]], expected)
        assert_array_equal(closed.times[rows], expected.index.values)
        assert_array_equal(calendar.seconds[rows], expected.index.tz_localize(None).asi8 // 10**9)
        if missing == "fill":
            assert_array_equal(calendar.observed[rows], whole["y"].notna()[expected.index])
        else:
            assert calendar.observed is None


def sound(n=6):
    return pd.DataFrame({"y": 1.0, "x": 2.0}, pd.date_range("2024-01-01", periods=n))


def test_sound_series_are_not_copied():
    block = join([sound(), sound(0), sound(600), sound(1)])
    opened, causes = open_gaps(block, DAILY, "fill")
    assert not causes
    closed = close_gaps_of(opened, DAILY, None, "fill")[0]
    assert all(map(np.shares_memory, closed[:3], block[:3]))


@pytest.mark.parametrize(
    ("bad", "missing", "cause"),
    [
        (sound().iloc[[0, 1, 1]], "fill", "misfit"),
        (sound().iloc[[0, 1, 4]], "raise", "hole"),
        (sound(2).set_axis(pd.DatetimeIndex([None, "2024"])), "drop", "no date"),
        (sound(2).assign(y=[1, np.nan]), "raise", "values"),
        (sound(2).assign(y=[1, np.inf]), "zero", "values"),
        (sound(2).assign(x=[np.nan, 1]), "fill", "values"),
        (sound(2).assign(y=np.nan), "fill", "values"),
    ],
)
def test_a_bad_series_loses_its_rows_and_gets_a_cause(bad, missing, cause):
    opened, causes = open_gaps(join([sound(), bad, sound(3), bad]), DAILY, missing)
    assert causes == {1: cause, 3: cause}
    assert opened.offsets.tolist() == [0, 6, 6, 9, 9]
    assert_array_equal(opened.times, join([sound(), sound(3)]).times)


def test_sparse_series_are_opened_a_few_at_a_time(monkeypatch):
    monkeypatch.setattr(_assembly, "ADDED_ROWS", 100)
    block = join([sound(52).iloc[[0, -1]]] * 5 + [sound().iloc[[0, 0]]])
    parts = list(open_in_parts(block, DAILY, "zero", kind_of))
    assert [(first, len(part.y), list(causes)) for first, part, causes in parts] == [
        (0, 104, []),
        (2, 104, []),
        (4, 52, [1]),
    ]


def test_the_steps_ahead_of_series_that_end_apart():
    last = np.array(["2024-01-05", "2024-01-02", "2024-01-05"], "M8[D]")
    times, calendar = steps_ahead(last, Frequency("trading"), None, 2)
    assert times[:, 0].astype(str).tolist() == ["2024-01-08", "2024-01-03", "2024-01-08"]
    assert (calendar.slots % 5).tolist() == [0, 1, 2, 3, 0, 1]
