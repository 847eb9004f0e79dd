"""The small ARMA models: recurrent fuzzy functions with one cluster, each in a vector lane."""

cimport cython
from libc.math cimport exp, isnan, log
from libc.string cimport memcpy

from arma_lanes cimport (
    ADJUSTED, AR, DIFFERENCED, FADING, LOGGED, MA, N_COEFFICIENTS, N_FORMS, SEASONAL, SEASONAL_MA,
    TIMED, WIDEST, Arma,
)
from auto_types cimport (
    Fitted, Preparation, Prepared, Settings, Traits, clip, learning_window, prepared_between,
)
from fuzzyts._kernels._arma_fit cimport (
    AR_SPREAD, HAS_CONSTANT, MA_SPREAD, N_PRIORS, SEASONAL_MA_SPREAD, fit_arma,
)
from fuzzyts._kernels._arma_run cimport (
    EXTEND, OBSERVE, arma_state_size, respond_arma, run_arma, start_arma,
)
from fuzzyts._kernels._auto_fields cimport exported, imported, owned_memory
from fuzzyts._kernels._member cimport Member
from fuzzyts._kernels._runtime cimport Workspace, require

cdef enum:
    MAX_MODELS = 32

# The relative change per step at which volatility neither raises nor lowers a prior weight.
cdef double USUAL_VOLATILITY = 0.075


# The fields of fuzzyts.auto._arma_models.ArmaModel.
ctypedef struct ArmaModel:
    bint logged, adjusted, differenced, seasonal, timed, constant
    double ar, ar_spread, ma, ma_spread, seasonal_ma, seasonal_ma_spread
    double base, per_trend, per_seasonality, per_volatility, per_stationarity, per_shortness


cdef inline Py_ssize_t in_whole_rows(Py_ssize_t count) noexcept nogil:
    return (count + WIDEST - 1) // WIDEST * WIDEST


cdef double prior_weight(
    const ArmaModel* model, const Traits* traits, Py_ssize_t n, Py_ssize_t m
) noexcept nogil:
    cdef double volatility = 0.0
    if model.seasonal and not (m > 1 and n >= m + max(m, 6)):
        return 0.0
    # A constant would fit a few values exactly, and compound growth is the boldest claim.
    if n < 3 + model.constant + 2 * model.logged + 2 * model.timed + (not model.differenced):
        return 0.0
    if not isnan(traits.volatility):
        volatility = log(clip(traits.volatility / USUAL_VOLATILITY, 0.1, 5.0))
    return exp(
        model.base + model.per_trend * traits.trend + model.per_seasonality * traits.seasonality
        + model.per_volatility * volatility + model.per_stationarity * traits.stationarity
        + model.per_shortness * 10.0 / n
    )


@cython.final
cdef class ArmaMembers(Member):
    """`models` maps names to ArmaModels, those with a seasonal difference first. They take the
    season with the index `season`, and apply if the series has one and moves at most steps."""

    kind = "arma"
    cdef ArmaModel[MAX_MODELS] models
    cdef Py_ssize_t count, n_seasonal, season
    cdef tuple names

    def __init__(self, models, Py_ssize_t season=0):
        self.names, self.count, self.season = tuple(models), len(models), season
        require(0 < self.count <= MAX_MODELS and season >= 0)
        for i, model in enumerate(models.values()):
            self.models[i] = model._asdict()
            self.n_seasonal = i + 1 if model.seasonal else self.n_seasonal

    cdef bint applies(
        self, const Preparation* preparation, Py_ssize_t n, bint validated
    ) noexcept nogil:
        return self.season < preparation.n_seasons and not (
            preparation.traits.sparse or preparation.traits.pauses
        )

    cdef void lay_out(self, Arma* arma, double* priors) noexcept nogil:
        cdef Py_ssize_t width = arma.width, lane
        cdef const ArmaModel* model
        for lane in range(width):
            model = &self.models[min(lane, self.count - 1)]
            arma.forms[LOGGED * width + lane] = model.logged and arma.relative
            arma.forms[ADJUSTED * width + lane] = model.adjusted
            arma.forms[DIFFERENCED * width + lane] = model.differenced
            arma.forms[SEASONAL * width + lane] = model.seasonal and arma.m > 1
            arma.forms[TIMED * width + lane] = model.timed
            arma.coefficients[AR * width + lane] = model.ar
            arma.coefficients[MA * width + lane] = model.ma
            arma.coefficients[SEASONAL_MA * width + lane] = model.seasonal_ma * model.seasonal
            priors[HAS_CONSTANT * width + lane] = model.constant
            priors[AR_SPREAD * width + lane] = model.ar_spread
            priors[MA_SPREAD * width + lane] = model.ma_spread
            priors[SEASONAL_MA_SPREAD * width + lane] = model.seasonal_ma_spread

    cdef int fit(
        self, Fitted* fitted, const Preparation* preparation, const Settings* settings,
        const Prepared* prepared, Workspace workspace,
    ) except -1 nogil:
        cdef const Traits* traits = &preparation.traits
        cdef Py_ssize_t m = preparation.seasons[self.season].length, n = prepared.rows.n, lane, t
        cdef Py_ssize_t width = in_whole_rows(self.count), n_counted = 0
        cdef Prepared window = prepared_between(prepared, max(n - learning_window(m), 0), n)
        cdef Arma* arma = <Arma*>workspace.take_bytes(1, sizeof(Arma))
        cdef double* priors = workspace.take(N_PRIORS, width)
        cdef double total = 1e-300
        n = window.rows.n
        for t in range(n):
            n_counted += window.rows.observed[t] or window.closed[t]
        arma[0] = Arma(
            width=width, seasonal_width=in_whole_rows(self.n_seasonal) if m > 1 else 0,
            season=self.season, m=m, relative=traits.relative,
            time_origin=0.5 * (window.steps[0] + window.steps[n - 1]), time_unit=n,
            growth_limit=traits.log_range * n / (n + settings.tuning.growth_rows)
            * min(2 * traits.trend, 1.0),
            forms=workspace.take(N_FORMS, width),
            coefficients=workspace.take(N_COEFFICIENTS, width),
        )
        self.lay_out(arma, priors)
        fit_arma(arma, self.count, priors, &window, workspace)
        self.describe(fitted, arma, self.count)
        fitted.priors = workspace.take(self.count)
        for lane in range(self.count):
            fitted.priors[lane] = prior_weight(&self.models[lane], traits, n_counted, m)
            total += fitted.priors[lane]
            arma.coefficients[FADING * width + lane] *= (
                settings.tuning.least_fading + (settings.tuning.fading_rows / n) ** 2
            )
        for lane in range(self.count):
            fitted.priors[lane] /= total
        return 0

    cdef void describe(self, Fitted* fitted, Arma* arma, Py_ssize_t count) noexcept nogil:
        fitted.learnt, fitted.n_outputs, fitted.stride = arma, count, arma.width
        fitted.state_size, fitted.restores = arma_state_size(arma), False
        fitted.warm_up = 5 * learning_window(arma.m)

    cdef void start(self, const Fitted* fitted, double* state, Py_ssize_t position) noexcept nogil:
        start_arma(<Arma*>fitted.learnt, state)

    cdef int advance(
        self, const Fitted* fitted, double* state, const Prepared* prepared, double* forecasts,
        bint needed, Workspace workspace,
    ) except -1 nogil:
        cdef Arma* arma = <Arma*>fitted.learnt
        return run_arma(arma, fitted.n_outputs, OBSERVE, state, prepared, forecasts, workspace)

    cdef int extend(
        self, const Fitted* fitted, const double* state, const Prepared* ahead, double* paths,
        Workspace workspace,
    ) except -1 nogil:
        cdef void* mark = workspace.mark()
        cdef double* moving = workspace.take(fitted.state_size)
        memcpy(moving, state, fitted.state_size * sizeof(double))
        run_arma(<Arma*>fitted.learnt, fitted.n_outputs, EXTEND, moving, ahead, paths, workspace)
        workspace.release(mark)
        return 0

    cdef int respond(
        self, const Fitted* fitted, Py_ssize_t h, double* responses, Workspace workspace
    ) except -1 nogil:
        respond_arma(<Arma*>fitted.learnt, fitted.n_outputs, h, responses, workspace)
        return 1

    cdef dict export(self, const Fitted* fitted):
        cdef Arma* arma = <Arma*>fitted.learnt
        return {
            "names": tuple([f"{name}, season of {arma.m}" for name in self.names])
            if self.season else self.names,
            "season": arma.season,
            "seasonal_width": arma.seasonal_width,
            "time_origin": arma.time_origin,
            "time_unit": arma.time_unit,
            "growth_limit": arma.growth_limit,
            "forms": exported(arma.forms, N_FORMS, arma.width),
            "coefficients": exported(arma.coefficients, N_COEFFICIENTS, arma.width),
        }

    cdef int restore(
        self, Fitted* fitted, const Preparation* preparation, dict fields, list owner
    ) except -1:
        cdef Py_ssize_t count = len(fields["names"]), width = in_whole_rows(count)
        cdef Py_ssize_t season = fields["season"], seasonal_width = fields["seasonal_width"]
        cdef Arma* arma = <Arma*>owned_memory(owner, sizeof(Arma))
        require(0 <= season < preparation.n_seasons)
        require(0 <= seasonal_width <= width and seasonal_width % WIDEST == 0)
        arma[0] = Arma(
            width=width, seasonal_width=seasonal_width, season=season,
            m=preparation.seasons[season].length, relative=preparation.traits.relative,
            time_origin=fields["time_origin"], time_unit=fields["time_unit"],
            growth_limit=fields["growth_limit"], forms=imported(fields, "forms", N_FORMS * width),
            coefficients=imported(fields, "coefficients", N_COEFFICIENTS * width),
        )
        self.describe(fitted, arma, count)
        return 0
