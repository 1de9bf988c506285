"""Estimate how long a computation takes, and refuse one that is too large.

The costs below were measured on one processor core.
"""

import math
from collections.abc import Mapping

from vmf_fading._common import axes, limits
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import role_of
from vmf_fading._equations.arrays import TRACE_BLOCK
from vmf_fading._model.declaration import Cost, Quantity, integrates_over_paths
from vmf_fading._model.geometry import SPEED_OF_LIGHT, SPREADS
from vmf_fading._values.grid import Grid, Sampling, Shard, Sweep
from vmf_fading._values.schema import SimulationEntry

# In microseconds.
SPREAD = Cost(0.4, 8)  # of one cluster
RICE = Cost(12, 18)  # of one level with a line of sight
PATH_INTEGRAL, OCTAVES = 400_000, 8  # durations share an integral within each of about 8 octaves
CLUSTER_IN_AN_INTEGRAL = 100  # for its autocorrelation at about 200 lags
SOLVED_CLUSTER = 10_000  # of one distinct cluster that is given by its spreads
RAY_INTEGRAL, LEVEL_OF_RAYS = 200_000, 500  # of one channel with rays, and of each of its levels
NODES = 80  # in a convolution, each pair of clusters costs as much as this many densities
SAMPLE, TIMED_LEVEL = 0.045, 0.004  # of one sample
PATH, PATH_IN_A_BLOCK, PATH_IN_A_SUM, TRACE = 0.7, 0.095, 0.04, 300


def theory_seconds(grid: Grid, quantity: Quantity, method: str) -> float:
    parts = sum(_built_in_seconds(grid, part, method) for part in quantity.parts)
    return parts + solving_seconds(grid.sweep)


def solving_seconds(sweep: Sweep) -> float:
    """Estimate the time to solve for each distinct cluster that is given by its spreads."""
    count, free = 0, sweep.free_numbers
    for prefix in sweep.prefixes:
        names = [prefix + name for name in (*SPREADS, "elevation_deg") if prefix + name in sweep]
        if prefix + SPREADS[0] in sweep:
            count += math.prod(axes.size(free[name]) for name in sweep.formulas.sources(*names))
        count += sum(table.share.size for table in sweep.tables_at(prefix) if table.spreads)
    is_solved = any(end.shape != "small_angle" for ends in sweep.choices() for end in ends)
    return is_solved * count * SOLVED_CLUSTER / 1e6


def _built_in_seconds(grid: Grid, quantity: Quantity, method: str) -> float:
    sweep, by_quadrature = grid.sweep, method == "quadrature"
    width = grid.size_of(*grid.within_a_channel)
    if integrates_over_paths(quantity.name, method):
        names = (name for name in grid.arguments if name in quantity.argument_names)
        levels, durations = map(grid.size_of, names)
        integrals = levels * min(durations, OCTAVES) * sweep.numeric_count
        clusters_of_each = (sum(end.most_clusters for end in ends) for ends in sweep.choices())
        one_of_each_table = sum(
            PATH_INTEGRAL + CLUSTER_IN_AN_INTEGRAL * n for n in clusters_of_each
        )
        return integrals * one_of_each_table / 1e6
    total = 0.0
    for ends in sweep.choices():
        clusters = [end.most_clusters for end in ends]
        if quantity.cost is None:
            rice = RICE[by_quadrature] if sweep.has_los and quantity.of_envelope else 0.05
            total += sum(clusters) * SPREAD[by_quadrature] + width * rice
            has_several_paths = max(clusters) > 1 or sweep.has_los
            if quantity.of_envelope and sweep.may_have_rays and has_several_paths:
                total += RAY_INTEGRAL + width * LEVEL_OF_RAYS
        elif quantity.name == "doppler_pdf" and len(ends) == 2:
            total += math.prod(clusters) * width * NODES * quantity.cost[by_quadrature]
        else:
            panels = _panels(grid) if by_quadrature else 1
            repeats = (
                max(axes.ends(grid.arguments["order"])) + 1 if "order" in grid.arguments else width
            )
            total += sum(clusters) * repeats * panels * quantity.cost[by_quadrature]
    return total * sweep.numeric_count / 1e6


def trace_seconds(plan: Shard) -> float:
    """Estimate the time for one trace of every channel. Each block sums all the paths anew."""
    arguments, sampling = plan.grid.arguments, plan.sampling
    sizes = list(map(plan.grid.size_of, arguments))
    has_level = bool(arguments.keys() & {"level_db", "rho"})
    samples = sampling.samples if has_level else 0
    timed = sizes[0] * TIMED_LEVEL if len(arguments) > 1 else 0
    # Each lag needs a sum over all paths. So does each time, unless the times are evenly spaced.
    sums = sum(
        plan.grid.size_of(name)
        for name, axis in arguments.items()
        if role_of(name) == "lag" or (role_of(name) == "time" and not isinstance(axis, axes.Range))
    )
    total = 0.0
    for ends in plan.grid.sweep.choices():
        paths = max(sampling.paths, *(2 * end.most_clusters for end in ends))
        per_path = PATH * len(ends) + math.ceil(samples / TRACE_BLOCK) * PATH_IN_A_BLOCK
        per_path += sums * PATH_IN_A_SUM
        total += TRACE + paths * per_path + samples * (SAMPLE + timed)
    return total * plan.grid.sweep.numeric_count / 1e6


def shard_minutes(plan: Shard) -> int:
    """Estimate the minutes to ask of a cluster, whose cores may be several times slower."""
    return 5 + math.ceil(4 * (plan.last - plan.first + 1) * trace_seconds(plan) / 60)


def _panels(grid: Grid) -> float:
    """Count the panels of a correlation's quadrature: one for every 40 radians, up to 5,000."""
    for name, axis in grid.arguments.items():
        if role_of(name) in ("lag", "distance"):
            f_max = highest_f_max(grid.sweep) if name == "lag_s" else 1
            panels = abs(axes.expand(axes.thinned(axis, 100))) * f_max * 4 * math.pi / 40
            return float(1 + (panels * (panels < 5000)).mean())
    return 1


def highest_f_max(sweep: Sweep) -> float:
    def highest(name: str) -> float:
        return max(max(axes.ends(sweep.numbers.get(p + name, (0,)))) for p in sweep.prefixes)

    speed = max(highest("speed_mps"), highest("speed_kmh") / 3.6)
    return max(highest("f_max_hz"), speed * highest("carrier_hz") / SPEED_OF_LIGHT)


def sampling_of(quantity: Quantity, settings: SimulationEntry) -> Sampling:
    return Sampling(quantity.counted, settings.seed, settings.samples, settings.paths)


def traces_of(quantity: Quantity, settings: SimulationEntry) -> int:
    return 1 if quantity.kind == "trace" else settings.traces


def refuse_unused_settings(quantity: Quantity, given: Mapping[str, object]) -> None:
    if quantity.kind == "trace" and (unused := sorted(given.keys() - {"seed"})):
        raise StudyError(
            f"{quantity.name} is one trace, on which {unused[0]} has no effect; give only seed"
        )


def check_seconds(seconds: Mapping[str, float]) -> None:
    """Refuse a computation that takes too long. `seconds` has an estimate for each method."""
    if (hours := sum(seconds.values()) / 3600) > limits.CORE_HOURS:
        method = max(seconds, key=seconds.__getitem__)
        hint = "use fewer points, or fewer clusters (`fit` reduces a table)"
        if method == "simulation":
            hint = "lower traces, samples, paths or the grid"
        raise StudyError(
            f"this would take about {hours:,.0f} core-hours, most of them in {method}, over the "
            f"limit of {limits.CORE_HOURS}; {hint}"
        )
