"""Systems that rarely fail, each with its true answer: from rel's exact solvers, or from a formula integrated by SciPy."""
import dataclasses
import math
from collections.abc import Callable

import numpy
from scipy import integrate, stats

Curve = Callable[[float], float]


@dataclasses.dataclass(frozen=True)
class RareModel:
    name: str
    model: str
    question: str
    # Left out where the exact solver answers the same question.
    truth: Callable[[], float] | None = None
    # Given for the models that sampling to a precision would never be sure of.
    runs: int | None = None


def area(curve: Curve, scale: float) -> float:
    """The integral over all times, taken in their logarithm."""
    ends = numpy.log(scale) + numpy.arange(-30, 16, 0.5)
    return sum(integrate.quad(lambda u: curve(math.exp(u)) * math.exp(u), a, b, epsabs=1e-200, epsrel=1e-7)[0] for a, b in zip(ends, ends[1:]))


def cold_pair_unavailability(life: stats.rv_continuous, repair: stats.rv_continuous) -> float:
    """With one crew, each cycle lasts the longer of a life and a repair (Gnedenko, Belyayev and Solovyev)."""
    down = area(lambda t: life.cdf(t) * repair.sf(t), repair.median())
    return down / (life.mean() + down)


def one_crew_unavailability(units: int, needed: int, mean_life: float, repair: stats.rv_continuous, cold: bool = False) -> float:
    """Exponential lives and any repair law: the chain of the numbers that work when a repair begins."""
    def left(start: int, end: int, t: float) -> float:
        if not cold:
            return stats.binom.pmf(start - end, start, -math.expm1(-t / mean_life))
        return stats.poisson.pmf(start - end, t / mean_life) if end > 0 else stats.poisson.sf(start - 1, t / mean_life)

    def ends_with(start: int, end: int) -> float:
        return area(lambda t: left(start, end, t) * repair.pdf(t), repair.median())

    top = units - 1
    chances = {(start, end): ends_with(start, end) for start in range(1, units) for end in range(start + 1)}
    # The chain climbs by one at most, so the flows across each cut give its shares without subtraction.
    shares = {top: 1.0}
    for state in range(top - 1, 0, -1):
        falls = sum(shares[start] * chances[start, end] for start in range(state + 1, units) for end in range(state))
        shares[state] = falls / chances[state, state]
    idle = chances[top, top] * mean_life / (1 if cold else units)
    down = sum(share * area(lambda t: repair.sf(t) * sum(left(start, end, t) for end in range(min(needed, start + 1))), repair.median())
               for start, share in shares.items())
    return down / (idle + repair.mean() * sum(shares.values()))


def item(life: str, repair: str = "", more: str = "") -> str:
    return f"object {{ life = {life}{', repair = ' + repair if repair else ''}{', ' + more if more else ''} }}"


def steady(mean: float, repair: float = 0) -> str:
    return item(f"exponential(mean = {mean} h)", f"exponential(mean = {repair} h)" if repair else "")


def system(structure: str, crews: int = 0) -> str:
    return f"system {{ structure = {structure}{f', crews = {crews}' if crews else ''} }}"


def by(hours: float) -> str:
    return f"unreliability(@, {hours} h)"


DOWN = "unavailability(@)"
WEARING = item("weibull(1000 h, 3)", "lognormal(2 h, 0.8)")

MODELS = [
    RareModel("12 in cold standby, beside a relay", f"series(standby(copies({steady(1000)}, 12)), {steady(1e12)})", by(1000)),
    RareModel("30 in cold standby", f"standby(copies({steady(1000)}, 30))", by(8000)),
    RareModel("8 in warm standby, fallible change-over", f"standby(copies({steady(1000)}, 8), switch = 1 - 1e-9, dormant = 0.2)", by(200)),
    RareModel("Lognormal cold pair", f"standby(copies({item('lognormal(1000 h, 0.3)')}, 2))", by(700)),
    RareModel("6 Weibull in cold standby", f"standby(copies({item('weibull(1000 h, 3)')}, 6))", by(1800)),
    RareModel("4 with early failures in cold standby", f"standby(copies({item('weibull(1e6 h, 0.4)')}, 4))", by(100)),
    RareModel("Unlike wearing items in cold standby",
              f"standby({item('weibull(20 h, 1.5)')}, {item('lognormal(1000 h, 0.2)')}, {item('dn(300 h, 0.5)')}, {item('gamma(50 h, 2)')})", by(560)),
    RareModel("Two deep groups and a relay",
              f"series(standby(copies({item('gamma(300 h, 4)')}, 3)), standby(copies({steady(2500)}, 6)), {steady(1e10)})", by(600)),
    RareModel("Nested standby", f"standby(standby(copies({steady(900)}, 3), switch = 0.999999), parallel(copies({steady(500)}, 2)), {steady(2000)})", by(60)),
    RareModel("3 of 4 unlike wearing items",
              f"k_of_n(3, {item('weibull(1e5 h, 2)')}, {item('weibull(2e5 h, 1.5)')}, {item('dm(2e4 h, 0.9)')}, {item('lognormal(1e5 h, 1)')})", by(1000)),
    RareModel("8 Weibull in parallel, beside a relay", f"series(parallel(copies({item('weibull(1000 h, 2)')}, 8)), {steady(1e11)})", by(300)),
    RareModel("20 of 40 that often fail", f"k_of_n(20, copies({item('weibull(1000 h, 1.5)')}, 40))", by(300)),
    RareModel("Fixed chances beside a relay", f"series(k_of_n(17, copies(object {{ reliability = 0.999 }}, 20)), {steady(2e11)})", by(1000)),
    RareModel("Common cause in a triple", f"parallel(common_cause(copies({item('weibull(1e4 h, 1.5)')}, 3), 1e-4))", by(500)),
    RareModel("Renewed pair", f"parallel(copies({item('weibull(1000 h, 4)', more='renew_at = 80 h')}, 2))", by(2000)),
    RareModel("2 of 3, repaired", system(f"k_of_n(2, copies({steady(1e6, 10)}, 3))"), by(1000)),
    RareModel("Unequal triple, one crew", system(f"parallel({steady(1e4, 5)}, {steady(1e7, 20)}, {steady(1e5, 1)})", 1), by(1000)),
    RareModel("26 of 30, one crew", system(f"k_of_n(26, copies({steady(1e5, 10)}, 30))", 1), by(1000)),
    RareModel("22 of 30, busy", system(f"k_of_n(22, copies({steady(1000, 10)}, 30))"), by(200)),
    RareModel("10 in cold standby, one busy crew", system(f"standby(copies({steady(100, 15)}, 10))", 1), by(2000)),
    RareModel("14 of 30, three busy crews", system(f"k_of_n(14, copies({steady(500, 20)}, 30))", 3), by(500)),
    RareModel("5 of 30, one overloaded crew", system(f"k_of_n(5, copies({steady(500, 20)}, 30))", 1), by(500), runs=40),
    RareModel("Repaired standby beside a relay", system(f"series(standby(copies({steady(1000, 50)}, 6)), {steady(1e11, 5)})", 2), by(1000)),
    RareModel("Slow item beside a fast triple", system(f"parallel({steady(1e6, 1000)}, parallel(copies({steady(5, 0.02)}, 3)))"), by(200)),
    RareModel("Sound main with a poor spare", system(f"standby({steady(1e8, 1)}, {steady(200, 1)}, switch = 0.99)"), by(1000)),
    RareModel("Redundant main with a poor spare", system(f"standby(parallel(copies({steady(500, 0.01)}, 3)), {steady(100, 1)}, switch = 0.9)"), by(1000)),
    RareModel("A slow repair blocks the only crew", system(f"series(parallel(copies({steady(2000, 0.5)}, 3)), parallel(copies({steady(1e8, 400)}, 2)))", 1), by(1000)),
    RareModel("A spare shared by two groups", system(f"series(copies(standby({steady(1e5, 10)}, spare), 2, shared = [spare]))", 1), by(1000)),
    RareModel("Bridge, two crews", system('network([["a", "b", p[1]], ["a", "c", p[2]], ["b", "c", p[3]], ["b", "d", p[4]], ["c", "d", p[5]]], from = "a", to = "d")', 2), by(1000)),
    RareModel("40 pairs in series", system(f"series(copies(parallel(copies({steady(1e6, 10)}, 2)), 40))"), by(1000)),
    RareModel("Long run: 2 of 4, one crew", system(f"k_of_n(2, copies({steady(1e4, 10)}, 4))", 1), DOWN),
    RareModel("Long run: wearing triple", system(f"parallel(copies({WEARING}, 3))"), DOWN),
    RareModel("Long run: wearing triple, stops", system(f"parallel(copies({WEARING}, 3))"), "failure_flow(@)"),
    RareModel("Long run: renewed pumps", system(f"k_of_n(3, copies({item('weibull(1000 h, 3)', 'lognormal(3 h, 0.5)', 'renew_at = 400 h, renewal = uniform(0.2 h, 0.6 h)')}, 4))"), DOWN),
    RareModel("Long run: rare long stops beside common short ones", system(f"series({steady(1000, 0.001)}, parallel(copies({item('weibull(1e6 h, 2)', 'lognormal(800 h, 0.5)')}, 2)))"), DOWN),
    RareModel("Long run: unequal warm standby", system(f"standby({steady(3000, 10)}, {steady(800, 4)}, {steady(5000, 30)}, switch = 0.99999, dormant = 0.1)", 1), DOWN),
    RareModel("Long run: standby of unlike redundant members",
              system(f"standby(standby({steady(2.5e5, 3)}, {steady(1.6e6, 9)}, switch = 0.9), parallel({steady(5e6, 1)}, {steady(9e6, 3)}), switch = 0.9, dormant = 1)", 2), DOWN, runs=100),
    RareModel("Long run: three renewals at once", system(f"k_of_n(2, copies({item('weibull(1000 h, 3)', 'lognormal(3 h, 0.5)', 'renew_at = 400 h, renewal = uniform(0.2 h, 0.6 h)')}, 4))"), DOWN, runs=300),
    RareModel("Long run: wearing cold pair, one crew", system(f"standby(copies({item('weibull(1000 h, 3)', 'lognormal(10 h, 0.6)')}, 2))", 1), DOWN,
              lambda: cold_pair_unavailability(stats.weibull_min(3, scale=1000), stats.lognorm(0.6, scale=10))),
    RareModel("Long run: regular cold pair, one crew", system(f"standby(copies({item('lognormal(1000 h, 0.3)', 'lognormal(50 h, 0.6)')}, 2))", 1), DOWN,
              lambda: cold_pair_unavailability(stats.lognorm(0.3, scale=1000), stats.lognorm(0.6, scale=50))),
    RareModel("Long run: cold pair with early failures", system(f"standby(copies({item('weibull(1e7 h, 0.6)', 'gamma(2 h, 2)')}, 2))", 1), DOWN,
              lambda: cold_pair_unavailability(stats.weibull_min(0.6, scale=1e7), stats.gamma(2, scale=2))),
    RareModel("Long run: long-tailed repairs, one crew", system(f"parallel(copies({item('exponential(mean = 2e4 h)', 'lognormal(5 h, 1)')}, 4))", 1), DOWN,
              lambda: one_crew_unavailability(4, 1, 2e4, stats.lognorm(1, scale=5))),
    RareModel("Long run: 7 in cold standby, one busy crew", system(f"standby(copies({item('exponential(mean = 100 h)', 'weibull(12 h, 2)')}, 7))", 1), DOWN,
              lambda: one_crew_unavailability(7, 1, 100, stats.weibull_min(2, scale=12), cold=True)),
    RareModel("A rare set repair holds the only crew",
              system(f"parallel(copies({item('exponential(mean = 1000 h)', 'fixed(1 h)')}, 4), {item('exponential(mean = 1e10 h)', 'fixed(10_000 h)')})", 1),
              "unreliability(@, 10_000 h)", lambda: 1e-10 * integrate.quad(lambda t: math.expm1(-t / 1000) ** 4, 0, 1e4)[0]),
    RareModel("Long run: a rare long value of the repair",
              system(f"parallel(copies({item('exponential(mean = 1e6 h)', 'discrete([1, 1e5] h, weights = [0.99999, 0.00001])')}, 3))"), DOWN),
    RareModel("Long run: most repairs of almost no length", system(f"parallel(copies({item('exponential(mean = 1e6 h)', 'gamma(1000 h, 0.1)')}, 3))"), DOWN),
]

PARTS = f"""let spare = {steady(5e4, 20)}
let p = [{steady(1e5, 10)}, {steady(3e4, 2)}, {steady(100, 1)}, {steady(1e6, 50)}, {steady(2e5, 5)}]
"""
