"""The columns of a model's arrays by name, for the Python code that describes them."""

cimport direct_model as model
cimport fuzzyts._kernels._direct_history as history
cimport fuzzyts._kernels._direct_profile as profile

REGRESSOR_FIELD = {
    "center": model.REGRESSOR_CENTER,
    "spread": model.REGRESSOR_SPREAD,
    "low": model.REGRESSOR_LOW,
    "high": model.REGRESSOR_HIGH,
    "margin": model.REGRESSOR_MARGIN,
    "terms": model.REGRESSOR_TERMS,
}
PHASE_FIELD = {"day": model.DAY_MEAN}
# Those that a stage may cluster on. The cosine of an angle follows its sine.
PROFILE_COLUMN = {
    "fitted": model.FITTED,
    "day": profile.DAY_KIND,
    "phase": profile.SINE,
    "first regressor": profile.CALENDAR_COLUMNS,
}
REGRESSOR_TERM = {"value": profile.VALUE, "slow mean": profile.SLOW_MEAN}
CORRECTION_COLUMN = {
    "step": history.LOG_STEP,
    "phase": history.AHEAD_SINE,
    "profile": history.PROFILE_AHEAD,
    "fitted": model.FITTED,
    "last": history.LAST,
    "last but one": history.LAST_BUT_ONE,
    "last season": history.SEASON_LEVEL,
}
