"""The files and parts of files that the program's own output is compared with."""
import re
import shutil
import tempfile
import pathlib

from support import EXAMPLES, ROOT, rel

GOLDEN = ROOT / "tests" / "golden"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PICTURE = ROOT / "docs" / "probability-plot.svg"

# A block fenced as `rel` is a whole study, and `rel more` adds to the blocks before it. A `report` block right
# after one is the start of what it prints.
STUDY = re.compile(r"^```rel( more)?\n(.*?)^```\n(?:\n```report\n(.*?)^```\n)?", re.M | re.S)
RESULTS = re.compile(r"^report[^\n]*\{[^\n]*\}\n|^report[^\n]*\{\n.*?^\}\n|^require[^\n]*\n", re.M | re.S)


def golden_reports():
    """Each golden file with what it should hold now."""
    for study in sorted(EXAMPLES.glob("*.rel")):
        run = rel("run", study.name, cwd=EXAMPLES)
        yield GOLDEN / f"{study.stem}.txt", f"{run.stdout}exit {run.returncode}\n"
    run = rel("run", "mistakes.rel", cwd=GOLDEN)
    yield GOLDEN / "mistakes.txt", f"{run.stderr}exit {run.returncode}\n"


def studies_of(page):
    """Each study of a page as its match, its run, and the report that should be shown under it."""
    with tempfile.TemporaryDirectory() as folder:
        for data in [*EXAMPLES.glob("*.csv"), *EXAMPLES.glob("*.xml")]:
            shutil.copy(data, folder)
        earlier = ""
        for match in STUDY.finditer(page.read_text()):
            text = (earlier if match[1] else "") + match[2]
            earlier = RESULTS.sub("", text)
            (pathlib.Path(folder) / "study.rel").write_text(text)
            run = rel("run", "study.rel", cwd=folder)
            yield match, run, re.split(r"\n(?:Data, methods and assumptions\n|rel \d)", run.stdout)[0]


def picture():
    page = rel("run", "pump-station.rel", "--format", "html", cwd=EXAMPLES).stdout
    return re.search(r"<figure>\n(.*?)<figcaption>", page, re.S)[1]
