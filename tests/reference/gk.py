"""Gustafson-Kessel clustering, from its equations. Rows are samples."""

import numpy as np


def squared_distances(X, centers, covariances):
    """det(F)^(1/d) (x - v)' inv(F) (x - v), with a column for each cluster."""
    volumes = np.exp(np.linalg.slogdet(covariances)[1] / X.shape[1])
    norms = volumes[:, None, None] * np.linalg.inv(covariances)
    gaps = X - centers[:, None, :]
    return np.einsum("jif,jif->ji", gaps @ norms, gaps).T


def memberships(distances, m):
    grades = np.maximum(distances, 1e-30) ** (-1 / (m - 1))
    return grades / grades.sum(axis=1, keepdims=True)


def fit(X, centers, m, n_iter, shrinkage=0.0):
    """The centres and the covariances, from round shapes."""
    identity = np.eye(X.shape[1])
    covariances = np.tile(identity, (len(centers), 1, 1))
    for _ in range(n_iter):
        weights = memberships(squared_distances(X, centers, covariances), m).T ** m
        weights /= weights.sum(axis=1, keepdims=True)
        centers = weights @ X
        gaps = X - centers[:, None, :]
        covariances = (gaps * weights[:, :, None]).mT @ gaps
        spheres = np.linalg.trace(covariances)[:, None, None] / len(identity) * identity
        covariances = (1 - shrinkage) * covariances + shrinkage * spheres
    return centers, covariances
