# One pass over the rows of a table, shared among threads.
#
# Rows form chunks, whose sums are added in order, so the number of threads cannot change a bit.
# Chunks form rounds, between which the threads meet and Ctrl-C is looked for.

from libc.string cimport memset

from fuzzyts._kernels._runtime cimport Team, Workspace


cdef extern from "transpose.h" nogil:
    ctypedef struct Table:
        const void* X
        bint is_float32
        Py_ssize_t n_features
        const double* sample_weight
        double* origin
        double scale

    double table_value(const Table* table, Py_ssize_t at)
    void transpose_rows(
        void* out, bint to_float32, Py_ssize_t width, const Table* table, Py_ssize_t first,
        Py_ssize_t count,
    )

cdef enum:
    CHUNK_WORK = 200_000  # operations that a thread takes at a time
    ROUND_WORK = 50_000_000

# Works through the rows from `row` to `end` as thread `member`, and writes their sums.
ctypedef void (*chunk_task)(
    void* context, int member, Py_ssize_t row, Py_ssize_t end, double* sums
) noexcept nogil


cdef struct Chunks:
    Py_ssize_t n_samples
    Py_ssize_t row_work
    Py_ssize_t chunk_rows
    Py_ssize_t round_chunks
    Py_ssize_t first_row  # of the current round
    Py_ssize_t n_sums
    double* sums
    double* chunk_sums  # (round_chunks, n_sums)
    chunk_task task
    void* context
    void* team


cdef inline Py_ssize_t round_up(Py_ssize_t count, Py_ssize_t step) noexcept nogil:
    return (count + step - 1) // step * step


cdef inline int plan_chunks(
    Chunks* chunks, Py_ssize_t n_samples, Py_ssize_t width, Py_ssize_t most_rows,
    Py_ssize_t row_work, Py_ssize_t n_sums, int n_threads, Workspace workspace,
) except -1 nogil:
    """A chunk is a whole number of blocks of `width` rows: about `most_rows` at most."""
    chunks.n_samples, chunks.row_work, chunks.n_sums = n_samples, row_work, n_sums
    chunks.chunk_rows = width * max(4, CHUNK_WORK // (width * row_work))
    chunks.chunk_rows = min(chunks.chunk_rows, round_up(max(most_rows, 1), width))
    chunks.round_chunks = min(
        n_samples // chunks.chunk_rows + 1,
        max(n_threads, ROUND_WORK // (chunks.chunk_rows * row_work)),
    )
    chunks.sums = workspace.take(chunks.round_chunks + 1, n_sums)
    chunks.chunk_sums = chunks.sums + n_sums
    return 0


cdef inline Py_ssize_t chunks_in_round(const Chunks* chunks) noexcept nogil:
    return min(
        chunks.round_chunks, (chunks.n_samples - chunks.first_row - 1) // chunks.chunk_rows + 1
    )


cdef inline void claim_chunks(void* context, int member, int n_members) noexcept nogil:
    cdef Chunks* chunks = <Chunks*>context
    cdef Py_ssize_t n_chunks = chunks_in_round(chunks), chunk = -1, row
    while True:
        chunk = (<Team>chunks.team).claim() if n_members > 1 else chunk + 1
        if chunk >= n_chunks:
            break
        row = chunks.first_row + chunk * chunks.chunk_rows
        chunks.task(
            chunks.context, member, row, min(row + chunks.chunk_rows, chunks.n_samples),
            chunks.chunk_sums + chunk * chunks.n_sums,
        )


cdef inline int run_chunks(
    Chunks* chunks, chunk_task task, void* context, Team team, Workspace workspace
) except -1 nogil:
    """Leave the total of the chunks' sums in `sums`. `team` may be None."""
    cdef Py_ssize_t round_rows = chunks.round_chunks * chunks.chunk_rows, chunk, k
    memset(chunks.sums, 0, chunks.n_sums * sizeof(double))
    chunks.first_row, chunks.task, chunks.context, chunks.team = 0, task, context, <void*>team
    while chunks.first_row < chunks.n_samples:
        if team is None:
            claim_chunks(chunks, 0, 1)
        else:
            team.run(claim_chunks, chunks)
        for chunk in range(chunks_in_round(chunks)):
            for k in range(chunks.n_sums):
                chunks.sums[k] += chunks.chunk_sums[chunk * chunks.n_sums + k]
        workspace.tick((min(round_rows, chunks.n_samples) + 32.0) * 3 * chunks.row_work)
        chunks.first_row += round_rows
    return 0
