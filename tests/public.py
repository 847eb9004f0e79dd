"""The public classes, functions and methods, found from `__all__`."""

import inspect

import fuzzyts as ft
from fuzzyts.integrations.sktime import SktimeForecaster
from fuzzyts.integrations.statsforecast import StatsForecastModel
from fuzzyts.optimize._swarm import SwarmResult

# Users read these and do not construct them.
RESULTS = (ft.Forecast, ft.Backtest, ft.Search, SwarmResult)
ADAPTERS = {
    "integrations.sktime.SktimeForecaster": SktimeForecaster,
    "integrations.statsforecast.StatsForecastModel": StatsForecastModel,
}


def exported(module=ft, prefix=""):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from exported(value, f"{name}.")
        elif callable(value) and not (prefix and value is getattr(ft, name, None)):
            yield prefix + name, value


def with_methods(objects):
    """An inherited method is listed once, under the base or else the first class that has it."""
    seen = set()
    for name, value in sorted(objects.items(), key=lambda item: item[1] is not ft.Forecaster):
        yield name, value
        for member, method in inspect.getmembers(value, inspect.isroutine):
            ours = (getattr(method, "__module__", None) or "").startswith("fuzzyts")
            if member[0] != "_" and ours and method not in seen:
                seen.add(method)
                yield f"{name}.{member}", method


OBJECTS = {**dict(exported()), "SwarmResult": SwarmResult, **ADAPTERS}
OBJECTS_AND_METHODS = dict(with_methods(OBJECTS))
