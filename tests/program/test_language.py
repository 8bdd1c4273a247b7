"""Runs the studies under tests/language and tests/acceptance against the expectations in their comments:

    #= NAME.MEMBER JSON [rel|abs TOLERANCE]
    #= NAME.MEMBER NUMBER at-least|at-most
    #= exit CODE
    #= error LINE|* TEXT
    #= warning TEXT

Values in tests/acceptance come from SciPy, mpmath and R. Those in tests/language can be checked by hand, or name their source.
"""
import json
import re
import unittest

from support import ROOT, rel


def close(got, want, kind, tolerance):
    if isinstance(want, list):
        return isinstance(got, list) and len(got) == len(want) and all(close(g, w, kind, tolerance) for g, w in zip(got, want))
    if type(want) not in (int, float) or type(got) not in (int, float):
        return type(got) is type(want) and got == want
    if kind in ("at-least", "at-most"):
        return got >= want if kind == "at-least" else got <= want
    return abs(got - want) <= tolerance * (abs(want) if kind == "rel" else 1)


class Language(unittest.TestCase):
    def check(self, study):
        expectations = [line[3:].split(" ", 1) for line in study.read_text("utf-8-sig").splitlines() if line.startswith("#= ")]
        self.assertTrue(expectations, "the study expects nothing")
        run = rel("run", study, "--format", "json")
        report = json.loads(run.stdout)
        self.assertEqual(run.returncode, int(dict(expectations).get("exit", 0)), report["diagnostics"])
        if not any(head in ("error", "warning") for head, _ in expectations) and "language" in study.parts:
            self.assertEqual(report["diagnostics"], [])
        for head, rest in expectations:
            if head in ("error", "warning"):
                line, words = rest.split(" ", 1) if head == "error" else ("*", rest)
                said = [f"{d['message']} {d['help']}" for d in report["diagnostics"] if d["severity"] == head and line in ("*", str(d["line"]))]
                self.assertTrue(any(words in text for text in said), f"no {head} {rest}: {report['diagnostics']}")
            elif head != "exit":
                name, member = head.rsplit(".", 1)
                want, kind, tolerance = re.fullmatch(r"(.*?)(?: (rel|abs|at-least|at-most)(?: (\S+))?)?", rest).groups()
                got = report["results"][name][member]
                self.assertTrue(close(got, json.loads(want), kind or "rel", float(tolerance or 1e-12)), f"{head} is {got}, expected {rest}")

    def test_studies(self):
        studies = [study for folder in ("language", "acceptance") for study in sorted((ROOT / "tests" / folder).rglob("*.rel"))]
        self.assertGreater(len(studies), 200)
        for study in studies:
            with self.subTest(f"{study.parent.name}/{study.name}"):
                self.check(study)
