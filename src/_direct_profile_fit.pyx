"""Fits the profile to a sample of the rows, in which recent rows are the most frequent.

The level of the series is no part of the profile: it is estimated and taken from the targets after
each stage, so that a trend is not mistaken for the effect of a regressor that drifts too.
"""

from libc.math cimport fabs, log1p
from libc.stdint cimport int64_t, uint64_t

from direct_model cimport (
    DAY_FIELDS, DAY_OFF_CHANGE, FAR, FITTED, MAX_CLUSTERS, MAX_STAGES, PHASE_FIELDS,
    REGRESSOR_FIELDS, REGRESSOR_TERMS, DirectModel, DirectSettings, clip, longer_season,
    transformed,
)
from fuzzyts._kernels._direct_days cimport learn_special_days, learn_yearly_cycle
from fuzzyts._kernels._direct_profile cimport (
    CALENDAR_COLUMNS, COSINE, DAY_KIND, SEASONAL, SINE, SLOW_MEAN, SPECIAL,
    SPECIAL_DAY_OFF, SPECIAL_SEASONAL, Position, Today,
    count_profile_inputs, forget_today, position_size, step_profile,
)
from fuzzyts._kernels._direct_scales cimport learn_phases, learn_scales
from fuzzyts._kernels._direct_stages cimport (
    N_FOLDS, Design, View, add_to_view, apply_stages, learn_stage, stride_for, take_design,
    take_stages,
)
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, floor_mod, is_observed, share_of_year
from splitmix cimport next_uniform, next_word

# What a stage may cluster on.
cdef enum:
    ON_PHASE = 1
    ON_DAY = 2
    ON_FITTED = 4
    ON_FIRST = 8  # the regressor with the largest linear effect
    ON_SECOND = 16
    ON_SMOOTH = 32  # the slow means of those regressors

cdef enum:
    ROWS_PER_CLUSTER = 100
    N_RANKED = 2
    N_PLANNED = 5
    SPECIAL_DAYS_AFTER = 4  # planned stages

cdef int[N_PLANNED] PLAN = [
    ON_PHASE | ON_DAY,
    ON_FIRST | ON_PHASE,
    ON_FITTED,
    ON_FIRST | ON_SECOND,
    ON_FIRST | ON_DAY | ON_SMOOTH,
]


ctypedef struct Sample:
    Design design
    int64_t* indices
    double* levels      # what has been taken from each target
    Py_ssize_t block    # the rows between two estimates of the level
    Py_ssize_t[N_RANKED] ranked  # the columns of the leading regressors, or 0


cdef double growth_of_gaps(Py_ssize_t n, Py_ssize_t n_wanted) noexcept nogil:
    """The g for which gaps of 1 + g * age leave n_wanted of n rows."""
    cdef double growth = 1.0 / n_wanted
    cdef int _
    if n <= n_wanted:
        return 0
    for _ in range(20):
        growth = log1p(growth * n) / n_wanted
    return growth


cdef inline double weight_in_year(int64_t seconds_ago) noexcept nogil:
    """With rows to spare, those from the time of year of the next weeks count four times."""
    cdef double share = share_of_year(seconds_ago + 14 * 86400)
    cdef double distance = min(share, 1 - share) * 365 / 45
    return 0.25 + 0.75 / (1 + distance * distance)


cdef int draw_sample(
    Sample* sample, const DirectModel* model, const Rows* rows, Py_ssize_t n_skipped,
    Py_ssize_t n_wanted, uint64_t* seed, Workspace workspace,
) except -1 nogil:
    cdef Design* design = &sample.design
    cdef Position* position = <Position*>workspace.take(position_size(model))
    cdef Today today
    cdef Py_ssize_t capacity = min(rows.n, n_wanted), n = 0, i, k = 0, age
    cdef Py_ssize_t fold_rows = max(min(sample.block, rows.n // (2 * N_FOLDS)), 1)
    cdef double growth = growth_of_gaps(rows.n, n_wanted), reached = 0, gap
    cdef double memory = 200 * model.unit
    take_design(design, capacity, stride_for(model.profile.n_inputs), workspace)
    sample.indices, sample.levels = <int64_t*>workspace.take(capacity), workspace.take(capacity)
    while n < capacity and reached < rows.n:
        gap = 1 + growth * reached
        i = rows.n - 1 - <Py_ssize_t>(reached + (gap - 1) * next_uniform(seed))
        reached += gap
        if i >= 0 and is_observed(rows, i):
            n += 1
            sample.indices[capacity - n] = i
    sample.indices += capacity - n
    design.n, position.slot = n, n_skipped - 1
    forget_today(&today)
    for i in range(rows.n):
        if k == n or sample.indices[k] != i:
            step_profile(model, position, &today, rows, i, NULL)
            continue
        step_profile(model, position, &today, rows, i, design.rows + k * design.stride)
        age = rows.n - 1 - i
        design.targets[k] = <float>clip(transformed(model, rows.y[i]), -FAR, FAR)
        design.weights[k] = <float>min((1 + growth * age) / (1 + age / memory), 1.0)
        if model.reads_year and growth > 0:
            design.weights[k] *= <float>weight_in_year(rows.seconds[rows.n - 1] - rows.seconds[i])
        design.folds[k] = age // fold_rows % N_FOLDS
        k += 1
    return 0


cdef inline double residual(const Design* design, Py_ssize_t k) noexcept nogil:
    return design.targets[k] - design.rows[k * design.stride + FITTED]


cdef int remove_level(Sample* sample, Workspace workspace) except -1 nogil:
    """Take a broken line through the residuals' local means from the targets."""
    cdef void* mark = workspace.mark()
    cdef Design* design = &sample.design
    cdef double per_row = 1.0 / sample.block, place, share, value
    cdef Py_ssize_t n_knots = sample.indices[design.n - 1] // sample.block + 3, k, knot
    cdef double* sums = workspace.take(n_knots)
    cdef double* masses = workspace.take(n_knots)
    for k in range(design.n):
        place = (sample.indices[design.n - 1] - sample.indices[k]) * per_row
        knot = <Py_ssize_t>place
        share, value = place - knot, residual(design, k)
        sums[knot] += (1 - share) * value
        masses[knot] += 1 - share
        sums[knot + 1] += share * value
        masses[knot + 1] += share
    for knot in range(n_knots):
        sums[knot] /= masses[knot] + 1e-9
    for k in range(design.n):
        place = (sample.indices[design.n - 1] - sample.indices[k]) * per_row
        knot = <Py_ssize_t>place
        value = sums[knot] + (place - knot) * (sums[knot + 1] - sums[knot])
        design.targets[k] -= <float>value
        sample.levels[k] += value
    workspace.release(mark)
    return 0


cdef inline void shift_rows(
    Design* design, Py_ssize_t first, Py_ssize_t stop, const float* means, float sign
) noexcept nogil:
    """The first of the `means` is the target's, as the intercept has none."""
    cdef float* row
    cdef Py_ssize_t k, j
    for k in range(first, stop):
        row = design.rows + k * design.stride
        design.targets[k] += sign * means[0]
        for j in range(design.stride):
            row[j] += sign * means[j]
        row[0] = 1


cdef int learn_linear_stage(
    DirectModel* model, Sample* sample, Workspace workspace
) except -1 nogil:
    """Regress on the differences from each block's means, which no drift disturbs."""
    cdef void* mark = workspace.mark()
    cdef Design* design = &sample.design
    cdef Py_ssize_t last = sample.indices[design.n - 1], length = 2 * sample.block, k, j, b
    cdef Py_ssize_t n_blocks = (last - sample.indices[0]) // length + 1, stop = design.n
    cdef float* means = workspace.take32(n_blocks, design.stride)
    cdef int64_t* stops = <int64_t*>workspace.take(n_blocks + 1)
    cdef float* mean
    cdef View view
    for b in range(n_blocks):
        stops[b], k, mean = stop, stop, means + b * design.stride
        while k > 0 and last - sample.indices[k - 1] < (b + 1) * length:
            k -= 1
            for j in range(1, design.stride):
                mean[j] += design.rows[k * design.stride + j]
            mean[0] += design.targets[k]
        for j in range(design.stride):
            mean[j] /= max(stop - k, 1)
        shift_rows(design, k, stop, mean, -1)
        stop = k
    view.n = 0
    if learn_stage(&model.profile, design, &view, 1, 0, workspace):
        rank_regressors(model, sample)
    for b in range(n_blocks):
        shift_rows(design, stops[b + 1], stops[b], means + b * design.stride, 1)
    apply_stages(&model.profile, 0, design.rows, design.n, design.stride, design.room)
    workspace.release(mark)
    return 0


cdef void rank_regressors(const DirectModel* model, Sample* sample) noexcept nogil:
    cdef const Design* design = &sample.design
    cdef double[N_RANKED + 1] sizes
    cdef Py_ssize_t[N_RANKED + 1] columns
    cdef Py_ssize_t column = CALENDAR_COLUMNS, n = min(design.n, 512), n_terms, i, j, k
    cdef double effect, size
    cdef const float* row
    for k in range(N_RANKED):
        sizes[k], columns[k] = 0, 0
    for j in range(model.n_regressors):
        n_terms = <Py_ssize_t>model.regressors[j * REGRESSOR_FIELDS + REGRESSOR_TERMS]
        size = 0
        for i in range(n):
            row, effect = design.rows + i * design.n // n * design.stride, 0
            for k in range(column, column + n_terms):
                effect += row[k] * model.profile.coefficients[k * MAX_CLUSTERS]
            size += fabs(effect)
        k = N_RANKED
        while k > 0 and size > sizes[k - 1]:
            sizes[k], columns[k] = sizes[k - 1], columns[k - 1]
            k -= 1
        sizes[k], columns[k] = size, column
        column += n_terms
    for k in range(N_RANKED):
        sample.ranked[k] = columns[k]


cdef void set_view(
    View* view, const DirectModel* model, const Sample* sample, int plan
) noexcept nogil:
    """Empty if the series lacks the regressors that `plan` is about."""
    cdef Py_ssize_t k
    view.n = 0
    for k in range(N_RANKED):
        if plan & (ON_FIRST << k) and sample.ranked[k]:
            add_to_view(view, sample.ranked[k], 1.2)
            if plan & ON_SMOOTH and model.n_regressors <= 16:
                add_to_view(view, sample.ranked[k] + SLOW_MEAN, 0.8)
    if plan & (ON_FIRST | ON_SECOND) and view.n == 0:
        return
    if plan & ON_PHASE and model.season > 2:
        add_to_view(view, SINE, 1)
        add_to_view(view, COSINE, 1)
    if plan & ON_DAY and model.season > 1:
        add_to_view(view, DAY_KIND, 1)
    if plan & ON_FITTED:
        add_to_view(view, FITTED, 1)


cdef int learn_year(
    DirectModel* model, Sample* sample, const Rows* rows, bint special_days, Workspace workspace
) except -1 nogil:
    """Either the special days, which become columns of the later stages, or the yearly cycle."""
    cdef void* mark = workspace.mark()
    cdef Design* design = &sample.design
    cdef int64_t* seconds = <int64_t*>workspace.take(design.n)
    cdef double* values = workspace.take(design.n)
    cdef float* row
    cdef Py_ssize_t week = longer_season(model), k, phase
    for k in range(design.n):
        seconds[k] = rows.seconds[sample.indices[k]]
        values[k] = residual(design, k) + (0 if special_days else sample.levels[k])
    if special_days:
        learn_special_days(model.days, seconds, values, design.n, values, workspace)
        for k in range(design.n):
            row = design.rows + k * design.stride
            phase = floor_mod(rows.slots[sample.indices[k]] - model.first_slot, week)
            row[SPECIAL] = <float>values[k]
            row[SPECIAL_DAY_OFF] = (
                row[SPECIAL] * <float>model.phases[phase * PHASE_FIELDS + DAY_OFF_CHANGE]
            )
            row[SPECIAL_SEASONAL] = row[SPECIAL] * row[SEASONAL]
    else:
        learn_yearly_cycle(model.days, seconds, values, design.n, workspace)
    workspace.release(mark)
    return 0


cdef int add_stage(
    DirectModel* model, Sample* sample, const View* view, Py_ssize_t n_clusters, uint64_t seed,
    Workspace workspace,
) except -1 nogil:
    cdef Design* design = &sample.design
    if learn_stage(&model.profile, design, view, n_clusters, seed, workspace):
        apply_stages(
            &model.profile, model.profile.n_stages - 1, design.rows, design.n, design.stride,
            design.room,
        )
        remove_level(sample, workspace)
    return 0


cdef int fit_profile(
    DirectModel* model, const Rows* rows, Py_ssize_t n_skipped, const DirectSettings* settings,
    Workspace workspace,
) except -1 nogil:
    cdef Sample sample
    cdef View view
    cdef uint64_t seed = settings.seed
    cdef Py_ssize_t week = longer_season(model), k, n_clusters
    cdef double years = 0
    cdef void* mark
    if model.dated and rows.step_seconds <= 86400:
        years = (rows.seconds[rows.n - 1] - rows.seconds[0]) / 31556952.0
    model.reads_year = years >= 1.2
    model.regressors = workspace.take(model.n_regressors, REGRESSOR_FIELDS)
    model.phases, model.days = workspace.take(week, PHASE_FIELDS), workspace.take(DAY_FIELDS)
    learn_scales(model, rows)
    take_stages(&model.profile, MAX_STAGES, count_profile_inputs(model), workspace)
    mark = workspace.mark()
    sample.block = week * max(<Py_ssize_t>(14 * model.unit / week + 0.5), 1)
    for k in range(N_RANKED):
        sample.ranked[k] = 0
    learn_phases(model, rows, n_skipped, sample.block, workspace)
    draw_sample(&sample, model, rows, n_skipped, settings.n_rows, &seed, workspace)
    if sample.design.n > 0 and (model.n_regressors or model.reads_year or rows.holidays != NULL):
        learn_linear_stage(model, &sample, workspace)
        remove_level(&sample, workspace)
        remove_level(&sample, workspace)
        n_clusters = min(settings.n_clusters, max(sample.design.n // ROWS_PER_CLUSTER, 1))
        for k in range(N_PLANNED):
            if k == SPECIAL_DAYS_AFTER and model.reads_year:
                learn_year(model, &sample, rows, True, workspace)
                view.n = 0
                add_stage(model, &sample, &view, 1, 0, workspace)
            set_view(&view, model, &sample, PLAN[k])
            if view.n:
                add_stage(model, &sample, &view, n_clusters, next_word(&seed), workspace)
        if years >= 1.5:
            learn_year(model, &sample, rows, False, workspace)
    workspace.release(mark)
    return 0
