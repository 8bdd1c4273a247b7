"""Work orders and forecasts for large fleets, beside R."""
import pathlib

import numpy

from measure import Bench, against, result, timed

CURVE = """
seconds <- system.time({
  orders <- read.csv(commandArgs(TRUE)[1], na.strings = "")
  start <- as.Date(orders$Installed)
  ages <- as.numeric(as.Date(orders$Date) - start)
  ends <- sort(as.numeric(as.Date("2024-12-31") - start)[!duplicated(orders$Asset)])
  ages <- ages[!is.na(ages) & ages <= 1000]
  mean <- sum(1 / (length(ends) - findInterval(ages, ends, left.open = TRUE)))
})[["elapsed"]]
cat(seconds, sprintf("%.10g", mean))
"""
FORECAST = """
library(survival)
seconds <- system.time({
  units <- read.csv(commandArgs(TRUE)[1])
  fit <- survreg(Surv(Hours, Status == "F") ~ 1, units)
  ages <- units$Hours[units$Status == "S"]
  hazard <- function(t) (t / exp(coef(fit)))^(1 / fit$scale)
  mean <- sum(-expm1(hazard(ages) - hazard(ages + 2000)))
})[["elapsed"]]
cat(seconds, sprintf("%.10g", mean))
"""
HISTORY = """history fleet {{ data = read("{}", asset = "Asset", start = "Installed", end = "Date", as_of = "2024-12-31", duplicates = keep) }}
process ageing {{ from = fleet, model = power_law }}
report {{ x = mean_failures(fleet, 1000 day), model = ageing, picture = plot(ageing) }}"""
FIELD = """estimate wear {{ from = read("{}", unit = h), law = weibull }}
forecast next {{ life = wear, period = 2000 h }}
report {{ x = next.expected, count = next.count }}"""


def write_orders(path: pathlib.Path, assets: int) -> pathlib.Path:
    """Ten orders for each asset on average, in no order."""
    random = numpy.random.default_rng(1)
    watches = random.integers(500, 3650, assets)
    owners = random.choice(assets, 10 * assets, p=watches**1.5 / (watches**1.5).sum())
    ages = numpy.ceil(watches[owners] * random.random(owners.size) ** (1 / 1.5)).astype(int)
    starts = numpy.datetime64("2024-12-31") - watches
    installed = starts.astype(str).tolist()
    lines = [f"WO-{order},P-{owner},{installed[owner]},{date},{'seal' if order % 3 else 'bearing'}\n"
             for order, (owner, date) in enumerate(zip(owners.tolist(), (starts[owners] + ages).astype(str).tolist()))]
    lines += [f",P-{asset},{installed[asset]},,\n" for asset in numpy.setdiff1d(numpy.arange(assets), owners).tolist()]
    path.write_text("Order,Asset,Installed,Date,Mode\n" + "".join(lines))
    return path


def write_units(path: pathlib.Path, count: int) -> pathlib.Path:
    random = numpy.random.default_rng(1)
    lives, watches = 30_000 * random.weibull(2, count), random.uniform(100, 10_000, count)
    path.write_text("Hours,Status\n" + "".join(f"{min(life, watch):.3f},{'F' if life < watch else 'S'}\n" for life, watch in zip(lives.tolist(), watches.tolist())))
    return path


def run(bench: Bench) -> None:
    jobs = (("A million work orders on 100,000 assets: the curve, a power-law fit and their picture", write_orders(bench.folder / "orders.csv", 100_000), HISTORY, CURVE,
             "R, for one point of the curve without bounds"),
            ("A fit and a forecast for a million units, with both kinds of bounds", write_units(bench.folder / "units.csv", 1_000_000), FIELD, FORECAST,
             "R with `survreg`, without bounds"))
    for job, data, study, program, peer_name in jobs:
        script = bench.folder / "peer.R"
        script.write_text(program)
        ours = bench.run(study.format(data.name))
        peer, value = map(float, timed(["Rscript", script, data], 1).output.split())
        if abs(result(ours) / value - 1) > 1e-6:
            raise SystemExit(f"the mean is {result(ours)}, but {value} by R")
        against(job, ours.seconds, peer_name, peer, f", {bench.megabytes(study.format(data.name)):.0f} MB")
