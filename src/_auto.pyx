"""AutoFuzzy's way in from Python. One series and many go through the same compiled steps."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint8_t

from auto_types cimport (
    MAX_SEASONS, N_RANGES, N_TALLIES, POSITION, Ensemble, Fitted, Settings,
)
from fuzzyts._kernels._auto_fields cimport exported, imported, owned_memory
from fuzzyts._kernels._auto_fit cimport fit_ensemble
from fuzzyts._kernels._auto_intervals cimport forecast_with_bounds
from fuzzyts._kernels._auto_mix cimport advance_ensemble, start_ensemble
from fuzzyts._kernels._auto_prepare cimport export_preparation, import_preparation
from fuzzyts._kernels._auto_regressors cimport find_stray_regressor
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._runtime cimport Workspace, require
from rows cimport Rows, rows_between

import numpy as np

cdef enum:
    MAX_MEMBERS = 32
    # The fewest values that a series needs besides one for each regressor.
    SPARE_ROWS = 4

SEASON_LIMIT, FEWEST_SPARE_ROWS = MAX_SEASONS, SPARE_ROWS


@cython.final
cdef class RowsView:
    """`n` rows with their calendar. `y` is None for the steps ahead."""

    cdef Rows rows
    cdef tuple arrays

    def __cinit__(self, Py_ssize_t n, y, X, calendar, holidays):
        cdef const double[:, ::1] regressors
        cdef const double[::1] values
        cdef const uint8_t[::1] observed
        slots, seconds, flags = calendar.slots, calendar.seconds, calendar.observed
        require(n > 0 and (slots is None) == (seconds is None))
        self.rows.n, self.rows.step_seconds = n, calendar.step_seconds
        self.arrays = (y, X, calendar, holidays)
        if y is not None:
            values = y
            require(values.shape[0] == n)
            self.rows.y = &values[0]
        if X is not None:
            regressors = X
            require(regressors.shape[0] == n and regressors.shape[1] > 0)
            self.rows.X, self.rows.n_regressors = &regressors[0, 0], regressors.shape[1]
        if flags is not None:
            observed = flags.view(np.uint8)
            require(observed.shape[0] == n)
            self.rows.observed = &observed[0]
        if slots is not None:
            require(self.rows.step_seconds > 0)
            self.rows.slots, self.rows.seconds = integers(slots, n), integers(seconds, n)
            if holidays is not None:
                self.rows.holidays = integers(holidays, n)


cdef const int64_t* integers(const int64_t[::1] values, Py_ssize_t n) except NULL:
    require(values.shape[0] == n)
    return &values[0]


cdef bint is_fit_for(const Settings* settings, const Rows* rows) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(rows.n):
        if not settings.low <= rows.y[t] <= settings.high:
            return False
    return rows.n >= (rows.n_regressors + SPARE_ROWS if rows.n_regressors else 1)


cdef bint is_finite(
    const double* table, Py_ssize_t n_rows, Py_ssize_t stride, Py_ssize_t h
) noexcept nogil:
    cdef Py_ssize_t i, t
    for i in range(n_rows):
        for t in range(h):
            if not fabs(table[i * stride + t]) < INFINITY:
                return False
    return True


cdef dict export_ensemble(const Ensemble* ensemble):
    cdef Py_ssize_t k = ensemble.n_outputs, i
    members = []
    for i in range(ensemble.n_members):
        member = <Member>ensemble.members[i].member
        members.append(member.export(&ensemble.members[i]))
        members[i]["kind"] = member.kind
    return {
        "preparation": export_preparation(&ensemble.preparation),
        "members": members,
        "range_steps": exported(ensemble.range_steps, ensemble.n_ranges),
        "weights": exported(ensemble.weights, ensemble.n_ranges, k),
        "priors": exported(ensemble.priors, k),
        "errors": exported(ensemble.errors, k),
        "n_origins": ensemble.n_origins,
        "meta_share": ensemble.meta_share,
        "widenings": exported(ensemble.widenings, ensemble.n_ranges),
        "held_out_noise": ensemble.held_out_noise,
        "phase_noise": exported(ensemble.phase_noise, ensemble.preparation.seasons[0].length),
    }


@cython.final
cdef class Fitter:
    """Fits ensembles of `members`. `tuning` and `constants` are dicts of their structs' fields."""

    cdef readonly tuple members
    cdef void* pointers[MAX_MEMBERS]
    cdef Settings settings

    def __cinit__(self, members, dict tuning not None, dict constants not None):
        self.members = tuple(members)
        require(0 < len(self.members) <= MAX_MEMBERS)
        for i, member in enumerate(self.members):
            self.pointers[i] = <void*><Member?>member
        self.settings.tuning, self.settings.constants = tuning, constants

    cdef Settings settings_for(self, choices):
        cdef Settings settings = self.settings
        seasons = choices.seasons
        require(0 < len(seasons) <= MAX_SEASONS)
        settings.n_seasons, settings.add_outer_season = len(seasons), choices.add_outer_season
        for k, length in enumerate(seasons):
            require(length > (seasons[k - 1] if k else 0))
            settings.seasons[k] = length
        settings.low, settings.high, settings.seed = choices.low, choices.high, choices.seed
        return settings

    def fit(self, RowsView view not None, choices):
        """What was learnt, the start state, the one-step forecasts, and the last state."""
        cdef Settings settings = self.settings_for(choices)
        cdef Py_ssize_t n_members = len(self.members)
        cdef Workspace workspace = Workspace()
        cdef Ensemble ensemble
        cdef double* state
        cdef double* forecasts
        require(view.rows.y != NULL)
        with nogil:
            fit_ensemble(&ensemble, self.pointers, n_members, &settings, &view.rows, workspace)
            state, forecasts = workspace.take(2, ensemble.state_size), workspace.take(view.rows.n)
            start_ensemble(&ensemble, state)
            start_ensemble(&ensemble, state + ensemble.state_size)
            advance_ensemble(&ensemble, state, &view.rows, True, forecasts, workspace)
        return (
            export_ensemble(&ensemble), exported(state + ensemble.state_size, ensemble.state_size),
            exported(forecasts, view.rows.n), exported(state, ensemble.state_size),
        )

    def forecast_many(
        self, RowsView past not None, const int64_t[::1] starts not None,
        const int64_t[::1] stops not None, RowsView future not None, choices,
        const double[::1] quantiles not None, double[:, :, ::1] table not None,
        uint8_t[::1] done not None, int64_t[::1] strays not None,
    ):
        """Fits and forecasts each series into `table`, columns by series by steps, as ManySeries
        and ManyForecasts describe. `strays` gets `find_stray_regressor` of each."""
        cdef Settings settings = self.settings_for(choices)
        cdef Py_ssize_t n_members = len(self.members), count = starts.shape[0], i
        cdef Py_ssize_t h = table.shape[2], n_quantiles = quantiles.shape[0]
        cdef const double* normal = &quantiles[0] if n_quantiles else NULL
        cdef Workspace workspace = Workspace()
        cdef void* mark = workspace.mark()
        cdef Ensemble ensemble
        cdef Rows rows, ahead
        cdef double* state
        require(count == stops.shape[0] == table.shape[1] == done.shape[0] == strays.shape[0])
        require(table.shape[0] == 1 + 2 * n_quantiles and future.rows.n == count * h)
        require(past.rows.y != NULL and past.rows.n_regressors == future.rows.n_regressors)
        for i in range(count):
            require(0 <= starts[i] <= stops[i] <= past.rows.n)
        with nogil:
            for i in range(count):
                rows = rows_between(&past.rows, starts[i], stops[i])
                ahead, done[i], strays[i] = rows_between(&future.rows, i * h, (i + 1) * h), 0, -1
                if not is_fit_for(&settings, &rows):
                    continue
                fit_ensemble(&ensemble, self.pointers, n_members, &settings, &rows, workspace)
                state = workspace.take(ensemble.state_size)
                start_ensemble(&ensemble, state)
                advance_ensemble(&ensemble, state, &rows, True, NULL, workspace)
                forecast_with_bounds(
                    &ensemble, state, &ahead, normal, n_quantiles, &table[0, i, 0], count * h,
                    workspace,
                )
                done[i] = is_finite(&table[0, i, 0], table.shape[0], count * h, h)
                strays[i] = find_stray_regressor(&ensemble.preparation, &ahead)
                workspace.release(mark)
                workspace.tick(1e5)


@cython.final
cdef class Runner:
    """A checked view of what `Fitter.fit` learnt. `members` has one Member of each kind."""

    cdef Ensemble ensemble
    cdef list owner

    def __cinit__(self, dict fields not None, dict members not None):
        cdef Ensemble* ensemble = &self.ensemble
        cdef Py_ssize_t n_ranges = len(fields["range_steps"]), i
        cdef Fitted* fitted
        cdef Member member
        self.owner = [fields, members]
        import_preparation(&ensemble.preparation, fields["preparation"])
        ensemble.n_members, ensemble.state_size = len(fields["members"]), N_TALLIES
        ensemble.members = <Fitted*>owned_memory(self.owner, ensemble.n_members * sizeof(Fitted))
        for i, learnt in enumerate(fields["members"]):
            fitted, member = &ensemble.members[i], members[learnt["kind"]]
            fitted.member = <void*>member
            member.restore(fitted, &ensemble.preparation, learnt, self.owner)
            require(0 < fitted.n_outputs == len(learnt["names"]))
            ensemble.n_outputs += fitted.n_outputs
            ensemble.state_size += fitted.state_size
        require(0 < n_ranges <= N_RANGES)
        ensemble.n_ranges, ensemble.held_out_noise = n_ranges, fields["held_out_noise"]
        ensemble.range_steps = imported(fields, "range_steps", n_ranges)
        ensemble.weights = imported(fields, "weights", n_ranges * ensemble.n_outputs)
        ensemble.priors = imported(fields, "priors", ensemble.n_outputs)
        ensemble.errors = imported(fields, "errors", ensemble.n_outputs)
        ensemble.widenings = imported(fields, "widenings", n_ranges)
        ensemble.phase_noise = imported(
            fields, "phase_noise", ensemble.preparation.seasons[0].length
        )
        for i in range(n_ranges):
            require(1 <= ensemble.range_steps[i] < 1e9)

    @property
    def state_size(self):
        return self.ensemble.state_size

    cdef int check(self, const double[::1] state, RowsView view) except -1:
        require(state.shape[0] == self.ensemble.state_size and fabs(state[POSITION]) < 1e18)
        return require(view.rows.n_regressors == self.ensemble.preparation.regressors.count)

    def advance(self, const double[::1] state not None, RowsView view not None):
        """The one-step forecast of each row, and the state after them."""
        self.check(state, view)
        require(view.rows.y != NULL)
        forecasts, moved = np.empty(view.rows.n), exported(&state[0], state.shape[0])
        cdef double[::1] out = forecasts, after = moved
        cdef Workspace workspace = Workspace()
        with nogil:
            advance_ensemble(&self.ensemble, &after[0], &view.rows, False, &out[0], workspace)
        return forecasts, moved

    def forecast(
        self, const double[::1] state not None, RowsView view not None,
        const double[::1] quantiles,
    ):
        """Rows of the forecast, and of a lower and an upper bound for each normal quantile."""
        self.check(state, view)
        cdef Py_ssize_t count = 0 if quantiles is None else quantiles.shape[0], h = view.rows.n
        cdef const double* normal = &quantiles[0] if count else NULL
        table = np.empty((1 + 2 * count, h))
        cdef double[:, ::1] out = table
        cdef Workspace workspace = Workspace()
        with nogil:
            forecast_with_bounds(
                &self.ensemble, &state[0], &view.rows, normal, count, &out[0, 0], h, workspace
            )
        return table

    def find_stray_regressor(self, RowsView view not None):
        """The first column with a value far outside its training range, or -1."""
        require(view.rows.n_regressors == self.ensemble.preparation.regressors.count)
        return find_stray_regressor(&self.ensemble.preparation, &view.rows)
