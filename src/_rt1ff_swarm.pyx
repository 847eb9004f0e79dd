"""The swarm search for the coefficients of recurrent fuzzy functions.

A swarm needs only a ranking, so it ranks in float32, which has twice the lanes, for as long as
the disturbances are large beside float32's rounding. The winner is scored in float64.
"""

from libc.math cimport INFINITY, fabs, isfinite, sqrt

from fuzzyts._kernels._gwo cimport Swarm
from fuzzyts._kernels._rt1ff cimport (
    Model, Recursion, error_depth, make_all_invertible, n_terms, run_observed, value_depth,
)
from fuzzyts._kernels._runtime cimport Team, Workspace, require
from rt1ff_lanes cimport Group, drop_beaten, load_coefficients, run_block
from rt1ff_panels cimport (
    PANEL, Panels, Series, build_factor_panels, build_panels, count_columns, count_rows,
)
from simd cimport LANES32, padded32, vec

import numpy as np

cdef enum:
    # Multiply-adds between looks at Ctrl-C, and the fewest that repay waking a thread.
    WORK_PER_ROUND = 400_000_000
    WORK_PER_THREAD = 2_000_000
    # Beyond this the Cholesky factor would take too long to answer Ctrl-C.
    WIDEST_FACTOR = 500

# float32 keeps seven digits of the terms of a forecast, and so four of a disturbance of this size.
cdef double LEAST_RELATIVE_ERROR = 1e-3
# The root mean squares of y and of the terms, for which no float32 product overflows or vanishes.
cdef double SMALLEST_SCALE = 1e-4, LARGEST_SCALE = 1e7


ctypedef struct Population:
    Series series
    Panels panels
    void* panels_mark
    Py_ssize_t n_agents, stride, block, first_panel, end_panel
    const double* coef   # (n_coef, stride)
    double* limits       # (n_agents,), the loss that each has to beat
    Group** groups       # one for each thread
    void* team
    void* swarm
    void* memory


cdef void run_share(void* context, int member, int n_members) noexcept nogil:
    cdef const Population* population = <Population*>context
    cdef Group* group = population.groups[member]
    cdef Py_ssize_t n_vectors = padded32(population.n_agents) // LANES32, i
    cdef Py_ssize_t first_agent = n_vectors * member // n_members * LANES32
    cdef Py_ssize_t first = population.first_panel, end
    if first == 0:
        group.n_running = (
            min(n_vectors * (member + 1) // n_members * LANES32, population.n_agents) - first_agent
        )
        load_coefficients(group, population.coef + first_agent, population.stride)
        for i in range(group.n_running):
            group.agents[i], group.losses[i] = first_agent + i, 0.0
            group.limits[i] = population.limits[first_agent + i]
    while first < population.end_panel and group.n_running > 0:
        end = min(first + population.block, population.end_panel)
        run_block(group, first, end)
        if end < population.panels.n_panels:
            drop_beaten(group)
        first = end


cdef int sum_squares(
    Population* population, const double* coef, double* losses, Workspace workspace
) except -1 nogil:
    """Each agent's loss, or infinity if it does not beat its limit."""
    cdef Py_ssize_t per_panel = PANEL * population.groups[0].n_coef * population.stride
    cdef Py_ssize_t per_round = (
        population.block * (1 + WORK_PER_ROUND // (per_panel * population.block))
    )
    cdef Py_ssize_t member, i
    cdef const Group* group
    population.coef, population.end_panel = coef, 0
    while population.end_panel < population.panels.n_panels:
        population.first_panel = population.end_panel
        population.end_panel = min(population.first_panel + per_round, population.panels.n_panels)
        (<Team>population.team).run(run_share, population)
        workspace.tick(0.25 * per_panel * (population.end_panel - population.first_panel))
    for i in range(population.n_agents):
        losses[i] = INFINITY
    for member in range((<Team>population.team).size):
        group = population.groups[member]
        for i in range(group.n_running):
            if group.losses[i] < group.limits[i]:
                losses[group.agents[i]] = group.losses[i]
    return 0


cdef int lay_out(Population* population, bint in_float32, Workspace workspace) except -1 nogil:
    cdef const Series* series = &population.series
    cdef Py_ssize_t width = count_columns(series)
    workspace.release(population.panels_mark)
    if not (
        in_float32 and series.model.n_ma == 0
        and width <= min(<Py_ssize_t>WIDEST_FACTOR, count_rows(series) // 2)
        and build_factor_panels(series, &population.panels, workspace)
    ):
        build_panels(series, in_float32, &population.panels, workspace)
    # A block stays in the cache while every tile of candidates uses it. A short series still has
    # several, since beaten candidates are dropped between blocks.
    population.block = max(3, min(384 // (1 + width), population.panels.n_panels // 8, 8))
    return 0


cdef bint is_in_float32_range(const Population* population) noexcept nogil:
    cdef const double* norms = population.panels.column_norms
    cdef double root_n = sqrt(count_rows(&population.series))
    cdef Py_ssize_t k
    for k in range(1 + population.panels.width):
        if not norms[k] <= LARGEST_SCALE * root_n:
            return False
    return norms[0] >= SMALLEST_SCALE * root_n


cdef bint float32_can_rank(const Population* population, const double* losses) noexcept nogil:
    """Whether the best agent's disturbances stand clear of the rounding of its terms."""
    cdef const double* norms = population.panels.column_norms
    cdef double size = norms[0]
    cdef Py_ssize_t best = 0, k
    for k in range(population.n_agents):
        best = k if losses[k] < losses[best] else best
    for k in range(population.panels.width):
        size += fabs(population.coef[k * population.stride + best]) * norms[1 + k]
    return sqrt(losses[best]) >= LEAST_RELATIVE_ERROR * size


cdef int evaluate(
    void* context, double* positions, double* losses, Workspace workspace
) except -1 nogil:
    cdef Population* population = <Population*>context
    cdef Py_ssize_t agent
    make_all_invertible(population.series.model, positions, population.n_agents, population.stride)
    for agent in range(population.n_agents):
        population.limits[agent] = (<Swarm>population.swarm).loss_to_beat(agent)
    sum_squares(population, positions, losses, workspace)
    if population.panels.is_float32 and not float32_can_rank(population, losses):
        lay_out(population, False, <Workspace>population.memory)
        sum_squares(population, positions, losses, workspace)
    return 0


cdef double exact_loss(const Series* series, double* coef, Workspace workspace) except? -1 nogil:
    cdef Model model = series.model[0]
    cdef Py_ssize_t depth = value_depth(&model), n_rows = count_rows(series), t
    cdef void* mark = workspace.mark()
    cdef double* errors = workspace.take(error_depth(&model) + n_rows) + error_depth(&model)
    cdef const double* X = series.X + depth * model.n_regressors if series.X != NULL else NULL
    cdef double total = 0.0
    model.coef = coef
    run_observed(&model, series.y + depth, errors, X, n_rows, workspace.take(n_rows), workspace)
    for t in range(n_rows):
        total += errors[t] * errors[t]
    workspace.release(mark)
    return total if isfinite(total) else INFINITY


cdef Group* new_group(Population* population, Py_ssize_t size, Workspace workspace) except NULL:
    cdef const Model* model = population.series.model
    cdef Group* group = <Group*>workspace.take_bytes(1, sizeof(Group))
    group.model, group.panels = model, &population.panels
    group.n_coef, group.ring = n_terms(model) * model.n_clusters, 1
    while group.ring < error_depth(model):
        group.ring *= 2
    group.agents = <Py_ssize_t*>workspace.take_bytes(size, sizeof(Py_ssize_t))
    group.losses, group.limits = workspace.take(size), workspace.take(size)
    group.state = workspace.take(size, group.n_coef + group.ring)
    group.gains = workspace.take_bytes(model.n_ma * PANEL, sizeof(vec))
    return group


cdef Team prepare(
    Population* population, Recursion recursion, const double[::1] y, const double[:, ::1] X,
    Py_ssize_t n_agents, Py_ssize_t stride, int n_threads, bint in_float32, Workspace workspace,
):
    cdef const Model* model = &recursion.model
    cdef const double* regressors = recursion.check_series(y.shape[0], X)
    cdef Py_ssize_t n_vectors = padded32(n_agents) // LANES32, member
    require(y.shape[0] > value_depth(model))
    cdef double work = <double>y.shape[0] * n_terms(model) * model.n_clusters * stride
    # Without disturbance lags, a few rows stand in for the series.
    if model.n_ma == 0 and in_float32:
        work *= min(1.0, 2.0 * n_terms(model) * model.n_clusters / y.shape[0])
    cdef Team team = Team(<int>min(n_threads, n_vectors, work / <double>WORK_PER_THREAD))
    population.series = Series(model, &y[0], regressors, y.shape[0])
    population.team, population.memory = <void*>team, <void*>workspace
    population.n_agents, population.stride = n_agents, stride
    population.limits = workspace.take(n_agents)
    population.groups = <Group**>workspace.take_bytes(team.size, sizeof(Group*))
    for member in range(team.size):
        population.groups[member] = new_group(
            population, (n_vectors + team.size - 1) // team.size * LANES32, workspace
        )
    population.panels_mark = workspace.mark()
    with nogil:
        lay_out(population, in_float32, workspace)
        if in_float32 and not is_in_float32_range(population):
            lay_out(population, False, workspace)
    return team


def search(
    Recursion recursion not None, const double[::1] y not None, const double[:, ::1] X,
    Swarm swarm not None, int n_threads, bint try_float32=True,
):
    """The best coefficients, flat, and the best loss of each generation."""
    cdef Population population
    cdef Workspace workspace = Workspace()
    cdef double least
    require(swarm.n_dims == n_terms(&recursion.model) * recursion.model.n_clusters)
    population.swarm = <void*>swarm
    with prepare(
        &population, recursion, y, X, swarm.n_agents, swarm.stride, n_threads, try_float32,
        workspace,
    ):
        best, history = swarm.search(evaluate, &population)
    with nogil:
        workspace.release(population.panels_mark)
        least = exact_loss(&population.series, swarm.leaders, workspace)
    # The winner's entries get its exact loss, and rounding must not make the history rise.
    history[history == history[swarm.n_iter]] = least
    return best, np.maximum.accumulate(history[::-1])[::-1].copy()


def losses(
    Recursion recursion not None, const double[::1] y not None, const double[:, ::1] X,
    const double[:, ::1] agents not None, int n_threads, bint in_float32=False,
    double limit=INFINITY,
):
    """The loss of each row of `agents` as it is, or infinity where it is not below `limit`."""
    cdef Py_ssize_t n_agents = agents.shape[0], n_dims = agents.shape[1], agent, dim
    cdef Py_ssize_t stride = padded32(n_agents)
    cdef Population population
    cdef Workspace workspace = Workspace()
    require(n_dims == n_terms(&recursion.model) * recursion.model.n_clusters and n_agents > 0)
    cdef double* coef = workspace.take(n_dims, stride)
    result = np.empty(n_agents)
    cdef double[::1] result_view = result
    team = prepare(&population, recursion, y, X, n_agents, stride, n_threads, in_float32, workspace)
    with team, nogil:
        for agent in range(n_agents):
            population.limits[agent] = limit
            for dim in range(n_dims):
                coef[dim * stride + agent] = agents[agent, dim]
        sum_squares(&population, coef, &result_view[0], workspace)
    return result
