from fuzzyts._kernels._runtime cimport Workspace


# Gustafson-Kessel clusters of X, (n_samples, n_features), from the given centres and round shapes.
# The data must span about 1. Fills `degrees`, (n_clusters, n_samples), with the memberships, or 0
# where they are under `alpha_cut`.
cdef int shaped_degrees(
    const double* X, Py_ssize_t n_samples, Py_ssize_t n_features, double* centers,
    Py_ssize_t n_clusters, double m, double shrinkage, double alpha_cut, Py_ssize_t max_iter,
    double tol, double* degrees, Workspace workspace,
) except -1 nogil
