"""Holds the folders to the one-way flow that docs/architecture.md describes."""
import re
import unittest

from support import ROOT

MAY_INCLUDE = {
    "syntax": {"input"},
    "input": set(),
    "report": {"syntax", "input"},
    "program": {"syntax", "input"},
    "check": {"program", "syntax"},
    "eval": {"program", "report", "syntax"},
    "library": {"eval", "program", "report", "input"},
    "session": {"library", "check", "eval", "program", "syntax"},
    "cli": {"session", "library", "eval", "program", "report", "syntax", "input"},
}


def included(path):
    return set(re.findall(r'#include "lang/(\w+)/', path.read_text()))


class Layers(unittest.TestCase):
    def test_each_folder_of_the_language_includes_only_those_below_it(self):
        for folder in filter(lambda path: path.is_dir(), (ROOT / "lang").iterdir()):
            for path in folder.rglob("*.[ch]pp"):
                self.assertLessEqual(included(path), MAY_INCLUDE[folder.name] | {folder.name}, path)

    def test_the_runtime_knows_nothing_of_the_language(self):
        for path in (ROOT / "runtime").rglob("*.[ch]pp"):
            self.assertEqual(included(path), set(), path)
