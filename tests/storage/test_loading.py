import pickle
import struct

import numpy as np
import pytest

import fuzzyts as ft
from tests.storage.samples import read_parts, sample, write_parts

ABSENT = object()


@pytest.fixture
def path(tmp_path):
    sample("song-chissom").save(tmp_path / "model")
    return tmp_path / "model"


def refuses(path, message):
    with pytest.raises(ValueError, match=f"^cannot load .*{path.name}: .*{message}"):
        ft.load(path)


def test_a_file_cut_short_anywhere_is_called_truncated(path):
    content = path.read_bytes()
    for length in [*range(40), *range(40, len(content), 97), len(content) - 1]:
        path.write_bytes(content[:length])
        refuses(path, "truncated")


def test_a_flipped_bit_anywhere_is_noticed(path):
    content = path.read_bytes()
    for at in [*range(40), *range(40, len(content), 31)]:
        path.write_bytes(content[:at] + bytes([content[at] ^ 1 << at % 8]) + content[at + 1 :])
        refuses(path, "(not a fuzzyts model|version|truncated|past the limit|damaged)")


def test_bytes_after_the_end_are_noticed(path):
    path.write_bytes(path.read_bytes() + b"\n")
    refuses(path, "damaged")


@pytest.mark.parametrize("content", [pickle.dumps(ft.Naive()), b"date,value\n", b"PK", b"{}"])
def test_a_foreign_file(content, path):
    path.write_bytes(content)
    refuses(path, "not a fuzzyts model")


def test_a_newer_file(path):
    write_parts(path, *read_parts(path), version=3)
    refuses(path, "version 3.*upgrade")


@pytest.mark.parametrize("lengths", [(10, 2**63), (10**8, 0)])
def test_an_oversized_file_is_refused_by_its_header(lengths, path):
    path.write_bytes(path.read_bytes()[:16] + struct.pack("<QQ", *lengths))
    refuses(path, "past the limit")


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        ft.load(tmp_path / "absent")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (b"\xff", "JSON"),
        (b"[]", "JSON"),
        (b"[" * 100_000, "JSON"),
        (b'{"model": ' + b"9" * 10_000 + b"}", "JSON"),
        (b'{"model": ' + b"[" * 100 + b"]" * 100 + b"}", "nests more than 64 deep"),
        (b'{"model": {"type": "Log", "params": {}, "fields": {}}}', "not a forecaster"),
        (b'{"model": {"type": "os.system", "params": {}, "fields": {}}}', "unknown class"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_document_that_is_no_model(document, message, path):
    write_parts(path, document, b"")
    refuses(path, message)


def generator(kind, **changes):
    state = getattr(np.random, kind)(0).state
    arrays = {key: item.tolist() for key, item in state["state"].items() if np.ndim(item)}
    return {"type": "generator", "state": state | {"state": arrays | changes}}


def array(*shape, dtype="float64"):
    return {"type": "array", "dtype": dtype, "shape": shape, "offset": 0}


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("union-ann", "fields/output_weights_/shape", [3, 2], r"output_weights_ has the shape"),
        ("union-ann", "fields/centers_/dtype", "int64", "centers_ is not an array of float64"),
        ("union-ann", "fields/centers_/dtype", "object", "unknown dtype"),
        ("union-ann", "fields/centers_/shape", [-1], "impossible shape"),
        ("union-ann", "fields/centers_/offset", 10**6, "more data than the file has"),
        ("union-ann", "params/init", [array(100)] * 9, "more data than the file has"),
        ("union-ann", "fields/_order", 3, "_state has the shape"),
        ("union-ann", "fields/_m", 1.0, "_m is not a finite float"),
        ("union-ann", "fields/_m", ABSENT, "lacks the attribute _m"),
        ("union-ann", "fields/predict", 1, "unknown attribute 'predict'"),
        ("union-ann", "params/layers", 1, "parameters that do not suit UnionANN"),
        ("union-ann", "fields/_fit_params/items/layers", 1, "parameters that do not suit UnionANN"),
        ("union-ann", "params/random_state", generator("MT19937", pos=625), "random generator"),
        ("union-ann", "params/random_state", generator("PCG64", inc=1), "random generator"),
        ("recurrent", "fields/coef_/shape/0", 8, "coef_ that does not fit"),
        ("recurrent", "fields/cluster_centers_/shape/1", 1, "cluster_centers_ that do not fit"),
        ("recurrent", "fields/_last_regressors", ABSENT, "regressors"),
        ("chen", "fields/_partition/items/0/shape", [2], "relation that cannot have occurred"),
        ("chen", "fields/_timeline/fields/zone", "dateutil/x", "no time zone"),
        ("chen", "fields/_timeline/fields/recent/shape", [3], "lacks some of its dates"),
        ("chen", "fields/_timeline/fields/dtype", "O", "dtype is not one of"),
        ("transformed", "fields/_state/items/0/items/0/items/0", 12, "_state is not an integer"),
        ("transformed", "fields/transforms_/2/fields", {}, "transforms_ is not a fitted Transform"),
        ("transformed", "fields/model_/fields", {}, "model_ is not a fitted Forecaster"),
        ("meta-forecaster", "fields/models_/1", ABSENT, "lacks a weight for each model"),
        ("meta-forecaster", "fields/combiner_/fields/best_index_", 4, "not among its functions"),
        ("auto", "fields/_state/shape", [7], "_state has the shape"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_content_that_does_not_fit_is_named(name, place, value, message, path):
    sample(name).save(path)
    document, data = read_parts(path)
    *steps, last = (int(step) if step.isdigit() else step for step in place.split("/"))
    node = document["model"]
    for step in steps:
        node = node[step]
    if value is ABSENT:
        del node[last]
    else:
        node[last] = value
    write_parts(path, document, data)
    refuses(path, message)
