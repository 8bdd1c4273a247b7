"""How often the bounds of importance sampling hold, over many seeds."""
import json
import subprocess
import time

from measure import Bench
from rare_models import MODELS, PARTS, RareModel

SEEDS = 100
PRECISION = "10%"


def report_of(bench: Bench, study: str) -> dict:
    path = bench.folder / "rare.rel"
    path.write_text(study)
    done = subprocess.run([bench.build / "rel", "run", path, "--format", "json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def row_for(bench: Bench, model: RareModel, seeds: int, effort: str) -> str:
    declared = f"{PARTS}let model = {model.model}\n"
    truth = model.truth() if model.truth else report_of(bench, f"{declared}report {{ x = {model.question.replace('@', 'model')} }}")["results"]["x"]["value"]
    lines = [f"x{seed} = " + model.question.replace("@", f"simulation {{ of = model, {effort}, seed = {seed} }}") for seed in range(1, seeds + 1)]
    start = time.perf_counter()
    report = report_of(bench, declared + "report {\n" + "\n".join(lines) + "\n}")
    seconds = (time.perf_counter() - start) / seeds
    found = list(report["results"].values())
    lower = sum(one["lower"] <= truth for one in found)
    upper = sum(one["upper"] >= truth for one in found)
    bias = sum(one["value"] for one in found) / seeds / truth - 1
    others = sum(one["method"] != "importance_sampling" for one in found)
    return f"| {model.name} | {truth:.3g} | {100 * lower / seeds:.0f} | {100 * upper / seeds:.0f} | {100 * bias:+.1f}% | {len(report['diagnostics'])} | {others} | {seconds:.2f} |"


def run(bench: Bench) -> None:
    print("| Model | True value | Lower holds, % | Upper holds, % | Mean error | Warnings | Plain | Seconds |\n|---|---|---|---|---|---|---|---|")
    for model in MODELS:
        print(row_for(bench, model, SEEDS, f"runs = {model.runs}" if model.runs else f"precision = {PRECISION}"), flush=True)
