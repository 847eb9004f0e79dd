"""Direct fuzzy functions: fitting a series, and forecasting it.

A state is a Position with the regressors' averages, and then a History with its ring.
"""

from libc.math cimport NAN, fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from direct_model cimport (
    FITTED, LONGEST_SEASON, DirectModel, DirectSettings, clip, longer_season, restored,
)
from fuzzyts._kernels._direct_correction cimport fit_correction
from fuzzyts._kernels._direct_history cimport (
    CORRECTION_STRIDE, History, history_size, is_ready, remember, write_row,
)
from fuzzyts._kernels._direct_profile cimport Position, position_size, run_profile
from fuzzyts._kernels._direct_profile_fit cimport fit_profile
from fuzzyts._kernels._direct_stages cimport MOST_LANES, apply_stages
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, is_observed, rows_between

cdef enum:
    BLOCK = 64


# Rows that wait to go through the correction together.
ctypedef struct Queue:
    Py_ssize_t n
    float* rows
    double* out
    double* out_scales
    Py_ssize_t[BLOCK] places
    double[BLOCK] bases, scales, lowest, highest


cdef DirectSettings default_settings(
    const Rows* rows, Py_ssize_t season, Py_ssize_t outer_season
) noexcept nogil:
    cdef DirectSettings settings
    cdef bint is_day = season * rows.step_seconds == 86400
    if rows.slots == NULL:
        is_day = season in (24, 48, 96, 144, 288)
    if outer_season == 0 and season > 1 and is_day:
        outer_season = 7 * season
    settings.season = season if 1 <= season <= LONGEST_SEASON else 1
    settings.outer_season = outer_season if season < outer_season <= LONGEST_SEASON else 0
    if rows.n < 2 * settings.outer_season:
        settings.outer_season = 0
    # Long steps overlap, so a short series holds too few independent ones to learn from.
    settings.max_step = max(min(rows.n // 8, 21 * settings.season), min(rows.n // 3, 64), 1)
    settings.n_rows, settings.n_clusters, settings.seed = 8000, 8, 0
    return settings


cdef Py_ssize_t shortest_series(const DirectSettings* settings) noexcept nogil:
    return settings.season + max(settings.season // 2, 20)


cdef int fit(
    DirectModel* model, const Rows* rows, const DirectSettings* settings, Workspace workspace
) except -1 nogil:
    model.season, model.outer_season = settings.season, settings.outer_season
    model.max_step, model.n_regressors = settings.max_step, rows.n_regressors
    model.dated = rows.slots != NULL
    model.first_slot = rows.slots[0] if model.dated else 0
    model.unit = min(max(model.season, 4), max(rows.n / 25.0, 2.0))
    model.warm_up = max(<Py_ssize_t>(150 * model.unit), 10 * longer_season(model))
    cdef Py_ssize_t n_read = max(min(8 * settings.n_rows, 200_000), 8 * longer_season(model))
    cdef Py_ssize_t first = max(rows.n - n_read, 0)
    cdef Rows recent = rows_between(rows, first, rows.n)
    fit_profile(model, &recent, first, settings, workspace)

    n_read = min(n_read, max(<Py_ssize_t>(2.5 * settings.n_rows), 8 * longer_season(model)))
    first = max(rows.n - n_read, 0)
    recent = rows_between(rows, first, rows.n)
    cdef Position* position = <Position*>workspace.take(position_size(model))
    cdef double* profile = workspace.take(recent.n)
    cdef int64_t* slots = <int64_t*>workspace.take(recent.n)
    position.slot = first - 1
    run_profile(model, position, &recent, profile, slots, workspace)
    return fit_correction(model, &recent, profile, slots, settings, workspace)


cdef Py_ssize_t state_size(const DirectModel* model) noexcept nogil:
    return position_size(model) + history_size(model)


cdef void start(const DirectModel* model, double* state, Py_ssize_t n_skipped) noexcept nogil:
    memset(state, 0, state_size(model) * sizeof(double))
    (<Position*>state).slot = n_skipped - 1


cdef int open_queue(
    Queue* queue, Py_ssize_t n, double* out, double* scales, Workspace workspace
) except -1 nogil:
    queue.n, queue.out, queue.out_scales = 0, out, scales
    queue.rows = workspace.take32(min(n, BLOCK), CORRECTION_STRIDE)
    return 0


cdef void flush(const DirectModel* model, Queue* queue) noexcept nogil:
    """Forecasts stay within half the range of the history from it, and keep its sign."""
    cdef float[CORRECTION_STRIDE * MOST_LANES] room
    cdef double z, low, high, margin
    cdef Py_ssize_t k
    apply_stages(&model.correction, 0, queue.rows, queue.n, CORRECTION_STRIDE, room)
    for k in range(queue.n):
        z = queue.bases[k] + queue.scales[k] * queue.rows[k * CORRECTION_STRIDE + FITTED]
        margin = 0.5 * queue.highest[k] - 0.5 * queue.lowest[k]
        low, high = queue.lowest[k] - margin, queue.highest[k] + margin
        if queue.lowest[k] >= 0:
            low = max(low, 0.0)
        elif queue.highest[k] <= 0:
            high = min(high, 0.0)
        queue.out[queue.places[k]] = clip(restored(model, z), low, high)
        if queue.out_scales != NULL:
            queue.out_scales[queue.places[k]] = 0.5 * fabs(
                restored(model, z + queue.scales[k]) - restored(model, z - queue.scales[k])
            )
    queue.n = 0


cdef inline void enqueue(
    const DirectModel* model, Queue* queue, const History* history, int64_t slot, double profile,
    Py_ssize_t place,
) noexcept nogil:
    cdef Py_ssize_t k = queue.n
    write_row(
        model, history, slot, profile, queue.rows + k * CORRECTION_STRIDE, &queue.bases[k],
        &queue.scales[k],
    )
    queue.places[k], queue.lowest[k], queue.highest[k] = place, history.lowest, history.highest
    queue.n += 1
    if queue.n == BLOCK:
        flush(model, queue)


cdef int advance(
    const DirectModel* model, double* state, const Rows* rows, double* out, Workspace workspace
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef History* history = <History*>(state + position_size(model))
    cdef double[BLOCK] profile
    cdef int64_t[BLOCK] slots
    cdef Queue queue
    cdef Rows part
    cdef Py_ssize_t first = 0, k
    open_queue(&queue, rows.n, out, NULL, workspace)
    while first < rows.n:
        part = rows_between(rows, first, min(first + BLOCK, rows.n))
        run_profile(model, <Position*>state, &part, profile, slots, workspace)
        for k in range(part.n):
            if out != NULL:
                out[first + k] = NAN
                if is_ready(model, history):
                    enqueue(model, &queue, history, slots[k], profile[k], first + k)
            remember(model, history, slots[k], part.y[k], is_observed(&part, k), profile[k])
        first += part.n
    flush(model, &queue)
    workspace.release(mark)
    return 0


cdef int extend(
    const DirectModel* model, const double* state, const Rows* ahead, double* out, double* scales,
    Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef const History* history = <const History*>(state + position_size(model))
    cdef Position* position = <Position*>workspace.take(position_size(model))
    cdef double[BLOCK] profile
    cdef int64_t[BLOCK] slots
    cdef Queue queue
    cdef Rows part
    cdef Py_ssize_t first = 0, k
    memcpy(position, state, position_size(model) * sizeof(double))
    open_queue(&queue, ahead.n, out, scales, workspace)
    while first < ahead.n:
        part = rows_between(ahead, first, min(first + BLOCK, ahead.n))
        run_profile(model, position, &part, profile, slots, workspace)
        for k in range(part.n):
            enqueue(model, &queue, history, slots[k], profile[k], first + k)
        first += part.n
    flush(model, &queue)
    workspace.release(mark)
    return 0


cdef int forecast_from(
    const DirectModel* model, const Rows* rows, const int64_t* origins, Py_ssize_t n_origins,
    const int64_t* steps, Py_ssize_t n_steps, double* out, double* scales, Workspace workspace,
) except -1 nogil:
    if n_origins == 0:
        return 0
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t first = max(origins[0] - model.warm_up, 0), n_seen = 0, i, j, target
    cdef Rows recent = rows_between(rows, first, rows.n)
    cdef double* state = workspace.take(state_size(model))
    cdef History* history = <History*>(state + position_size(model))
    cdef double* profile = workspace.take(recent.n)
    cdef int64_t* slots = <int64_t*>workspace.take(recent.n)
    cdef Queue queue
    start(model, state, first)
    run_profile(model, <Position*>state, &recent, profile, slots, workspace)
    open_queue(&queue, BLOCK, out, scales, workspace)
    for i in range(n_origins):
        while n_seen < min(origins[i] - first, recent.n):
            remember(
                model, history, slots[n_seen], recent.y[n_seen], is_observed(&recent, n_seen),
                profile[n_seen],
            )
            n_seen += 1
        for j in range(n_steps):
            target = n_seen + steps[j] - 1
            out[i * n_steps + j] = NAN
            if scales != NULL:
                scales[i * n_steps + j] = NAN
            if n_seen <= target < recent.n and is_ready(model, history):
                enqueue(model, &queue, history, slots[target], profile[target], i * n_steps + j)
        workspace.tick(500.0 * n_steps)
    flush(model, &queue)
    workspace.release(mark)
    return 0


cdef int held_out_forecasts(
    const Rows* rows, const DirectSettings* settings, const int64_t* origins, Py_ssize_t n_origins,
    const int64_t* steps, Py_ssize_t n_steps, double* out, double* scales, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef DirectSettings cheaper = settings[0]
    cdef DirectModel model
    cdef Rows earlier
    cdef Py_ssize_t k
    if n_origins and shortest_series(settings) <= origins[0] <= rows.n:
        earlier = rows_between(rows, 0, origins[0])
        cheaper.n_rows = max(settings.n_rows * 2 // 5, min(settings.n_rows, 1500))
        fit(&model, &earlier, &cheaper, workspace)
        forecast_from(&model, rows, origins, n_origins, steps, n_steps, out, scales, workspace)
    else:
        for k in range(n_origins * n_steps):
            out[k] = NAN
            if scales != NULL:
                scales[k] = NAN
    workspace.release(mark)
    return 0
