"""Rewrites the golden reports and the generated parts of the manual. Read the changes before committing them."""
from generated import PAGES, PICTURE, golden_reports, picture, studies_of
from support import ROOT, rel, same_report

for path, text in [*golden_reports(), (PICTURE, picture())]:
    if not path.exists() or not same_report(text, path.read_text()):
        path.write_text(text)
        print(f"rewrote {path.relative_to(ROOT)}")

(ROOT / "docs" / "reference.md").write_text(rel("doc", "--markdown").stdout)

for page in PAGES:
    text = page.read_text()
    for match, _, shown in reversed(list(studies_of(page))):
        if match[3] is not None and not same_report(shown, match[3]):
            text = text[:match.start(3)] + shown + text[match.end(3):]
            page.write_text(text)
            print(f"rewrote a report in {page.relative_to(ROOT)}")
