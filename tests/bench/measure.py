"""Timing of whole processes, and the table that the benchmarks print."""
import dataclasses
import json
import pathlib
import subprocess
import tempfile
import time

Command = list[str | pathlib.Path]


@dataclasses.dataclass
class Timed:
    seconds: float
    status: int
    output: str


def timed(command: Command, repeats: int = 5, timeout: float | None = None) -> Timed:
    """The median of the repeats, by the wall clock."""
    runs: list[Timed] = []
    for _ in range(repeats):
        start = time.perf_counter()
        # With a timeout of its own, subprocess polls, which would blur the shortest times.
        limit: Command = ["timeout", str(timeout)] if timeout else []
        run = subprocess.run([*limit, *command], capture_output=True, text=True)
        runs.append(Timed(time.perf_counter() - start, run.returncode, run.stdout))
        if run.returncode == 124:
            return runs[-1]
    return sorted(runs, key=lambda one: one.seconds)[len(runs) // 2]


@dataclasses.dataclass
class Bench:
    build: pathlib.Path
    folder: pathlib.Path
    trees: pathlib.Path | None
    samples: int

    def command(self, study: str, *options: str) -> Command:
        path = self.folder / "study.rel"
        path.write_text(study)
        return [self.build / "rel", "run", path, "--format", "json", *options]

    def run(self, study: str, *options: str, repeats: int = 5, status: int = 0) -> Timed:
        found = timed(self.command(study, *options), repeats)
        if found.status != status:
            raise SystemExit(f"the benchmark's study ended with {found.status}:\n{study[:500]}\n{found.output[:2000]}")
        return found

    def megabytes(self, study: str, *options: str) -> float:
        with tempfile.NamedTemporaryFile("r") as log:
            subprocess.run(["/usr/bin/time", "-q", "-f", "%M", "-o", log.name, *self.command(study, *options)], capture_output=True)
            return int(log.read()) / 1000


def result(found: Timed, name: str = "x", member: str = "value") -> float:
    return float(json.loads(found.output)["results"][name][member])


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def row(job: str, ours: str, peer: str = "") -> None:
    print(f"| {job} | {ours} | {peer} |", flush=True)


def against(job: str, ours: float, peer_name: str, peer: float, remark: str = "") -> None:
    row(job, duration(ours) + remark, f"{peer_name}: {duration(peer)}, {peer / ours:.2f} times as long")
