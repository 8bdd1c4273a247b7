"""What the tests of the whole program share. REL names the program."""
import json
import os
import pathlib
import re
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
REL = os.environ.get("REL", str(ROOT / "build" / "rel"))
SANITIZED = os.environ.get("REL_SANITIZED") == "1"
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[+-]?\d+)?")


def rel(*arguments, **options):
    return subprocess.run([REL, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=900, **options)


def same_report(got, want, tolerance=2e-3):
    """The words must match, and the numbers to a tolerance, since the last bits differ between processors."""
    def words(text):
        return re.sub(r"-{2,}", "--", NUMBER.sub("#", text)).split()

    def numbers(text):
        return [float(number) for number in NUMBER.findall(text)]

    def close(a, b):
        size = min(b, 1 - b) if 0 < b < 1 else b
        return abs(a - b) <= tolerance * size + 1e-15

    return words(got) == words(want) and all(map(close, numbers(got), numbers(want)))


class InFolder(unittest.TestCase):
    """A test with a scratch folder."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    def write(self, text, name="study.rel"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def results(self, text, *options):
        run = rel("run", self.write(text), "--format", "json", *options)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return json.loads(run.stdout)["results"]
