import json
import re
import unittest

from generated import PAGES, PICTURE, picture, studies_of
from support import ROOT, rel, same_report


class Docs(unittest.TestCase):
    def test_studies_run_and_print_what_is_shown(self):
        for page in PAGES:
            for match, run, shown in studies_of(page):
                with self.subTest(page=page.name, study=match[2][:60]):
                    self.assertIn(run.returncode, (0, 1), run.stderr)
                    self.assertTrue(match[3] is None or same_report(shown, match[3]), shown)

    def test_generated_files_are_current(self):
        self.assertEqual((ROOT / "docs" / "reference.md").read_text(), rel("doc", "--markdown").stdout)
        self.assertTrue(same_report(picture(), PICTURE.read_text(), 1e-2))

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#]+)(?:#[^)]*)?\)", re.sub(r"(?s)```.*?```", "", page.read_text())):
                self.assertTrue((page.parent / target).exists(), f"{page.name} links to {target}")

    def test_the_manual_states_every_limit(self):
        page = (ROOT / "docs" / "command-line.md").read_text()
        limits = re.findall(r"^  (\w+) +(\d+)", rel("doc", "limits").stdout, re.M)
        self.assertGreater(len(limits), 10)
        for name, value in limits:
            self.assertIn(f"| `{name}` | {int(value):,} |", page)

    def test_the_editor_grammar_knows_the_language(self):
        grammar = json.loads((ROOT / "packaging" / "rel.tmLanguage.json").read_text())
        patterns = [re.compile(rule["match"]) for rule in grammar["patterns"] if "match" in rule]
        keywords = re.findall(r'TAO_PEGTL_STRING\("(\w+)"\)', (ROOT / "lang" / "syntax" / "lexical.hpp").read_text())
        units = re.findall(r"`(\w+)`", rel("doc", "units").stdout)
        for text in [*keywords, *(f"1.5e3 {unit}" for unit in units)]:
            self.assertTrue(any(pattern.fullmatch(text) for pattern in patterns), text)
