"""What every kernel needs while it runs without the GIL: memory, Ctrl-C and threads."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree, PyMem_RawMalloc
from cpython.pyport cimport PY_SSIZE_T_MAX
from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock, PyThread_type_lock,
)
from libc.stdint cimport uintptr_t
from libc.string cimport memset

import threading

cdef extern from "cpu.h":
    bint cpu_has_avx2()
    bint cpu_has_avx512()
    const char* COMPILER_NAME
    const bint ADDRESS_SANITIZER

cdef extern from "simd.h":
    const char* SIMD_NAME

cdef enum:
    CACHE_LINE = 64
    SHARED_BLOCK_SIZE = 65536
    # Arithmetic operations between looks at Ctrl-C: a few to a hundred milliseconds.
    WORK_PER_CHECK = 100_000_000

COMPILER = COMPILER_NAME.decode().strip()
BASELINE = SIMD_NAME.decode()

# Signals reach the main thread only, so a worker's `stop` event stands in for them.
worker = threading.local()


def supported_instruction_sets():
    """Those that this CPU can run, slowest first."""
    return ["baseline"] + ["avx2"] * cpu_has_avx2() + ["avx512"] * cpu_has_avx512()


cpdef int check_interrupt() except -1:
    """Raise KeyboardInterrupt after Ctrl-C, or in a worker whose caller has given up."""
    PyErr_CheckSignals()
    stop = getattr(worker, "stop", None)
    if stop is not None and stop.is_set():
        raise KeyboardInterrupt
    return 0


cdef inline Py_ssize_t row_bytes(Py_ssize_t n_columns, Py_ssize_t item_size) noexcept nogil:
    """-1, which no allocation accepts, where the product would overflow."""
    return n_columns * item_size if 0 <= n_columns < PY_SSIZE_T_MAX // item_size else -1


cdef MemoryBlock* allocate_block(Py_ssize_t size, bint zeroed) noexcept nogil:
    cdef size_t total = sizeof(MemoryBlock) + CACHE_LINE + size
    cdef MemoryBlock* block = <MemoryBlock*>(
        PyMem_RawCalloc(1, total) if zeroed else PyMem_RawMalloc(total)
    )
    if block != NULL:
        block.start = <char*>((<uintptr_t>(block + 1) + CACHE_LINE) & ~<uintptr_t>(CACHE_LINE - 1))
        block.end = block.start + size
    return block


@cython.final
cdef class Workspace:
    """The scratch memory and the interrupt clock of one kernel call, for one thread.

    Small arrays are cut from blocks that `release` keeps for reuse. A large array has a block of
    its own. All are freed with the workspace, so an exception leaks nothing.
    """

    def __dealloc__(self):
        cdef MemoryBlock* block
        self.release(NULL)
        while self.spare != NULL:
            block, self.spare = self.spare, self.spare.previous
            PyMem_RawFree(block)

    cdef double* take(self, Py_ssize_t n_rows, Py_ssize_t n_columns=1) except NULL nogil:
        """Zeroed doubles that start on a cache line."""
        return <double*>self.take_bytes(n_rows, row_bytes(n_columns, sizeof(double)))

    cdef float* take32(self, Py_ssize_t n_rows, Py_ssize_t n_columns=1) except NULL nogil:
        return <float*>self.take_bytes(n_rows, row_bytes(n_columns, sizeof(float)))

    cdef void* take_bytes(self, Py_ssize_t n_rows, Py_ssize_t row_size) except NULL nogil:
        cdef MemoryBlock* block = NULL
        cdef Py_ssize_t size = 0
        cdef bint is_shared = False
        if n_rows >= 0 and row_size >= 0 and <double>n_rows * row_size < PY_SSIZE_T_MAX / 2:
            size = n_rows * row_size
            # The sanitizer finds an overrun only at the end of an allocation.
            is_shared = size < SHARED_BLOCK_SIZE and not ADDRESS_SANITIZER
            if not is_shared:
                block = allocate_block(size, True)
            else:
                size = (size + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE
                if self.newest != NULL and size < self.newest.end - self.unused:
                    self.unused += size
                    return memset(self.unused - size, 0, size)
                block = self.spare
                if block != NULL:
                    self.spare = block.previous
                else:
                    block = allocate_block(SHARED_BLOCK_SIZE, False)
        if block == NULL:
            with gil:
                raise MemoryError(f"no memory for a work array of {n_rows} by {row_size} bytes")
        block.previous = self.newest
        self.newest = block
        self.unused = block.start + size
        return memset(block.start, 0, size if is_shared else 0)

    cdef void* mark(self) noexcept nogil:
        return self.unused

    cdef void release(self, void* mark) noexcept nogil:
        """Give back all that was taken since `mark`."""
        cdef MemoryBlock* block = self.newest
        while block != NULL and not (
            <uintptr_t>block.start <= <uintptr_t>mark <= <uintptr_t>block.end
        ):
            self.newest = block.previous
            if block.end - block.start == SHARED_BLOCK_SIZE and not ADDRESS_SANITIZER:
                block.previous = self.spare
                self.spare = block
            else:
                PyMem_RawFree(block)
            block = self.newest
        self.unused = <char*>mark

    cdef int tick(self, double work) except -1 nogil:
        """Count about `work` arithmetic operations, and now and then look for Ctrl-C."""
        self.work_since_check += work
        if self.work_since_check > <double>WORK_PER_CHECK:
            self.work_since_check = 0
            with gil:
                check_interrupt()
        return 0


@cython.final
cdef class Team:
    """Threads that live for one `with` block, so that a later fork finds none.

    The caller is member 0. Member i waits on locks[2i] for a task and reports on locks[2i + 1];
    locks[0] guards `claim`.
    """

    def __cinit__(self, int size):
        self.threads = []
        self.locks = <PyThread_type_lock*>PyMem_RawCalloc(
            2 * max(size, 1), sizeof(PyThread_type_lock)
        )
        if self.locks == NULL:
            raise MemoryError("no memory for the threads' locks")
        self.size = max(size, 1)
        for i in range(2 * self.size if self.size > 1 else 0):
            self.locks[i] = PyThread_allocate_lock()
            if self.locks[i] == NULL:
                raise MemoryError("no memory for the threads' locks")
            if i > 0:
                PyThread_acquire_lock(self.locks[i], WAIT_LOCK)

    def __dealloc__(self):
        for i in range(2 * self.size):
            if self.locks[i] != NULL:
                PyThread_free_lock(self.locks[i])
        PyMem_RawFree(self.locks)

    def __enter__(self):
        try:
            for member in range(1, self.size):
                thread = threading.Thread(target=self._serve, args=(member,), daemon=True)
                thread.start()
                self.threads.append(thread)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        self.task = NULL
        for member in range(1, self.size):
            PyThread_release_lock(self.locks[2 * member])
        while self.threads:
            self.threads.pop().join()

    def _serve(self, int member):
        with nogil:
            while True:
                PyThread_acquire_lock(self.locks[2 * member], WAIT_LOCK)
                if self.task == NULL:
                    break
                self.task(self.context, member, self.size)
                PyThread_release_lock(self.locks[2 * member + 1])

    cdef void run(self, team_task task, void* context) noexcept nogil:
        """Run `task` on every member, and wait for all. Keep it short: it cannot be interrupted."""
        cdef int member
        self.task = task
        self.context = context
        self.n_claimed = 0
        for member in range(1, self.size):
            PyThread_release_lock(self.locks[2 * member])
        task(context, 0, self.size)
        for member in range(1, self.size):
            PyThread_acquire_lock(self.locks[2 * member + 1], WAIT_LOCK)

    cdef Py_ssize_t claim(self) noexcept nogil:
        """0, 1, 2 and so on within one `run`, so that a faster member takes more of the pieces."""
        cdef Py_ssize_t piece
        if self.size > 1:
            PyThread_acquire_lock(self.locks[0], WAIT_LOCK)
        piece = self.n_claimed
        self.n_claimed += 1
        if self.size > 1:
            PyThread_release_lock(self.locks[0])
        return piece
