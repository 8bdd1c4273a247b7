"""The long form of the differential test: how often simulated bounds hold the exact answer, over random models."""
import collections
import pathlib
import re
import sys

from measure import Bench

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "program"))
import differential  # noqa: E402
import random_models  # noqa: E402

MODELS = 250
GROUPS = {
    "`reliability`, `unreliability`": ("reliability", "unreliability"),
    "`quantile`, `gamma_life`": ("quantile", "gamma_life"),
    "`hazard`, `density`": ("hazard", "density"),
    "`mean_life`": ("mean_life",),
    "`sd_life`": ("sd_life",),
    "`availability`, `unavailability`": ("availability", "unavailability"),
    "`mtbf`, `failure_flow`, `mean_downtime`": ("mtbf", "failure_flow", "mean_downtime"),
    "`maintainability`, `operational_availability`": ("maintainability", "operational_availability"),
    "Output and orders": ("throughput", "task_time", "task_probability", "output_retention"),
}


def group_of(question: str) -> str:
    name = re.split(r"\W", question)[0]
    return next((group for group, names in GROUPS.items() if name in names), "A service's members and states")


def is_far_off(one: differential.Comparison) -> bool:
    """Outside three times the bounds' own reach, which is about five standard errors."""
    value, lower, upper = (one.simulated[member] for member in ("value", "lower", "upper"))
    reach = value - lower if one.exact < value else float("inf") if upper is None else upper - value
    return abs(one.exact - value) > 3 * reach + 1e-7 * one.exact


def run(bench: Bench, seeds: range = range(1000, 1000 + MODELS)) -> None:
    counts: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    for seed in seeds:
        model = random_models.model(seed)
        for one in differential.compare(bench.build / "rel", model, f"runs = 2000, seed = {seed}"):
            count = counts[group_of(one.question)]
            if isinstance(one.simulated, str):
                count["declined"] += 1
                if not any(reason in one.simulated for reason in differential.DECLINES):
                    print(f"seed {seed}: {one}", file=sys.stderr)
                continue
            count.update(answers=1, lower=int(one.lower_holds()), upper=int(one.upper_holds()), far=int(is_far_off(one)))
            if is_far_off(one):
                print(f"seed {seed}: {one}", file=sys.stderr)
    print("| Question | Answers | Lower / upper bound holds | Far off | Declined |\n|---|---|---|---|---|")
    for group, count in sorted(counts.items()):
        held = " / ".join(f"{100 * count[side] / count['answers']:.1f}" for side in ("lower", "upper"))
        print(f"| {group} | {count['answers']} | {held} | {count['far']} | {count['declined']} |")
