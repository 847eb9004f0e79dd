"""Single steps of a fit of direct fuzzy functions, so that tests can compare them with NumPy."""

from libc.stdint cimport uint8_t

import numpy as np

from direct_model cimport MAX_CLUSTERS, MAX_VIEW, Stages
from fuzzyts._kernels._direct_arrays cimport export_stages
from fuzzyts._kernels._direct_ridge cimport add_gram, solve_ridges
from fuzzyts._kernels._direct_stages cimport (
    Design, View, add_to_view, learn_stage, stride_for, take_design, take_stages,
)
from fuzzyts._kernels._runtime cimport Workspace, require


cdef object widened(array, int n_axes):
    """In float32, with zeros after each of the last axes up to the kernels' stride."""
    width = array.shape[array.ndim - 1]
    widths = [(0, 0)] * (array.ndim - n_axes) + [(0, stride_for(width - 1) - width)] * n_axes
    return np.ascontiguousarray(np.pad(array, widths), np.float32)


def gram(rows):
    """The lower triangle of rows' @ rows."""
    cdef Py_ssize_t width = rows.shape[1]
    require(rows.size > 0)
    cdef const float[:, ::1] values = widened(rows, 1)
    cdef float[:, ::1] out = widened(np.zeros((width, width)), 2)
    add_gram(&out[0, 0], &values[0, 0], values.shape[0], width, values.shape[1])
    return np.tril(np.asarray(out)[:width, :width]).astype(float)


def solve(grams):
    """The coefficients, inputs by clusters, from Gram matrices by fold and cluster."""
    cdef Workspace workspace = Workspace()
    cdef Py_ssize_t n_inputs = grams.shape[3] - 1
    require(grams.size > 0 and n_inputs > 0 and grams.shape[1] <= MAX_CLUSTERS)
    cdef const float[:, :, :, ::1] values = widened(grams, 2)
    cdef float[:, ::1] out = np.zeros((n_inputs, MAX_CLUSTERS), np.float32)
    require(values.shape[2] == values.shape[3])
    solve_ridges(
        &values[0, 0, 0, 0], values.shape[0], values.shape[1], n_inputs, values.shape[3],
        &out[0, 0], workspace,
    )
    return np.asarray(out, float)[:, : values.shape[1]]


def stage(
    const double[:, ::1] rows, const double[::1] targets, const double[::1] weights,
    const uint8_t[::1] folds, columns, Py_ssize_t n_clusters,
):
    """The arrays of one stage that clusters on `columns`, with names that start with "stage"."""
    cdef Workspace workspace = Workspace()
    cdef Py_ssize_t n = rows.shape[0], width = rows.shape[1], i, j
    cdef Stages stages
    cdef Design design
    cdef View view
    require(n == targets.shape[0] == weights.shape[0] == folds.shape[0] and n > 0 and width > 1)
    require(1 <= n_clusters <= MAX_CLUSTERS and len(columns) <= MAX_VIEW)
    take_stages(&stages, 1, width, workspace)
    take_design(&design, n, stride_for(width), workspace)
    design.n, view.n = n, 0
    for j in columns:
        require(0 <= j < width)
        add_to_view(&view, j, 1)
    for i in range(n):
        design.targets[i], design.weights[i] = <float>targets[i], <float>weights[i]
        design.folds[i] = folds[i]
        for j in range(width):
            design.rows[i * design.stride + j] = <float>rows[i, j]
    learn_stage(&stages, &design, &view, n_clusters, 0, workspace)
    return export_stages(&stages, "stage")
