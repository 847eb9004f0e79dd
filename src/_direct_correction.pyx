"""Fits the correction to pairs of an origin and a step, so that no forecast is ever fed back."""

from libc.math cimport exp, log1p
from libc.stdint cimport int64_t, uint64_t

from direct_model cimport FITTED, DirectModel, DirectSettings, clip, transformed
from fuzzyts._kernels._direct_history cimport (
    AHEAD_COSINE, AHEAD_SINE, CORRECTION_INPUTS, CORRECTION_STRIDE, LAST, LAST_BUT_ONE, LOG_STEP,
    PROFILE_AHEAD, SEASON_LEVEL, History, history_size, remember, write_row,
)
from fuzzyts._kernels._direct_stages cimport (
    N_FOLDS, Design, View, add_to_view, apply_stages, learn_stage, take_design, take_stages,
)
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, is_observed
from splitmix cimport next_uniform, next_word

# What a stage may cluster on.
cdef enum:
    ON_NOTHING = 0
    ON_STEP = 1
    ON_PHASE = 2
    ON_STATE = 4
    ON_PROFILE = 8
    ON_FITTED = 16

cdef enum:
    N_PLANNED = 6
    # More pairs for each origin add little. A short series gets twice as many, up to FEW_PAIRS.
    STEPS_PER_ORIGIN = 4
    FEW_PAIRS = 1500
    ROWS_PER_CLUSTER = 200

cdef int[N_PLANNED] PLAN = [
    ON_NOTHING,
    ON_STEP,
    ON_STEP | ON_PHASE,
    ON_STEP | ON_STATE,
    ON_STEP | ON_PROFILE,
    ON_FITTED,
]


cdef int draw_pairs(
    Design* design, const DirectModel* model, const Rows* rows, const double* profile,
    const int64_t* slots, Py_ssize_t n_wanted, uint64_t* seed, Workspace workspace,
) except -1 nogil:
    """Recent origins and short steps are the most frequent."""
    cdef History* history = <History*>workspace.take(history_size(model))
    cdef Py_ssize_t first = max(model.season, 2, min(<Py_ssize_t>(7 * model.unit), rows.n // 5))
    cdef Py_ssize_t n_origins = rows.n - first, enough = STEPS_PER_ORIGIN * n_origins
    cdef Py_ssize_t n = min(n_wanted, max(enough, min(2 * enough, FEW_PAIRS)))
    cdef Py_ssize_t fold_rows = <Py_ssize_t>clip(n_origins // (2 * N_FOLDS), 1, 14 * model.unit)
    cdef Py_ssize_t n_seen = 0, k, origin, target
    cdef double memory = 200 * model.unit, offset = 1 + model.unit * 0.25
    cdef double age_range = log1p(n_origins / memory), step_range = log1p(model.max_step / offset)
    cdef double base, scale, skewed, share = next_uniform(seed)
    take_design(design, n, CORRECTION_STRIDE, workspace)
    for k in range(n):
        origin = rows.n - 1 - <Py_ssize_t>(memory * (exp(age_range * (n - k - 0.5) / n) - 1))
        while n_seen < origin:
            remember(
                model, history, slots[n_seen], rows.y[n_seen], is_observed(rows, n_seen),
                profile[n_seen],
            )
            n_seen += 1
        # Multiples of the golden ratio spread the steps evenly over neighbouring origins.
        share += 0.6180339887498949
        share -= <int>share
        skewed = share * (1 - 0.4 * share * (1 - share))
        target = origin + <Py_ssize_t>(offset * (exp(step_range * skewed) - 1))
        if target >= rows.n or not is_observed(rows, target):
            continue
        write_row(
            model, history, slots[target], profile[target],
            design.rows + design.n * design.stride, &base, &scale,
        )
        base = (transformed(model, rows.y[target]) - base) / scale
        design.targets[design.n] = <float>clip(base, -30, 30)
        design.weights[design.n] = 1
        design.folds[design.n] = (rows.n - 1 - target) // fold_rows % N_FOLDS
        design.n += 1
    workspace.tick(500.0 * n)
    return 0


cdef void set_view(View* view, const DirectModel* model, int plan) noexcept nogil:
    view.n = 0
    if plan & ON_STEP:
        add_to_view(view, LOG_STEP, 1.5)
    if plan & ON_PHASE:
        add_to_view(view, AHEAD_SINE, 1)
        add_to_view(view, AHEAD_COSINE, 1)
    if plan & ON_STATE:
        add_to_view(view, LAST, 1)
        add_to_view(view, SEASON_LEVEL if model.season > 1 else LAST_BUT_ONE, 1)
    if plan & ON_PROFILE:
        add_to_view(view, PROFILE_AHEAD, 1)
    if plan & ON_FITTED:
        add_to_view(view, FITTED, 1)


cdef int fit_correction(
    DirectModel* model, const Rows* rows, const double* profile, const int64_t* slots,
    const DirectSettings* settings, Workspace workspace,
) except -1 nogil:
    cdef Design design
    cdef View view
    cdef uint64_t seed = ~settings.seed
    cdef Py_ssize_t k, n_clusters
    take_stages(&model.correction, N_PLANNED, CORRECTION_INPUTS, workspace)
    cdef void* mark = workspace.mark()
    draw_pairs(&design, model, rows, profile, slots, settings.n_rows, &seed, workspace)
    n_clusters = min(settings.n_clusters, max(design.n // ROWS_PER_CLUSTER, 1))
    for k in range(N_PLANNED):
        set_view(&view, model, PLAN[k])
        if learn_stage(&model.correction, &design, &view, n_clusters, next_word(&seed), workspace):
            apply_stages(
                &model.correction, model.correction.n_stages - 1, design.rows, design.n,
                design.stride, design.room,
            )
    workspace.release(mark)
    return 0
