"""Fuzzy c-means and its relatives, from their equations. Rows are samples."""

import numpy as np


def squared_distances(X, centers):
    return ((X[:, None, :] - centers[None, :, :]) ** 2).sum(axis=2)


def memberships(X, centers, m):
    """u_ij = 1 / sum_k (d_ij / d_ik)^(1 / (m - 1)); a point on centres is split among them."""
    d = squared_distances(X, centers)
    on_center = (d == 0).any(axis=1)
    u = np.empty_like(d)
    u[on_center] = (d[on_center] == 0) / (d[on_center] == 0).sum(axis=1, keepdims=True)
    off = d[~on_center]
    with np.errstate(over="ignore"):
        for j in range(len(centers)):
            u[~on_center, j] = 1 / ((off[:, [j]] / off) ** (1 / (m - 1))).sum(axis=1)
    return u


def objective(X, centers, m):
    return (memberships(X, centers, m) ** m * squared_distances(X, centers)).sum()


def weighted_means(X, weights, centers):
    """A cluster without weight keeps its centre."""
    total = weights.sum(axis=0)[:, None]
    return np.divide(weights.T @ X, total, out=centers.copy(), where=total > 0)


def fit(X, centers, m, n_iter, alpha_cut=0.0):
    for _ in range(n_iter):
        u = memberships(X, centers, m)
        centers = weighted_means(X, np.where(u < alpha_cut, 0, u) ** m, centers)
    return centers


def sort_rows(centers):
    return centers[np.lexsort(centers.T[::-1])]


def spreads(X, centers, m):
    """The gamma of PCM and PFCM, with K = 1."""
    weights = memberships(X, centers, m) ** m
    return (weights * squared_distances(X, centers)).sum(axis=0) / weights.sum(axis=0)


def typicalities(X, centers, gamma, eta, b=1.0):
    return 1 / (1 + (b * squared_distances(X, centers) / gamma) ** (1 / (eta - 1)))


def shared_typicalities(X, centers, eta):
    """FPCM's: memberships with the roles of samples and clusters exchanged."""
    return memberships(centers, X, eta).T


def fit_pcm(X, centers, m, n_iter):
    gamma = spreads(X, centers, m)
    for _ in range(n_iter):
        centers = weighted_means(X, typicalities(X, centers, gamma, m) ** m, centers)
    return centers, typicalities(X, centers, gamma, m)


def fit_fpcm(X, centers, m, n_iter, eta=2.0):
    for _ in range(n_iter):
        weights = memberships(X, centers, m) ** m + shared_typicalities(X, centers, eta) ** eta
        centers = weighted_means(X, weights, centers)
    return centers, shared_typicalities(X, centers, eta)


def fit_pfcm(X, centers, m, n_iter, eta=2.0, a=1.0, b=1.0):
    gamma = spreads(X, centers, m)
    for _ in range(n_iter):
        t = typicalities(X, centers, gamma, eta, b)
        centers = weighted_means(X, a * memberships(X, centers, m) ** m + b * t**eta, centers)
    return centers, typicalities(X, centers, gamma, eta, b)


def fuzzy_functions(X, y, centers, m, alpha_cut, new):
    """Türkşen's predictions for the rows `new`."""

    def design(rows, u):
        return np.column_stack([np.ones(len(rows)), u, u**2, np.exp(u), rows])

    trained, fresh = memberships(X, centers, m), memberships(new, centers, m)
    values = np.empty_like(fresh)
    for j, u in enumerate(trained.T):
        coefficients = np.linalg.lstsq(design(X, u)[u >= alpha_cut], y[u >= alpha_cut])[0]
        values[:, j] = design(new, fresh[:, j]) @ coefficients
    return np.average(values, axis=1, weights=np.where(fresh >= alpha_cut, fresh, 0))
