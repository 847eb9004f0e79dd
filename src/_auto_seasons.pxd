from auto_types cimport Preparation, Prepared, Settings
from fuzzyts._kernels._runtime cimport Workspace
from rows cimport Rows


# Sets the season lengths that `rows` are long enough for, in `settings`.
cdef int choose_seasons(Settings* settings, const Rows* rows, Workspace workspace) except -1 nogil

# Chooses between effects that add and that multiply, and learns those of the first season. The rows
# were prepared as additive, without seasonal effects.
cdef int learn_scale(
    Preparation* preparation, const Settings* settings, Prepared* prepared, Workspace workspace
) except -1 nogil

# The effects of the seasons from `first` on, from rows that were prepared on the chosen scale.
cdef int learn_seasons(
    Preparation* preparation, const Settings* settings, const Prepared* prepared, Py_ssize_t first,
    Workspace workspace,
) except -1 nogil

# Whether n rows hold a season of m steps, but too few times to tell it from accidents.
cdef bint has_few_cycles(Py_ssize_t n, Py_ssize_t m) noexcept nogil

cdef bint is_season_far_fetched(
    const Preparation* preparation, const Prepared* prepared
) noexcept nogil
