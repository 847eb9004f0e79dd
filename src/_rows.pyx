"""Sorts the rows of a long frame: numbers its distinct ids, groups by them, and orders by time.

A value's *code* counts from 0. The table of codes is open and probed linearly, with each key beside
its code, so that a look-up mostly touches one cache line.
"""

from cpython.dict cimport PyDict_GetItemWithError
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t, uintptr_t
from libc.string cimport memcpy

from fuzzyts._kernels._runtime cimport Workspace

import numpy as np

cdef enum:
    FIRST_BITS = 11
    MOST_ADDRESS_BITS = 19
    BATCH = 64
    ROWS_BETWEEN_TICKS = 1 << 16
    SORTED_BY_INSERTION = 4

# 2^64 over the golden ratio: the top bits of a product with it spread evenly spaced keys.
cdef uint64_t SPREAD = 0x9E3779B97F4A7C15


cdef struct Slot:
    int64_t key
    # The code plus 1, so that 0 marks an empty slot.
    int64_t number


cdef struct TimedRow:
    int64_t time
    int64_t row


cdef inline uint64_t home(int bits, int64_t key) noexcept nogil:
    cdef uint64_t mixed = <uint64_t>key * SPREAD
    return ((mixed ^ (mixed >> 32)) * SPREAD) >> (64 - bits)


cdef inline void fetch(const Slot* table, int bits, const int64_t* keys) noexcept nogil:
    """Loads the homes of a batch of keys. With no branch between them, the misses overlap."""
    cdef volatile int64_t _loaded
    cdef int i
    for i in range(BATCH):
        _loaded = table[home(bits, keys[i])].key


cdef inline Slot* find(Slot* table, int bits, int64_t key) noexcept nogil:
    """The slot that holds `key`, or else the empty one where it belongs."""
    cdef uint64_t at = home(bits, key)
    while table[at].number and table[at].key != key:
        at = (at + 1) & ((<uint64_t>1 << bits) - 1)
    return table + at


cdef Slot* empty_table(int bits, Workspace workspace) except NULL nogil:
    return <Slot*>workspace.take(<Py_ssize_t>1 << bits, sizeof(Slot) // sizeof(double))


def encode(const int64_t[::1] keys):
    """The code of each key, in order of first appearance, and the row of each such appearance."""
    # Only as many pages of `firsts` as there are codes are ever touched.
    codes_array, firsts_array = np.empty(keys.shape[0], np.int32), np.empty(keys.shape[0], np.int64)
    cdef int32_t[::1] codes = codes_array
    cdef int64_t[::1] firsts = firsts_array
    cdef Workspace workspace = Workspace()
    cdef void* start = workspace.mark()
    cdef int bits = FIRST_BITS
    cdef Slot* table = empty_table(bits, workspace)
    cdef Slot* slot
    cdef Py_ssize_t row, code, n_codes = 0
    with nogil:
        for row in range(keys.shape[0]):
            if row % ROWS_BETWEEN_TICKS == 0:
                workspace.tick(100.0 * ROWS_BETWEEN_TICKS)
            if bits > FIRST_BITS and row % BATCH == 0 and row + BATCH <= keys.shape[0]:
                fetch(table, bits, &keys[row])
            slot = find(table, bits, keys[row])
            if slot.number:
                codes[row] = <int32_t>(slot.number - 1)
                continue
            if n_codes == INT32_MAX:
                raise ValueError("a column has too many distinct values: split the frame")
            codes[row], firsts[n_codes] = <int32_t>n_codes, row
            n_codes += 1
            slot[0] = Slot(keys[row], n_codes)
            if 2 * n_codes > <Py_ssize_t>1 << bits:
                workspace.release(start)
                bits += 2 if bits < 20 else 1
                table = empty_table(bits, workspace)
                for code in range(n_codes):
                    find(table, bits, keys[firsts[code]])[0] = Slot(keys[firsts[code]], code + 1)
    return codes_array, firsts_array[:n_codes].copy()


cdef inline int64_t address(PyObject* item) noexcept nogil:
    return <int64_t><uintptr_t>item


def encode_objects(values):
    """As `encode`, for a contiguous array of hashable Python objects."""
    if values.dtype != object or values.ndim != 1 or not values.flags.c_contiguous:
        raise TypeError("values must be a contiguous vector of objects")
    cdef PyObject** items = <PyObject**><uintptr_t>values.ctypes.data
    cdef Py_ssize_t row, ahead, n_rows = len(values)
    codes_array = np.empty(n_rows, np.int32)
    cdef int32_t[::1] codes = codes_array
    cdef dict known = {}
    cdef list firsts = []
    cdef PyObject* code
    # Rows with equal texts often hold one object. Its address then tells the code, and the object
    # and the dict, which lie far apart in memory, are not read. A slot keeps its latest address.
    cdef int bits = FIRST_BITS
    while bits < MOST_ADDRESS_BITS and 1 << bits < n_rows:
        bits += 1
    cdef Workspace workspace = Workspace()
    cdef Slot* addresses = empty_table(bits, workspace)
    cdef Slot* slot
    cdef volatile int64_t _loaded
    for row in range(n_rows):
        if row % BATCH == 0:
            PyErr_CheckSignals()
            # Loaded together, the misses overlap: first of the slots, and then of new objects.
            for ahead in range(row, min(row + BATCH, n_rows)):
                _loaded = addresses[home(bits, address(items[ahead]))].key
            for ahead in range(row, min(row + BATCH, n_rows)):
                if addresses[home(bits, address(items[ahead]))].key != address(items[ahead]):
                    _loaded = address(<PyObject*>items[ahead].ob_type)
        slot = addresses + home(bits, address(items[row]))
        if slot.key != address(items[row]):
            code = PyDict_GetItemWithError(known, <object>items[row])
            if code != NULL:
                slot.number = <int64_t><object>code + 1
            else:
                known[<object>items[row]] = len(firsts)
                firsts.append(row)
                slot.number = len(firsts)
            slot.key = address(items[row])
        codes[row] = <int32_t>(slot.number - 1)
    return codes_array, np.array(firsts, np.int64)


def group(const int32_t[::1] codes, Py_ssize_t n_codes):
    """The rows by their code, each code's in their given order, and where each code's begin."""
    order_array, offsets_array = np.empty(codes.shape[0], np.int64), np.zeros(n_codes + 2, np.int64)
    cdef int64_t[::1] order = order_array, offsets = offsets_array
    cdef Workspace workspace = Workspace()
    cdef Py_ssize_t row, code
    with nogil:
        for row in range(codes.shape[0]):
            if not 0 <= codes[row] < n_codes:
                raise ValueError("codes must count from 0 to n_codes")
            offsets[codes[row] + 2] += 1
        for code in range(n_codes):
            offsets[code + 2] += offsets[code + 1]
        # Item c + 1 is the next free place of code c, and so ends as the start of code c + 1.
        for row in range(codes.shape[0]):
            if row % ROWS_BETWEEN_TICKS == 0:
                workspace.tick(100.0 * ROWS_BETWEEN_TICKS)
            order[offsets[codes[row] + 1]] = row
            offsets[codes[row] + 1] += 1
    return order_array, offsets_array[:n_codes + 1]


cdef void merge(const TimedRow* runs, Py_ssize_t half, Py_ssize_t n, TimedRow* out) noexcept nogil:
    """Two sorted runs into one. Shuffled times would mispredict a branch, so there is none."""
    cdef Py_ssize_t left = 0, right = half
    cdef Py_ssize_t right_first
    while left < half and right < n:
        right_first = runs[right].time < runs[left].time
        out[left + right - half] = runs[left + right_first * (right - left)]
        right += right_first
        left += 1 - right_first
    memcpy(out + left + right - half, runs + left, (half - left) * sizeof(TimedRow))
    memcpy(out + right, runs + right, (n - right) * sizeof(TimedRow))


cdef int sort_by_time(int64_t* times, int64_t* rows, Py_ssize_t n, TimedRow* scratch,
                      Workspace workspace) except -1 nogil:
    """A stable merge sort of both arrays. `scratch` has room for 2 n items."""
    cdef TimedRow* source = scratch
    cdef TimedRow* target = scratch + n
    cdef Py_ssize_t i, place, width = SORTED_BY_INSERTION
    for i in range(n):
        place = i
        while place % SORTED_BY_INSERTION and source[place - 1].time > times[i]:
            source[place] = source[place - 1]
            place -= 1
        source[place] = TimedRow(times[i], rows[i])
    while width < n:
        i = 0
        while i < n:
            merge(source + i, min(width, n - i), min(2 * width, n - i), target + i)
            i += 2 * width
        source, target = target, source
        width *= 2
        workspace.tick(10.0 * n)
    for i in range(n):
        times[i], rows[i] = source[i].time, source[i].row
    return 0


def gather(const int64_t[::1] times, const int64_t[::1] order, const int64_t[::1] starts,
           const int64_t[::1] stops):
    """Some series, one after another and each by time: their rows, times and offsets.

    Series i has the rows order[starts[i]:stops[i]]. An `order` of None counts from 0.
    """
    cdef bint in_place = order is None
    cdef Py_ssize_t n_places = times.shape[0] if in_place else order.shape[0]
    if starts.shape[0] != stops.shape[0]:
        raise ValueError("starts and stops must have the same length")
    offsets_array = np.zeros(starts.shape[0] + 1, np.int64)
    cdef int64_t[::1] offsets = offsets_array
    cdef Py_ssize_t series, i, first, n, longest = 0
    for series in range(starts.shape[0]):
        if not 0 <= starts[series] <= stops[series] <= n_places:
            raise ValueError("starts and stops must lie among the rows")
        offsets[series + 1] = offsets[series] + stops[series] - starts[series]
        longest = max(longest, stops[series] - starts[series])
    rows_array = np.empty(offsets[starts.shape[0]], np.int64)
    times_array = np.empty_like(rows_array)
    cdef int64_t[::1] rows = rows_array, gathered = times_array
    cdef Workspace workspace = Workspace()
    cdef TimedRow* scratch = NULL
    cdef bint descends
    with nogil:
        for series in range(starts.shape[0]):
            first, n = offsets[series], stops[series] - starts[series]
            for i in range(n):
                rows[first + i] = starts[series] + i if in_place else order[starts[series] + i]
        for i in range(rows.shape[0]):
            if not 0 <= rows[i] < times.shape[0]:
                raise ValueError("order must hold rows of times")
            gathered[i] = times[rows[i]]
        for series in range(starts.shape[0]):
            first, n, descends = offsets[series], stops[series] - starts[series], False
            for i in range(first + 1, first + n):
                descends |= gathered[i] < gathered[i - 1]
            if descends:
                if scratch == NULL:
                    scratch = <TimedRow*>workspace.take(2 * longest, 2)
                sort_by_time(&gathered[first], &rows[first], n, scratch, workspace)
    return rows_array, times_array, offsets_array
