"""A network from the numbers of the last intervals to the number of the next.

    hidden_weights   (n_hidden, order + 1), the oldest input first and the bias last
    output_weights   (n_hidden + 1), the bias last

The hidden units are logistic and the output is linear. Numbers are scaled to lie within [-1, 1].
Equal keys give equal outputs, so training sees each key once, with the mean of its followers and
the square root of their count. The lanes are samples.
"""

from libc.math cimport M_LOG2E, floor
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from fuzzyts._kernels._lagged cimport BLOCK_SIZE, Block, at_lag, step_along
from fuzzyts._kernels._lm cimport LeastSquares, add_gram, add_products, levenberg
from fuzzyts._kernels._runtime cimport Workspace, require
from fuzzyts._kernels._tables cimport view_partition
from partition cimport Partition, locate_nearest, middle
from simd cimport LANES, padded, splat, vec, vfma, vload, vmin, vreciprocal, vstore
from vecmath cimport vexp2

cdef enum:
    # Rows are longer than a block, so that they do not compete for the same cache sets.
    ROW = BLOCK_SIZE + 8


cdef struct Network:
    Py_ssize_t order, n_hidden, n_params
    double* weights  # both layers
    double* inputs  # order rows
    double* hidden  # n_hidden rows
    Partition partition
    # For training.
    const double* samples  # rows of a key, a target and a root count
    Py_ssize_t n_samples
    double weight_decay
    double* errors  # a row
    double* roots  # a row
    double* jacobian  # n_params rows


cdef Network new_network(
    const double[:, ::1] hidden_weights, const double[::1] output_weights, Workspace work
) except *:
    cdef Network network
    network.n_hidden, network.order = hidden_weights.shape[0], hidden_weights.shape[1] - 1
    require(network.order > 0 and 0 < network.n_hidden == output_weights.shape[0] - 1)
    cdef Py_ssize_t n_first = network.n_hidden * (network.order + 1)
    network.n_params = n_first + network.n_hidden + 1
    network.weights = work.take(network.n_params)
    memcpy(network.weights, &hidden_weights[0, 0], n_first * sizeof(double))
    memcpy(network.weights + n_first, &output_weights[0], (network.n_hidden + 1) * sizeof(double))
    network.inputs = work.take(network.order + network.n_hidden, ROW)
    network.hidden = network.inputs + network.order * ROW
    return network


cdef void forward(
    const Network* network, const double* weights, Py_ssize_t n_lanes, double* out
) noexcept nogil:
    cdef Py_ssize_t j, k, group, at, order = network.order
    cdef const double* outer = weights + network.n_hidden * (order + 1)
    cdef vec total, so_far
    for j in range(network.n_hidden):
        for group in range(n_lanes // LANES):
            at, total = group * LANES, splat(weights[order])
            for k in range(order):
                total = vfma(splat(weights[k]), vload(network.inputs + k * ROW + at), total)
            total = vreciprocal(splat(1.0) + vexp2(vmin(total * splat(-M_LOG2E), splat(100.0))))
            vstore(network.hidden + j * ROW + at, total)
            so_far = vload(out + at) if j else splat(outer[network.n_hidden])
            vstore(out + at, vfma(splat(outer[j]), total, so_far))
        weights += order + 1


cdef int forecast(void* context, const Block* block, Workspace work) except -1 nogil:
    cdef const Network* network = <Network*>context
    cdef Py_ssize_t k, i
    cdef double number, last = network.partition.count - 1, half = max(last, 1.0) / 2
    for k in range(network.order):
        for i in range(block.count):
            number = locate_nearest(&network.partition, at_lag(block, network.order - k)[i])
            network.inputs[k * ROW + i] = number / half - 1
    forward(network, network.weights, padded(block.count), block.out)
    for i in range(block.count):
        number = floor((block.out[i] + 1) * half + 0.5)
        block.out[i] = middle(&network.partition, <int64_t>min(number, last) if number > 0 else 0)
    return work.tick(40.0 * block.count * network.n_params)


def run(
    tuple partition, const double[:, ::1] hidden_weights not None,
    const double[::1] output_weights not None, const double[::1] state not None, inputs, outputs,
    int mode,
):
    """As `step_along`. A number past either end, going in or coming out, counts as that end's."""
    cdef Workspace work = Workspace()
    cdef Network network = new_network(hidden_weights, output_weights, work)
    require(state.shape[0] == network.order)
    network.partition = view_partition(partition)
    return step_along(forecast, &network, state, inputs, outputs, mode, work)


cdef Py_ssize_t find_errors(Network* network, const double* x, Py_ssize_t first) noexcept nogil:
    """Runs the block of samples from `first`, and returns its lanes. Unused ones weigh nothing."""
    cdef Py_ssize_t i, k, order = network.order, count = min(network.n_samples - first, BLOCK_SIZE)
    cdef const double* samples = network.samples + first * (order + 2)
    for i in range(count):
        for k in range(order):
            network.inputs[k * ROW + i] = samples[i * (order + 2) + k]
    forward(network, x, padded(count), network.errors)
    for i in range(count):
        network.roots[i] = samples[i * (order + 2) + order + 1]
        network.errors[i] -= samples[i * (order + 2) + order]
        network.errors[i] *= network.roots[i]
    for i in range(count, padded(count)):
        network.roots[i] = network.errors[i] = 0
    return padded(count)


cdef double loss(void* context, const double* x, Workspace work) except? -1 nogil:
    cdef Network* network = <Network*>context
    cdef Py_ssize_t i, n_lanes, first = 0
    cdef double total = 0
    while first < network.n_samples:
        n_lanes = find_errors(network, x, first)
        add_products(network.errors, 1, network.errors, 1, n_lanes, ROW, &total, 1)
        work.tick(20.0 * n_lanes * network.n_params)
        first += BLOCK_SIZE
    for i in range(network.n_params):
        total += network.weight_decay * x[i] * x[i]
    return total


cdef int linearize(
    void* context, const double* x, double* gram, double* gradient, Workspace work
) except -1 nogil:
    cdef Network* network = <Network*>context
    cdef Py_ssize_t j, k, group, at, n_lanes, first = 0, order = network.order, n = network.n_params
    cdef Py_ssize_t n_first = network.n_hidden * (order + 1)
    cdef double* rows
    cdef vec unit, weighted, slope
    while first < network.n_samples:
        n_lanes = find_errors(network, x, first)
        for j in range(network.n_hidden):
            rows = network.jacobian + j * (order + 1) * ROW
            for group in range(n_lanes // LANES):
                at = group * LANES
                unit = vload(network.hidden + j * ROW + at)
                weighted = unit * vload(network.roots + at)
                vstore(network.jacobian + (n_first + j) * ROW + at, weighted)
                slope = weighted * (splat(1.0) - unit) * splat(x[n_first + j])
                vstore(rows + order * ROW + at, slope)
                for k in range(order):
                    vstore(rows + k * ROW + at, slope * vload(network.inputs + k * ROW + at))
        memcpy(network.jacobian + (n - 1) * ROW, network.roots, n_lanes * sizeof(double))
        add_gram(network.jacobian, n, n_lanes, ROW, gram)
        add_products(network.errors, 1, network.jacobian, n, n_lanes, ROW, gradient, n)
        work.tick(<double>n_lanes * n * n)
        first += BLOCK_SIZE
    for j in range(n):
        gram[j * padded(n) + j] += network.weight_decay
        gradient[j] += network.weight_decay * x[j]
    return 0


def train(
    double[:, ::1] hidden_weights not None, double[::1] output_weights not None,
    const double[:, ::1] samples not None, double weight_decay, Py_ssize_t max_iter, double tol,
):
    """Improves the weights in place, and returns their sum of squares, the penalty included."""
    cdef Workspace work = Workspace()
    cdef Network network = new_network(hidden_weights, output_weights, work)
    require(samples.shape[0] > 0 and samples.shape[1] == network.order + 2)
    network.samples, network.n_samples = &samples[0, 0], samples.shape[0]
    network.weight_decay, network.jacobian = weight_decay, work.take(network.n_params, ROW)
    network.errors, network.roots = work.take(ROW), work.take(ROW)
    cdef LeastSquares problem = LeastSquares(network.n_params, &network, loss, linearize, NULL)
    cdef Py_ssize_t n_second = network.n_hidden + 1, n_first = network.n_params - n_second
    cdef double result
    with nogil:
        result = levenberg(&problem, network.weights, max_iter, tol, work)
        memcpy(&hidden_weights[0, 0], network.weights, n_first * sizeof(double))
        memcpy(&output_weights[0], network.weights + n_first, n_second * sizeof(double))
    return result
