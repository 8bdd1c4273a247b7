"""What `rel check` finds without running a study: units in functions that nothing calls, and unknown members."""
from support import InFolder, rel

CLASHES = [
    "x + 1 h + 2 km", "1 h + x - 2 km", "2 km + (x + 1 h)", "x + 1 h + y + 2", "x + 1 + 2 km", "(x + 1 h) + (y + 2 km)", "x - 1 h > 2 km",
    "2 * (x + 1 h) + 3 km", "-(x + 1 h) + 3 km", "(x + 1 h) / 2 km + 1 h", "(x + 1 h)^2 + 1 h", "x^(2 h)", "2^(x + 1 h)", "x + [1, 2] h + 2 km",
    "(x + 1 h) as km", "exp(x + 1 h)", "sqrt(x + 1 h) + 1 h", "max(x, 1 h, 2 km)", "sum(x + 1 h, 0, 2 km)", "weibull(1 h, x + 1 h)",
    "mod(x + 1 h, 2 km)", "x .. 1 h step 2 km", "if y then x + 1 h + 2 km else 0", "[k + 1 h + 2 km for k in x]",
]
# Each with arguments that it takes.
SOUND = {
    "x + 1 h + 2 min": "1 h, 0", "x + 0 + 2 km": "1 km, 0", "x + 1 h + 0 > 0": "1 h, 0", "x * 1 h + 2 km": "3 km per h, 0", "x / 1 h + 2": "1 h, 0",
    "(x + 1 h) * y + 2 km": "1 h, 3 km per h", "(x + 1 h) * 3 km per h + 2 km": "1 h, 0", "(x + 1 h) / 1 h + 2": "1 h, 0", "(x + 1 h)^y + 2": "1 h, 0",
    'x + 1 + " of " + 2': '"pump ", 0', "[x + 1] h + 2 h": "1, 0", "(x + 1 h) as day": "1 h, 0", "sqrt((x + 1 h) * 4 h) + 1 h": "1 h, 0",
    "product(x, 1 h, 2 km)": "1, 0", "max(x, 0, 2 km)": "1 km, 0", "x + [0, 0] + 2 km": "1 km, 0", "(x + [1 h, 2 km])[2] + 1 km": "0, 0",
    "(if y then x + 1 h else x + 1 km) + 2 km": "1 km, false", "reliability(weibull(9 h, 2), x - 1)": "1, 0", "(x - 1) + y + 2 km": "1, 1 km",
    "count(x + [1, 2] h) + 1": "1 h, 0", "(x + 1 h > 2 h) == true": "1 h, 0",
}

# `n` and `life` rest on a fit, so checking does not know them.
MODELS = """test bench { failures = [10, 30, 70] h, survivors = [80, 90] h }
estimate fit { from = bench, law = weibull }
let life = mean_life(fit).value
let n = ceil(life / 50 h)
object pump { life = exponential(mean = life), repair = exponential(mean = 5 h) }
spares shelf { item = pump, installed = n, period = 100 h }
service bay { item = pump, sources = 4 + n, channels = n }
service desk { arrivals = 1 / life, service_time = exponential(mean = 5 h), channels = n }
fn same(x) = x
"""
# A value, a member that it has, and one that only other values have.
MEMBERS = [
    ("fit", "shape", "base"), ("fit", "aic", "rate"), ("shelf", "base", "wait"), ("shelf", "installed", "budget"), ("bay", "queue_share", "total"),
    ("desk", "wait", "queue_share"), ("weibull(life, 2)", "shape", "aic"), ("mean_life(fit)", "lower", "mean"),
    ("(shelf with { installed = 2 * n })", "total", "busy"), ("(if n > 1 then bay else desk)", "wait", "base"),
    ("[shelf with { installed = k } for k in 1..n][1]", "total", "wait"), ("same(shelf)", "base", "wait"),
    ("simulation { of = bay, horizon = life, runs = 100 }", "wait", "first_failures"),
]


class Members(InFolder):
    def study(self, value, member):
        return self.write(MODELS + f"let it = {value}\nreport {{ x = it.{member} }}")

    def test_a_member_of_another_kind_is_found_without_the_value(self):
        for value, _, foreign in MEMBERS:
            with self.subTest(value=value, member=foreign):
                run = rel("check", self.study(value, foreign))
                self.assertEqual(run.returncode, 2)
                self.assertRegex(run.stderr, rf"(?s)`{foreign}`.*study\.rel:11:")

    def test_a_member_that_it_has_draws_no_alarm(self):
        for value, own, _ in MEMBERS:
            with self.subTest(value=value, member=own):
                run = rel(self.study(value, own))
                self.assertEqual(run.returncode, 0, run.stderr)

    def test_a_misspelt_member_of_an_unknown_value_is_found(self):
        run = rel("check", self.study("if n > 1 then bay else shelf", "waitt"))
        self.assertEqual(run.returncode, 2)
        self.assertIn("did you mean `wait`?", run.stderr)

    def test_behind_a_condition_that_is_not_known_yet_it_is_a_warning(self):
        for code in ("if n > 99 then shelf.wait else 1", "n > 99 and shelf.wait > 0", "if n > 99 then (if n > 1 then bay else shelf).waitt else 1"):
            with self.subTest(code):
                run = rel(self.write(MODELS + f"report {{ x = {code} }}"))
                self.assertEqual(run.returncode, 0, run.stderr)
                self.assertIn("no member `wait", run.stderr)

    def test_a_run_is_not_stopped_by_what_it_never_computes(self):
        for code in ("let unused = shelf.wait", "let unused = same(shelf).waitt", "report { x = [shelf.wait for k in 1..3 if n > 99] }",
                     "report { x = [k.waitt for k in []] }"):
            with self.subTest(code):
                study = self.write(MODELS + code)
                run = rel(study)
                self.assertEqual((run.returncode, rel("check", study).returncode), (0, 2), run.stderr)
                self.assertIn("no member `wait", run.stderr)

    def test_where_nothing_runs_it_is_only_a_warning(self):
        for code in ("fn f(x) = x.waitt", "fn f(x) = if true then 1 else x.waitt\nreport { y = f(1) }"):
            with self.subTest(code):
                run = rel("check", self.write(code))
                self.assertEqual(run.returncode, 0)
                self.assertIn("no member `waitt`", run.stderr)


class Checking(InFolder):
    def test_a_clash_is_found_without_a_call(self):
        for body in CLASHES:
            with self.subTest(body):
                run = rel("check", self.write(f"fn f(x, y) = {body}"))
                self.assertEqual(run.returncode, 2)
                self.assertRegex(run.stderr, r"(?s)(a time|in h|in km|a distance).*study\.rel:1:")

    def test_a_function_that_can_run_draws_no_alarm(self):
        for body, arguments in SOUND.items():
            with self.subTest(body):
                run = rel(self.write(f"fn f(x, y) = {body}\nreport {{ it = f({arguments}) }}"))
                self.assertEqual((run.returncode, run.stderr), (0, ""))
