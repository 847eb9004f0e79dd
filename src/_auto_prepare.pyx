"""Step 1 of AutoFuzzy: learns what to take from a series before the members see it.

Each finding changes what the next one sees, so the rows are prepared anew between them, by the same
function that prepares new values later.
"""

from libc.math cimport INFINITY, NAN, isnan
from libc.string cimport memset

from auto_types cimport (
    MAX_EVENTS, MAX_SEASONS, N_TALLIES, POSITION, WEEKS, Events, Preparation, Prepared, Regressors,
    Season, Settings, Traits, learning_window, longest_history,
)
from fuzzyts._kernels._auto_calendar cimport learn_closed_days, learn_closed_phases, learn_events
from fuzzyts._kernels._auto_clean cimport prepare_rows, read_values, start_tallies, take_prepared
from fuzzyts._kernels._auto_fields cimport exported, imported
from fuzzyts._kernels._auto_regressors cimport learn_effects, learn_ranges
from fuzzyts._kernels._auto_seasons cimport has_few_cycles, learn_scale, learn_seasons
from fuzzyts._kernels._auto_traits cimport judge_zeros, learn_step_limit, measure_traits
from fuzzyts._kernels._auto_year cimport learn_year
from fuzzyts._kernels._runtime cimport Workspace, require
from rows cimport Rows, rows_between

cdef enum:
    MOST_WIDENINGS = 6

cdef double WIDENING = 1.4
cdef double ADDED_SCATTER = 1.2


# The rows that are learnt from, as last prepared.
ctypedef struct Window:
    Rows rows
    Py_ssize_t start
    bint cleaned  # whether outliers and level shifts can be told yet
    Prepared prepared
    double* adjusted


cdef int start_preparation(
    Preparation* preparation, const Settings* settings, const Rows* rows, Workspace workspace
) except -1 nogil:
    """One that takes nothing from the series, with room for all that may be learnt."""
    cdef Traits* traits = &preparation.traits
    cdef Py_ssize_t width = rows.n_regressors, m = settings.seasons[0], k
    cdef double* arrays
    memset(preparation, 0, sizeof(Preparation))
    traits.unit, traits.low, traits.high = settings.unit, settings.low, settings.high
    traits.step_limit = traits.level_limit = INFINITY
    traits.week_start, traits.dated = -1, rows.slots != NULL
    traits.days_per_step, traits.found_season = m == 7, settings.found_season
    if traits.dated:
        traits.first_slot, traits.first_second = rows.slots[0], rows.seconds[0]
        traits.days_per_step = rows.step_seconds == 86400 and m < WEEKS
        if m == WEEKS and rows.step_seconds == 7 * 86400:
            traits.week_start = 0
    preparation.constants, preparation.n_seasons = settings.constants, settings.n_seasons
    traits.settling_steps = 1.0
    if m >= 24 and (rows.step_seconds < 86400 if traits.dated else m % 24 == 0):
        # A few odd hours are more often a special day than a new level.
        traits.settling_steps, preparation.constants.baseline_smoothing = m / 2.0, 1.0 / m
    for k in range(settings.n_seasons):
        m = settings.seasons[k]
        arrays = workspace.take(2, m)
        preparation.seasons[k] = Season(length=m, effects=arrays, closed=arrays + m)
    preparation.year = workspace.take(WEEKS)
    arrays = workspace.take(3, MAX_EVENTS)
    preparation.events = Events(
        count=0, keys=arrays, effects=arrays + MAX_EVENTS, closed=arrays + 2 * MAX_EVENTS
    )
    arrays = workspace.take(7, width)
    preparation.regressors = Regressors(
        count=width, means=arrays, coefficients=arrays + width, errors=arrays + 2 * width,
        lowest=arrays + 3 * width, highest=arrays + 4 * width, margins=arrays + 5 * width,
        closing=arrays + 6 * width,
    )
    return 0


cdef Py_ssize_t refresh(Preparation* preparation, Window* window) noexcept nogil:
    """Prepares the window again. Returns how many values were left out or taken as shifts."""
    cdef Traits* traits = &preparation.traits
    cdef Prepared* prepared = &window.prepared
    cdef double[N_TALLIES] tallies
    cdef Py_ssize_t t
    start_tallies(tallies)
    tallies[POSITION] = window.start
    if window.cleaned:
        traits.n_outliers, traits.n_shifts = prepare_rows(
            preparation, tallies, &window.rows, prepared
        )
    else:
        read_values(preparation, tallies, &window.rows, prepared)
    cdef const double* working = prepared.logs if traits.relative else prepared.values
    cdef const double* season = prepared.effects[preparation.n_seasons - 1]
    for t in range(window.rows.n):
        window.adjusted[t] = working[t] - season[t] if prepared.rows.observed[t] else NAN
    return traits.n_outliers + traits.n_shifts


cdef double scatter(const Window* window, double shift_share) noexcept nogil:
    """The sum of squares about a line, with that share of the level shifts put back."""
    cdef double n = 1e-300, times = 0.0, values = 0.0, tt = 0.0, tz = 0.0, zz = 0.0, first = NAN, z
    cdef Py_ssize_t t
    for t in range(window.rows.n):
        if not isnan(z := window.adjusted[t] + shift_share * window.prepared.shifts[t]):
            first = z if isnan(first) else first
            z -= first
            n, times, values = n + 1, times + t, values + z
            tt, tz, zz = tt + <double>t * t, tz + t * z, zz + z * z
    tz -= times * values / n
    return zz - values * values / n - tz * tz / (tt - times * times / n + 1e-300)


cdef Py_ssize_t clean(Preparation* preparation, Window* window) noexcept nogil:
    """`refresh`, with wider limits for as long as the level shifts add scatter, as false ones do.
    """
    cdef Traits* traits = &preparation.traits
    cdef Py_ssize_t count = refresh(preparation, window), _
    for _ in range(MOST_WIDENINGS):
        if not (traits.n_shifts and scatter(window, 0.0) > ADDED_SCATTER * scatter(window, 1.0)):
            break
        traits.step_limit *= WIDENING
        traits.level_limit *= WIDENING
        count = refresh(preparation, window)
    return count


cdef int learn_closed_times(
    Preparation* preparation, Window* window, Workspace workspace
) except -1 nogil:
    cdef Py_ssize_t n_zeros = 0, t
    for t in range(window.rows.n):
        n_zeros += window.rows.y[t] == 0
    if n_zeros:
        if learn_closed_phases(preparation, &window.prepared, window.rows.y, workspace):
            refresh(preparation, window)
        learn_closed_days(preparation, &window.prepared, window.rows.y, workspace)
        if preparation.events.count:
            refresh(preparation, window)
    return n_zeros > 0


cdef int learn_from(
    Preparation* preparation, const Settings* settings, Window* window, Workspace workspace
) except -1 nogil:
    cdef Traits* traits = &preparation.traits
    cdef Prepared* prepared = &window.prepared
    cdef Py_ssize_t n = window.rows.n, m = preparation.seasons[0].length, n_events
    learn_ranges(preparation, &window.rows)
    refresh(preparation, window)
    cdef bint has_zeros = learn_closed_times(preparation, window, workspace)
    judge_zeros(preparation, settings, prepared)
    if has_zeros and traits.stock_outs:
        refresh(preparation, window)
    if preparation.regressors.count:
        learn_effects(preparation, prepared, workspace)
        refresh(preparation, window)
    learn_scale(preparation, settings, prepared, workspace)
    refresh(preparation, window)
    if preparation.n_seasons > 1:
        learn_seasons(preparation, settings, prepared, 1, workspace)
        refresh(preparation, window)

    # Events come before the cleaning, which would take them for outliers.
    n_events = preparation.events.count
    if not traits.accumulates:
        learn_events(preparation, prepared, window.adjusted, workspace)
    if preparation.events.count > n_events:
        refresh(preparation, window)
    learn_step_limit(preparation, settings, window.adjusted, n, workspace)
    window.cleaned = True
    # With few cycles, what the first look at the season left out must be what the cleaning does.
    if clean(preparation, window) or preparation.events.count > n_events or has_few_cycles(n, m):
        learn_seasons(preparation, settings, prepared, 0, workspace)
        clean(preparation, window)
    if not (traits.sparse or traits.accumulates):
        learn_year(preparation, prepared, window.adjusted, workspace)
    if preparation.year_length:
        clean(preparation, window)
    measure_traits(preparation, window.adjusted, n)
    return 0


cdef int learn_preparation(
    Preparation* preparation, const Settings* settings, const Rows* rows, Py_ssize_t n_learnt,
    Prepared* prepared, Workspace workspace,
) except -1 nogil:
    cdef Py_ssize_t longest = learning_window(settings.seasons[settings.n_seasons - 1]), first
    cdef Py_ssize_t n_kept = min(rows.n, longest_history(settings))
    cdef double[N_TALLIES] tallies
    cdef Window window
    cdef Rows block
    window.start, window.cleaned = max(n_learnt - longest, 0), False
    start_preparation(preparation, settings, rows, workspace)
    window.rows = rows_between(rows, window.start, n_learnt)
    take_prepared(preparation, n_kept, prepared, workspace)
    window.prepared, window.adjusted = prepared[0], workspace.take(window.rows.n)
    learn_from(preparation, settings, &window, workspace)
    if window.rows.n == rows.n:
        prepared[0] = window.prepared
        return 0

    # The shifts add up from the first row on.
    start_tallies(tallies)
    for first from (rows.n - 1) % n_kept + 1 <= first <= rows.n by n_kept:
        block = rows_between(rows, max(first - n_kept, 0), first)
        prepare_rows(preparation, tallies, &block, prepared)
        workspace.tick(100.0 * n_kept)
    return 0


cdef dict export_preparation(const Preparation* preparation):
    cdef const Regressors* regressors = &preparation.regressors
    cdef const Events* events = &preparation.events
    cdef Py_ssize_t width = regressors.count
    return {
        "traits": preparation.traits,
        "constants": preparation.constants,
        "seasons": [
            {
                "effects": exported(preparation.seasons[k].effects, preparation.seasons[k].length),
                "closed": exported(preparation.seasons[k].closed, preparation.seasons[k].length),
            }
            for k in range(preparation.n_seasons)
        ],
        "year": exported(preparation.year, WEEKS) if preparation.year_length else None,
        "events": {
            "keys": exported(events.keys, events.count),
            "effects": exported(events.effects, events.count),
            "closed": exported(events.closed, events.count),
        } if events.count else None,
        "regressors": {
            "means": exported(regressors.means, width),
            "coefficients": exported(regressors.coefficients, width),
            "errors": exported(regressors.errors, width),
            "lowest": exported(regressors.lowest, width),
            "highest": exported(regressors.highest, width),
            "margins": exported(regressors.margins, width),
            "closing": exported(regressors.closing, width),
        } if width else None,
    }


cdef int import_preparation(Preparation* preparation, dict fields) except -1:
    cdef Py_ssize_t count, k
    memset(preparation, 0, sizeof(Preparation))
    preparation.traits, preparation.constants = fields["traits"], fields["constants"]
    preparation.n_seasons = len(fields["seasons"])
    require(0 < preparation.n_seasons <= MAX_SEASONS and preparation.traits.unit > 0)
    for k in range(preparation.n_seasons):
        part = fields["seasons"][k]
        count = len(part["effects"])
        require(count > 0)
        preparation.seasons[k] = Season(
            length=count, effects=imported(part, "effects", count),
            closed=imported(part, "closed", count),
        )
    count = preparation.traits.week_start
    require(count == -1 or (0 <= count < 7 and preparation.seasons[0].length == WEEKS))
    if fields["year"] is not None:
        preparation.year_length, preparation.year = WEEKS, imported(fields, "year", WEEKS)
    if (part := fields["events"]) is not None:
        count = len(part["keys"])
        preparation.events = Events(
            count=count, keys=imported(part, "keys", count),
            effects=imported(part, "effects", count), closed=imported(part, "closed", count),
        )
    if (part := fields["regressors"]) is not None:
        count = len(part["means"])
        preparation.regressors = Regressors(
            count=count, means=imported(part, "means", count),
            coefficients=imported(part, "coefficients", count),
            errors=imported(part, "errors", count), lowest=imported(part, "lowest", count),
            highest=imported(part, "highest", count), margins=imported(part, "margins", count),
            closing=imported(part, "closing", count),
        )
    return 0
