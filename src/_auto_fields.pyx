"""Learnt arrays to and from the dicts in which Python holds and saves them."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytearray cimport PyByteArray_AS_STRING
from libc.string cimport memcpy, strcmp

from fuzzyts._kernels._runtime cimport require

from numpy import empty, ndarray


cdef double* values_of(object array, Py_ssize_t size) except NULL:
    cdef Py_buffer view
    require(type(array) is ndarray)
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef bint fits = view.len == size * <Py_ssize_t>sizeof(double) and strcmp(view.format, "d") == 0
    cdef double* values = <double*>view.buf
    PyBuffer_Release(&view)
    require(fits and values != NULL)
    return values


cdef object exported(const double* values, Py_ssize_t n_rows, Py_ssize_t n_columns=-1):
    cdef Py_ssize_t size = n_rows if n_columns < 0 else n_rows * n_columns
    array = empty(n_rows) if n_columns < 0 else empty((n_rows, n_columns))
    if size:
        memcpy(values_of(array, size), values, size * sizeof(double))
    return array


cdef double* imported(dict fields, str name, Py_ssize_t size) except NULL:
    return values_of(fields[name], size)


cdef void* owned_memory(list owner, Py_ssize_t size) except NULL:
    memory = bytearray(max(size, 16))
    owner.append(memory)
    return PyByteArray_AS_STRING(memory)
