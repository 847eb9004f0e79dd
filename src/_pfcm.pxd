from fuzzyts._kernels._runtime cimport Workspace


# How a point weighs on a centre: a u^m + b t^eta, from its membership u and its typicality t.
# PCM has a = 0, and fuzzy c-means b = 0.
cdef struct Rule:
    double m
    double eta
    double a
    double b
    bint shared  # FPCM: the typicalities of a cluster sum to 1 over the points
    double alpha_cut  # a point has no weight where its degree, (a u + b t) / (a + b), is less


# Moves the centres until they settle, and returns the number of iterations. Fills `log_radii`,
# (n_clusters), and `degrees`, (n_clusters, n_samples), unless that is NULL. So may
# `sample_weight` be.
cdef Py_ssize_t refine(
    const double* X, const double* sample_weight, Py_ssize_t n_samples, Py_ssize_t n_features,
    double* centers, Py_ssize_t n_clusters, const Rule* rule, Py_ssize_t max_iter, double tol,
    double* log_radii, double* degrees, Workspace workspace,
) except -1 nogil
