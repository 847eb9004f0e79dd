"""Direct fuzzy functions in NumPy and float64, from docs/direct-fuzzy-functions.md.

The series are consecutive and complete. Only the fitted arrays come from the kernels.
"""

import datetime

import numpy as np
from dateutil.easter import easter

FITTED = 1
YEAR = 365.2425


def memberships(arrays, part, stage, rows):
    """Rows by clusters, for a fuzziness of 1.5."""
    used = arrays[f"{part}_view"][stage] >= 0
    points = (rows[:, arrays[f"{part}_view"][stage]] * arrays[f"{part}_view_scales"][stage])[
        :, used
    ]
    centers = arrays[f"{part}_centers"][stage][used, : arrays[f"{part}_n_clusters"][stage]]
    closeness = (((points[:, :, None] - centers) ** 2).sum(axis=1) + 1e-4) ** -2
    return closeness / closeness.sum(axis=1, keepdims=True)


def predict(arrays, part, rows):
    """Each stage adds the membership-weighted mean of its linear functions to the FITTED column."""
    rows = rows.copy()
    for stage, coefficients in enumerate(arrays[f"{part}_coefficients"]):
        shares = memberships(arrays, part, stage, rows)
        functions = rows[:, : len(coefficients)] @ coefficients[:, : shares.shape[1]]
        rows[:, FITTED] += (shares * functions).sum(axis=1)
    return rows[:, FITTED]


def weighted_grams(rows, targets, weights, folds, shares):
    """Folds by clusters, of the inputs followed by the residual."""
    residuals = targets - rows[:, FITTED]
    typical = np.average(np.abs(residuals), weights=weights)
    robust = weights * typical / np.maximum(np.abs(residuals), typical)
    joined, in_fold = np.column_stack([rows, residuals]), folds[:, None] == np.arange(3)
    cut = np.where(shares > 0.1, shares, 0) * robust[:, None]
    return np.einsum("nf,nc,ni,nj->fcij", in_fold, cut, joined, joined, optimize=True)


def ridge_candidates(grams):
    """For each penalty, the fall in the cross-validated error and the coefficients."""
    squares = grams.sum(axis=(0, 1)).diagonal()[:-1]
    others = grams.sum(axis=0) - grams
    for strength in 4e-3 * 8.0 ** np.arange(4):
        penalty = np.diag(strength * (squares + 0.05 * squares[0]) / grams.shape[1])
        solutions = np.linalg.solve(others[..., :-1, :-1] + penalty, others[..., :-1, -1:])[..., 0]
        agreement = np.einsum("fci,fci", solutions, grams[..., :-1, -1])
        size = np.einsum("fci,fcij,fcj", solutions, grams[..., :-1, :-1], solutions)
        share = np.clip(agreement / size, 0, 1.2)
        yield 2 * share * agreement - share**2 * size, share * solutions.mean(axis=0).T


def moving_mean(values, rate, first):
    means = [first]
    for value in values:
        means.append(means[-1] + rate * (value - means[-1]))
    return np.array(means[1:])


def special_effect(tables, day):
    def by_date(date):
        return tables[(date.month - 1) * 31 + date.day - 1]

    one, weekday = datetime.timedelta(1), day.weekday()
    effect = by_date(day) + tables[940 + day.day - 1]
    effect += tables[372 + ((day.month - 1) * 5 + (day.day - 1) // 7) * 7 + weekday]
    if (day + 7 * one).month != day.month:
        effect += tables[792 + (day.month - 1) * 7 + weekday]
    if -3 <= (after_easter := (day - easter(day.year)).days) <= 60:
        effect += tables[876 + 3 + after_easter]
    spilt = tables[971 + weekday] * by_date(day - one) + tables[978 + weekday] * by_date(day + one)
    return effect * (1 if weekday < 5 else 0.4) + spilt


def profile(arrays, n, X, seconds, holidays):
    season, phases, steps = arrays["seasons"][0], arrays["phases"], np.arange(n)
    seasonal, sine, cosine = phases[steps % season, :3].T
    outer, day_kind, day_off = phases[steps % len(phases), 3:].T
    year_sine, year_cosine, special, year_end, yearly = np.zeros((5, n))
    if arrays["reads_year"][0]:
        days = seconds // 86400
        in_year = (days + 0.5) % YEAR
        year_sine, year_cosine = (f(2 * np.pi * in_year / YEAR) for f in (np.sin, np.cos))
        special = np.array(
            [special_effect(arrays["days"], d) for d in days.astype("M8[D]").tolist()]
        )
        year_end = np.clip(2 - np.abs((in_year + 183) % YEAR - 180) / 4, 0, 1)
        yearly = np.interp(
            in_year / YEAR * 26, np.arange(26) + 0.5, arrays["days"][-26:], period=26
        )
    columns = [np.ones(n), seasonal + outer, seasonal, outer, day_kind, sine, cosine]
    columns += [year_sine, year_cosine, holidays * day_off, holidays]
    columns += [special, special * day_off, special * seasonal, 0.3 * year_end, year_end * day_off]
    unit = arrays["unit"][0]
    for values, (center, spread, low, high, margin, n_terms) in zip(
        X.T, arrays["regressors"], strict=True
    ):
        x = (np.clip(values, low - margin, high + margin) - center) / spread
        slow, fast = (moving_mean(x, rate, x[0]) for rate in (0.5 / unit, min(6 / unit, 0.5)))
        bend = np.abs(x) - 0.8 if margin else x * day_off
        columns += [x, bend, slow, fast, np.append(x[0], x[:-1])][: int(n_terms)]
    return predict(arrays, "profile", np.column_stack(columns)) + yearly


class Averages:
    """Each average after each row, by name. Before the first row they hold their start."""

    def __init__(self, arrays, deviations, profiles):
        self.season, self.week = int(arrays["seasons"][0]), len(arrays["phases"])
        self.arrays, self.unit, self.rows = arrays, arrays["unit"][0], []
        levels = ["deviation", "season_mean", "fast", "level", "slow", "slowest", "median"]
        self.start = dict.fromkeys([*levels, "phase_median"], deviations[0])
        self.start |= dict.fromkeys(["profile_level", "profile_in_phase"], profiles[0])
        self.deviations, self.profiles = deviations, profiles
        for t in range(len(deviations)):
            self.rows.append({"deviation": deviations[t]})
            self._update(t, deviations[t], profiles[t], self.rows[t])

    def at(self, t, name):
        return self.rows[t][name] if t >= 0 else self.start.get(name, 0.0)

    def _update(self, t, deviation, profile, new):
        season, at = self.season, self.at

        def move(name, value, rate, period=1, limit=np.inf, warms_up=True):
            rate = max(rate, min(period / (t + 1), 1)) if warms_up else rate
            old = at(t - period, name)
            new[name] = old + rate * np.clip(value - old, -limit, limit)

        surprise, shape = deviation - at(t - 1, "level"), at(t - season, "shape")
        typical = at(t - 1, "scale") if t + 1 > 4 * season else np.inf
        new["season_mean"] = np.mean([at(t - k, "deviation") for k in range(season)])
        move("fast", deviation - shape, min(5 / self.unit, 0.5), warms_up=False)
        move("level", deviation, 0.5 / self.unit)
        move("median", deviation - shape, 0.5 / self.unit, limit=0.7 * typical)
        move("scale", abs(surprise), 0.1 / self.unit)
        move("slow_scale", abs(surprise), 0.017 / self.unit)
        move("phase_scale", abs(surprise - shape), 0.07, season)
        for name, rate in ("slow", 0.07), ("slowest", 0.017):
            move(name, deviation, rate / self.unit)
            new[name] = np.clip(new[name], *(new["level"] + k * new["scale"] for k in (-2, 2)))
        move("phase_median", deviation, 0.3, season, 0.7 * typical)
        move("shape", deviation - new["season_mean"], 0.06, season, 2.5 * typical)
        move("outer_shape", deviation - new["level"], 0.25, self.week, 2.5 * typical)
        move("profile_level", profile, 0.5 / self.unit)
        move("profile_in_phase", profile, 0.25, season)
        rise, anomaly = (
            profile - at(t - 1, "profile_level"),
            profile - at(t - season, "profile_in_phase"),
        )
        move("rise_product", rise * surprise, 0.1 / self.unit)
        move("rise_square", rise**2, 0.1 / self.unit)
        move("anomaly_product", anomaly * (deviation - shape - at(t - 1, "slow")), 0.07 / self.unit)
        move("anomaly_square", anomaly**2, 0.07 / self.unit)

    def _similar(self, latest, target, profile, size):
        """Seasons from before the series count as ordinary ones, with no surprise."""
        total, mass, day_kinds = 0, 0.3, self.arrays["phases"][:, 4]
        for age in range(16):
            t = latest - age * self.season
            past, day = (self.profiles[t], day_kinds[t % self.week]) if t >= 0 else (0, 0)
            distance = (past - profile) ** 2 + 9 * (day - day_kinds[target % self.week]) ** 2
            mass += (weight := 0.88**age / (1 + distance / size**2))
            total += weight * (self.at(t, "deviation") - self.at(t, "level"))
        return total / mass

    def row(self, t, step, profile):
        """The row that forecasts t + step from t, with its base and its scale."""
        at, now, season, target = self.at, self.rows[t], self.season, t + step
        level, size = now["level"], now["scale"] + 0.3 * now["slow_scale"] + 1e-5
        same, outer = (target - period * -(-step // period) for period in (season, self.week))
        step = min(step, self.arrays["max_step"][0])

        def lag(row):
            return at(row, "deviation") - level

        rise, anomaly = profile - now["profile_level"], profile - at(same, "profile_in_phase")
        unusual = now["deviation"] - now["shape"] - now["season_mean"] if season > 1 else lag(t)
        x = [lag(t), lag(t - 1)]
        x += [now[name] - level for name in ("fast", "season_mean", "median", "slow", "slowest")]
        x += [unusual / step, rise, anomaly]
        for name, value in ("rise", rise), ("anomaly", anomaly):
            x.append(value * now[f"{name}_product"] / (now[f"{name}_square"] + 0.1 * size**2))
        if season == 1:
            x += [lag(t - k) for k in range(2, 11)]
        else:
            x += [lag(same), (lag(same - 1) + lag(min(same + 1, t))) / 2]
            x += [at(same, "phase_median") - level, at(same, "shape")]
            x += [
                self._similar(same, target, profile, size),
                at(outer, "outer_shape"),
                lag(t - season),
            ]
            x += [at(t - self.week, "deviation") - at(t - self.week, "level")]
            x += [at(t - self.week, "outer_shape")]
            size += 2 * at(same, "phase_scale")
        place = [np.log(step + 1), *self.arrays["phases"][target % season, 1:3]]
        return [1, 0, *np.clip(np.array(x) / size, -30, 30), 0, *place], profile + level, size


def forecasts(arrays, y, profiles, pairs):
    """For each pair of the last known row and a step. `profiles` run on past `y`."""
    (center, spread), power = arrays["center_and_spread"], 2 ** arrays["n_roots"][0]
    z = (np.sign(y) * np.abs(y) ** (1 / power) - center) / spread
    z = np.sign(z) * np.minimum(np.abs(z), 30 * (1 + np.log(np.maximum(np.abs(z) / 30, 1))))
    averages = Averages(arrays, z - profiles[: len(y)], profiles)
    built = [averages.row(t, step, profiles[t + step]) for t, step in pairs]
    rows, bases, scales = map(np.array, zip(*built, strict=True))
    z = bases + scales * predict(arrays, "correction", rows)
    rooted = center + spread * np.where(
        np.abs(z) > 30, np.sign(z) * 30 * np.exp(np.abs(z) / 30 - 1), z
    )
    last = [t for t, _ in pairs]
    low, high = np.minimum.accumulate(y)[last], np.maximum.accumulate(y)[last]
    floor, ceiling = low - (high - low) / 2, high + (high - low) / 2
    floor = np.where(low >= 0, np.maximum(floor, 0), floor)
    ceiling = np.where((low < 0) & (high <= 0), np.minimum(ceiling, 0), ceiling)
    return np.clip(np.sign(rooted) * np.abs(rooted) ** power, floor, ceiling)
