"""Measure each speed and memory target as a ratio, and fail if one is missed."""

import argparse
import sys

import builds
import files
import kernels

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        builds.paper,
        builds.typesetting,
        builds.clone_to_figures,
        kernels.quadrature,
        kernels.fade_lengths,
        kernels.rays,
        kernels.closed_form,
        kernels.channel_calls,
        kernels.synthesis,
        builds.large_figure,
        builds.formulas,
        builds.long_trace,
        kernels.link_rate_trace,
        files.trace_files,
        files.path_list,
        files.fit,
        files.recording,
    )
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
missed = False
for name in parser.parse_args().only:
    for result in BENCHMARKS[name]():
        verdict = f"{result.relation} {result.target:<5g}{'met' if result.met else 'MISSED'}"
        print(f"{result.work:<52}{result.detail:<20}{result.value:>8.2f}  {verdict}", flush=True)
        missed |= not result.met
sys.exit(missed)
