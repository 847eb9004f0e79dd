"""A fitted model as a dict of named arrays, which is how Python holds and saves it."""

from libc.stdint cimport int64_t

import numpy as np

from direct_model cimport (
    DAY_FIELDS, MAX_CLUSTERS, MAX_STAGES, MAX_VIEW, PHASE_FIELDS, REGRESSOR_FIELDS,
    REGRESSOR_TERMS, DirectModel, Stages, longer_season,
)
from fuzzyts._kernels._direct_history cimport CORRECTION_COLUMNS, CORRECTION_INPUTS
from fuzzyts._kernels._direct_profile cimport MAX_TERMS, count_profile_inputs
from fuzzyts._kernels._direct_stages cimport take_stages
from fuzzyts._kernels._runtime cimport Workspace, require

ctypedef fused number:
    float
    double
    int64_t


cdef object exported(const number* values, tuple shape):
    cdef double[::1] floats
    cdef int64_t[::1] integers
    cdef Py_ssize_t i
    if number is int64_t:
        array = np.empty(shape, np.int64)
        integers = array.reshape(-1)
        for i in range(integers.shape[0]):
            integers[i] = values[i]
    else:
        array = np.empty(shape)
        floats = array.reshape(-1)
        for i in range(floats.shape[0]):
            floats[i] = values[i]
    return array


cdef int copy_in(number* values, array, tuple shape) except -1:
    require(isinstance(array, np.ndarray) and array.shape == shape)
    cdef const double[::1] floats
    cdef const int64_t[::1] integers
    cdef Py_ssize_t i
    if number is int64_t:
        integers = array.ravel()
        for i in range(integers.shape[0]):
            values[i] = integers[i]
    else:
        floats = array.ravel()
        for i in range(floats.shape[0]):
            values[i] = <number>floats[i]
    return 0


cdef dict export_stages(const Stages* stages, str part):
    cdef Py_ssize_t n = stages.n_stages
    return {
        f"{part}_n_clusters": exported(stages.n_clusters, (n,)),
        f"{part}_view": exported(stages.view, (n, MAX_VIEW)),
        f"{part}_view_scales": exported(stages.view_scales, (n, MAX_VIEW)),
        f"{part}_centers": exported(stages.centers, (n, MAX_VIEW, MAX_CLUSTERS)),
        f"{part}_coefficients": exported(stages.coefficients, (n, stages.n_inputs, MAX_CLUSTERS)),
    }


cdef int import_stages(
    Stages* stages, dict arrays, str part, Py_ssize_t n_inputs, Py_ssize_t n_columns,
    Workspace workspace,
) except -1:
    counts = arrays.get(f"{part}_n_clusters")
    require(isinstance(counts, np.ndarray) and counts.size <= MAX_STAGES)
    cdef Py_ssize_t n = counts.size, k
    take_stages(stages, n, n_inputs, workspace)
    stages.n_stages = n
    copy_in(stages.n_clusters, counts, (n,))
    copy_in(stages.view, arrays.get(f"{part}_view"), (n, MAX_VIEW))
    copy_in(stages.view_scales, arrays.get(f"{part}_view_scales"), (n, MAX_VIEW))
    copy_in(stages.centers, arrays.get(f"{part}_centers"), (n, MAX_VIEW, MAX_CLUSTERS))
    copy_in(stages.coefficients, arrays.get(f"{part}_coefficients"), (n, n_inputs, MAX_CLUSTERS))
    for k in range(n):
        require(1 <= stages.n_clusters[k] <= MAX_CLUSTERS)
    for k in range(n * MAX_VIEW):
        require(stages.view[k] < n_columns)
    return 0


cdef dict export_model(const DirectModel* model):
    return {
        "seasons": np.array([model.season, model.outer_season], np.int64),
        "max_step": np.array([model.max_step], np.int64),
        "warm_up": np.array([model.warm_up], np.int64),
        "first_slot": np.array([model.first_slot] if model.dated else [], np.int64),
        "reads_year": np.array([model.reads_year], np.int64),
        "n_roots": np.array([model.n_roots], np.int64),
        "center_and_spread": np.array([model.center, model.spread]),
        "unit": np.array([model.unit]),
        "regressors": exported(model.regressors, (model.n_regressors, REGRESSOR_FIELDS)),
        "phases": exported(model.phases, (longer_season(model), PHASE_FIELDS)),
        "days": exported(model.days, (DAY_FIELDS * model.reads_year,)),
        **export_stages(&model.profile, "profile"),
        **export_stages(&model.correction, "correction"),
    }


cdef int64_t integer(dict arrays, str name, int64_t low, int64_t high) except? -1:
    cdef int64_t value
    copy_in(&value, arrays.get(name), (1,))
    require(low <= value <= high)
    return value


cdef Py_ssize_t length(dict arrays, str name) except -1:
    array = arrays.get(name)
    require(isinstance(array, np.ndarray) and array.ndim > 0)
    return len(array)


cdef int import_model(DirectModel* model, dict arrays, Workspace workspace) except -1:
    cdef int64_t[2] seasons
    cdef double[2] scaling
    cdef int64_t largest = <int64_t>1 << 52
    cdef Py_ssize_t n_phases = length(arrays, "phases"), n_inputs, j
    copy_in(&seasons[0], arrays.get("seasons"), (2,))
    copy_in(&scaling[0], arrays.get("center_and_spread"), (2,))
    copy_in(&model.unit, arrays.get("unit"), (1,))
    model.season, model.outer_season = seasons[0], seasons[1]
    model.center, model.spread = scaling[0], scaling[1]
    require(model.season >= 1 and longer_season(model) == n_phases and model.unit >= 1)
    model.max_step = integer(arrays, "max_step", 1, largest)
    model.warm_up = integer(arrays, "warm_up", 1, largest)
    model.reads_year = integer(arrays, "reads_year", 0, 1)
    model.n_roots = integer(arrays, "n_roots", 0, 1)
    model.dated = length(arrays, "first_slot") > 0
    model.first_slot = integer(arrays, "first_slot", -largest, largest) if model.dated else 0
    model.n_regressors = length(arrays, "regressors")
    model.regressors = workspace.take(model.n_regressors, REGRESSOR_FIELDS)
    model.phases, model.days = workspace.take(n_phases, PHASE_FIELDS), workspace.take(DAY_FIELDS)
    copy_in(model.regressors, arrays.get("regressors"), (model.n_regressors, REGRESSOR_FIELDS))
    copy_in(model.phases, arrays.get("phases"), (n_phases, PHASE_FIELDS))
    copy_in(model.days, arrays.get("days"), (DAY_FIELDS * model.reads_year,))
    for j in range(model.n_regressors):
        require(0 <= model.regressors[j * REGRESSOR_FIELDS + REGRESSOR_TERMS] <= MAX_TERMS)
    n_inputs = count_profile_inputs(model)
    import_stages(&model.profile, arrays, "profile", n_inputs, n_inputs, workspace)
    return import_stages(
        &model.correction, arrays, "correction", CORRECTION_INPUTS, CORRECTION_COLUMNS, workspace
    )
