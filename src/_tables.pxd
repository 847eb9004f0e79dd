from partition cimport Partition
from tally cimport Tally


# The views borrow from arrays that the caller's tuples keep alive.
cdef Partition view_partition(tuple partition) except *
cdef Tally view_groups(tuple groups, Py_ssize_t width) except *

cdef object copy_out(const void* source, shape, dtype)
cdef tuple export_groups(const Tally* groups)
# The keys of a tally as rows, and their weights.
cdef tuple export_relations(const Tally* relations)
