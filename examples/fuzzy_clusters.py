"""
How many fuzzy clusters do my data have?
========================================

Fuzzy c-means gives each row a degree of membership of every cluster. The Xie-Beni index is lowest
where the clusters are compact and far apart.
"""

import matplotlib.pyplot as plt
import numpy as np

import fuzzyts as ft

rng = np.random.default_rng(0)
X = np.concatenate([rng.normal(center, 1, (150, 2)) for center in [(0, 0), (5, 1), (2, 5)]])

models = {count: ft.FuzzyCMeans(count, n_init=5).fit(X) for count in range(2, 8)}
index = {c: ft.cluster.xie_beni(X, m.memberships_, m.cluster_centers_) for c, m in models.items()}
best = min(index, key=index.get)

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.plot(list(index), list(index.values()), "o-")
left.set(title="Lower is better", xlabel="clusters", ylabel="Xie-Beni index")
models[best].plot(X, ax=right).set(title=f"{best} clusters; shared points are paler")
plt.show()
