"""`fuzzyts forecast`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyts._cli._models import build_models
from fuzzyts._cli._output import number_cells, say, write_rows
from fuzzyts._cli._run import for_each_block, id_cells, read_collection, seasons_of, warn_of_doubts
from fuzzyts._cli._series import Collection
from fuzzyts._dates._zones import to_wall
from fuzzyts._limits import MAX_FRAME_FORECASTS
from fuzzyts._optional import import_optional
from fuzzyts._plots import plot_forecast
from fuzzyts._typing import Floats, Times
from fuzzyts.evaluate._fits import forecast_block, select
from fuzzyts.models._assembly import Block, close_gaps_of, steps_ahead
from fuzzyts.models._bounds import check_levels
from fuzzyts.models._many import ManySeries

HORIZON_WITHOUT_SEASON = 10
# As many as a spreadsheet keeps, which also hides the last bits' rounding.
_DIGITS = 15
_MOST_PANELS = 12
_PICTURE_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg")


def run_forecast(arguments: Namespace) -> None:
    levels = check_levels(arguments.level)
    figure = _new_figure(arguments.plot) if arguments.plot else None
    collection = read_collection(arguments)
    season = seasons_of(collection, arguments)[0]
    h = arguments.horizon or (season if season > 1 else HORIZON_WITHOUT_SEASON)
    if (size := len(collection.names) * h * (1 + 2 * len(levels))) > MAX_FRAME_FORECASTS:
        raise ValueError(
            f"the output would hold {size:,} values, past the limit of {MAX_FRAME_FORECASTS:,}: "
            "lower -H, or split the file"
        )
    model = build_models([arguments.model], season, arguments)[arguments.model]
    model.set_params(**dict(arguments.set))
    frequency, zone, (_, _, past, offsets) = collection.frequency, collection.zone, collection.block
    times, ahead = steps_ahead(past[offsets[1:] - 1], frequency, zone, h)
    table = np.full((1 + 2 * len(levels), *times.shape), np.nan)
    doubts: dict[int, str] = {}

    def forecast(first: int, opened: Block, causes: dict[int, str]) -> None:
        (y, _, _, offsets), calendar = close_gaps_of(opened, frequency, zone, collection.missing)
        starts, stops, later = offsets[:-1], offsets[1:], ahead[first * h :]
        sound = np.delete(np.arange(len(starts)), list(causes))
        series = select(ManySeries(y, None, calendar, starts, stops, h, None, later, season), sound)
        try:
            outcome = forecast_block(model, series, levels)
        except TypeError as error:
            raise ValueError(_cause(error)) from error
        table[:, first + sound] = outcome.table
        causes.update({int(sound[i]): _cause(error) for i, error in outcome.errors.items()})
        doubts.update({first + int(sound[i]): doubt for i, doubt in outcome.doubts.items()})

    for_each_block(collection, forecast, arguments)
    warn_of_doubts(collection, doubts, "the forecast")
    if figure:
        _draw(figure, collection, times, table, levels)
        figure.savefig(arguments.plot, dpi=150)
    _write(collection, times, table, levels)


def _cause(error: Exception) -> str:
    return f"{error}: check --set" if isinstance(error, TypeError) else str(error)


def _write(collection: Collection, times: Times, table: Floats, levels: tuple[float, ...]) -> None:
    bounds = (f"{side}-{level:g}" for level in levels for side in ("lo", "hi"))
    write_rows([[*id_cells(collection), "ds", "mean", *bounds]])
    for series in range(len(times)):
        cells = (number_cells(column, _DIGITS) for column in table[:, series].tolist())
        rows = zip(collection.cells(times[series]), *cells, strict=True)
        start = id_cells(collection, series)
        write_rows([*start, *row] for row in rows)


def _new_figure(path: Path) -> Any:
    """Made before the work starts, so that a flawed --plot costs no waiting. It needs no screen."""
    figure = import_optional("matplotlib.figure", "cli").Figure(layout="constrained")
    if path.suffix[1:].lower() not in _PICTURE_FORMATS:
        endings = ", ".join(f".{name}" for name in _PICTURE_FORMATS)
        raise ValueError(f"--plot {path} names no picture format: end it in one of {endings}")
    if not path.parent.is_dir():
        raise ValueError(f"--plot {path}: there is no folder {path.parent}")
    return figure


def _draw(
    figure: Any, collection: Collection, times: Times, table: Floats, levels: tuple[float, ...]
) -> None:
    done = np.flatnonzero(~np.isnan(table[0, :, 0])).tolist()
    if len(done) > _MOST_PANELS:
        say(f"the plot shows the first {_MOST_PANELS} of {len(done):,} series")
        del done[_MOST_PANELS:]
    figure.set_size_inches(8, 1 + 2.6 * len(done))
    for panel, series in enumerate(done, 1):
        ax = figure.add_subplot(len(done), 1, panel)
        # Two dollar signs in a name would start a formula.
        ax.set_title(collection.names[series], parse_math=False)
        past, history = collection.history(series)
        plot_forecast(
            to_wall(times[series], collection.zone),
            table[0, series],
            lower=dict(zip(levels, table[1::2, series], strict=True)),
            upper=dict(zip(levels, table[2::2, series], strict=True)),
            history=history,
            history_index=to_wall(past, collection.zone),
            ax=ax,
        )
