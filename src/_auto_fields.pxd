# Learnt arrays to and from the dicts in which Python holds and saves them.

# A copy of the values, as a vector, or as a matrix if there are `n_columns`.
cdef object exported(const double* values, Py_ssize_t n_rows, Py_ssize_t n_columns=*)

# The values of fields[name], which must be a float64 array of `size` values.
cdef double* imported(dict fields, str name, Py_ssize_t size) except NULL

# Zeroed memory that lives as long as the list `owner`.
cdef void* owned_memory(list owner, Py_ssize_t size) except NULL
