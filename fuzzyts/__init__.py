"""Fuzzy time-series forecasting on vectorised Cython kernels.

The names in `__all__`, and the adapters in `fuzzyts.integrations`, are the public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fuzzyts import _kernels  # noqa: F401  (chooses the instruction set, or says what is missing)
from fuzzyts._version import __version__

# A name's module is imported on first use, so that a program pays only for what it uses.
_HOMES = {
    "show_config": "_config",
    "backtest_many": "_frames",
    "forecast": "_frames",
    "SeriesWarning": "_frames._batch",
    "load": "_storage",
    "ForecastWarning": "_warnings",
    "FuzzyCMeans": "cluster._fcm",
    "FuzzyFunctions": "cluster._functions",
    "AutoFuzzy": "auto._forecaster",
    "MetaForecaster": "combine._meta_forecaster",
    "MetaFuzzyFunctions": "combine._meta_functions",
    "Transformed": "combine._transformed",
    "Backtest": "evaluate._backtest",
    "backtest": "evaluate._backtest",
    "Search": "evaluate._search",
    "search": "evaluate._search",
    "Forecaster": "models._base",
    "ANFIS": "models._anfis",
    "Chen": "models._chen",
    "Cheng": "models._cheng",
    "DirectFuzzyFunctions": "models._direct",
    "FuzzyRules": "models._fuzzy_rules",
    "Hwang": "models._hwang",
    "IntervalANN": "models._interval_ann",
    "Tsaur": "models._tsaur",
    "Yu": "models._yu",
    "Forecast": "models._forecast",
    "FuzzyARMA": "models._fuzzy_arma",
    "Intervals": "models._intervals",
    "Naive": "models._naive",
    "SeasonalNaive": "models._naive",
    "RecurrentFuzzyFunctions": "models._recurrent",
    "SongChissom": "models._song_chissom",
    "UnionANN": "models._union_ann",
    "LevenbergMarquardt": "optimize._levenberg_marquardt",
    "GreyWolf": "optimize._swarm",
    "ParticleSwarm": "optimize._swarm",
}

__all__ = [
    "ANFIS",
    "AutoFuzzy",
    "Backtest",
    "Chen",
    "Cheng",
    "DirectFuzzyFunctions",
    "Forecast",
    "ForecastWarning",
    "Forecaster",
    "FuzzyARMA",
    "FuzzyCMeans",
    "FuzzyFunctions",
    "FuzzyRules",
    "GreyWolf",
    "Hwang",
    "IntervalANN",
    "Intervals",
    "LevenbergMarquardt",
    "MetaForecaster",
    "MetaFuzzyFunctions",
    "Naive",
    "ParticleSwarm",
    "RecurrentFuzzyFunctions",
    "Search",
    "SeasonalNaive",
    "SeriesWarning",
    "SongChissom",
    "Transformed",
    "Tsaur",
    "UnionANN",
    "Yu",
    "__version__",
    "backtest",
    "backtest_many",
    "cluster",
    "datasets",
    "forecast",
    "grids",
    "load",
    "metrics",
    "search",
    "show_config",
    "transforms",
]

if TYPE_CHECKING:
    from fuzzyts import cluster, datasets, grids, metrics, transforms
    from fuzzyts._config import show_config
    from fuzzyts._frames import backtest_many, forecast
    from fuzzyts._frames._batch import SeriesWarning
    from fuzzyts._storage import load
    from fuzzyts._warnings import ForecastWarning
    from fuzzyts.auto._forecaster import AutoFuzzy
    from fuzzyts.cluster._fcm import FuzzyCMeans
    from fuzzyts.cluster._functions import FuzzyFunctions
    from fuzzyts.combine._meta_forecaster import MetaForecaster
    from fuzzyts.combine._meta_functions import MetaFuzzyFunctions
    from fuzzyts.combine._transformed import Transformed
    from fuzzyts.evaluate._backtest import Backtest, backtest
    from fuzzyts.evaluate._search import Search, search
    from fuzzyts.models._anfis import ANFIS
    from fuzzyts.models._base import Forecaster
    from fuzzyts.models._chen import Chen
    from fuzzyts.models._cheng import Cheng
    from fuzzyts.models._direct import DirectFuzzyFunctions
    from fuzzyts.models._forecast import Forecast
    from fuzzyts.models._fuzzy_arma import FuzzyARMA
    from fuzzyts.models._fuzzy_rules import FuzzyRules
    from fuzzyts.models._hwang import Hwang
    from fuzzyts.models._interval_ann import IntervalANN
    from fuzzyts.models._intervals import Intervals
    from fuzzyts.models._naive import Naive, SeasonalNaive
    from fuzzyts.models._recurrent import RecurrentFuzzyFunctions
    from fuzzyts.models._song_chissom import SongChissom
    from fuzzyts.models._tsaur import Tsaur
    from fuzzyts.models._union_ann import UnionANN
    from fuzzyts.models._yu import Yu
    from fuzzyts.optimize._levenberg_marquardt import LevenbergMarquardt
    from fuzzyts.optimize._swarm import GreyWolf, ParticleSwarm
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = getattr(import_module(f"fuzzyts.{_HOMES[name]}"), name)
            return globals()[name]
        if name in __all__:
            return import_module(f"fuzzyts.{name}")
        raise AttributeError(f"module 'fuzzyts' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
