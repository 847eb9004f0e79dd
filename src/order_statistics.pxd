cdef inline double kth_smallest(double* values, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
    """By Hoare's selection, which reorders the values. None may be NaN."""
    cdef Py_ssize_t low = 0, high = n - 1, i, j
    cdef double pivot
    while low < high:
        pivot, i, j = values[k], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while pivot < values[j]:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < k:
            low = i
        if k < i:
            high = j
    return values[k]


cdef inline double small_median(double* values, Py_ssize_t n) noexcept nogil:
    """Sorts a handful of values without a branch that depends on them."""
    cdef Py_ssize_t i, j
    for i in range(1, n):
        for j in range(i, 0, -1):
            values[j - 1], values[j] = min(values[j - 1], values[j]), max(values[j - 1], values[j])
    return 0.5 * (values[(n - 1) // 2] + values[n // 2])
