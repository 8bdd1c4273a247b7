"""The simulator, beside batched NumPy and an event loop written by hand."""
import time

import numpy

from measure import Bench, against, duration, result, row, timed

DRIFT = """drift drive {{
  let age = t / 1 h
  let pump ~ normal(0.96 - 1.2e-05 * age^1.1, 0.01 + 4e-6 * age)
  let cylinder ~ normal(0.99 - 1e-5 * age, 0.005 + 3e-6 * age)
  let valve ~ normal(0.98 - 8e-6 * age, 0.005 + 2e-6 * age)
  let limit ~ normal(0.7, 0.02)
  works = pump > limit and cylinder * valve > 0.8
  effective = 18 s / (pump * cylinder * valve) <= 26 s
}}
report {{ x = reliability(simulation {{ of = drive, runs = {}, horizon = 16000 h }}, 5000 h) }}"""

UNIT = "object unit { life = weibull(1000 h, 2.2), repair = lognormal(80 h, 0.5) }\n"
SHOP = UNIT + "report { x = simulation { of = service { item = unit, sources = 30, channels = 3 }, runs = 200, horizon = 4e6 h }.in_system }"
SYSTEM = UNIT + "report { x = availability(simulation { of = system { structure = k_of_n(25, copies(unit, 30)), crews = 3 }, runs = 200, horizon = 4e6 h }) }"
RARE = """object channel { life = exponential(rate = 1e-6 per h), repair = exponential(mean = 10 h) }
report { x = unreliability(simulation { of = system { structure = k_of_n(2, copies(channel, 3)) }, horizon = 1000 h, precision = 1% }, 1000 h) }"""


def numpy_drift(samples: int, batch: int) -> tuple[float, float]:
    age = 5000.0
    random = numpy.random.Generator(numpy.random.SFC64(1))
    start = time.perf_counter()
    alive = 0
    for _ in range(samples // batch):
        pump = random.normal(0.96 - 1.2e-5 * age**1.1, 0.01 + 4e-6 * age, batch)
        chain = random.normal(0.99 - 1e-5 * age, 0.005 + 3e-6 * age, batch) * random.normal(0.98 - 8e-6 * age, 0.005 + 2e-6 * age, batch)
        alive += numpy.count_nonzero((pump > random.normal(0.7, 0.02, batch)) & (chain > 0.8) & (18 / (pump * chain) <= 26))
    return time.perf_counter() - start, alive / samples


def run(bench: Bench) -> None:
    samples = 40_000_000
    ours = bench.run(DRIFT.format(samples), "--threads", "1")
    peer, share = min(numpy_drift(samples, batch) for batch in (10_000, 100_000, 1_000_000))
    assert abs(result(ours) - share) < 1e-3
    against("Drift with four normal draws and three conditions, 40 million samples, one thread", ours.seconds, "NumPy at its best batch size", peer)

    loop = timed([bench.build / "bench_repair_shop_peer", "8e8"], 3)
    events, in_system = map(float, loop.output.split())
    shop = bench.run(SHOP, "--threads", "1")
    assert abs(result(shop) / in_system - 1) < 0.01
    for job, found in (("Repair shop of 30 Weibull units and 3 crews", shop), ("The same units as a 25-of-30 `system`", bench.run(SYSTEM, "--threads", "1"))):
        against(f"{job}, {events / 1e6:.0f} million events, one thread", found.seconds, "A hand-written heap loop", loop.seconds)

    gains = []
    for name, study in (("drift", DRIFT.format(5 * samples)), ("repair shop", SHOP.replace("200", "600")), ("system", SYSTEM)):
        one, two = (bench.run(study, "--threads", threads) for threads in ("1", "2"))
        assert one.output == two.output
        gains.append(f"{name} {one.seconds / two.seconds:.2f}")
    row("Speed on two threads over one, with identical reports", ", ".join(gains))
    row("Memory for a million and for 300 million drift samples", " and ".join(f"{bench.megabytes(DRIFT.format(runs)):.0f} MB" for runs in (1e6, 3e8)))
    rare = bench.run(RARE)
    row(f"A failure probability of {result(rare):.2g} to within 1%", duration(rare.seconds))
