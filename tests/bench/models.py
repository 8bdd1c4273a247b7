"""Exact models: fault trees beside SCRAM, and large structures, chains, stocks, queues, shifts and studies."""
import re

from measure import Bench, against, duration, result, row, timed

PART = "fn part(k) = object { life = weibull((1000 + k) * 1 h, 1.5) }\n"
FLEET = "object p { life = exponential(mean = 900 h), repair = exponential(mean = 100 h) }\n"
JOBS = {
    "10,000 unlike items in series-parallel: reliability and mean life":
        PART + "let s = series(parallel(part(k), part(k + 0.5)) for k in 1..5000)\nreport { x = reliability(s, 50 h), y = mean_life(s) }",
    "Steady state of a 100,000-state birth-death chain":
        "markov m { transitions = join([[k, k + 1, 1] for k in 1..99_999], [[k + 1, k, 1.1] for k in 1..99_999]), up = 1..50 }\nreport { x = availability(m) }",
    "Steady state of a 316 by 316 grid of states":
        "fn moves(di, dj, rate) = [[316 * i + j, 316 * (i + di) + j + dj, rate] for i in max(0, -di) .. 315 - max(0, di) for j in max(0, -dj) .. 315 - max(0, dj)]\n"
        "markov m { transitions = join(moves(1, 0, 1), moves(-1, 0, 1.1), moves(0, 1, 1e-3), moves(0, -1, 2e-3)), up = [0] }\nreport { x = availability(m) }",
    "A stock for a mean demand of a million, exponential and wearing":
        "fn stock(law) = spares { item = law, installed = 200_000, period = 5000 h }.total\nreport { x = stock(exponential(1000 h)), y = stock(weibull(1000 h, 2)) }",
    "Queues of 100,000 sources and of 5,000 channels":
        FLEET + "report { x = service { item = p, sources = 100_000, channels = 10_100 }.wait, y = service { arrivals = 4900 per h, service_time = 1 h, channels = 5000 }.wait }",
    "The proven cheapest kit of 1,000 part types":
        "fn stock(k) = spares { item = exponential(rate = exp(3 * sin(k))), period = 1, price = round(100 * exp(5 + 3 * sin(7.7 * k))) / 100 }\n"
        "kit box { items = [stock(k) for k in 1..1000], confidence = 95% }\nreport { x = box.cost }\nrequire box.gap == 0",
    "A shift of 8 stages and 16 steps, failure chances of 5%, three repair times, tolerance 1e-4":
        "flow f { step = 30 min, tolerance = 1e-4, stages = [stage { rate = (104 + mod(37 * k, 50)) / 1 h, buffer = 200, failure_chance = 5%, repair = discrete([0.5, 1, 2] h) } for k in 1..8] }\n"
        "report { x = task_probability(f, 760, 8 h) }",
}


def run(bench: Bench) -> None:
    for job, study in JOBS.items():
        row(job, duration(bench.run(study, repeats=3).seconds))
    times = []
    for count in (1000, 10_000):
        lines = "".join(f"let v{k} = v{k + 1} + mean_life(weibull({k + 1} h, 2))\n" for k in range(count))
        times.append(duration(bench.run(f"{lines}let v{count} = 0\nreport {{ x = v0 }}").seconds))
    row("Studies of 1,000 and of 10,000 declarations", " and ".join(times))


def run_trees(bench: Bench) -> None:
    if not bench.trees:
        row("Fault trees", "not run: give `--trees FOLDER`")
        return
    ratios: dict[str, float] = {}
    ours_total = peer_total = 0.0
    for tree in sorted(bench.trees.resolve().glob("*.xml")):
        study = f'report {{ x = unreliability(fault_tree("{tree}")) }}'
        report = bench.folder / "scram.xml"
        peer = timed(["scram", "--bdd", "--probability", "true", "--limit-order", "1", tree, "-o", report], 3, 15)
        ours = timed(bench.command(study), 3, 120)
        if peer.status != 0:
            outcome = f"{result(ours):.6g}" if ours.status == 0 else "refused"
            row(f"The fault tree {tree.stem}: {outcome}", f"{duration(ours.seconds)}, {bench.megabytes(study):.0f} MB", "SCRAM: no answer in 15 s")
            continue
        match = re.search(r'probability="([^"]+)"', report.read_text())
        assert match and abs(result(ours) / float(match[1]) - 1) < 1e-5, tree
        ratios[tree.stem] = peer.seconds / ours.seconds
        ours_total += ours.seconds
        peer_total += peer.seconds
    against(f"The {len(ratios)} fault trees that SCRAM solves, in total", ours_total, "SCRAM", peer_total)
    closest = min(ratios, key=lambda name: ratios[name])
    row(f"The closest of them, {closest}", "", f"SCRAM: {ratios[closest]:.2f} times as long")
