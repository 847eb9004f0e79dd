"""Fits the correction to pairs of an origin and a step, so that no forecast is ever fed back."""

from libc.math cimport exp, expm1, log, log1p
from libc.stdint cimport int64_t, uint64_t

from direct_model cimport (
    FITTED, MAX_STAGES, DirectModel, DirectSettings, clip, transformed,
)
from fuzzyts._kernels._direct_history cimport (
    AHEAD_COSINE, AHEAD_DAY, AHEAD_SINE, CORRECTION_INPUTS, CORRECTION_STRIDE, LAST, LOG_STEP,
    ORIGIN_COSINE, ORIGIN_SINE, PROFILE_AHEAD, RELATIVE_SCALE, SEASON_LEVEL, IN_PHASE, History, history_size,
    remember, write_row,
)
from fuzzyts._kernels._direct_stages cimport (
    N_FOLDS, Design, View, add_to_view, apply_stages, learn_stage, take_design, take_stages,
)
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, is_observed
from splitmix cimport next_uniform, next_word

# What a stage may cluster on.
cdef enum:
    ON_STEP = 1
    ON_PHASE = 2
    ON_DAY = 4
    ON_ORIGIN = 8
    ON_STATE = 16
    ON_PROFILE = 32
    ON_SCALE = 64
    ON_FITTED = 128
    LINEAR = 256
    N_PLANNED = 10
    # More pairs than this for each origin add little.
    STEPS_PER_ORIGIN = 8

cdef int[N_PLANNED] PLAN = [
    LINEAR,
    ON_STEP,
    ON_STEP | ON_PHASE,
    ON_STEP | ON_STATE,
    ON_STEP | ON_ORIGIN,
    ON_STEP,
    0, 0, 0, 0
]


cdef int draw_pairs(
    Design* design, const DirectModel* model, const Rows* rows, const double* profile,
    const int64_t* slots, Py_ssize_t n_wanted, uint64_t* seed, Workspace workspace,
) except -1 nogil:
    """Recent origins and short steps are the most frequent."""
    cdef History* history = <History*>workspace.take(history_size(model))
    cdef Py_ssize_t first = max(model.season, 2, min(<Py_ssize_t>(7 * model.unit), rows.n // 5))
    cdef Py_ssize_t n_origins = rows.n - first, n = min(n_wanted, STEPS_PER_ORIGIN * n_origins)
    cdef Py_ssize_t fold_rows = max(min(<Py_ssize_t>(14 * model.unit), n_origins // (2 * N_FOLDS)), 1)
    cdef Py_ssize_t n_seen = 0, k, origin, target, longest
    cdef double memory = 100 * model.unit, offset = 1 + model.unit * 0.25
    cdef double age_range = log1p(n_origins / memory), step_range = log1p(model.max_step / offset)
    cdef double base, scale, share = next_uniform(seed), power = 0, total = 0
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
        target = origin + <Py_ssize_t>(offset * (exp(step_range * share) - 1))
        if target >= rows.n or not is_observed(rows, target):
            continue
        write_row(
            model, history, slots[target], profile[target],
            design.rows + design.n * design.stride, &base, &scale,
        )
        base = (transformed(model, rows.y[target]) - base) / scale
        design.targets[design.n] = <float>clip(base, -30, 30)
        design.weights[design.n] = <float>(scale if power else 1)
        design.folds[design.n] = (rows.n - 1 - target) // fold_rows % N_FOLDS
        design.n += 1
    workspace.tick(500.0 * n)
    return 0


cdef View view_of(const DirectModel* model, int plan) noexcept nogil:
    cdef View view
    view.n = 0
    if plan & ON_STEP:
        add_to_view(&view, LOG_STEP, 1.5)
    if plan & ON_PHASE:
        add_to_view(&view, AHEAD_SINE, 1)
        add_to_view(&view, AHEAD_COSINE, 1)
    if plan & ON_DAY:
        add_to_view(&view, AHEAD_DAY, 1)
    if plan & ON_ORIGIN:
        add_to_view(&view, ORIGIN_SINE, 1)
        add_to_view(&view, ORIGIN_COSINE, 1)
    if plan & ON_STATE:
        add_to_view(&view, LAST, 1)
        add_to_view(&view, SEASON_LEVEL if model.season > 1 else LAST + 1, 1)
    if plan & ON_PROFILE:
        add_to_view(&view, PROFILE_AHEAD, 1)
    if plan & ON_SCALE:
        add_to_view(&view, RELATIVE_SCALE, 1)
    if plan & ON_FITTED:
        add_to_view(&view, FITTED, 1)
    return view


cdef int fit_correction(
    DirectModel* model, const Rows* rows, const double* profile, const int64_t* slots,
    const DirectSettings* settings, Workspace workspace,
) except -1 nogil:
    cdef Design design
    cdef View view
    cdef uint64_t seed = ~settings.seed
    cdef Py_ssize_t k, n_clusters
    cdef int plan
    take_stages(&model.correction, N_PLANNED, CORRECTION_INPUTS, workspace)
    cdef void* mark = workspace.mark()
    draw_pairs(&design, model, rows, profile, slots, settings.n_rows, &seed, workspace)
    n_clusters = min(settings.n_clusters, max(design.n // 200, 1))
    for k in range(N_PLANNED):
        plan = PLAN[k]
        view = view_of(model, plan)
        if plan and learn_stage(&model.correction, &design, &view, n_clusters, next_word(&seed), workspace):
            apply_stages(
                &model.correction, model.correction.n_stages - 1, design.rows, design.n,
                design.stride,
            )
    workspace.release(mark)
    return 0
