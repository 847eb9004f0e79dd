"""Many series at once: lists, data frames in memory, and Dask frames.

A frame is opened as a `Source`, whose `Layout` says which columns to read into a `Panel` of flat
arrays. A `Job` cuts that into blocks, which a `Runner` hands to the models.

The modules that need narwhals or Dask are imported on use, which keeps `import fuzzyts` quick.
"""

from fuzzyts._frames._backtest import backtest_many
from fuzzyts._frames._forecast import forecast

__all__ = ["backtest_many", "forecast"]
