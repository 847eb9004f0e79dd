"""The four steps: prepare the series, fit the members, weigh them, and size the intervals."""

from libc.string cimport memset

from auto_types cimport N_TALLIES, Ensemble, Fitted, Prepared, Settings
from fuzzyts._kernels._auto_intervals cimport HeldOut, size_intervals
from fuzzyts._kernels._auto_prepare cimport learn_preparation
from fuzzyts._kernels._auto_seasons cimport choose_seasons, is_season_far_fetched
from fuzzyts._kernels._auto_traits cimport choose_unit, find_launch
from fuzzyts._kernels._auto_validate cimport count_held_out, weigh_held_out, weigh_in_sample
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows, rows_between

# A member with less weight than this at every step is not worth its running time.
cdef double LEAST_WEIGHT = 0.03


cdef int fit_ensemble(
    Ensemble* ensemble, void** members, Py_ssize_t n_members, const Settings* settings,
    const Rows* rows, Workspace workspace,
) except -1 nogil:
    cdef Rows series = rows_between(rows, find_launch(rows), rows.n)
    cdef Settings chosen = settings[0]
    cdef Prepared prepared
    cdef HeldOut held_out
    cdef Fitted* fitted
    cdef Py_ssize_t i
    memset(ensemble, 0, sizeof(Ensemble))

    # 1. Prepare the series.
    chosen.unit = choose_unit(&series)
    choose_seasons(&chosen, &series, workspace)
    learn_preparation(&ensemble.preparation, &chosen, &series, series.n, &prepared, workspace)
    if is_season_far_fetched(&ensemble.preparation, &prepared):
        chosen.seasons[0] = chosen.n_seasons = 1
        learn_preparation(&ensemble.preparation, &chosen, &series, series.n, &prepared, workspace)
    ensemble.preparation.traits.skips_leading_zeros = series.n < rows.n

    # 2 and 3. Fit the members that apply, and weigh them. Where rows can be held out, the weights
    # come first, which saves fitting a member that gets none.
    cdef Py_ssize_t n_held_out = count_held_out(ensemble, &chosen, series.n)
    ensemble.members = <Fitted*>workspace.take_bytes(n_members, sizeof(Fitted))
    for i in range(n_members):
        if (<Member>members[i]).applies(
            &ensemble.preparation, series.n - n_held_out, n_held_out > 0
        ):
            ensemble.members[ensemble.n_members].member = members[i]
            ensemble.n_members += 1
    if n_held_out:
        series = rows_between(&series, series.n - prepared.rows.n, series.n)
        weigh_held_out(ensemble, &chosen, &series, n_held_out, &held_out, workspace)
        drop_light_members(ensemble)
    ensemble.state_size = N_TALLIES
    for i in range(ensemble.n_members):
        fitted = &ensemble.members[i]
        (<Member>fitted.member).fit(fitted, &ensemble.preparation, &chosen, &prepared, workspace)
        ensemble.state_size += fitted.state_size
    if not n_held_out:
        weigh_in_sample(ensemble, &chosen, &prepared, workspace)

    # 4. Size the intervals.
    return size_intervals(ensemble, &chosen, &prepared, &held_out, workspace)


cdef void drop_light_members(Ensemble* ensemble) noexcept nogil:
    """The first member stays, for the rows on which the others still lack history."""
    cdef Py_ssize_t k = ensemble.n_outputs, first = 0, n_kept = 0, count, r, i, j
    cdef double heaviest, total
    for i in range(ensemble.n_members):
        count, heaviest = ensemble.members[i].n_outputs, 0.0
        for r in range(ensemble.n_ranges):
            total = 0.0
            for j in range(first, first + count):
                total += ensemble.weights[r * k + j]
            heaviest = max(heaviest, total)
        if i == 0 or heaviest >= LEAST_WEIGHT:
            ensemble.members[n_kept] = ensemble.members[i]
            n_kept += 1
        else:
            for j in range(first, first + count):
                ensemble.priors[j] = -1.0
        first += count
    ensemble.n_members, count = n_kept, 0
    for j in range(ensemble.n_ranges * k):
        ensemble.weights[count] = ensemble.weights[j]
        count += ensemble.priors[j % k] >= 0
    count = 0
    for j in range(k):
        if ensemble.priors[j] >= 0:
            ensemble.priors[count], ensemble.errors[count] = ensemble.priors[j], ensemble.errors[j]
            count += 1
    ensemble.n_outputs = count
