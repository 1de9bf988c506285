"""One shard of a figure's simulation."""

from vmf_fading._pipeline import job, points, shard

job.run(
    lambda output, grid, simulation, traces: points.save(
        output, shard.simulate(grid, traces, **simulation)
    )
)
