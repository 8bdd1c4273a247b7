"""Seeded random models that combine the language's features, each with the questions to ask of it.

In a question, @ stands for the model or for its simulation.
"""
import dataclasses
import random


@dataclasses.dataclass
class Model:
    kind: str
    # It declares `model`.
    text: str
    questions: list[str]


def between(dice, low, high):
    """Evenly in the logarithm."""
    return float(f"{low * (high / low) ** dice.random():.3g}")


def exponential(mean):
    return f"exponential(mean = {mean:g} h)"


def any_law(dice, scale):
    return dice.choice([
        exponential(scale),
        f"weibull({scale:g} h, {between(dice, 0.6, 4)})",
        f"lognormal({scale:g} h, {between(dice, 0.2, 1)})",
        f"gamma({scale / 2:g} h, {between(dice, 0.8, 4)})",
        f"dn({scale:g} h, {between(dice, 0.3, 1)})",
        f"loglogistic({scale:g} h, {between(dice, 3, 8)})",
        f"uniform({scale / 4:g} h, {2 * scale:g} h)",
        f"shifted(weibull({scale / 2:g} h, {between(dice, 1, 3)}), {scale / 2:g} h)",
        f"mixture([{exponential(scale / 5)}, weibull({scale:g} h, 3)], [25%, 75%])",
    ])


class Builder:
    """Grows a structure from items that `fields` describes."""

    def __init__(self, dice, fields, gates):
        self.dice, self.fields, self.gates = dice, fields, gates
        self.lines, self.items = [], []

    def item(self):
        self.items.append(f"item{len(self.items)}")
        self.lines.append(f"object {self.items[-1]} {{ {self.fields()} }}")
        return self.items[-1]

    def standby_options(self):
        warm = self.dice.choice(["", ", dormant = 0.3", ", dormant = 1"]) if "warm" in self.gates else ""
        return self.dice.choice(["", ", switch = 0.9"]) + warm

    def part(self, depth):
        dice = self.dice
        if depth == 0 or len(self.items) > 3:
            return dice.choice(self.items) if "shared" in self.gates and self.items and dice.random() < 0.15 else self.item()
        gate = dice.choice([gate for gate in self.gates if gate not in ("shared", "warm")])
        if gate == "vote":
            return f"k_of_n(2, copies({self.item()}, {dice.choice([3, 4])}))"
        if gate == "cause":
            return f"parallel(common_cause(copies({self.item()}, 2), {between(dice, 0.02, 0.3)}))"
        if gate == "pool":
            return f"standby(copies({self.item()}, {dice.choice([2, 3])}){self.standby_options()})"
        if gate == "spare":
            spare, options = self.item(), self.standby_options()
            return f"{dice.choice(['series', 'parallel'])}(standby({self.item()}, {spare}{options}), standby({self.item()}, {spare}{options}))"
        if gate == "bridge":
            first, second = self.item(), self.item()
            self.lines.append(f"let {first}s = copies({first}, 4)")
            ends = [("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")]
            edges = ", ".join(f'["{a}", "{b}", {first}s[{place}]]' for place, (a, b) in enumerate(ends, 1))
            return f'network([{edges}, ["b", "c", {second}]], from = "a", to = "d")'
        parts = f"{self.part(depth - 1)}, {self.part(dice.randrange(depth))}"
        return f"{gate}({parts}{self.standby_options() if gate == 'standby' else ''})"

    def declare(self, as_system, crews=None):
        structure = self.part(self.dice.choice([0, 1, 2, 2]))
        whole = f"system {{ structure = {structure}{f', crews = {crews}' if crews else ''} }}" if as_system else structure
        return "\n".join([*self.lines, f"let model = {whole}"])


def life_questions(dice, time):
    """The times are those of the model's own life, so that the runs have something to show."""
    share = dice.choice(["99%", "90%", "50%"])
    middle = "gamma_life(model, 60%)"
    return [f"unreliability(@, {time:g} h)", f"unreliability(@, {time / 30:g} h)", f"reliability(@, {middle})",
            f"reliability(@, {middle} / 2, age = {middle})", f"gamma_life(@, {share})", f"quantile(@, 30%, age = {middle})",
            f"hazard(@, {middle})", f"density(@, {middle} / 2)", "mean_life(@)", f"mean_life(@, age = {middle})",
            f"mean_life(@, horizon = {time:g} h)", "sd_life(@)"]


def repair_questions(time, stop):
    return ["availability(@)", "unavailability(@)", "mtbf(@)", "failure_flow(@)", "mean_downtime(@)",
            f"availability(@, {time:g} h)", f"maintainability(@, {stop:g} h)", f"operational_availability(@, {time:g} h)"]


def markov_system(dice):
    def fields():
        return f"life = {exponential(between(dice, 50, 500))}, repair = {exponential(between(dice, 10, 50))}"

    builder = Builder(dice, fields, ["series", "parallel", "standby", "vote", "pool", "spare", "cause", "bridge", "shared", "warm"])
    text = builder.declare(dice.random() < 0.8, dice.choice([1, 2, None]))
    return Model("Markov system", text, life_questions(dice, 60) + repair_questions(30, 15))


def reliable_system(dice):
    def fields():
        repair = f", repair = {exponential(between(dice, 0.5, 50))}" if dice.random() < 0.9 else ""
        return f"life = {exponential(between(dice, 1e3, 1e7))}{repair}"

    builder = Builder(dice, fields, ["series", "parallel", "parallel", "standby", "vote", "pool", "spare", "cause", "shared", "warm"])
    text = builder.declare(True, dice.choice([1, 2, None]))
    return Model("Reliable system", text, ["unreliability(@, 2000 h)", "unavailability(@)", "mtbf(@)", "mean_downtime(@)"])


def ageing_items(dice):
    def fields():
        if dice.random() < 0.1:
            return f"reliability = {1 - between(dice, 0.001, 0.1)}"
        scale = between(dice, 100, 1000)
        text = f"life = {any_law(dice, scale)}, repair = {dice.choice([any_law(dice, between(dice, 5, 50)), 'fixed(12 h)'])}"
        if dice.random() < 0.4:
            text += f", renew_at = {scale * between(dice, 0.3, 1.2):g} h" + dice.choice(["", ", renewal = fixed(3 h)", ", renewal = gamma(2 h, 2)"])
        return text

    builder = Builder(dice, fields, ["series", "parallel", "vote", "bridge", "shared"])
    return Model("Ageing items", builder.declare(dice.random() < 0.3), life_questions(dice, 300) + repair_questions(50, 10))


def ageing_standby(dice):
    builder = Builder(dice, lambda: f"life = {any_law(dice, between(dice, 100, 1000))}", ["series", "parallel", "standby", "pool", "cause"])
    return Model("Ageing standby", builder.declare(False), life_questions(dice, 300) + ["availability(@, 400 h)"])


def service(dice):
    channels = dice.choice([1, 2, 4])
    limits = dice.choice(["", ", waiting_room = 0", ", waiting_room = 3"]) + dice.choice(["", ", patience = 2 h"])
    load = between(dice, 0.3, 1.8 if limits else 0.85) * channels
    questions = [f"@.{member}" for member in ("busy", "idle", "in_queue", "in_system", "throughput", "wait", "sojourn", "loss", "idle_share")]
    questions += ["probability(@, 1)", "probability(@, [0, 2])", "probability(@, 1, 3 h)"]
    if dice.random() < 0.5:
        return Model("Service", f"service model {{ arrivals = {load / 3:g} per h, service_time = 3 h, channels = {channels}{limits} }}", questions)
    sources = dice.choice([3, 12])
    item = f"object {{ life = {exponential(3 * sources / load)}, repair = {exponential(3)} }}"
    return Model("Service", f"service model {{ item = {item}, sources = {sources}, channels = {channels}{limits} }}",
                 questions + ["@.queue_share", "availability(@)", "mean_downtime(@)"])


def line(dice):
    repair = between(dice, 0.5, 6)
    machines = ", ".join(f"object {{ life = {exponential(between(dice, 5, 60))}, repair = {exponential(repair)} }}" for _ in range(dice.choice([1, 3])))
    channels = dice.choice([1, 2, 4])
    text = f"line model {{ machines = [{machines}], rate = 10 per h, channels = {channels}, on_failure = {dice.choice(['carry_on', 'stop_all'])}, stock = {dice.choice([0, 15])} }}"
    volume = 80 * channels
    return Model("Line", text, ["throughput(@)", "throughput(@, 6 h)", f"task_time(@, {volume})", f"task_probability(@, {volume}, 11 h)",
                                f"output_retention(@, {channels})", "reliability(@, 3 h)", "mean_life(@)", *repair_questions(4, 2)])


def flow(dice):
    def machine():
        return f"object {{ life = {exponential(between(dice, 5, 40))}, repair = {exponential(between(dice, 0.5, 4))} }}"

    stages = f"stage {{ machine = {machine()}, rate = 40 per h }}, stage {{ machine = {machine()}, rate = 40 per h, buffer = {dice.choice([0, 30, 400])} }}"
    return Model("Flow", f"flow model {{ stages = [{stages}] }}", ["throughput(@)", "availability(@)", "unavailability(@)"])


KINDS = [markov_system, ageing_items, reliable_system, ageing_standby, service, markov_system, ageing_items, line, reliable_system, flow]


def model(seed):
    return KINDS[seed % len(KINDS)](random.Random(seed))
