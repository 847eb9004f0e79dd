"""The network on interval numbers, with a row for every step and not for every distinct key."""

import numpy as np

from tests.reference.tables import fuzzify, midpoint


def scaled_windows(partition, y, order):
    """The inputs and the targets."""
    last = len(partition[0]) - 2
    numbers = np.clip(fuzzify(partition, y), 0, last) / (max(last, 1) / 2) - 1
    windows = np.lib.stride_tricks.sliding_window_view(numbers, order + 1)
    return windows[:, :-1], windows[:, -1]


def outputs(hidden_weights, output_weights, inputs):
    hidden = (1 + np.tanh((inputs @ hidden_weights[:, :-1].T + hidden_weights[:, -1]) / 2)) / 2
    return hidden @ output_weights[:-1] + output_weights[-1]


def forecasts(partition, hidden_weights, output_weights, y):
    order, last = hidden_weights.shape[1] - 1, len(partition[0]) - 2
    scaled = outputs(hidden_weights, output_weights, scaled_windows(partition, y, order)[0])
    numbers = np.clip(np.round((scaled + 1) * max(last, 1) / 2), 0, last).astype(int)
    return np.array([np.nan] * order + [midpoint(partition, number) for number in numbers])
