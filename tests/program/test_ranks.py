"""Runs a build with MPI on local ranks."""
import os
import subprocess

from support import REL, InFolder, rel
from test_command_line import SAMPLED


class Ranks(InFolder):
    def on_ranks(self, count, *arguments):
        # Shared memory and the loopback interface are all that local ranks need.
        flags = ["--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", *["--allow-run-as-root"] * (os.geteuid() == 0)]
        return subprocess.run(["mpirun", *flags, "-n", str(count), REL, "run", *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=300)

    def test_the_report_is_the_same(self):
        study = self.write(SAMPLED)
        alone = rel(study, "--format", "json").stdout
        for count in (2, 3):
            run = self.on_ranks(count, study, "--format", "json")
            self.assertEqual((run.returncode, run.stdout), (0, alone), run.stderr)

    def test_an_error_on_one_rank_stops_all(self):
        study = self.write("drift d { let x ~ normal(4.3, 1), works = ln(x) < 9 }\nreport { r = reliability(simulation { of = d, horizon = 1, runs = 3e5 }, 1) }")
        run = self.on_ranks(2, study)
        self.assertEqual((run.returncode, run.stderr.count("have no value")), (2, 1))
