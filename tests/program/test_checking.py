"""Units are checked in functions that nothing calls."""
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
