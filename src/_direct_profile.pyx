"""The profile: what a row's place in the calendar and its regressors lead one to expect."""

from libc.math cimport M_PI, cos, fabs, sin
from libc.stdint cimport INT64_MIN, int64_t

from direct_model cimport (
    DAY_MEAN, DAY_OFF_CHANGE, FITTED, INTERCEPT, OUTER_MEAN, PHASE_FIELDS, REGRESSOR_CENTER,
    REGRESSOR_FIELDS, REGRESSOR_HIGH, REGRESSOR_LOW, REGRESSOR_MARGIN, REGRESSOR_SPREAD,
    REGRESSOR_TERMS, SEASON_COSINE, SEASON_MEAN, SEASON_SINE, DirectModel, clip, longer_season,
    whole,
)
from fuzzyts._kernels._direct_days cimport special_effect, year_end_share, yearly_effect
from fuzzyts._kernels._direct_stages cimport MOST_LANES, apply_stages, stride_for
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, day_number, floor_mod, share_of_year

cdef enum:
    BLOCK = 64


cdef Py_ssize_t count_profile_inputs(const DirectModel* model) noexcept nogil:
    cdef Py_ssize_t count = CALENDAR_COLUMNS, j
    for j in range(model.n_regressors):
        count += <Py_ssize_t>model.regressors[j * REGRESSOR_FIELDS + REGRESSOR_TERMS]
    return count


cdef void forget_today(Today* today) noexcept nogil:
    today.number = INT64_MIN
    today.sine = today.cosine = today.special = today.yearly = today.year_end = 0


cdef inline void look_up_day(const DirectModel* model, Today* today, int64_t day) noexcept nogil:
    cdef int64_t noon = day * 86400 + 43200
    today.number = day
    today.sine = <float>sin(2 * M_PI * share_of_year(noon))
    today.cosine = <float>cos(2 * M_PI * share_of_year(noon))
    today.special = <float>special_effect(model.days, day)
    today.year_end = <float>year_end_share(noon)
    today.yearly = <float>yearly_effect(model.days, noon)


cdef inline void write_calendar(
    const DirectModel* model, const Position* position, Today* today, bint is_holiday, float* row
) noexcept nogil:
    cdef int64_t slot = whole(position.slot), day = day_number(whole(position.seconds))
    cdef const double* inner = model.phases + floor_mod(slot, model.season) * PHASE_FIELDS
    cdef const double* outer = model.phases + floor_mod(slot, longer_season(model)) * PHASE_FIELDS
    if model.reads_year and day != today.number:
        look_up_day(model, today, day)
    row[INTERCEPT] = 1
    row[SEASONAL], row[OUTER] = <float>inner[SEASON_MEAN], <float>outer[OUTER_MEAN]
    row[FITTED] = row[SEASONAL] + row[OUTER]
    row[DAY_KIND] = <float>outer[DAY_MEAN]
    row[SINE], row[COSINE] = <float>inner[SEASON_SINE], <float>inner[SEASON_COSINE]
    row[YEAR_SINE], row[YEAR_COSINE] = today.sine, today.cosine
    row[HOLIDAY] = is_holiday
    row[DAY_OFF] = is_holiday * <float>outer[DAY_OFF_CHANGE]
    # The smaller column is penalised more: a drop in level is the rarer effect.
    row[YEAR_END] = <float>0.3 * today.year_end
    row[YEAR_END_DAY_OFF] = today.year_end * <float>outer[DAY_OFF_CHANGE]
    row[SPECIAL] = today.special
    row[SPECIAL_DAY_OFF] = today.special * <float>outer[DAY_OFF_CHANGE]
    row[SPECIAL_SEASONAL] = today.special * row[SEASONAL]


cdef void step_profile(
    const DirectModel* model, Position* position, Today* today, const Rows* rows, Py_ssize_t i,
    float* row,
) noexcept nogil:
    cdef double* memory = <double*>position + POSITION_SIZE
    cdef const double* fields = model.regressors
    cdef double x, slow_rate = 0.5 / model.unit, fast_rate = min(6 / model.unit, 0.5), day_off = 0
    cdef Py_ssize_t j, n_terms
    if model.dated and rows.slots != NULL:
        position.slot = rows.slots[i] - model.first_slot
        position.seconds, position.step_seconds = rows.seconds[i], rows.step_seconds
    else:
        position.slot += 1
        position.seconds += position.step_seconds
    if row != NULL:
        write_calendar(model, position, today, rows.holidays != NULL and rows.holidays[i] > 0, row)
        j = floor_mod(whole(position.slot), longer_season(model))
        day_off = model.phases[j * PHASE_FIELDS + DAY_OFF_CHANGE]
        row += CALENDAR_COLUMNS
    for j in range(model.n_regressors):
        x = clip(
            rows.X[i * model.n_regressors + j], fields[REGRESSOR_LOW] - fields[REGRESSOR_MARGIN],
            fields[REGRESSOR_HIGH] + fields[REGRESSOR_MARGIN],
        )
        x = (x - fields[REGRESSOR_CENTER]) / fields[REGRESSOR_SPREAD]
        if position.n_rows == 0:
            memory[0] = memory[1] = memory[2] = x
        # The 1e-15 keeps the means from becoming subnormal, which is slow.
        memory[0] += slow_rate * (x + 1e-15 - memory[0])
        memory[1] += fast_rate * (x + 1e-15 - memory[1])
        if row != NULL:
            n_terms = <Py_ssize_t>fields[REGRESSOR_TERMS]
            if n_terms > VALUE:
                row[VALUE] = <float>x
            if n_terms > SLOW_MEAN:
                row[BEND] = <float>(fabs(x) - 0.8 if n_terms == MAX_TERMS else x * day_off)
                row[SLOW_MEAN] = <float>memory[0]
            if n_terms == MAX_TERMS:
                row[FAST_MEAN], row[PREVIOUS] = <float>memory[1], <float>memory[2]
            row += n_terms
        memory[2] = x
        memory += REGRESSOR_MEMORY
        fields += REGRESSOR_FIELDS
    position.n_rows += 1


cdef int run_profile(
    const DirectModel* model, Position* position, const Rows* rows, double* profile,
    int64_t* slots, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Py_ssize_t stride = stride_for(model.profile.n_inputs), first = 0, n, k
    cdef float* block = workspace.take32(min(rows.n, BLOCK), stride)
    cdef float* room = workspace.take32(stride, MOST_LANES)
    cdef Today today
    forget_today(&today)
    while first < rows.n:
        n = min(rows.n - first, BLOCK)
        for k in range(n):
            step_profile(model, position, &today, rows, first + k, block + k * stride)
            profile[first + k], slots[first + k] = today.yearly, whole(position.slot)
        apply_stages(&model.profile, 0, block, n, stride, room)
        for k in range(n):
            profile[first + k] += block[k * stride + FITTED]
        first += n
        workspace.tick(20.0 * n * stride)
    workspace.release(mark)
    return 0
