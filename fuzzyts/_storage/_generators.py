"""NumPy's random generators, as the plain data of their state."""

from __future__ import annotations

from typing import Any

import numpy as np

_BIT_GENERATORS = {
    name: getattr(np.random, name) for name in ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")
}
# NumPy reads its buffers at these positions without checking them.
_LAST_POSITIONS = {"pos": 624, "buffer_pos": 4}


def is_generator(value: Any) -> bool:
    is_ours = type(value) in (np.random.Generator, np.random.RandomState)
    return is_ours and type(_bit_generator(value)) in _BIT_GENERATORS.values()


def generator_state(generator: Any) -> Any:
    if isinstance(generator, np.random.RandomState):
        return _plain(generator.get_state(legacy=False))
    return _plain(generator.bit_generator.state)


def restore_generator(state: dict[str, Any]) -> Any:
    """None if no generator has such a state. Only that of a RandomState keeps a spare normal."""
    name = state.get("bit_generator")
    if not isinstance(name, str) or name not in _BIT_GENERATORS:
        return None
    kind = np.random.RandomState if "gauss" in state else np.random.Generator
    generator = kind(_BIT_GENERATORS[name](0))
    if not _resembles(state, generator_state(generator)):
        return None
    try:
        if isinstance(generator, np.random.RandomState):
            generator.set_state(state)
        else:
            generator.bit_generator.state = state
    except (OverflowError, ValueError):
        return None
    return generator


def _bit_generator(generator: Any) -> Any:
    return getattr(generator, "bit_generator", None) or generator._bit_generator


def _plain(state: Any) -> Any:
    if isinstance(state, dict):
        return {key: _plain(item) for key, item in state.items()}
    return state.tolist() if isinstance(state, np.ndarray) else state


def _resembles(state: Any, example: Any, key: str = "") -> bool:
    if type(state) is not type(example):
        return False
    if isinstance(state, dict):
        return state.keys() == example.keys() and all(
            _resembles(state[key], example[key], key) for key in state
        )
    if isinstance(state, list):
        return len(state) == len(example) and all(map(_resembles, state, example))
    return isinstance(state, str | float) or 0 <= state <= _LAST_POSITIONS.get(key, 2**128)
