"""How often the bounds of simulations hold when their laws are estimates, and what doubt costs.

The data are drawn by NumPy. A drift's true value is from SciPy, and a plant's from a simulation of its true laws to 0.2%.
"""
import json
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from measure import Bench, against, duration, row

TESTS = 1000
UNITS = 20
Random = np.random.Generator


@dataclass
class Case:
    name: str
    data: str
    draw: Callable[[Random], str]
    model: str
    truth: float


def listed(values: np.ndarray) -> str:
    return "[" + ", ".join(f"{value:.7g}" for value in values) + "]"


def answer(bench: Bench, study: str, seed: int) -> dict[str, float | None] | None:
    path = bench.folder / f"doubt-{seed}.rel"
    path.write_text(study)
    command = [str(bench.build / "rel"), "run", str(path), "--format", "json", "--threads", "1", "--seed", str(seed)]
    done = subprocess.run(command, capture_output=True, text=True)
    path.unlink()
    return json.loads(done.stdout)["results"]["x"] if done.returncode == 0 else None


def estimate(name: str, law: str, lives: np.ndarray, failures: int) -> str:
    return f"estimate {name} {{ from = test {{ units = {UNITS}, failures = {listed(np.sort(lives)[:failures])} h, scheme = NUr }}, law = {law} }}\n"


PLANT = """
object pump { life = pump_life, repair = lognormal(150 h, 0.6) }
object valve { life = valve_life, repair = lognormal(4 h, 0.5) }
system plant { structure = series(valve, standby(copies(pump, 2)), k_of_n(2, copies(pump, 3))), crews = 2 }
"""
TRUE_LAWS = "let pump_life = weibull(3000 h, 2)\nlet valve_life = lognormal(4000 h, 0.8)\n"


def plant_data(random: Random, failures: int) -> str:
    pumps = estimate("pump_life", "weibull", 3000 * random.weibull(2, UNITS), failures)
    return pumps + estimate("valve_life", "lognormal", 4000 * random.lognormal(0, 0.8, UNITS), failures)


def plant(bench: Bench, name: str, question: str, failures: int) -> Case:
    def model(precision: str) -> str:
        return PLANT + f"simulation run {{ of = plant, precision = {precision} }}\nreport {{ x = {question} }}"

    truth = answer(bench, TRUE_LAWS + model("0.2%"), 0)
    assert truth and truth["value"]
    return Case(name, f"2 tests to failure {failures} of {UNITS}", lambda random: plant_data(random, failures), model("3%"), truth["value"])


# The mean at age 0, its fall by 6000 h, the power, and the deviation at those two ages.
TRENDS = {"pump": (0.95, 0.18, 1.3, 0.008, 0.025), "seal": (0.98, 0.06, 1.0, 0.005, 0.012)}
LIMITS = {"pump": 0.7, "seal": 0.89}


def reading_law(name: str, age: np.ndarray | float) -> stats.rv_continuous:
    start, fall, power, first_sd, last_sd = TRENDS[name]
    return stats.norm(start - fall * (age / 6000) ** power, first_sd + (last_sd - first_sd) * age / 6000)


def drift_data(random: Random, readings: int) -> str:
    ages = np.repeat(np.linspace(0, 6000, 6), readings // 6)
    return "".join(f"let {name}_wear = trend({listed(ages)} h, {listed(reading_law(name, ages).rvs(random_state=random))})\n" for name in TRENDS)


def drift(readings: int) -> Case:
    draws = "".join(f"let {name} ~ {name}_wear, " for name in TRENDS)
    works = " and ".join(f"{name} > {limit}" for name, limit in LIMITS.items())
    model = f"drift drive {{ {draws}works = {works} }}\nsimulation run {{ of = drive, horizon = 30_000 h }}\nreport {{ x = gamma_life(run, 90%) }}"
    truth = optimize.brentq(lambda age: np.prod([reading_law(name, age).sf(limit) for name, limit in LIMITS.items()]) - 0.9, 1, 30_000)
    return Case("90% life of a drift", f"2 trends of {readings} readings", lambda random: drift_data(random, readings), model, truth)


def row_for(bench: Bench, case: Case) -> str:
    tests = min(TESTS, bench.samples)
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda seed: answer(bench, case.draw(np.random.default_rng(seed)) + case.model, seed), range(1, tests + 1))
    found = [one for one in answers if one]
    lower = np.mean([one["lower"] is None or one["lower"] <= case.truth for one in found])
    upper = np.mean([one["upper"] is None or one["upper"] >= case.truth for one in found])
    is_open = np.mean([one["lower"] == 0 or one["upper"] in (None, 1) for one in found])
    return f"| {case.name} | {case.data} | {100 * len(found) / tests:.0f}% | {100 * lower:.1f} / {100 * upper:.1f} | {100 * is_open:.0f}% |"


def run_coverage(bench: Bench) -> None:
    print("| Question | Data | With a result | Lower / upper bound holds | A bound is open |\n|---|---|---|---|---|")
    questions = {"Unavailability of a plant": "unavailability(run)", "Its chance to fail in 1500 h": "unreliability(run, 1500 h)"}
    plants = [plant(bench, name, question, failures) for name, question in questions.items() for failures in (3, 8)]
    for case in [*plants, drift(12), drift(36)]:
        print(row_for(bench, case), flush=True)


def run_speed(bench: Bench) -> None:
    random = np.random.default_rng(1)
    for law in ("weibull", "lognormal"):
        parts = "".join(estimate(f"e{index}", law, 3000 * random.weibull(2, UNITS), 3) for index in range(10))
        items = ", ".join(f"object {{ life = e{index} }}" for index in range(10))
        asked = {"reliability": "reliability(s, 900 h)", "mean life": "mean_life(s)"}
        times = {name: bench.run(parts + f"let s = k_of_n(8, {items})\nreport {{ x = {call} }}").seconds for name, call in asked.items()}
        row(f"Bounds for 8 of 10 parts, each a {law} fit to 3 failures", ", ".join(f"{name} {duration(time)}" for name, time in times.items()))

    def beside_plain(job: str, study: str) -> None:
        plain = bench.run(study.replace("simulation run {", "simulation run { doubt = false,")).seconds
        against(job, bench.run(study).seconds, "with `doubt = false`", plain)

    for question in ("unavailability(run)", "unreliability(run, 1500 h)", "mean_life(run)"):
        beside_plain(f"`{question}` of a plant on two estimates", plant_data(random, 5) + PLANT + f"simulation run {{ of = plant }}\nreport {{ x = {question} }}")
    beside_plain("The 90% life of a drift on two trends", drift_data(random, 36) + drift(36).model)

    for failures in (2, 3, 10):
        fit = estimate("fit", "weibull", 3000 * random.weibull(2, UNITS), failures)
        stock = "spares shelf { item = fit, installed = 24, period = 1 year }\n"
        times = {member: bench.run(fit + stock + f"report {{ x = shelf.{member} }}").seconds for member in ("demand", "total", "achieved")}
        row(f"Spares for 24 places and three lives, on a Weibull fit to {failures} failures", ", ".join(f"`{name}` {duration(time)}" for name, time in times.items()))
