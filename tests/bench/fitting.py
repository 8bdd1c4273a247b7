"""Reading and fitting, beside R's survreg.fit."""
import pathlib

import numpy

from measure import Bench, against, duration, result, row, timed

ROOT = pathlib.Path(__file__).resolve().parents[2]

SURVREG = """
library(survival)
arguments <- commandArgs(TRUE)
rows <- read.csv(arguments[1])
y <- cbind(log(rows$time), rows$state == "F")
x <- matrix(1, nrow(y), 1, dimnames = list(NULL, "(Intercept)"))
fit <- function() survreg.fit(x, y, NULL, rep(0, nrow(y)), NULL, survreg.control(), survreg.distributions$extreme, scale = 0, nstrat = 1, strata = 0)
repeats <- as.integer(arguments[2])
seconds <- replicate(5, system.time(for (i in seq_len(repeats)) fit())[["elapsed"]])
cat(median(seconds) / repeats, sprintf("%.10g", exp(fit()$coefficients[1])))
"""

FIT = 'estimate fit {{ from = read("{}", unit = h), law = weibull }}\nreport {{ x = fit.scale, shape = fit.shape }}'
SMALL = """test t {{
  failures  = [3389, 4002, 5601, 6237, 6741, 7309] h
  survivors = [4203, 4397, 4997, 5545, 5772, 6409, 6427, 6606, 7326, 8072, 8149, 9627, 12368] h
}}
estimate fit {{ from = t, law = {}, bounds = {} }}
report {{ x = gamma_life(fit, 90%) }}"""


def write_rows(path: pathlib.Path, count: int) -> pathlib.Path:
    random = numpy.random.default_rng(1)
    with path.open("w") as file:
        file.write("time,state\n")
        for start in range(0, count, 1_000_000):
            size = min(count - start, 1_000_000)
            lives, stops = 0.01 + 10_000 * random.weibull(1.7, size), random.uniform(1000, 20_000, size)
            file.writelines(f"{min(life, stop):.2f},{'F' if life < stop else 'S'}\n" for life, stop in zip(lives.tolist(), stops.tolist()))
    return path


def survreg(bench: Bench, data: pathlib.Path, repeats: int) -> tuple[float, float]:
    script = bench.folder / "survreg.R"
    script.write_text(SURVREG)
    seconds, scale = timed(["Rscript", script, data, str(repeats)], 1).output.split()
    return float(seconds), float(scale)


def run(bench: Bench) -> None:
    million = write_rows(bench.folder / "million.csv", 1_000_000)
    ours = bench.run(FIT.format(million.name), repeats=11)
    peer, scale = survreg(bench, million, 1)
    assert abs(result(ours) / scale - 1) < 1e-6, (result(ours), scale)
    against("Weibull fit of a million-row CSV, with bounds on both parameters", ours.seconds, "R's `survreg.fit`, the fit alone", peer,
            f", {bench.megabytes(FIT.format(million.name)):.0f} MB")
    larger = FIT.format(write_rows(bench.folder / "larger.csv", 10_000_000).name)
    row("The same with ten million rows", f"{duration(bench.run(larger).seconds)}, {bench.megabytes(larger):.0f} MB")

    thirty = write_rows(bench.folder / "thirty.csv", 30)
    refit = float(timed([bench.build / "bench_refit", thirty], 3).output) * 1e-6
    against("One bootstrap refit of 30 censored Weibull rows, on one thread, in process", refit, "`survreg.fit`", survreg(bench, thirty, 5000)[0])
    row("A small study with profile bounds", duration(bench.run(SMALL.format("weibull", "profile"), repeats=31).seconds))
    row("`examples/check-valves.rel`, with calibrated bounds", duration(bench.run((ROOT / "examples/check-valves.rel").read_text(), repeats=31).seconds))
    times = [f"{law} {duration(bench.run(SMALL.format(law, 'calibrated'), repeats=11).seconds)}" for law in ("weibull", "lognormal", "dm", "dn", "gamma")]
    row("A pair of calibrated bounds, 19 units", ", ".join(times))
