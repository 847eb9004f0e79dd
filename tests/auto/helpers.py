import numpy as np

import fuzzyts as ft

# Below and above the length from which members are tried on held-out values.
LENGTHS = [60, 400]


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def forecast(y, h, m=1):
    return ft.AutoFuzzy(m).fit(y).predict(h).mean
