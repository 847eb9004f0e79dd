import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fuzzyts._kernels import _rows


@pytest.mark.parametrize("spacing", [1, -86_400 * 10**9, 2**45])
@pytest.mark.parametrize(
    ("n", "n_distinct"), [(0, 1), (1, 1), (70, 5), (5001, 1500), (70_001, 10**5)]
)
def test_codes_number_the_keys_as_they_appear(n, n_distinct, spacing):
    keys = np.random.default_rng(0).integers(n_distinct, size=n) * spacing
    codes, firsts = _rows.encode(keys)
    assert_array_equal(firsts, np.sort(np.unique(keys, return_index=True)[1]))
    assert_array_equal(keys[firsts][codes], keys)


@pytest.mark.parametrize("shared", [True, False])
def test_objects_get_the_codes_of_their_values_whether_or_not_rows_share_them(shared):
    keys = np.random.default_rng(0).integers(3000, size=8000)
    texts = np.array([f"id {key}" for key in (range(3000) if shared else keys)], object)
    codes, firsts = _rows.encode_objects(texts[keys] if shared else texts)
    assert_array_equal(codes, _rows.encode(keys)[0])
    assert_array_equal(firsts, _rows.encode(keys)[1])
