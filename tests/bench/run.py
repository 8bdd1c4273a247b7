"""Prints the tables of docs/performance.md and docs/coverage.md."""
import argparse
import pathlib
import subprocess
import tempfile
from collections.abc import Callable

import agreement
import doubt
import fitting
import fleets
import life_models
import models

import rare
import sampling
import tables
import tails
from measure import Bench

SPEED: dict[str, Callable[[Bench], None]] = {"fitting": fitting.run, "life-models": life_models.run, "fleets": fleets.run,
                                             "tables": tables.run, "trees": models.run_trees, "models": models.run, "sampling": sampling.run, "doubt": doubt.run_speed}
SIMULATED: dict[str, Callable[[Bench], None]] = {"coverage-rare": rare.run, "coverage-tails": tails.run, "coverage-simulated": doubt.run_coverage, "differential": agreement.run}
COVERAGE = {"coverage": "life", "coverage-mean": "mean", "coverage-systems": "systems", "coverage-records": "records", "coverage-curves": "curves", "coverage-models": "models",
            "coverage-fleets": "fleets"}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join([*SPEED, *COVERAGE, *SIMULATED])}; by default all")
    parser.add_argument("--trees", type=pathlib.Path, metavar="FOLDER", help="a folder of Open-PSA files, such as the Aralia set")
    parser.add_argument("--samples", type=int, default=2000, help="for each cell of a coverage table")
    parser.add_argument("--build", type=pathlib.Path, required=True, help=argparse.SUPPRESS)
    options = parser.parse_args()
    parts: list[str] = options.parts or [*SPEED, *COVERAGE, *SIMULATED]
    if unknown := set(parts) - {*SPEED, *COVERAGE, *SIMULATED}:
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.build.resolve(), pathlib.Path(folder), options.trees, options.samples)
        if set(parts) & set(SPEED):
            print("| Job | rel | Peer |\n|---|---|---|")
        for part in parts:
            if part in SPEED:
                SPEED[part](bench)
                continue
            print(f"\n{part}\n", flush=True)
            if part in SIMULATED:
                SIMULATED[part](bench)
            else:
                subprocess.run([bench.build / "bench_coverage", COVERAGE[part], str(bench.samples)], check=True)


main()
