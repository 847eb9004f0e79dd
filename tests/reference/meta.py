"""Meta fuzzy functions at one (c, m), from Algorithm 1 of Tak (2018)."""

import numpy as np

from tests.reference import fcm, gk


def degrees(Z, start, m, n_iter, clusterer="fcm", alpha_cut=0.0):
    """A row for each function, from the columns `start`. The cut is for fuzzy c-means only."""
    points = Z.T
    centers = fcm.fit(points, points[list(start)], m, n_iter, alpha_cut)
    if clusterer == "fcm":
        u = fcm.memberships(points, centers, m)
        return np.where(u < alpha_cut, 0, u).T
    if clusterer == "gk":
        return shaped_degrees(points, centers, m, n_iter)
    fit = {"pcm": fcm.fit_pcm, "fpcm": fcm.fit_fpcm, "pfcm": fcm.fit_pfcm}[clusterer]
    centers, t = fit(points, centers, m, n_iter)
    return t.T if clusterer == "pcm" else (fcm.memberships(points, centers, m) + t).T / 2


def shaped_degrees(points, centers, m, n_iter):
    """Gustafson-Kessel, in the space that the points span."""
    gaps = points - points[0]
    basis = np.linalg.svd(gaps)[2][: np.linalg.matrix_rank(gaps, rtol=1e-9)].T
    clusters = gk.fit(gaps @ basis, (centers - points[0]) @ basis, m, n_iter, shrinkage=0.5)
    return gk.memberships(gk.squared_distances(gaps @ basis, *clusters), m).T


def functions(Z, y, degrees, metric="rmse"):
    """Equations 9 and 10: each function's weights, and its error."""
    weights = degrees / degrees.sum(axis=1, keepdims=True)
    errors = weights @ Z.T - y
    if metric == "rmse":
        return weights, np.sqrt((errors**2).mean(axis=1))
    return weights, np.abs(errors / y).mean(axis=1)
