"""Grey wolf and particle swarm search.

positions   (n_dims, stride)   agents lie along the vector lanes; stride is n_agents rounded up
draws       (6, stride)        the random numbers of one dimension, so they stay in the cache
leaders     (3, n_dims)        the best positions seen so far, best first

The stride and the generator do not depend on the vector width, so every instruction set sees the
same random numbers. Lanes past n_agents move like the rest, and are never ranked.
"""

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove

from fuzzyts._kernels._runtime cimport Workspace, require
from simd cimport (
    LANES, as_vec, bits, bload, bsplat, bstore, if_less, shift_left, shift_right, splat, vabs, vec,
    vfma, vload, vmax, vmin, vstore,
)
from splitmix cimport next_normal, next_uniform, next_word

import numpy as np

cdef enum:
    N_STREAMS = 8

# Keeps an unbounded search finite.
cdef double FAR = 1e150
cdef object ndarray = np.ndarray, FLOAT64 = np.dtype(np.float64)


cdef inline vec unit_fraction(bits mantissa) noexcept nogil:
    return as_vec(mantissa | bsplat(0x3FF0000000000000ULL)) - splat(1.0)


cdef inline void fill_uniform(uint64_t* streams, double* draws, Py_ssize_t count) noexcept nogil:
    """xoshiro256+ in eight streams. The top 52 bits of a word, its best, give two draws."""
    cdef bits s0, s1, s2, s3, word, shifted
    cdef Py_ssize_t group, pair
    cdef uint64_t* state
    cdef double* target
    for group in range(N_STREAMS // LANES):
        state = streams + group * LANES
        s0, s1 = bload(state), bload(state + N_STREAMS)
        s2, s3 = bload(state + 2 * N_STREAMS), bload(state + 3 * N_STREAMS)
        for pair in range(count // (2 * N_STREAMS)):
            word = s0 + s3
            shifted = shift_left(s1, 17)
            s2 ^= s0
            s3 ^= s1
            s1 ^= s2
            s0 ^= s3
            s2 ^= shifted
            s3 = shift_left(s3, 45) | shift_right(s3, 19)
            target = draws + 2 * N_STREAMS * pair + group * LANES
            vstore(target, unit_fraction(shift_right(word, 12) & bsplat(0xFFFFFFC000000ULL)))
            vstore(
                target + N_STREAMS,
                unit_fraction(shift_left(word, 14) & bsplat(0xFFFFFFC000000ULL)),
            )
        bstore(state, s0)
        bstore(state + N_STREAMS, s1)
        bstore(state + 2 * N_STREAMS, s2)
        bstore(state + 3 * N_STREAMS, s3)


cdef inline void move_wolves(
    double* positions, const double* draws, Py_ssize_t stride,
    const double* leaders, double a, double low, double high,
) noexcept nogil:
    """Equations 9 to 17 of Tak (2020) for one dimension. Leader k takes draws 2k and 2k + 1."""
    cdef vec position, total, leader, spread, distance
    cdef Py_ssize_t group, i, k
    for group in range(stride // LANES):
        i = group * LANES
        position = vload(positions + i)
        total = splat(leaders[0] + leaders[1] + leaders[2])
        for k in range(3):
            leader = splat(leaders[k])
            spread = vfma(vload(draws + 2 * k * stride + i), splat(-2.0 * a), splat(a))
            distance = vabs(
                vfma(vload(draws + (2 * k + 1) * stride + i), leader + leader, -position)
            )
            total = vfma(spread, distance, total)
        vstore(positions + i, vmin(vmax(total * splat(1.0 / 3.0), splat(low)), splat(high)))


ctypedef struct Flight:
    double inertia, cognitive, social


cdef inline void move_particles(
    double* positions, double* velocities, const double* own_best, const double* draws,
    Py_ssize_t stride, double swarm_best, Flight flight, double top_speed, double low, double high,
) noexcept nogil:
    """One dimension. A particle that meets a bound stops there."""
    cdef vec position, velocity, free, held
    cdef Py_ssize_t group, i
    for group in range(stride // LANES):
        i = group * LANES
        position = vload(positions + i)
        velocity = splat(flight.inertia) * vload(velocities + i)
        velocity = vfma(
            splat(flight.cognitive) * vload(draws + i), vload(own_best + i) - position, velocity
        )
        velocity = vfma(
            splat(flight.social) * vload(draws + stride + i), splat(swarm_best) - position, velocity
        )
        velocity = vmin(vmax(velocity, splat(-top_speed)), splat(top_speed))
        free = position + velocity
        held = vmin(vmax(free, splat(low)), splat(high))
        vstore(positions + i, held)
        vstore(velocities + i, if_less(splat(0.0), vabs(free - held), splat(0.0), velocity))


cdef class Swarm:
    """One search. Agents start uniformly within `bounds` (n_dims, 2), or else from N(0, 1)."""

    def __init__(
        self, Py_ssize_t n_agents, Py_ssize_t n_iter, Py_ssize_t n_dims, uint64_t seed,
        const double[:, ::1] bounds, const double[::1] first_agent,
    ):
        cdef Py_ssize_t dim, agent, i
        cdef bint bounded = bounds is not None
        cdef double* row
        require(n_agents >= 3 and n_dims >= 1 and n_iter >= 0)
        require(not bounded or (bounds.shape[0] == n_dims and bounds.shape[1] == 2))
        require(first_agent is None or first_agent.shape[0] == n_dims)
        self.n_agents, self.n_iter, self.n_dims = n_agents, n_iter, n_dims
        self.stride = (n_agents + N_STREAMS - 1) // N_STREAMS * N_STREAMS
        self.memory = Workspace()
        # An objective may read whole float32 vectors, which can be wider than the stride.
        self.positions = self.memory.take(n_dims + 1, self.stride)
        self.losses = self.memory.take(self.stride)
        self.draws = self.memory.take(6, self.stride)
        self.leaders = self.memory.take(3, n_dims)
        self.low = self.memory.take(n_dims)
        self.high = self.memory.take(n_dims)
        for i in range(4 * N_STREAMS):
            self.streams[i] = next_word(&seed)
        for dim in range(n_dims):
            self.low[dim] = bounds[dim, 0] if bounded else -FAR
            self.high[dim] = bounds[dim, 1] if bounded else FAR
            row = self.positions + dim * self.stride
            for agent in range(n_agents):
                if bounded:
                    row[agent] = min(
                        self.low[dim] + next_uniform(&seed) * (self.high[dim] - self.low[dim]),
                        self.high[dim],
                    )
                else:
                    row[agent] = next_normal(&seed)
            if first_agent is not None:
                row[0] = first_agent[dim]
            # Until three finite losses have been seen, the first agents stand in as leaders.
            for i in range(3):
                self.leaders[i * n_dims + dim] = row[i]
                self.leader_losses[i] = INFINITY
            self.memory.tick(100.0 * n_agents)

    cdef void draw(self, Py_ssize_t n_rows) noexcept nogil:
        fill_uniform(self.streams, self.draws, n_rows * self.stride)

    cdef void rank(self) noexcept nogil:
        """A displaced leader moves down a rank. NaN and infinite losses never lead."""
        cdef Py_ssize_t agent, dim, place
        cdef double loss
        for agent in range(self.n_agents):
            loss = self.losses[agent]
            if not isfinite(loss):
                self.losses[agent] = INFINITY
            elif loss < self.leader_losses[2]:
                place = (loss >= self.leader_losses[0]) + (loss >= self.leader_losses[1])
                memmove(
                    &self.leader_losses[place] + 1, &self.leader_losses[place],
                    (2 - place) * sizeof(double),
                )
                memmove(
                    self.leaders + (place + 1) * self.n_dims, self.leaders + place * self.n_dims,
                    (2 - place) * self.n_dims * sizeof(double),
                )
                self.leader_losses[place] = loss
                for dim in range(self.n_dims):
                    self.leaders[place * self.n_dims + dim] = (
                        self.positions[dim * self.stride + agent]
                    )

    cdef double loss_to_beat(self, Py_ssize_t agent) noexcept nogil:
        """Any loss from here up has the same effect, so an objective need not finish it."""
        return self.leader_losses[2]

    cdef void remember(self) noexcept nogil:
        """What a kind of swarm keeps of a generation besides its leaders."""

    cdef void move(self, Py_ssize_t iteration) noexcept nogil:
        """Each kind of swarm has its own rule."""

    cdef tuple search(self, objective evaluate, void* context):
        """The best position, and the best loss after the start and after each iteration."""
        best, history = np.empty(self.n_dims), np.empty(self.n_iter + 1)
        cdef double[::1] best_view = best, history_view = history
        cdef Workspace workspace = self.memory
        cdef Py_ssize_t iteration
        with nogil:
            for iteration in range(self.n_iter + 1):
                if iteration > 0:
                    self.move(iteration - 1)
                evaluate(context, self.positions, self.losses, workspace)
                self.rank()
                self.remember()
                history_view[iteration] = self.leader_losses[0]
                workspace.tick(50.0 * self.n_dims * self.stride)
            memcpy(&best_view[0], self.leaders, self.n_dims * sizeof(double))
        return best, history

    def minimize(self, fun, as_losses):
        """`fun` takes a new (n_agents, n_dims) array. What it returns goes through `as_losses`,
        unless it already is n_agents contiguous doubles."""
        by_dimension = np.asarray(<double[:self.n_dims, :self.stride]>self.positions)
        context = (by_dimension.T[:self.n_agents].copy, self.n_agents, fun, as_losses)
        return self.search(call_python, <void*>context)


cdef bint copy_if_ready(values, double* losses, Py_ssize_t n_agents) except -1:
    cdef Py_buffer buffer
    if type(values) is not ndarray or values.dtype is not FLOAT64:
        return False
    PyObject_GetBuffer(values, &buffer, PyBUF_STRIDES)
    cdef bint ready = (
        buffer.ndim == 1 and buffer.shape[0] == n_agents and buffer.strides[0] == sizeof(double)
    )
    if ready:
        memcpy(losses, buffer.buf, n_agents * sizeof(double))
    PyBuffer_Release(&buffer)
    return ready


cdef int call_python(
    void* context, double* positions, double* losses, Workspace workspace
) except -1 with gil:
    copy_positions, n_agents, fun, as_losses = <tuple>context
    values = fun(copy_positions("F"))
    if not copy_if_ready(values, losses, n_agents):
        require(copy_if_ready(as_losses(values), losses, n_agents))
    return 0


@cython.final
cdef class Wolves(Swarm):
    cdef void move(self, Py_ssize_t iteration) noexcept nogil:
        cdef double a = 2.0 - 2.0 * iteration / self.n_iter
        cdef double leaders[3]
        cdef Py_ssize_t dim, k
        for dim in range(self.n_dims):
            for k in range(3):
                leaders[k] = self.leaders[k * self.n_dims + dim]
            self.draw(6)
            move_wolves(
                self.positions + dim * self.stride, self.draws, self.stride,
                leaders, a, self.low[dim], self.high[dim],
            )


@cython.final
cdef class Particles(Swarm):
    cdef Flight flight
    cdef double* velocities
    cdef double* own_best
    cdef double* own_losses
    cdef double* top_speeds

    def __init__(
        self, n_agents, n_iter, n_dims, seed, bounds, first_agent,
        double inertia, double cognitive, double social,
    ):
        cdef Py_ssize_t i
        Swarm.__init__(self, n_agents, n_iter, n_dims, seed, bounds, first_agent)
        self.flight = Flight(inertia, cognitive, social)
        self.velocities = self.memory.take(self.n_dims, self.stride)
        self.own_best = self.memory.take(self.n_dims, self.stride)
        self.own_losses = self.memory.take(self.stride)
        self.top_speeds = self.memory.take(self.n_dims)
        memcpy(self.own_best, self.positions, self.n_dims * self.stride * sizeof(double))
        for i in range(self.stride):
            self.own_losses[i] = INFINITY
        # A fifth of the box, or without one a standard deviation of the starts.
        for i in range(self.n_dims):
            self.top_speeds[i] = 1.0 if bounds is None else 0.2 * (self.high[i] - self.low[i])

    cdef double loss_to_beat(self, Py_ssize_t agent) noexcept nogil:
        return self.own_losses[agent]

    cdef void remember(self) noexcept nogil:
        cdef Py_ssize_t group, dim, i, at
        cdef vec loss, record
        for group in range(self.stride // LANES):
            i = group * LANES
            loss, record = vload(self.losses + i), vload(self.own_losses + i)
            vstore(self.own_losses + i, vmin(loss, record))
            for dim in range(self.n_dims):
                at = dim * self.stride + i
                vstore(
                    self.own_best + at,
                    if_less(loss, record, vload(self.positions + at), vload(self.own_best + at)),
                )

    cdef void move(self, Py_ssize_t iteration) noexcept nogil:
        cdef Py_ssize_t dim, at
        for dim in range(self.n_dims):
            at = dim * self.stride
            self.draw(2)
            move_particles(
                self.positions + at, self.velocities + at, self.own_best + at, self.draws,
                self.stride, self.leaders[dim], self.flight, self.top_speeds[dim],
                self.low[dim], self.high[dim],
            )
