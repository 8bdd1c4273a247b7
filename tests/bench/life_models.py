"""Accelerated tests and the other wider life models, beside R's survreg."""
import pathlib

import numpy

from measure import Bench, against, duration, result, row, timed

ROOT = pathlib.Path(__file__).resolve().parents[2]

SURVREG = """
library(survival)
rows <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
rows$heat <- 11604.518 / (rows$Temperature + 273.15)
rows$push <- -log(rows$Volts)
rows$lives <- Surv(rows$Hours, rows$Status == "failed")
fit <- function() survreg(lives ~ heat + push + Maker, rows)
cat(median(replicate(7, system.time(fit())[["elapsed"]])), sprintf("%.10g", coef(fit())[["heat"]]))
"""
FACTORS = """estimate fit {{ from = read("{}"), law = weibull, factors = [arrhenius("Temperature"), inverse_power("Volts"), category("Maker")] }}
report {{ x = fit.coefficients[1], life = gamma_life(under(fit, [40, 5, "Acme"]), 90%) }}"""
OVEN = """estimate fit {{ from = read("{}"), law = {}, factors = [arrhenius("Temperature"), inverse_power("Volts")], bounds = calibrated }}
report {{ x = gamma_life(under(fit, [40, 35]), 99%) }}"""


def write_units(path: pathlib.Path, count: int, are_measured: bool) -> pathlib.Path:
    """Stresses are either a few settings, or measured for each unit."""
    random = numpy.random.default_rng(1)
    heat = random.uniform(85, 125, count).round(1) if are_measured else random.choice([85, 105, 125], count)
    volts = random.uniform(6, 12, count).round(2) if are_measured else random.choice([6, 9, 12], count)
    is_second = random.random(count) < 0.5
    scale = 3000 * numpy.exp(0.5 * 11604.518 * (1 / (heat + 273.15) - 1 / 378.15) + 0.3 * is_second) * 9 / volts
    lives = 0.1 + scale * random.weibull(2, count)
    lines = (f"{min(life, 4000):.1f},{'failed' if life < 4000 else 'running'},{degrees},{stress},{'Borg' if second else 'Acme'}\n"
             for life, degrees, stress, second in zip(lives.tolist(), heat.tolist(), volts.tolist(), is_second.tolist()))
    path.write_text("Hours,Status,Temperature,Volts,Maker\n" + "".join(lines))
    return path


def run(bench: Bench) -> None:
    script = bench.folder / "survreg.R"
    script.write_text(SURVREG)
    for are_measured, job in ((False, "100,000 rows with three factors, and bounds on a coefficient and a life"), (True, "The same, with each unit's own stresses")):
        units = write_units(bench.folder / "units.csv", 100_000, are_measured)
        ours = bench.run(FACTORS.format(units.name), repeats=21)
        peer, energy = map(float, timed(["Rscript", script, units], 1).output.split())
        if abs(result(ours) / energy - 1) > 1e-6:
            raise SystemExit(f"the activation energy is {result(ours)}, but {energy} by R")
        against(job, ours.seconds, "R's `survreg`, the fit alone", peer)
    laws = ("weibull", "lognormal", "loglogistic")
    times = (bench.run(OVEN.format(ROOT / "examples/capacitors.csv", law)).seconds for law in laws)
    row("A pair of calibrated bounds at use conditions, 150 units and two factors", ", ".join(f"{law} {duration(time)}" for law, time in zip(laws, times)))
