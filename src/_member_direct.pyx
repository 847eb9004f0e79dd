"""Direct fuzzy functions as a member. They read the regressors and the calendar themselves."""

cimport cython

from auto_types cimport Fitted, Preparation, Prepared, Settings
from direct_model cimport DirectModel, DirectSettings
cimport fuzzyts._kernels._direct as _direct
from fuzzyts._kernels._auto_fields cimport owned_memory
from fuzzyts._kernels._direct_arrays cimport export_model, import_model
from fuzzyts._kernels._member cimport Member, Trials
from fuzzyts._kernels._runtime cimport Workspace, require


ctypedef struct Direct:
    DirectModel model
    Py_ssize_t first_step  # of the rows that it learnt from, where its own count of phases starts


cdef inline DirectModel* model_of(const Fitted* fitted) noexcept nogil:
    return &(<Direct*>fitted.learnt).model


@cython.final
cdef class DirectMember(Member):
    """It applies from `shortest` rows, or from `shortest_with_regressors` if there are any."""

    kind = "direct"
    cdef Py_ssize_t shortest, shortest_with_regressors, n_clusters
    cdef double prior

    def __init__(
        self, *, Py_ssize_t shortest, Py_ssize_t shortest_with_regressors, double prior,
        Py_ssize_t n_clusters=0,
    ):
        self.shortest, self.shortest_with_regressors = shortest, shortest_with_regressors
        self.prior, self.n_clusters = prior, n_clusters

    cdef bint applies(
        self, const Preparation* preparation, Py_ssize_t n, bint validated
    ) noexcept nogil:
        return validated and n >= max(
            self.shortest_with_regressors if preparation.regressors.count else self.shortest,
            4 * preparation.seasons[0].length,
        )

    cdef DirectSettings settings_for(
        self, const Preparation* preparation, const Settings* settings, const Prepared* prepared
    ) noexcept nogil:
        cdef Py_ssize_t outer = preparation.seasons[1].length if preparation.n_seasons > 1 else 0
        cdef DirectSettings chosen = _direct.default_settings(
            &prepared.rows, preparation.seasons[0].length, outer
        )
        chosen.seed = settings.seed
        chosen.n_clusters = self.n_clusters or chosen.n_clusters
        return chosen

    cdef double* hold_out(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, const Trials* trials, Workspace workspace,
    ) except NULL nogil:
        cdef DirectSettings chosen = self.settings_for(preparation, settings, prepared)
        cdef double* forecasts = workspace.take(trials.n_origins, trials.n_steps)
        fitted.n_outputs, fitted.stride, fitted.restores = 1, 1, True
        fitted.priors = workspace.take(1)
        if trials.origins[0] >= _direct.shortest_series(&chosen):
            fitted.priors[0] = self.prior
            _direct.held_out_forecasts(
                &prepared.rows, &chosen, trials.origins, trials.n_origins, trials.steps,
                trials.n_steps, forecasts, NULL, workspace,
            )
        return forecasts

    cdef int fit(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, Workspace workspace,
    ) except -1 nogil:
        cdef DirectSettings chosen = self.settings_for(preparation, settings, prepared)
        cdef Direct* learnt = <Direct*>workspace.take_bytes(1, sizeof(Direct))
        _direct.fit(&learnt.model, &prepared.rows, &chosen, workspace)
        learnt.first_step = prepared.steps[0]
        self.describe(fitted, learnt)
        return 0

    cdef void describe(self, Fitted* fitted, Direct* learnt) noexcept nogil:
        fitted.learnt, fitted.n_outputs, fitted.stride = learnt, 1, 1
        fitted.state_size, fitted.restores = _direct.state_size(&learnt.model), True
        fitted.warm_up = learnt.model.warm_up

    cdef void start(self, const Fitted* fitted, double* state, Py_ssize_t position) noexcept nogil:
        _direct.start(model_of(fitted), state, position - (<Direct*>fitted.learnt).first_step)

    cdef int advance(
        self, const Fitted* fitted, double* state, const Prepared* prepared, double* forecasts,
        bint needed, Workspace workspace,
    ) except -1 nogil:
        forecasts = forecasts if needed else NULL
        return _direct.advance(model_of(fitted), state, &prepared.rows, forecasts, workspace)

    cdef int extend(
        self, const Fitted* fitted, const double* state, const Prepared* ahead, double* paths,
        Workspace workspace,
    ) except -1 nogil:
        return _direct.extend(model_of(fitted), state, &ahead.rows, paths, NULL, workspace)

    cdef dict export(self, const Fitted* fitted):
        return {
            "names": ("direct fuzzy functions",),
            "model": export_model(model_of(fitted)),
            "first_step": (<Direct*>fitted.learnt).first_step,
        }

    cdef int restore(
        self, Fitted* fitted, const Preparation* preparation, dict fields, list owner
    ) except -1:
        cdef Direct* learnt = <Direct*>owned_memory(owner, sizeof(Direct))
        cdef Workspace workspace = Workspace()
        owner.append(workspace)
        import_model(&learnt.model, fields["model"], workspace)
        require(learnt.model.n_regressors == preparation.regressors.count)
        require(abs(fields["first_step"]) < 2**53)
        learnt.first_step = fields["first_step"]
        self.describe(fitted, learnt)
        return 0
