"""The models by the names that `--model` takes."""

from __future__ import annotations

from argparse import Namespace

from fuzzyts.auto._forecaster import AutoFuzzy
from fuzzyts.models._anfis import ANFIS
from fuzzyts.models._base import Forecaster
from fuzzyts.models._chen import Chen
from fuzzyts.models._cheng import Cheng
from fuzzyts.models._direct import DirectFuzzyFunctions
from fuzzyts.models._fuzzy_arma import FuzzyARMA
from fuzzyts.models._fuzzy_rules import FuzzyRules
from fuzzyts.models._hwang import Hwang
from fuzzyts.models._interval_ann import IntervalANN
from fuzzyts.models._naive import Naive, SeasonalNaive
from fuzzyts.models._recurrent import RecurrentFuzzyFunctions
from fuzzyts.models._song_chissom import SongChissom
from fuzzyts.models._tsaur import Tsaur
from fuzzyts.models._union_ann import UnionANN
from fuzzyts.models._yu import Yu

# These are compared by default.
QUICK_MODELS: dict[str, type[Forecaster]] = {
    "auto": AutoFuzzy,
    "recurrent": RecurrentFuzzyFunctions,
    "union-ann": UnionANN,
    "fuzzy-arma": FuzzyARMA,
    "chen": Chen,
    "song-chissom": SongChissom,
    "seasonal-naive": SeasonalNaive,
    "naive": Naive,
}
MODELS = QUICK_MODELS | {
    "direct": DirectFuzzyFunctions,
    "fuzzy-rules": FuzzyRules,
    "anfis": ANFIS,
    "interval-ann": IntervalANN,
    "yu": Yu,
    "cheng": Cheng,
    "tsaur": Tsaur,
    "hwang": Hwang,
}
_WITH_SEVERAL_SEASONS = ("auto", "direct")


def model_name(text: str) -> str:
    """A class's name, in any case, is as good as the short one."""
    for name, model in MODELS.items():
        if text.lower().replace("_", "-") in (name, model.__name__.lower()):
            return name
    return text


def build_models(names: list[str], season: int, arguments: Namespace) -> dict[str, Forecaster]:
    """Each with the flags that it has arguments for. The others learn `season` when fitted."""
    models = {n: SeasonalNaive(season) if n == "seasonal-naive" else MODELS[n]() for n in names}
    for name, model in models.items():
        if arguments.season and "season_length" in model.get_params():
            several = len(arguments.season) > 1 and name in _WITH_SEVERAL_SEASONS
            model.set_params(season_length=arguments.season if several else season)
    for flag in ("bounds", "holidays"):
        if (value := getattr(arguments, flag)) is not None:
            takers = [model for model in models.values() if flag in model.get_params()]
            if not takers:
                raise ValueError(f"--model {names[-1]} cannot use --{flag}: pass --model auto")
            for model in takers:
                model.set_params(**{flag: value})
    return models
