"""Reading and grouping large tables, beside R's read.csv and tapply."""
import datetime
import pathlib
import random

from measure import Bench, against, duration, result, row, timed

READ_CSV = """
file <- commandArgs(TRUE)[1]
reading <- system.time(orders <- read.csv(file))[["elapsed"]]
grouping <- system.time(down <- tapply(orders$Downtime..h., orders$Asset, sum))[["elapsed"]]
cat(reading, reading + grouping, sprintf("%.10g", max(down)))
"""
READ = 'let t = read_table("{}")\nreport {{ x = count(t) }}'
GROUP = 'let t = read_table("{}")\nreport {{ x = max(sum(o.downtime for o in t if o.asset == a) for a in unique(t.asset)) }}'


def write_orders(path: pathlib.Path, count: int) -> pathlib.Path:
    """Ten orders for each asset."""
    draw = random.Random(1)
    days = [str(datetime.date(2015, 1, 1) + datetime.timedelta(day)) for day in range(3650)]
    with path.open("w") as file:
        file.write("Order,Asset,Site,Mode,Date,Hours,Downtime (h),Cost,Crew,Status\n")
        for order in range(count):
            file.write(f"WO-{order:07},P-{draw.randrange(count // 10)},{draw.choice(['north', 'south'])},{draw.choice(['seal leak', 'bearing', 'motor'])},"
                       f"{draw.choice(days)},{draw.randrange(1, 90_000)},{40 * draw.random():.1f},\"${9000 * draw.random():,.2f}\",{draw.randrange(1, 6)},"
                       f"{draw.choice(['closed', 'open'])}\n")
    return path


def run(bench: Bench) -> None:
    orders = write_orders(bench.folder / "orders.csv", 1_000_000)
    script = bench.folder / "read.R"
    script.write_text(READ_CSV)
    reading, grouping, longest = map(float, timed(["Rscript", script, orders], 1).output.split())
    study = READ.format(orders)
    against("A million work orders of ten columns, with dates and money", bench.run(study).seconds, "R's `read.csv`, which leaves those as texts", reading,
            f", {bench.megabytes(study):.0f} MB")
    grouped = bench.run(GROUP.format(orders), repeats=3)
    if abs(result(grouped) / longest - 1) > 1e-9:
        raise SystemExit(f"the longest downtime is {result(grouped)}, but {longest} by R")
    against("The same, and the downtime of each of 100,000 assets", grouped.seconds, "`read.csv` and `tapply`", grouping)
    fewer = write_orders(bench.folder / "fewer.csv", 250_000)
    row("The same for a quarter of the orders and assets", duration(bench.run(GROUP.format(fewer), repeats=3).seconds))
    wide = bench.folder / "wide.csv"
    wide.write_text(",".join(f"c{column}" for column in range(20_000)) + "\n" + (",".join(["12.5"] * 20_000) + "\n") * 1000)
    row("Refusing a file of 20,000 columns and 100 MB", duration(bench.run(READ.format(wide), status=2).seconds))
