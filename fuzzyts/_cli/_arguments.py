"""The command's flags."""

from __future__ import annotations

import argparse
import ast
import contextlib
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fuzzyts._cli._backtest import run_backtest
from fuzzyts._cli._forecast import HORIZON_WITHOUT_SEASON, run_forecast
from fuzzyts._cli._models import MODELS, QUICK_MODELS, model_name
from fuzzyts._cli._reader._date_forms import ORDERS
from fuzzyts._cli._reader._rows import UNSPLIT
from fuzzyts._limits import MAX_HORIZON, MAX_LAG, MAX_THREADS
from fuzzyts._version import __version__
from fuzzyts.models._missing import MISSING_CHOICES

_LISTS = ("--level", "--model", "--season", "--bounds", "--holidays")
_MARKS = {"point": ".", "comma": ","}
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """`run` in the result is the subcommand's function, which takes the result."""
    parser = argparse.ArgumentParser(prog="fuzzyts", description="Fuzzy time-series forecasting.")
    parser.add_argument("--version", action="version", version=f"fuzzyts {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: Callable[[Any], None], about: str) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when a flag is added.
        added = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    _add_forecast_flags(command("forecast", run_forecast, "forecast the series in a CSV file"))
    _add_backtest_flags(command("backtest", run_backtest, "compare the models on a CSV file"))
    papers = command("papers", _run_papers, "set our results beside the published ones")
    papers.add_argument("--data", type=Path, metavar="DIR", help="folder of the further series")

    arguments = parser.parse_args(_file_first(sys.argv[1:] if argv is None else list(argv)))
    if getattr(arguments, "file", "") is None and sys.stdin is not None and sys.stdin.isatty():
        parser.error("name a FILE, or pipe one in")
    if hasattr(arguments, "season"):
        arguments.season = _joined(arguments.season)
        arguments.holidays = _holidays(_joined(arguments.holidays))
        if arguments.bounds is not None:
            arguments.bounds = tuple(_joined(arguments.bounds) or ())
            if len(arguments.bounds) != 2:
                parser.error("--bounds takes LOW and HIGH, such as 0 100 or 0 none")
    return arguments


def _listed(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """A comma may stand in place of the space between values."""
    return lambda text: [parse(part) for part in text.split(",")]


def _joined(lists: list[list[Any]] | None) -> list[Any] | None:
    return None if lists is None else [value for values in lists for value in values]


def _holidays(words: list[str] | None) -> str | list[str] | None:
    """A country's code, or dates."""
    return words[0] if words and len(words) == 1 and not words[0][:1].isdigit() else words


def _bound(text: str) -> float | None:
    with contextlib.suppress(ValueError):
        if text.lower() in ("", "none") or math.isinf(float(text)):
            return None
        return float(text)
    raise argparse.ArgumentTypeError(f"must be a number, or none for no bound: {text!r}")


def _file_first(words: list[str]) -> list[str]:
    """In `--level 80 95 FILE`, argparse would take the file for one more level."""
    flag, n_values = "", 0
    for at, word in enumerate(words):
        if word.startswith("-") and not re.fullmatch(r"-[\d.]*", word):
            flag, n_values = word, 0
            continue
        is_value = re.fullmatch(r"-?[\d.,%]+(e-?\d+)?", word) or model_name(word) in MODELS
        is_file = word == "-" or os.path.exists(word) or "." in word
        if flag in _LISTS and n_values and is_file and not is_value:
            return [words[0], word, *words[1:at], *words[at + 1 :]]
        n_values += 1
    return words


def _run_papers(arguments: argparse.Namespace) -> None:
    from fuzzyts._papers import run

    run(arguments.data)


def _add_forecast_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    parser.usage = "%(prog)s [FILE] [-H N] [--column NAME] [--id NAME] [--level 80 95] [options]"
    horizon = f"steps to forecast (default: one season, or {HORIZON_WITHOUT_SEASON})"
    add("-H", "--horizon", type=_count(MAX_HORIZON), metavar="N", help=horizon)
    models = f"{', '.join(MODELS)} (default: auto)"
    add("--model", type=model_name, choices=MODELS, default="auto", metavar="NAME", help=models)
    setting = "an argument of the model, such as p=9; may be repeated"
    add("--set", type=_setting, action="append", default=[], metavar="NAME=VALUE", help=setting)
    add("--level", type=float, nargs="+", metavar="PERCENT", help="add prediction intervals")
    add("--plot", type=Path, metavar="OUT.png", help="also draw the forecast")
    _add_shared_flags(parser)


def _add_backtest_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    parser.usage = "%(prog)s [FILE] [-H N] [--column NAME] [--id NAME] [options]"
    horizon = "steps in each window (default: 1)"
    add("-H", "--horizon", type=_count(MAX_HORIZON), default=1, metavar="N", help=horizon)
    windows = "number of windows (default: those in the last fifth)"
    add("--windows", type=_count(MAX_HORIZON), metavar="N", help=windows)
    models = f"any of {', '.join(MODELS)} (default: the first {len(QUICK_MODELS)})"
    add("--level", type=float, nargs="+", metavar="PERCENT", help="also score these intervals")
    add("--model", type=model_name, choices=MODELS, nargs="+", metavar="NAME", help=models)
    _add_shared_flags(parser)


def _add_shared_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="a CSV file (default: standard input)")
    jobs = "threads across series; -1 for all cores"
    add("--jobs", type=_jobs, default=1, metavar="N", help=jobs)
    on_error = "what a series that fails does to the others (default: warn)"
    add("--on-error", choices=("warn", "raise"), default="warn", help=on_error)

    columns = parser.add_argument_group("columns, by name or by number from 1")
    add = columns.add_argument
    add("--column", type=_text, metavar="NAME", help="the values")
    add("--id", type=_text, metavar="NAME", help="the names of many series")
    add = columns.add_mutually_exclusive_group().add_argument
    add("--time", type=_text, action="append", metavar="NAME", help="the dates; twice with a time")
    add("--no-dates", action="store_true", help="take the rows as they stand, oldest first")

    add = parser.add_argument_group("steps and gaps").add_argument
    add("--freq", help="such as D, B, W, MS or 15min; none makes each row a step")
    seasons = "steps in a season, or in several, such as 24 168"
    add("--season", type=_listed(_count(MAX_LAG)), nargs="+", metavar="N", help=seasons)
    add("--missing", choices=MISSING_CHOICES, help="default: drop on trading days, else fill")

    add = parser.add_argument_group("what you know of the series").add_argument
    bounds = "the lowest and the highest possible value, such as 0 100 or 0 none"
    add("--bounds", type=_listed(_bound), nargs="+", metavar=("LOW", "HIGH"), help=bounds)
    holidays = "a country's code, such as US or DE-BY, or dates, such as 2024-12-25"
    add("--holidays", type=_listed(str), nargs="+", metavar="CODE", help=holidays)

    add = parser.add_argument_group("for files that can be read in two ways").add_argument
    add("--encoding", type=_encoding, metavar="NAME", help="such as cp1254")
    add("--sep", type=_separator, help="comma, semicolon, tab, space, none or any character")
    add("--decimal", type=_decimal_mark, metavar="MARK", help="point or comma")
    add("--date-order", type=str.lower, choices=ORDERS, help="for dates such as 01/02/03")
    add("--date-format", type=_text, metavar="FORMAT", help="as for strptime, such as %%Y-%%j")
    missing = "one more mark for a missing value; may be repeated"
    add("--na", type=_text, action="append", default=[], metavar="TEXT", help=missing)
    add(
        "--lines", type=_line_range, metavar="FIRST-LAST", help="read only these, as in 5-120 or 5-"
    )


def _count(limit: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        with contextlib.suppress(ValueError):
            if 1 <= int(text) <= limit:
                return int(text)
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to {limit:,}: {text!r}")

    return parse


def _jobs(text: str) -> int:
    return -1 if text == "-1" else _count(MAX_THREADS)(text)


def _text(text: str) -> str:
    """Recovers UTF-8 that was typed under an ASCII locale."""
    with contextlib.suppress(UnicodeError):
        return os.fsencode(text).decode()
    return text


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"must be NAME=VALUE, such as p=9: {text!r}")
    if name == "season_length":
        raise argparse.ArgumentTypeError(f"pass --season {value} instead")
    with contextlib.suppress(ValueError, TypeError, SyntaxError):
        return name, ast.literal_eval({"true": "True", "false": "False"}.get(value, value))
    return name, value


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"unknown encoding {name!r}: try cp1252") from None
    return name


def _separator(text: str) -> str:
    separator = UNSPLIT if text == "none" else _SEPARATORS.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise argparse.ArgumentTypeError(f"must be one character, or a name such as tab: {text!r}")
    return separator


def _decimal_mark(text: str) -> str:
    if (mark := _MARKS.get(text, text)) not in _MARKS.values():
        raise argparse.ArgumentTypeError(f"must be point or comma: {text!r}")
    return mark


def _line_range(text: str) -> slice:
    match = re.fullmatch(r"([1-9]\d*)-([1-9]\d*)?", text)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise argparse.ArgumentTypeError(f"must be a range such as 5-120 or 5-: {text!r}")
    return slice(int(match[1]) - 1, int(match[2]) if match[2] else None)
