"""How often the bounds of a simulated mean hold where a law has a long tail. The true values are from SciPy's moments."""
from dataclasses import dataclass

from scipy import stats

from measure import Bench
from rare import report_of

SEEDS = 100


@dataclass
class Case:
    name: str
    model: str
    effort: str
    question: str
    truth: float


def moments(family: str, scale: float, shape: float) -> tuple[float, float]:
    law = {"loglogistic": stats.fisk, "lognormal": stats.lognorm}[family](shape, scale=scale)
    return law.moment(1), law.moment(2)


def drift(family: str, shape: float, horizon: str) -> Case:
    model = f"drift model {{ let x ~ {family}(1000, {shape}), works = x > t / 1 h }}"
    return Case(f"Mean life of a drift, {family} {shape}", model, f"horizon = {horizon}, runs = 20000", "mean_life(@)", moments(family, 1000, shape)[0])


def queue(family: str, shape: float) -> Case:
    """The true wait is by Pollaczek and Khinchine's formula."""
    rate = 0.01
    mean, mean_square = moments(family, 10, shape)
    model = f"service model {{ arrivals = {rate} per h, service_time = {family}(10 h, {shape}) }}"
    return Case(f"Wait in a queue, {family} {shape}", model, "runs = 200", "@.wait", rate * mean_square / 2 / (1 - rate * mean))


def row_for(bench: Bench, case: Case) -> str:
    lines = [f"x{seed} = " + case.question.replace("@", f"simulation {{ of = model, {case.effort}, seed = {seed} }}") for seed in range(1, SEEDS + 1)]
    found = report_of(bench, case.model + "\nreport {\n" + "\n".join(lines) + "\n}")["results"].values()
    lower = sum(one["lower"] <= case.truth for one in found)
    upper = sum(one["upper"] is None or one["upper"] >= case.truth for one in found)
    unbounded = sum(one["upper"] is None for one in found)
    return f"| {case.name} | {case.truth:.4g} | {100 * lower / SEEDS:.0f} / {100 * upper / SEEDS:.0f} | {100 * unbounded / SEEDS:.0f}% |"


def run(bench: Bench) -> None:
    print("| Question, law and shape | True value, h | Lower / upper bound holds | No upper bound |\n|---|---|---|---|")
    drifts = [drift("lognormal", 1, "1e6 h"), drift("lognormal", 3, "1e10 h"), *(drift("loglogistic", shape, "1e9 h") for shape in (3, 1.5, 1.2))]
    queues = [queue("lognormal", 0.5), queue("lognormal", 1.5), *(queue("loglogistic", shape) for shape in (4, 3, 2.5, 2.2))]
    for case in drifts + queues:
        print(row_for(bench, case), flush=True)
