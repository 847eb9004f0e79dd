import warnings

import pytest

import fuzzyts as ft
from tests.conformance.forecasters import SUBJECTS


def pytest_generate_tests(metafunc):
    """A test that takes `subject` runs on every forecaster, or on those that `only` selects."""
    if "subject" in metafunc.fixturenames:
        applies = getattr(metafunc.function, "applies", lambda subject: True)
        chosen = {name: subject for name, subject in SUBJECTS.items() if applies(subject)}
        metafunc.parametrize("subject", chosen.values(), ids=chosen)


@pytest.fixture(autouse=True)
def _allow_doubts():
    """These tests feed models absurd values on purpose. Others check when a model warns."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ft.ForecastWarning)
        yield


@pytest.fixture
def model(subject):
    return subject.new()
