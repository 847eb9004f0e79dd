import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._kernels import _season
from fuzzyts._kernels._auto import Fitter, RowsView, Runner
from fuzzyts._kernels._member_arma import ArmaMembers
from fuzzyts.auto._arma_models import ArmaModel
from fuzzyts.auto._choices import check_choices
from fuzzyts.auto._members import MEMBERS
from fuzzyts.auto._tuning import Constants, Tuning
from tests.reference import auto as twin
from tests.reference.season import seasonal_effects

generators = st.integers(0, 2**32).map(np.random.default_rng)
KINDS = {member.kind: member for member in MEMBERS}
# Nothing is taken for an outlier.
TUNING = Tuning(step_multiple=1e100, level_multiple=1e100)


def rows(y, X=None, calendar=UNDATED):
    return RowsView(len(y), y, X, calendar, None)


def ahead(h):
    return RowsView(h, None, None, UNDATED, None)


def fit(view, m, members=MEMBERS, tuning=TUNING):
    fitter = Fitter(members, tuning._asdict(), Constants()._asdict())
    return fitter.fit(view, check_choices([m], None, 0))


@given(generators, st.sampled_from([2, 4, 7, 12, 25, 52]), st.floats(2.2, 9), st.floats(0, 3))
def test_seasonal_effects_match_the_twin(rng, m, n_cycles, size):
    n = int(m * n_cycles) + 1
    z = np.resize(size * rng.normal(size=m), n) + 0.3 * np.arange(n) + rng.standard_t(2, n)
    effects = np.empty(m)
    ratio = _season.find_effects(z, effects)
    expected, expected_ratio = seasonal_effects(z, m)
    assert_allclose(effects, expected, atol=1e-9)
    assert ratio == pytest.approx(expected_ratio)


@pytest.mark.parametrize("n", [7, 8, 11, 12, 41])
def test_an_exact_season_on_a_line_is_found_whole(n):
    pattern, effects = np.array([3.0, -1, 0, -2]), np.empty(4)
    _season.find_effects(np.resize(pattern, n) + 5 * np.arange(n), effects)
    assert_allclose(effects, pattern, atol=1e-9)


@st.composite
def short_fits(draw):
    """A seasonal series that wanders, its fit, and each small model's forecasts by the twin."""
    rng, m = draw(generators), draw(st.sampled_from([1, 2, 5, 12]))
    n, h = draw(st.integers(30, 120)), draw(st.integers(1, 30))
    z = np.resize(rng.normal(0, 0.2, m), n) + rng.normal(0.005, 0.05, n).cumsum()
    y = np.exp(z) if draw(st.booleans()) else z - z.mean()
    learnt, _, fitted, state = fit(rows(y), m)
    traits = learnt["preparation"]["traits"]
    assume(len(learnt["members"]) == 1 and not traits["found_season"])
    each = twin.arma_forecasts(learnt["preparation"], learnt["members"][0], y / traits["unit"], h)
    each = np.maximum(traits["unit"] * np.array(list(each)), 0 if y.min() > 0 else -np.inf)
    return y, m, h, learnt, fitted, state, each


@given(short_fits())
def test_the_mix_of_small_models_matches_the_twin(case):
    _, m, h, learnt, fitted, state, each = case
    expected = learnt["weights"][0] @ np.nan_to_num(each)
    assert_allclose(fitted[m + 1 :], expected[m + 1 : -h], atol=1e-9)
    path = Runner(learnt, KINDS).forecast(state, ahead(h), None)[0]
    assert_allclose(path, expected[-h:], atol=1e-9)


@given(short_fits())
def test_the_weights_match_the_twin(case):
    y, _, h, learnt, _, _, each = case
    used, unit = learnt["priors"] > 0, learnt["preparation"]["traits"]["unit"]
    errors, count = twin.recent_errors(each[used, :-h], y, 1)
    assert_allclose(unit * learnt["errors"][used], errors)
    assert learnt["n_origins"] == count
    evidence = twin.tempered(learnt["priors"][used], errors, TUNING.sharpness * count**0.5)
    # What is left is the meta fuzzy function, whose weights are positive and sum to 1.
    function = learnt["weights"][0, used] - (1 - learnt["meta_share"]) * evidence
    assert function.min() > -1e-12
    assert function.sum() == pytest.approx(learnt["meta_share"])


@given(short_fits())
def test_the_growth_of_the_intervals_matches_the_twin(case):
    y, m, h, learnt, _, state, _ = case
    preparation = learnt["preparation"]
    preparation["traits"]["stationarity"] = 0.0
    preparation["constants"] |= {"disagreement_share": 0.0, "level_power": 0.0, "skew": 0.0}
    learnt["phase_noise"][:] = 1
    mean, _, upper = Runner(learnt, KINDS).forecast(state, ahead(h), np.ones(1))
    models, drift_share = twin.models_of(learnt["members"][0]), Constants().drift_share / len(y)
    growth = twin.error_growth(models, learnt["weights"][0], m, h, drift_share)
    assert_allclose((upper - mean) / (upper - mean)[0], growth / growth[0])


@given(generators, st.floats(0.2, 0.8), st.floats(0, 0.6), st.booleans())
def test_an_arma_fit_is_near_the_twin_s_optimum(rng, ar, ma, differenced):
    y = lfilter([1, ma], [1, -ar], rng.standard_t(5, 140))
    y = y.cumsum() - y.cumsum().mean() if differenced else y
    prior = ArmaModel(differenced=differenced, ar=0.4, ma=0.2)
    learnt = fit(rows(y), 1, [ArmaMembers({"one": prior})])[0]
    (model,) = twin.models_of(learnt["members"][0])
    spreads = prior.ar_spread, prior.ma_spread
    expected = twin.most_probable(model._replace(ar=prior.ar, ma=prior.ma), y, 1, spreads)
    assert_allclose([model.ar, model.ma], expected, atol=0.02)


@given(generators, st.integers(20, 200), st.floats(0.2, 0.5))
def test_sparse_models_match_the_twin(rng, n, chance):
    y = (rng.random(n) < chance) * rng.integers(1, 30, n).astype(float)
    y[0] = 5
    learnt, _, fitted, state = fit(rows(y), 1)
    traits, (member,) = learnt["preparation"]["traits"], learnt["members"]
    assume(traits["sparse"] and not traits["found_season"])
    each = np.array(
        [
            [np.nan, *(twin.sparse_level(member, i, y[:t]) for t in range(1, n + 1))]
            for i in range(len(member["names"]))
        ]
    )
    assert_allclose(fitted[1:], learnt["weights"][0] @ each[:, 1:-1], atol=1e-9)
    path = Runner(learnt, KINDS).forecast(state, ahead(3), None)[0]
    assert_allclose(path, learnt["weights"][0] @ each[:, -1], atol=1e-9)
    assert_allclose(traits["unit"] * learnt["errors"], twin.recent_errors(each[:, :-1], y, 2)[0])


@given(generators, st.integers(15, 200), st.floats(0.3, 0.5))
def test_the_models_of_a_running_total_match_the_twin(rng, n, chance):
    y = 1 + np.cumsum((rng.random(n) < chance) * rng.uniform(1, 30, n))
    learnt, _, _, state = fit(rows(y), 1)
    assume(learnt["preparation"]["traits"]["pauses"])
    slopes = [twin.faded_mean(np.diff(y), rate) for rate in learnt["members"][0]["rates"]]
    path = Runner(learnt, KINDS).forecast(state, ahead(3), None)[0]
    assert_allclose(path, y[-1] + learnt["weights"][0] @ slopes * np.arange(1, 4))


@given(generators, st.floats(0, 0.95))
def test_clear_effects_of_regressors_are_those_of_generalised_least_squares(rng, memory):
    X = rng.normal(size=(140, 3))
    y = X @ [3, -2, 5] + lfilter([0.3], [1, -memory], rng.normal(size=140))
    learnt = fit(rows(y, X), 1)[0]["preparation"]
    whitened = lfilter([1, -memory], [1], np.column_stack([X, np.vander(range(140), 2), y]), 0)
    expected = np.linalg.lstsq(whitened[1:, :-1], whitened[1:, -1])[0][:3]
    found = learnt["regressors"]["coefficients"] * learnt["traits"]["unit"]
    assert_allclose(found, expected, atol=0.06)


@st.composite
def eventful_series(draw):
    """Daily rows with spikes, shifts, zeros and gaps, of any length that brings in a member."""
    rng, n = draw(generators), draw(st.sampled_from([3, 12, 70, 200, 700, 1900]))
    m = draw(st.sampled_from([1, 7]))
    y = np.resize(rng.uniform(50, 100, m), n) * np.exp(rng.normal(0, 0.05, n))
    for first, length in rng.integers([0, 1], [n, 9], (draw(st.integers(0, 4)), 2)):
        y[first : first + length**2] *= rng.choice([0, 0.1, 6, -1])
    X = rng.normal(size=(n, 2)) if n > 6 and draw(st.booleans()) else None
    days = 19_000 + np.arange(n)
    calendar = Calendar(days, 86_400 * days, 86_400.0, rng.random(n) > 0.03)
    return y, X, calendar if draw(st.booleans()) else UNDATED, m, draw(st.integers(1, n - 1))


@given(eventful_series())
def test_a_series_in_two_parts_gives_the_same_bits_and_never_looks_ahead(case):
    y, X, calendar, m, split = case
    learnt, start, fitted, end = fit(rows(y, X, calendar), m, tuning=Tuning())
    runner, parts, state = Runner(learnt, KINDS), [], start
    for part in slice(split), slice(split, None):
        view = rows(y[part], None if X is None else X[part], calendar[part])
        forecasts, state = runner.advance(state, view)
        parts.extend(forecasts)
    assert_array_equal(parts, fitted)
    assert_array_equal(state, end)
    changed = np.where(np.arange(len(y)) < split, y, 3 * y + 1)
    forecasts = runner.advance(start, rows(changed, X, calendar))[0]
    assert_array_equal(forecasts[: split + 1], fitted[: split + 1])
