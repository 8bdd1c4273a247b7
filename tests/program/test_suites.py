"""Gives ctest suites whose outcome is known, added in the same way as the real ones."""
import re
import subprocess
import sys

from support import ROOT, InFolder

TESTS = {"pass": "self.assertEqual(1, 1)", "skip": "self.skipTest('no browser')", "fail": "self.assertEqual(1, 2)", "raise": "raise OSError"}
VERDICTS = {"pass": "Passed", "pass_skip": "Skipped", "skip_fail": "Failed", "skip_raise": "Failed", "fail": "Failed", "empty": "Failed"}


class Suites(InFolder):
    def test_a_skip_hides_no_failure(self):
        project = f'cmake_minimum_required(VERSION 3.25)\nproject(probe NONE)\nenable_testing()\ninclude("{ROOT}/cmake/ProgramSuite.cmake")\n'
        for suite in VERDICTS:
            methods = "".join(f"    def test_{name}(self): {TESTS[name]}\n" for name in suite.split("_") if name in TESTS)
            self.write(f"import unittest\nclass Probe(unittest.TestCase):\n    pass\n{methods}", f"test_{suite}.py")
            project += f'rel_program_suite({suite} "{self.folder}")\n'
        self.write(project, "CMakeLists.txt")
        subprocess.run(["cmake", "-B", "build", f"-DPython3_EXECUTABLE={sys.executable}"], cwd=self.folder, check=True, capture_output=True)
        run = subprocess.run(["ctest"], cwd=self.folder / "build", capture_output=True, text=True)
        self.assertEqual(dict(re.findall(r"Test +#\d+: (\w+) [ .*]+(\w+)", run.stdout)), VERDICTS)
        self.assertNotEqual(run.returncode, 0)
