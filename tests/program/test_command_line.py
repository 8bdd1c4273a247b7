import json
import os
import signal
import subprocess
import time

from support import EXAMPLES, REL, InFolder, rel

SAMPLED = """
test t { failures = [210, 340, 420, 600] h, survivors = [300, 700, 700, 900] h }
estimate wear { from = t, law = weibull }
estimate luck { from = t, law = exponential, bounds = bootstrap }
object pump { life = weibull(1000 h, 2), repair = lognormal(50 h, 0.5) }
simulation run { of = k_of_n(2, copies(pump, 3)), horizon = 1 year, runs = 3000 }
simulation ages { of = drift { let x ~ normal(t / 1 h, 9), works = x < 20 }, horizon = 99 h, precision = 0.1% }
report {
  a = gamma_life(wear, 90%)
  b = reliability(series(object { life = wear }, object { life = luck }), 100 h)
  c = unavailability(run)
  d = mean_life(ages)
}
"""


class CommandLine(InFolder):
    def test_set_replaces_a_value(self):
        study = "let a = 1 h\nlet b = 2 * a\nreport { b = b }"
        self.assertEqual(self.results(study, "--set", "a = max(1 day, 2 h)")["b"]["value"], 48)
        self.assertIn("set a=2 h", rel(self.write(study), "--set", "a=2 h").stdout)
        for wrong, words in [("aa=1", "did you mean `a`"), ("a=1 +", "expected a value"), ("a", "gives no value")]:
            run = rel(self.write(study), "--set", wrong)
            self.assertEqual(run.returncode, 2)
            self.assertIn(words, run.stderr)

    def test_bytes_do_not_depend_on_threads(self):
        study = self.write(SAMPLED)
        one, two = (rel(study, "--format", "json", "--threads", threads).stdout for threads in (1, 3))
        self.assertEqual(one, two)
        other = json.loads(rel(study, "--format", "json", "--seed", 2).stdout)["results"]
        self.assertNotEqual(json.loads(one)["results"]["c"]["value"], other["c"]["value"])

    def test_another_line_changes_no_number(self):
        more = SAMPLED.replace("report {", "report {\n  z = gamma_life(ages, 50%), y = mtbf(run), x = wear.shape")
        before, after = self.results(SAMPLED), self.results(more)
        for name, result in before.items():
            self.assertEqual([result[key] for key in ("value", "lower", "upper")], [after[name][key] for key in ("value", "lower", "upper")])

    def test_check_finds_errors_without_the_heavy_work(self):
        heavy = "object p { life = weibull(10 h, 2), repair = fixed(1 h) }\nsimulation run { of = p, horizon = 1e15 h, runs = 1e6 }\n"
        self.assertEqual(rel("check", self.write(heavy + "report { a = mtbf(run) as day }")).returncode, 0)
        self.assertIn("would take too long", rel("run", self.folder / "study.rel").stderr)
        for wrong, words in [("report { a = mtbf(run) + 1 km }", "cannot add"), ("require mtbf(run) > 1 h", ".lower")]:
            self.assertIn(words, rel("check", self.write(heavy + wrong)).stderr)

    def test_output_is_replaced_only_on_success(self):
        page = self.write("old", "report.html")
        self.assertEqual(rel(self.write("report { x = 1 / 0 }"), "-o", page).returncode, 2)
        self.assertEqual(page.read_text(), "old")
        self.assertEqual(rel(self.write("require 1 > 2"), "-o", page).returncode, 1)
        self.assertTrue(page.read_text().startswith("<!DOCTYPE html>"))
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["report.html", "study.rel"])

    def test_output_never_replaces_an_input(self):
        data = self.write("time\n1\n2\n", "data.csv")
        run = rel(self.write('test t { data = read("data.csv") }'), "-o", data)
        self.assertEqual((run.returncode, data.read_text()), (2, "time\n1\n2\n"))

    def test_bad_usage_is_an_error(self):
        study = self.write("")
        for arguments in (["run"], ["rn", study], [study, "--format", "pdf"], [study, "-o", "x.pdf"], [study, "--seed", "-1"], [study, "--threads", "0"],
                          [study, "-o", self.folder / "no" / "x.txt"], ["absent.rel"], [self.folder], ["doc", "weibul"], [study, "--limit", "step=1"]):
            run = rel(*arguments)
            self.assertEqual((run.returncode, run.stderr[:6]), (2, "error:"), arguments)

    def test_errors_come_as_json_too(self):
        report = json.loads(rel("absent.rel", "--format", "json").stdout)
        self.assertEqual((report["format"], report["results"], report["diagnostics"][0]["severity"]), (1, {}, "error"))

    def test_a_study_in_any_usual_encoding(self):
        for encoding in ("utf-8-sig", "utf-16", "cp1251"):
            text = "let насос = 2\r\nreport { відмова = насос }\r\n".encode(encoding)
            self.assertEqual(self.results(text)["відмова"]["value"], 2)

    def test_fmt(self):
        study = self.write("\n\nlet  a=-1+2 ^ 2   # note \n\n\nreport{\nx=[ 1,2 ]h\n      long=a*0.03/h }")
        self.assertEqual(rel("fmt", "--check", study).returncode, 1)
        self.assertEqual(rel("fmt", study).returncode, 0)
        self.assertEqual(study.read_text(), "let a = -1 + 2^2  # note\n\nreport {\n  x    = [1, 2] h\n  long = a * 0.03/h }\n")
        self.assertEqual(rel("fmt", "--check", study).returncode, 0)
        broken = self.write("let  a = (")
        self.assertEqual((rel("fmt", broken).returncode, broken.read_text()), (2, "let  a = ("))

    def test_doc_and_version(self):
        self.assertIn("Example", rel("doc", "weibull").stdout)
        self.assertIn("only balances the mean load", rel("doc", "channels_without_queue").stdout)
        self.assertRegex(rel("--version").stdout, r"^rel \d+\.\d+\.\d+\n$")

    def test_no_colour_in_a_pipe(self):
        run = rel(EXAMPLES / "check-valves.rel")
        self.assertNotIn("\x1b", run.stdout + rel(self.write("let a = b")).stderr)

    def test_ctrl_c_writes_nothing(self):
        study = self.write("object p { life = weibull(10 h, 2), repair = fixed(1 h) }\nreport { a = mtbf(simulation { of = p, horizon = 1e6 h, runs = 5e4 }) }")
        with subprocess.Popen([REL, study, "-o", self.folder / "out.txt"], stderr=subprocess.PIPE) as process:
            time.sleep(1.5)
            process.send_signal(signal.SIGINT)
            self.assertIn(b"interrupted", process.communicate(timeout=60)[1])
        self.assertEqual((process.returncode, os.listdir(self.folder)), (-signal.SIGINT, ["study.rel"]))
