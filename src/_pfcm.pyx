"""The relatives of fuzzy c-means: PCM, FPCM, PFCM, and any of them with an alpha cut.

FPCM divides by sums over all points, so here one block (fcm_block.pxd) holds all the data, and
the arrays of distances and degrees are laid out like its weights. The data must span about 1.

Both kinds of typicality compare a squared distance d with a squared radius r of the cluster,
through odds = (r / d)^(1 / (eta - 1)): t is odds / (1 + odds), or for FPCM the odds themselves.
Radii are held as log2(r), since FPCM's can underflow.
"""

from libc.math cimport log2
from libc.string cimport memcpy

from chunks cimport Table
from fcm_block cimport (
    Block, add_weighted_points, allocate_block, flush_sums, grade, load_points, measure_distances,
    move_centers, negligible, weigh_any_power,
)
from fuzzyts._kernels._runtime cimport Workspace, require
from simd cimport (
    LANES, if_less, splat, vec, vfma, vload, vmax, vmin, vreciprocal, vstore, vsum,
)
from vecmath cimport vexp2, vlog2


cdef int load_all(
    Block* block, const double* X, const double* sample_weight, Py_ssize_t n_samples,
    Py_ssize_t n_features, Py_ssize_t n_clusters, Workspace workspace,
) except -1 nogil:
    allocate_block(block, n_samples, n_features, n_clusters, workspace)
    cdef Table table = Table(X, False, n_features, sample_weight, workspace.take(n_features), 1)
    load_points(block, &table, 0, n_samples)
    return 0


cdef inline vec odds(vec distance, double log_radius, double eta) noexcept nogil:
    cdef vec exponent = (splat(log_radius) - vlog2(distance)) * splat(1 / (eta - 1))
    return vexp2(vmin(vmax(exponent, splat(-300)), splat(300)))


cdef inline vec typicality(vec distance, double log_radius, const Rule* rule) noexcept nogil:
    cdef vec value = odds(distance, log_radius, rule.eta)
    return vmin(value if rule.shared else value * vreciprocal(value + splat(1)), splat(1))


cdef inline vec power(vec base, double exponent) noexcept nogil:
    return vexp2(vlog2(base) * splat(exponent))


cdef void spread_radii(
    Block* block, const double* distances, const Rule* rule, double* log_radii
) noexcept nogil:
    """Each cluster's mean squared distance under the weights of fuzzy c-means, over b."""
    cdef Py_ssize_t i, j
    cdef double spread, total
    weigh_any_power(block, rule.m)
    block.objective = 0
    for j in range(block.n_clusters):
        spread, total = 0, 1e-300
        for i in range(j * block.width, j * block.width + block.count):
            spread += block.weights[i] * distances[i]
            total += block.weights[i]
        # The floor leaves the points of a cluster without spread typical of it.
        log_radii[j] = log2(max(spread / total, 1e-30)) - log2(rule.b)


cdef double shared_radius(const Block* block, const double* distances, double eta) noexcept nogil:
    """The radius at which one cluster's odds sum to 1."""
    cdef double nearest = distances[0]
    cdef vec total = splat(0)
    cdef Py_ssize_t i
    for i in range(block.count):
        nearest = min(nearest, distances[i])
    nearest = log2(nearest)
    for i from 0 <= i < block.count by LANES:
        total = vfma(
            odds(vload(distances + i), nearest, eta), vload(block.sample_weight + i), total
        )
    return nearest - (eta - 1) * log2(vsum(total))


cdef void weigh_cluster(
    Block* block, Py_ssize_t j, const double* distances, double log_radius, const Rule* rule
) noexcept nogil:
    """After `grade`: turn row j of the grades into degrees, and of the ratios into weights."""
    cdef double* grades = block.grades + j * block.width
    cdef vec a = splat(rule.a / (rule.a + rule.b)), b = splat(rule.b / (rule.a + rule.b))
    cdef vec cut = splat(rule.alpha_cut), objective = splat(0), u, t, degree, weight
    cdef Py_ssize_t i
    for i from 0 <= i < block.count by LANES:
        degree = weight = splat(0)
        if rule.a > 0:
            u = vload(grades + i) * vreciprocal(vload(block.total + i))
            degree, weight = a * u, a * power(u, rule.m)
        if rule.b > 0:
            t = typicality(vload(distances + i), log_radius, rule)
            degree, weight = vfma(b, t, degree), vfma(b, power(t, rule.eta), weight)
        weight = if_less(degree, cut, splat(0), weight * vload(block.sample_weight + i))
        vstore(grades + i, if_less(degree, vmax(cut, splat(negligible())), splat(0), degree))
        vstore(block.weights + j * block.width + i, weight)
        objective = vfma(weight, vload(distances + i), objective)
    block.objective += vsum(objective)


cdef Py_ssize_t refine(
    const double* X, const double* sample_weight, Py_ssize_t n_samples, Py_ssize_t n_features,
    double* centers, Py_ssize_t n_clusters, const Rule* rule, Py_ssize_t max_iter, double tol,
    double* log_radii, double* degrees, Workspace workspace,
) except -1 nogil:
    cdef void* mark = workspace.mark()
    cdef Block block
    load_all(&block, X, sample_weight, n_samples, n_features, n_clusters, workspace)
    cdef double* distances = workspace.take(n_clusters, block.width)
    cdef double* sums = workspace.take(n_clusters + 1, n_features + 1)
    cdef Py_ssize_t n_iter = 0, j
    cdef bint settled = False
    while True:
        measure_distances(&block, centers)
        memcpy(distances, block.weights, n_clusters * block.width * sizeof(double))
        if n_iter == 0 and rule.b > 0 and not rule.shared:
            spread_radii(&block, distances, rule, log_radii)
        elif rule.a > 0:
            grade(&block, rule.m)
        for j in range(n_clusters):
            if rule.shared:
                log_radii[j] = shared_radius(&block, distances + j * block.width, rule.eta)
            weigh_cluster(&block, j, distances + j * block.width, log_radii[j], rule)
            workspace.tick(block.width * (3.0 * n_features + 150))
        if settled or n_iter == max_iter:
            break
        add_weighted_points(&block, False)
        flush_sums(&block, sums)
        settled = move_centers(centers, sums, n_clusters, n_features, tol, 1e-30)
        n_iter += 1
    if degrees != NULL:
        for j in range(n_clusters):
            memcpy(
                degrees + j * n_samples, block.grades + j * block.width, n_samples * sizeof(double)
            )
    workspace.release(mark)
    return n_iter


def fit(
    const double[:, ::1] X, double[:, ::1] centers, double[::1] log_radii, Rule rule,
    Py_ssize_t max_iter, double tol, const double[::1] sample_weight=None,
):
    """Improve `centers`, fill `log_radii`, and return the number of iterations."""
    require(X.shape[0] > 0 and X.shape[1] == centers.shape[1] > 0)
    require(log_radii.shape[0] == centers.shape[0] > 0)
    require(sample_weight is None or sample_weight.shape[0] == X.shape[0])
    cdef Workspace workspace = Workspace()
    cdef const double* weights = NULL
    if sample_weight is not None:
        weights = &sample_weight[0]
    cdef Py_ssize_t n_iter
    with nogil:
        n_iter = refine(
            &X[0, 0], weights, X.shape[0], X.shape[1], &centers[0, 0], centers.shape[0], &rule,
            max_iter, tol, &log_radii[0], NULL, workspace,
        )
    return n_iter


def typicalities(
    const double[:, ::1] X, const double[:, ::1] centers, const double[::1] log_radii, Rule rule,
    double[:, ::1] out,
):
    """Fill `out`, (n_samples, n_clusters)."""
    require(X.shape[1] == centers.shape[1] > 0 and out.shape[0] == X.shape[0])
    require(log_radii.shape[0] == out.shape[1] == centers.shape[0] > 0)
    if X.shape[0] == 0:
        return
    cdef Workspace workspace = Workspace()
    cdef Block block
    cdef double* row
    cdef Py_ssize_t i, j
    with nogil:
        load_all(&block, &X[0, 0], NULL, X.shape[0], X.shape[1], 1, workspace)
        row = block.weights
        for j in range(centers.shape[0]):
            measure_distances(&block, &centers[j, 0])
            for i from 0 <= i < block.count by LANES:
                vstore(row + i, typicality(vload(row + i), log_radii[j], &rule))
            for i in range(block.count):
                out[i, j] = row[i]
            workspace.tick(block.width * (3.0 * X.shape[1] + 50))
