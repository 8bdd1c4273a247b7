"""Each limit refuses by name, and ordinary large jobs stay under them. Outside a sanitized build, memory is capped at 4 GiB."""
import resource

from support import SANITIZED, InFolder, rel

PART = "object p { life = exponential(mean = 100 h), repair = exponential(mean = 1 h) }\n"
TOO_LARGE = {
    "nesting": ["let a = " + "(" * 5000 + "1" + ")" * 5000, "let a = " + "-" * 5000 + "1", "let a = [1]" + "[1]" * 5000,
                "fn f(n) = if n == 0 then 1 else [f(n - 1)]\nlet a = f(500)"],
    "recursion": ["fn f(x) = f(x + 1)\nlet a = f(1)"],
    "steps": ["fn f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1)\nlet a = f(99)"],
    "list_length": ["let a = repeat(1, 1e9)", "let a = sum(1..1e15)", "let a = repeat(repeat(1, 1e4), 1e4)"],
    "items": [PART + "let a = copies(p, 1e9)", PART + "let a = copies(series(copies(p, 5000)), 5000)"],
    "count": ["test t { units = 1e18, duration = 1 h }"],
    "states": ["report { a = availability(system { structure = parallel(object { life = exponential(mean = k), repair = exponential(mean = 1) } for k in 1..14), crews = 1 }) }"],
    "outcomes": ["flow f { step = 1 h, stages = [stage { rate = 1 per h, failure_chance = 0.3, repair = fixed(2 h) } for k in 1..40] }\nreport { a = output(f, 99 h) }"],
    "cut_sets": [PART + "report { a = cut_sets(k_of_n(20, copies(p, 40))) }"],
    "events": [PART + "report { a = availability(simulation { of = p, horizon = 1e20 h }) }"],
    "runs": ["report { a = reliability(simulation { of = drift { let x ~ normal(0, 1), works = x > 0 }, horizon = 1, runs = 1e12 }, 1) }"],
}


def cap_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


class Limits(InFolder):
    def refusal(self, text, *options):
        run = rel(self.write(text), *options, preexec_fn=cap_memory)
        self.assertEqual(run.returncode, 2, run.stderr[:500])
        return run.stderr

    def test_each_limit_is_named(self):
        for limit, studies in TOO_LARGE.items():
            for study in studies:
                with self.subTest(limit=limit, study=study[:50]):
                    self.assertIn(f"the limit `{limit}`", self.refusal(study))

    def test_limits_on_files(self):
        self.write("time\n" + "1\n" * 100, "data.csv")
        self.write("<opsa-mef>" + "<a>" * 5000 + "</a>" * 5000 + "</opsa-mef>", "tree.xml")
        self.assertIn("`study_bytes`", self.refusal("let a = 1", "--limit", "study_bytes=3"))
        self.assertIn("`file_bytes`", self.refusal('let a = read("data.csv")', "--limit", "file_bytes=100"))
        self.assertIn("`xml_depth`", self.refusal('let a = fault_tree("tree.xml")'))

    def test_a_limit_can_be_raised(self):
        study = "fn f(n) = if n == 0 then 0 else 1 + f(n - 1)\nreport { a = f(5000) }"
        self.assertIn("--limit recursion=N", self.refusal(study))
        self.assertEqual(self.results(study, "--limit", "recursion=6000")["a"]["value"], 5000)

    def test_long_studies_need_no_deep_recursion(self):
        chain = "".join(f"let v{k} = v{k + 1} + 1\n" for k in range(10_000))
        results = self.results(chain + "let v10000 = 0\nreport { a = v0, b = " + " + ".join(["1"] * 50_000) + " }")
        self.assertEqual((results["a"]["value"], results["b"]["value"]), (10_000, 50_000))
