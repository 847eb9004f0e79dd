"""ANFIS: first-order Sugeno rules on a grid of bells, trained by Jang's hybrid rule.

    bells   (3, p, n_sets)      each bell's centre c, half-width a and exponent b
    coef    (n_rules, p + 1)    each rule's slopes, and its intercept last

Input i is the value at lags[i], less `offset` and over `scale`. In a rule's number, the set of
input 0 is the leading digit. The sum of all rules' strengths is the product of each input's sum of
grades, so normalising the grades normalises the rules. The lanes are samples.
"""

from libc.math cimport INFINITY, M_LN2, isfinite, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fuzzyts._kernels._lagged cimport BLOCK_SIZE, Block, at_lag, step_along
from fuzzyts._kernels._lm cimport add_gram, add_products, cholesky, cholesky_solve
from fuzzyts._kernels._runtime cimport Workspace, require
from simd cimport LANES, padded, splat, vec, vfma, vload, vmax, vmin, vreciprocal, vstore, vsum
from vecmath cimport ABREAST, exp2_each, log2_each

cdef enum:
    # Rows are longer than a block, so that they do not compete for the same cache sets.
    ROW = BLOCK_SIZE + 8
    # Up to this many values, an epoch keeps its strengths between the solve and the gradient.
    MOST_KEPT = 1 << 22


cdef struct Model:
    const int64_t* lags
    Py_ssize_t p, n_sets, n_rules
    double offset, scale
    double* bells
    double* coef
    # Rows over one block of samples.
    Py_ssize_t n_lanes
    double* inputs  # p
    double* logs  # p n_sets: log2 of ((x - c) / a)^2
    double* grades  # p n_sets
    double* strengths  # n_rules
    double* shares  # n_sets: one input's normalised grades
    double* outputs  # n_rules


cdef Model new_model(
    const int64_t[::1] lags, double offset, double scale, const double[:, :, ::1] bells,
    const double[:, ::1] coef, Py_ssize_t depth, Workspace work,
) except *:
    cdef Model model
    cdef Py_ssize_t i, p = lags.shape[0], n_rules = 1
    require(bells.shape[0] == 3 and 0 < bells.shape[1] == p == coef.shape[1] - 1)
    for i in range(p):
        n_rules *= bells.shape[2]
        require(0 < lags[i] <= depth and 0 < n_rules <= coef.shape[0])
    require(n_rules == coef.shape[0])
    model.lags, model.p, model.n_sets, model.n_rules = &lags[0], p, bells.shape[2], n_rules
    model.offset, model.scale = offset, scale
    model.bells, model.coef = <double*>&bells[0, 0, 0], <double*>&coef[0, 0]
    model.inputs = work.take(p + (2 * p + 1) * model.n_sets + 2 * n_rules, ROW)
    model.logs = model.inputs + p * ROW
    model.grades = model.logs + p * model.n_sets * ROW
    model.strengths = model.grades + p * model.n_sets * ROW
    model.shares = model.strengths + n_rules * ROW
    model.outputs = model.shares + model.n_sets * ROW
    return model


cdef inline void grade_group(
    const double* x, vec c, vec inverse_a, vec b, double* logs, double* grades, int n
) noexcept nogil:
    cdef vec[ABREAST] z
    cdef int k
    for k in range(n):
        z[k] = (vload(x + k * LANES) - c) * inverse_a
        z[k] = vmin(vfma(z[k], z[k], splat(1e-60)), splat(1e60))
    log2_each(z, n)
    for k in range(n):
        vstore(logs + k * LANES, z[k])
        # Past 2^100 a grade adds nothing to a sum, and its products would be subnormal and slow.
        z[k] = vmax(vmin(z[k] * b, splat(100.0)), splat(-100.0))
    exp2_each(z, n)
    for k in range(n):
        vstore(grades + k * LANES, vreciprocal(splat(1.0) + z[k]))


cdef void find_grades(Model* model) noexcept nogil:
    cdef Py_ssize_t bell, at, n_bells = model.p * model.n_sets, n_lanes = model.n_lanes
    cdef const double* x
    cdef double* logs
    cdef double* grades
    cdef vec c, inverse_a, b
    for bell in range(n_bells):
        x, c = model.inputs + bell // model.n_sets * ROW, splat(model.bells[bell])
        inverse_a = splat(1 / model.bells[n_bells + bell])
        b = splat(model.bells[2 * n_bells + bell])
        logs, grades, at = model.logs + bell * ROW, model.grades + bell * ROW, 0
        while at + ABREAST * LANES <= n_lanes:
            grade_group(x + at, c, inverse_a, b, logs + at, grades + at, ABREAST)
            at += ABREAST * LANES
        while at < n_lanes:
            grade_group(x + at, c, inverse_a, b, logs + at, grades + at, 1)
            at += LANES


cdef inline void multiply(
    const double* left, const double* right, double* out, Py_ssize_t n_lanes
) noexcept nogil:
    cdef Py_ssize_t group
    for group in range(n_lanes // LANES):
        vstore(out + group * LANES, vload(left + group * LANES) * vload(right + group * LANES))


cdef void find_strengths(Model* model) noexcept nogil:
    """Each input in turn multiplies the number of rules so far by n_sets."""
    cdef Py_ssize_t i, k, rule, group, n_rules = 1, n_sets = model.n_sets, n_lanes = model.n_lanes
    cdef const double* grades
    cdef double* shares
    cdef double* strengths = model.strengths
    cdef vec total
    for i in range(model.p):
        for group in range(n_lanes // LANES):
            grades, total = model.grades + i * n_sets * ROW + group * LANES, splat(0.0)
            shares = (model.shares if i else strengths) + group * LANES
            for k in range(n_sets):
                total += vload(grades + k * ROW)
            total = vreciprocal(total)
            for k in range(n_sets):
                vstore(shares + k * ROW, vload(grades + k * ROW) * total)
        if i:
            # Backward, so that a rule is read before its row is written.
            for rule in range(n_rules - 1, -1, -1):
                for k in range(n_sets - 1, -1, -1):
                    multiply(
                        strengths + rule * ROW, model.shares + k * ROW,
                        strengths + (rule * n_sets + k) * ROW, n_lanes,
                    )
        n_rules *= n_sets


cdef void find_outputs(Model* model, double* out) noexcept nogil:
    """Each rule's linear function, and in `out` their sum under the strengths."""
    cdef Py_ssize_t rule, i, group, at, p = model.p, n_groups = model.n_lanes // LANES
    cdef const double* coef
    cdef const double* inputs = model.inputs
    cdef const double* strengths
    cdef double* outputs
    cdef vec value
    memset(out, 0, model.n_lanes * sizeof(double))
    for rule in range(model.n_rules):
        coef = model.coef + rule * (p + 1)
        strengths, outputs = model.strengths + rule * ROW, model.outputs + rule * ROW
        for group in range(n_groups):
            at, value = group * LANES, splat(coef[p])
            for i in range(p):
                value = vfma(splat(coef[i]), vload(inputs + i * ROW + at), value)
            vstore(outputs + at, value)
            vstore(out + at, vfma(vload(strengths + at), value, vload(out + at)))


cdef int forecast(void* context, const Block* block, Workspace work) except -1 nogil:
    cdef Model* model = <Model*>context
    cdef Py_ssize_t i, lane
    cdef const double* values
    cdef double offset = model.offset, scale = model.scale
    model.n_lanes = padded(block.count)
    for i in range(model.p):
        values = at_lag(block, model.lags[i])
        for lane in range(block.count):
            model.inputs[i * ROW + lane] = (values[lane] - offset) / scale
    find_grades(model)
    find_strengths(model)
    find_outputs(model, block.out)
    for lane in range(block.count):
        block.out[lane] = offset + scale * block.out[lane]
    return work.tick(40.0 * model.n_lanes * model.n_rules * model.p)


def run(
    const int64_t[::1] lags not None, double offset, double scale,
    const double[:, :, ::1] bells not None, const double[:, ::1] coef not None,
    const double[::1] state not None, inputs, outputs, int mode,
):
    """As `step_along`."""
    cdef Workspace work = Workspace()
    cdef Model model = new_model(lags, offset, scale, bells, coef, state.shape[0], work)
    return step_along(forecast, &model, state, inputs, outputs, mode, work)


cdef struct Training:
    Model model
    const double* targets  # scaled, after their lags
    Py_ssize_t n_samples, n_coefs
    double* kept  # the logs, grades and strengths of every block, or NULL
    double* design  # n_coefs rows
    double* errors  # a row
    double* gram
    double* factor
    double* gradient


cdef Py_ssize_t load_block(Training* training, Py_ssize_t first) noexcept nogil:
    """The inputs, and in `errors` the targets, of the block from `first`; returns its size."""
    cdef Model* model = &training.model
    cdef Py_ssize_t i, size = model.p * model.n_sets * ROW
    cdef Py_ssize_t count = min(training.n_samples - first, BLOCK_SIZE)
    cdef const double* targets = training.targets + first
    model.n_lanes = padded(count)
    for i in range(model.p):
        memcpy(model.inputs + i * ROW, targets - model.lags[i], count * sizeof(double))
    memcpy(training.errors, targets, count * sizeof(double))
    if training.kept != NULL:
        model.logs = training.kept + first // BLOCK_SIZE * (2 * size + model.n_rules * ROW)
        model.grades, model.strengths = model.logs + size, model.logs + 2 * size
    return count


cdef inline void clear_unused(
    double* rows, Py_ssize_t n_rows, Py_ssize_t count, Py_ssize_t n_lanes
) noexcept nogil:
    cdef Py_ssize_t row
    if count < n_lanes:
        for row in range(n_rows):
            memset(rows + row * ROW + count, 0, (n_lanes - count) * sizeof(double))


cdef int solve_rules(Training* training, double ridge, Workspace work) except -1 nogil:
    """The least-squares coefficients of all rules together, for the present bells."""
    cdef Model* model = &training.model
    cdef Py_ssize_t rule, i, count, first = 0, p = model.p, n = training.n_coefs, width = padded(n)
    cdef double* terms
    memset(training.gram, 0, n * width * sizeof(double))
    memset(model.coef, 0, n * sizeof(double))
    while first < training.n_samples:
        count = load_block(training, first)
        find_grades(model)
        find_strengths(model)
        clear_unused(model.strengths, model.n_rules, count, model.n_lanes)
        for rule in range(model.n_rules):
            terms = training.design + rule * (p + 1) * ROW
            for i in range(p):
                multiply(
                    model.strengths + rule * ROW, model.inputs + i * ROW, terms + i * ROW,
                    model.n_lanes,
                )
            memcpy(terms + p * ROW, model.strengths + rule * ROW, model.n_lanes * sizeof(double))
        add_gram(training.design, n, model.n_lanes, ROW, training.gram)
        add_products(training.errors, 1, training.design, n, model.n_lanes, ROW, model.coef, n)
        work.tick(<double>model.n_lanes * n * (n + 40))
        first += count
    # A rule that never fires leaves the system singular. Then the penalty grows until it is not.
    while ridge < INFINITY:
        memcpy(training.factor, training.gram, n * width * sizeof(double))
        for i in range(n):
            training.factor[i * width + i] += ridge
        if cholesky(training.factor, n):
            cholesky_solve(training.factor, n, model.coef)
            break
        ridge = max(100 * ridge, 1e-12)
        work.tick(<double>n * n * n)
    return 0


cdef void add_slopes(Training* training, Py_ssize_t bell, const double* pull) noexcept nogil:
    """`pull` is the derivative of the loss by the logarithm of the bell's grade."""
    cdef Model* model = &training.model
    cdef Py_ssize_t group, at, n_bells = model.p * model.n_sets
    cdef const double* x = model.inputs + bell // model.n_sets * ROW
    cdef const double* logs = model.logs + bell * ROW
    cdef const double* grades = model.grades + bell * ROW
    cdef double a = model.bells[n_bells + bell], b = model.bells[2 * n_bells + bell]
    cdef vec c = splat(model.bells[bell]), slope, distance
    cdef vec by_c = splat(0.0), by_a = splat(0.0), by_b = splat(0.0)
    for group in range(model.n_lanes // LANES):
        at = group * LANES
        slope = vload(pull + at) * (splat(1.0) - vload(grades + at))
        distance = vload(x + at) - c
        by_c = vfma(slope * distance, vreciprocal(vfma(distance, distance, splat(1e-60))), by_c)
        by_a += slope
        by_b = vfma(slope, vload(logs + at), by_b)
    training.gradient[bell] += 2 * b * vsum(by_c)
    training.gradient[n_bells + bell] += 2 * b / a * vsum(by_a)
    training.gradient[2 * n_bells + bell] -= M_LN2 * vsum(by_b)


cdef double find_gradient(Training* training, Workspace work) except? -1 nogil:
    """Sets half the gradient of the sum of squares by the bells, and returns that sum."""
    cdef Model* model = &training.model
    cdef Py_ssize_t i, rule, group, at, count, n_groups, period, first = 0, n_sets = model.n_sets
    cdef double* forecasts = training.design
    cdef double* errors = training.errors
    cdef double* row
    cdef const double* source
    cdef double loss = 0
    memset(training.gradient, 0, 3 * model.p * n_sets * sizeof(double))
    while first < training.n_samples:
        count = load_block(training, first)
        n_groups = model.n_lanes // LANES
        if training.kept == NULL:
            find_grades(model)
            find_strengths(model)
        find_outputs(model, forecasts)
        for i in range(model.n_lanes):
            errors[i] = forecasts[i] - errors[i]
        clear_unused(errors, 1, count, model.n_lanes)
        add_products(errors, 1, errors, 1, model.n_lanes, ROW, &loss, 1)
        # A rule pulls the forecast toward its own output, as hard as it is strong.
        for rule in range(model.n_rules):
            row, source = model.outputs + rule * ROW, model.strengths + rule * ROW
            for group in range(n_groups):
                at = group * LANES
                vstore(
                    row + at,
                    (vload(row + at) - vload(forecasts + at))
                    * (vload(source + at) * vload(errors + at)),
                )
        period = model.n_rules
        for i in range(model.p):
            period //= n_sets
            memset(model.shares, 0, n_sets * ROW * sizeof(double))
            for rule in range(model.n_rules):
                row = model.shares + rule // period % n_sets * ROW
                source = model.outputs + rule * ROW
                for group in range(n_groups):
                    at = group * LANES
                    vstore(row + at, vload(row + at) + vload(source + at))
            for at in range(n_sets):
                add_slopes(training, i * n_sets + at, model.shares + at * ROW)
        work.tick(40.0 * model.n_lanes * training.n_coefs)
        first += count
    return loss


cdef bint move_bells(Training* training, double step) noexcept nogil:
    """A step of that length down the gradient; false if there is none."""
    cdef double* bells = training.model.bells
    cdef Py_ssize_t i, n_bells = training.model.p * training.model.n_sets
    cdef double norm = 0
    for i in range(3 * n_bells):
        norm += training.gradient[i] * training.gradient[i]
    if not (norm > 1e-24 and isfinite(norm)):
        return False
    for i in range(3 * n_bells):
        bells[i] -= step / sqrt(norm) * training.gradient[i]
    # A bell keeps a width, and a smooth top.
    for i in range(n_bells):
        bells[n_bells + i] = max(bells[n_bells + i], 1e-3)
        bells[2 * n_bells + i] = max(bells[2 * n_bells + i], 1.0)
    return True


def train(
    const int64_t[::1] lags not None, const double[::1] scaled not None,
    double[:, :, ::1] bells not None, double[:, ::1] coef not None, double ridge, double step,
    double[::1] losses not None,
):
    """Solves once for each of `losses`, with a step of the bells in between, and keeps the best.

    Returns the number of solves. The step grows by a tenth after four falls of the loss in a row,
    and shrinks by a tenth after it rose and fell twice.
    """
    cdef Workspace work = Workspace()
    cdef Training training
    require(lags.shape[0] > 0)
    cdef Py_ssize_t i, depth = lags[lags.shape[0] - 1], n_solves = 0, n_changes = 0
    require(0 < depth < scaled.shape[0])
    training.model = new_model(lags, 0, 1, bells, coef, depth, work)
    cdef Py_ssize_t n_bells = bells.shape[1] * bells.shape[2], n = coef.shape[0] * coef.shape[1]
    training.targets, training.n_samples = &scaled[depth], scaled.shape[0] - depth
    training.n_coefs = n
    training.kept = NULL
    cdef Py_ssize_t n_blocks = (training.n_samples + BLOCK_SIZE - 1) // BLOCK_SIZE
    if n_blocks * (2 * n_bells + coef.shape[0]) * ROW <= MOST_KEPT:
        training.kept = work.take(n_blocks, (2 * n_bells + coef.shape[0]) * ROW)
    training.design, training.errors = work.take(n, ROW), work.take(ROW)
    training.gram, training.factor = work.take(n, padded(n)), work.take(n, padded(n))
    training.gradient = work.take(3, n_bells)
    training.model.bells, training.model.coef = work.take(3, n_bells), work.take(n)
    memcpy(training.model.bells, &bells[0, 0, 0], 3 * n_bells * sizeof(double))
    cdef double best = INFINITY
    cdef int falls = 0  # a bit for each of the last four changes of the loss, the newest lowest
    with nogil:
        for i in range(losses.shape[0]):
            solve_rules(&training, ridge, work)
            losses[i], n_solves = find_gradient(&training, work), i + 1
            if losses[i] < best or i == 0:
                best = losses[i]
                memcpy(&bells[0, 0, 0], training.model.bells, 3 * n_bells * sizeof(double))
                memcpy(&coef[0, 0], training.model.coef, n * sizeof(double))
            if i > 0:
                falls, n_changes = (2 * falls + (losses[i] < losses[i - 1])) & 0b1111, n_changes + 1
            if n_changes >= 4 and (falls == 0b1111 or falls == 0b0101):
                step, n_changes = step * (1.1 if falls == 0b1111 else 0.9), 0
            if not move_bells(&training, step):
                break
    return n_solves
