# The sums of squared disturbances of many candidates, in float32 or in float64.
#
# The recursion is serial in time but not across candidates, so candidates lie along the lanes:
#
# state   (n_vectors, n_coef + ring)   vectors: the negated coefficients, then the latest
#                                      disturbances, at t modulo ring
#
# Matrix products give the part of the forecasts that does not depend on disturbances, and each
# disturbance lag's gain; only the short recursion that joins them is serial.
#
# A loss only grows from row to row. Once it passes the loss that its candidate has to beat, the
# candidate is dropped, and the others close up into fewer vectors. Lanes never mix, so neither
# this nor the split among threads can change a bit.

from libc.string cimport memset

from fuzzyts._kernels._rt1ff cimport Model, error_depth
from rt1ff_panels cimport PANEL, Panels
from simd cimport (
    LANES, LANES32, if_less32, narrow_load, splat, splat32, vabs32, vec, vec32, vfma, vfma32, vload,
    vstore, widen_add,
)

cdef enum:
    # A tile of sums is up to WIDEST vectors by as many rows as make PANEL sums in all.
    WIDEST = 3

ctypedef fused vector:
    vec
    vec32


# One thread's candidates. The first n_running entries of each array are in use.
ctypedef struct Group:
    const Model* model
    const Panels* panels
    Py_ssize_t n_coef, ring, n_running
    Py_ssize_t* agents
    double* losses
    double* limits   # the losses to beat
    void* state
    void* gains      # (n_ma, PANEL) vectors


cdef inline Py_ssize_t count_lanes(const Panels* panels) noexcept nogil:
    return <Py_ssize_t>LANES32 if panels.is_float32 else <Py_ssize_t>LANES


cdef inline void load_coefficients(
    Group* group, const double* coef, Py_ssize_t stride
) noexcept nogil:
    """From coef (n_coef, stride), which must have a vector's room after its end."""
    cdef Py_ssize_t lanes = count_lanes(group.panels), n_coef = group.n_coef, v, k, at
    cdef vec32 narrowed
    for v in range((group.n_running + lanes - 1) // lanes):
        at = v * (n_coef + group.ring)
        for k in range(n_coef):
            if group.panels.is_float32:
                narrowed = narrow_load(coef + k * stride + v * lanes)
                (<vec32*>group.state)[at + k] = if_less32(
                    vabs32(narrowed), splat32(1e-15), splat32(0.0), -narrowed
                )
            else:
                (<vec*>group.state)[at + k] = -vload(coef + k * stride + v * lanes)
        if group.panels.is_float32:
            memset(<vec32*>group.state + at + n_coef, 0, group.ring * sizeof(vec32))
        else:
            memset(<vec*>group.state + at + n_coef, 0, group.ring * sizeof(vec))


cdef inline vector multiply_add(vector a, vector b, vector c) noexcept nogil:
    if vector is vec:
        return vfma(a, b, c)
    else:
        return vfma32(a, b, c)


cdef inline void spread(vector* target, const void* values, Py_ssize_t at) noexcept nogil:
    if vector is vec:
        target[0] = splat((<const double*>values)[at])
    else:
        target[0] = splat32((<const float*>values)[at])


cdef inline void add_products(
    vector* sums, const void* values, Py_ssize_t at, vector* coef, Py_ssize_t height,
    Py_ssize_t depth, int n_vectors,
) noexcept nogil:
    """Adds rows[:, :depth] @ coef[:depth] to a tile of sums that stays in registers."""
    cdef vector loaded[WIDEST]
    cdef vector factor
    cdef Py_ssize_t k
    cdef int r, v
    for k in range(depth):
        for v in range(n_vectors):
            loaded[v] = coef[v * height + k]
        for r in range(PANEL // n_vectors):
            spread(&factor, values, at + k * PANEL + r)
            for v in range(n_vectors):
                sums[r * n_vectors + v] = multiply_add(factor, loaded[v], sums[r * n_vectors + v])


cdef inline void feed_back_near(
    vector* sums, vector* gains, vector* errors, Py_ssize_t height, int order, int n_vectors
) noexcept nogil:
    """Turns a tile of sums into disturbances, for the lags 1 to `order`, which is 1 or 2.

    These are the usual lags, and the ones that have to be waited for, so they stay in registers.
    """
    cdef vector last, before, error
    cdef int r, v
    for v in range(n_vectors):
        before, last = errors[v * height], errors[v * height + order - 1]
        for r in range(PANEL // n_vectors):
            error = sums[r * n_vectors + v]
            if order == 2:
                error = multiply_add(gains[PANEL + r * n_vectors + v], before, error)
            before, last = last, multiply_add(gains[r * n_vectors + v], last, error)
            sums[r * n_vectors + v] = last
        errors[v * height] = before
        errors[v * height + order - 1] = last


cdef inline void feed_back_far(
    const Group* group, vector* sums, vector* errors, Py_ssize_t t, int n_vectors
) noexcept nogil:
    """The same for any lags, for the tile that starts at row t."""
    cdef Py_ssize_t height = group.n_coef + group.ring, mask = group.ring - 1, i
    cdef vector* gains = <vector*>group.gains
    cdef vector error
    cdef int r, v
    for r in range(PANEL // n_vectors):
        for v in range(n_vectors):
            error = sums[r * n_vectors + v]
            for i in range(group.model.n_ma - 1, -1, -1):
                error = multiply_add(
                    gains[i * PANEL + r * n_vectors + v],
                    errors[v * height + ((t + r - group.model.ma_lags[i]) & mask)], error,
                )
            errors[v * height + ((t + r) & mask)] = sums[r * n_vectors + v] = error


cdef inline void run_tile(
    const Group* group, vector* coef, double* losses, Py_ssize_t first, Py_ssize_t end,
    int n_vectors,
) noexcept nogil:
    """Equations 5 to 8 of Tak (2020), for panels first to end and n_vectors of candidates."""
    cdef Py_ssize_t width = group.panels.width, height = group.n_coef + group.ring
    cdef Py_ssize_t c = group.model.n_clusters, n_ma = group.model.n_ma
    cdef Py_ssize_t deepest = error_depth(group.model), step, t, at, i
    cdef int n_rows = PANEL // n_vectors, r, v
    cdef const void* values = group.panels.values
    cdef vector* errors = coef + group.n_coef
    cdef vector* gains = <vector*>group.gains
    cdef vector sums[PANEL]
    cdef vector spilled[PANEL]
    cdef vector squares[WIDEST]
    cdef vector zero
    memset(&zero, 0, sizeof(zero))
    for v in range(n_vectors):
        squares[v] = zero
    for step in range(first * n_vectors, end * n_vectors):
        t = step * n_rows
        at = step // n_vectors * width * PANEL + t
        for i in range(n_ma):
            for r in range(PANEL):
                sums[r] = zero
            add_products(&sums[0], values, at + PANEL, coef + width + i * c, height, c, n_vectors)
            for r in range(PANEL):
                gains[i * PANEL + r] = sums[r]
        for r in range(n_rows):
            for v in range(n_vectors):
                spread(&sums[r * n_vectors + v], values, at + r)
        add_products(&sums[0], values, at + PANEL, coef, height, width, n_vectors)
        if deepest == 1:
            feed_back_near(&sums[0], gains, errors, height, 1, n_vectors)
        elif deepest == n_ma == 2:
            feed_back_near(&sums[0], gains, errors, height, 2, n_vectors)
        elif n_ma:
            # Through a copy, since a loop that is not unrolled would keep `sums` in memory.
            for r in range(PANEL):
                spilled[r] = sums[r]
            feed_back_far(group, &spilled[0], errors, t, n_vectors)
            for r in range(PANEL):
                sums[r] = spilled[r]
        for r in range(PANEL):
            squares[r % n_vectors] = multiply_add(sums[r], sums[r], squares[r % n_vectors])
    for v in range(n_vectors):
        if vector is vec:
            vstore(losses + v * LANES, vload(losses + v * LANES) + squares[v])
        else:
            widen_add(losses + v * LANES32, squares[v])


cdef inline void run_vectors(
    const Group* group, vector* state, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    cdef Py_ssize_t lanes = <Py_ssize_t>LANES if vector is vec else <Py_ssize_t>LANES32
    cdef Py_ssize_t height = group.n_coef + group.ring
    cdef Py_ssize_t left = (group.n_running + lanes - 1) // lanes
    cdef double* losses = group.losses
    # Constant widths let the compiler unroll each tile.
    while left > 3 or left == 2:
        run_tile(group, state, losses, first, end, 2)
        state, losses, left = state + 2 * height, losses + 2 * lanes, left - 2
    if left == 3:
        run_tile(group, state, losses, first, end, 3)
    elif left == 1:
        run_tile(group, state, losses, first, end, 1)


cdef inline void move_candidate(Group* group, Py_ssize_t source, Py_ssize_t target) noexcept nogil:
    cdef Py_ssize_t lanes = count_lanes(group.panels), height = group.n_coef + group.ring, k
    group.agents[target] = group.agents[source]
    group.losses[target], group.limits[target] = group.losses[source], group.limits[source]
    # From a lane's number to its first place in `state`. `lanes` is a power of two.
    source += (source & -lanes) * (height - 1)
    target += (target & -lanes) * (height - 1)
    cdef float* floats = <float*>group.state
    cdef double* doubles = <double*>group.state
    if group.panels.is_float32:
        for k in range(height):
            floats[target + k * LANES32] = floats[source + k * LANES32]
    else:
        for k in range(height):
            doubles[target + k * LANES] = doubles[source + k * LANES]


cdef inline void drop_beaten(Group* group) noexcept nogil:
    """Candidates move only when that saves a whole vector."""
    cdef Py_ssize_t lanes = count_lanes(group.panels), n_left = 0, i, hole = 0
    for i in range(group.n_running):
        n_left += group.losses[i] < group.limits[i]
    cdef Py_ssize_t n_kept = (n_left + lanes - 1) & -lanes
    for i in range(n_kept, group.n_running):
        if group.losses[i] < group.limits[i]:
            while group.losses[hole] < group.limits[hole]:
                hole += 1
            move_candidate(group, i, hole)
    group.n_running = min(group.n_running, n_kept)


cdef inline void run_block(Group* group, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    """Adds the squares of panels first to end to the losses of the running candidates."""
    if group.panels.is_float32:
        run_vectors(group, <vec32*>group.state, first, end)
    else:
        run_vectors(group, <vec*>group.state, first, end)
