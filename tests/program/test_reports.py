import csv
import html.parser
import io
import json
import re
import xml.etree.ElementTree

from support import EXAMPLES, InFolder, rel

HOSTILE = r'''
let text = "<script>alert(1)</script> | *a* [b](c) ``` &amp; \"q\""
object part { reliability = 0.9, label = text }
markov m { transitions = [[text, "</svg><b>", 1]], up = [text] }
report "<i>title</i>" {
  plain   = text
  formula = ["=1+1", "+1", "-1", "@SUM(A1)", "  =2"]
  rows    = table([text, k] for k in 1..2, names = [text, "k"])
  curves  = plot([k, 2 * k] for k in 1..3, names = [text, "b"])
  blocks  = plot(parallel(copies(part, 2)))
  bars    = plot(importance(series(part)))
  graph   = plot(m)
}
require text != "<u>"
'''


class Tags(html.parser.HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


class Reports(InFolder):
    def test_probability_plot_puts_single_inspections_at_their_shares(self):
        picture = self.results("""
            test lots {
              intervals = [[0 h, k * 1000 h, 10 * k] for k in 1..5]
              survivors = [repeat(k * 1000 h, 100 - 10 * k) for k in 1..5]
            }
            report { picture = plot(estimate { from = lots, law = weibull }) }""")["picture"]
        points = next(series for series in picture["value"] if series["name"] == "failures")
        self.assertEqual(points["x"], [1000, 2000, 3000, 4000, 5000])
        self.assertEqual([round(share, 9) for share in points["y"]], [0.1, 0.2, 0.3, 0.4, 0.5])

    def report(self, kind, text=HOSTILE):
        run = rel(self.write(text), "--format", kind)
        self.assertEqual(run.returncode, 0, run.stderr)
        return run.stdout

    def test_text_stays_text_in_html(self):
        page = self.report("html")
        parsed = Tags(page)
        self.assertFalse(parsed.tags & {"script", "b", "i", "u", "a", "img", "link"})
        self.assertIn('<script>alert(1)</script> | *a* [b](c) ``` &amp; "q"', parsed.text)
        pictures = re.findall(r"<figure>\n(.*?</svg>)\n(?:<figcaption|\n</figure)", page, re.S)
        self.assertEqual([xml.etree.ElementTree.fromstring(svg).tag for svg in pictures], ["{http://www.w3.org/2000/svg}svg"] * 4)

    def test_text_stays_text_in_markdown(self):
        outside_fences = re.sub(r"^(`{3,})text\n.*?^\1\n", "", self.report("markdown"), flags=re.M | re.S)
        self.assertNotRegex(outside_fences, r"<|(?<!\\)[`*\[]")
        self.assertIn(r"&lt;script&gt;alert(1)&lt;/script&gt; \| \*a\* \[b\](c)", outside_fences)

    def test_csv_holds_no_formula(self):
        rows = list(csv.DictReader(io.StringIO(self.report("csv"))))
        self.assertEqual([row["value"] for row in rows if row["name"].startswith("formula")], ["'=1+1", "'+1", "'-1", "'@SUM(A1)", "'  =2"])
        self.assertTrue(all(None not in row and None not in row.values() for row in rows))

    def test_control_characters_do_not_reach_a_terminal(self):
        self.assertNotIn("\x1b", self.report("text", 'report { x = "a\x1b[2Jb" }'))

    def test_csv_and_json_agree(self):
        study = (EXAMPLES / "check-valves.rel").read_text()
        result = json.loads(self.report("json", study))["results"]["mean_life"]
        row = next(csv.DictReader(io.StringIO(self.report("csv", study))))
        self.assertEqual([float(row[key]) for key in ("value", "lower", "upper", "confidence")], [result[key] for key in ("value", "lower", "upper", "confidence")])

    def test_rounding_hides_no_difference(self):
        text = rel(self.write("report { r = 1 - 1.234e-7, n = 1e6 + 1 }\nrequire 0.899999 >= 0.9")).stdout
        for shown in ("0.999999877", "1000001", "0.899999 against 0.9"):
            self.assertIn(shown, text)

    def test_a_log_scale_where_it_suits(self):
        self.assertIn("log scale", self.report("html", "report { p = plot(10^-k for k in 1..9) }"))
        self.assertNotIn("log scale", self.report("html", "report { p = plot(k^2 for k in 1..9) }"))
