import difflib
import unittest

from generated import golden_reports
from support import EXAMPLES, ROOT, rel, same_report


class Golden(unittest.TestCase):
    def test_reports_are_unchanged(self):
        for path, text in golden_reports():
            with self.subTest(path.name):
                want = path.read_text()
                changes = "".join(difflib.unified_diff(want.splitlines(True), text.splitlines(True)))
                self.assertTrue(same_report(text, want), f"`./dev accept` takes this change:\n{changes}")

    def test_examples_and_library_are_formatted(self):
        run = rel("fmt", "--check", *EXAMPLES.glob("*.rel"), *(ROOT / "stdlib").rglob("*.rel"))
        self.assertEqual((run.returncode, run.stdout), (0, ""))

    def test_the_comparison_sees_a_changed_digit(self):
        self.assertTrue(same_report("r  0.99123 h", "r 0.99124 h"))
        self.assertFalse(same_report("r 0.9912", "r 0.9914"))
        self.assertFalse(same_report("r 5 h", "r 5 km"))
