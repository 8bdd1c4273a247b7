"""Opens reports in Chromium, and asks it what it drew."""
import html
import json
import os
import re
import shutil
import subprocess
import unittest

from support import EXAMPLES, InFolder, rel

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")

PROBE = """<script>
const faults = [];
const pictures = [...document.querySelectorAll("figure > svg")];
for (const svg of pictures) {
  const frame = svg.getBoundingClientRect();
  if (frame.width < 100 || frame.height < 30 || /NaN|inf/.test(svg.innerHTML)) faults.push("an empty or broken picture");
  const labels = [...svg.querySelectorAll("text")].filter(text => text.textContent).map(text => [text.textContent, text.getBoundingClientRect()]);
  labels.forEach(([name, a], i) => {
    if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1) faults.push("cut off: " + name);
    for (const [other, b] of labels.slice(0, i)) {
      if (a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 3 && b.top < a.bottom - 3) faults.push("overlap: " + name + ", " + other);
    }
  });
}
if (document.documentElement.scrollWidth > window.innerWidth) faults.push("the page is wider than the window");
if (performance.getEntriesByType("resource").length > 0) faults.push("the page loads something");
document.title = JSON.stringify({pictures: pictures.length, faults});
</script>"""


@unittest.skipUnless(BROWSER, "no Chromium is installed")
class Browser(InFolder):
    def inspect(self, example):
        # The report forbids scripts, so the probe goes into a copy without that rule.
        page = re.sub(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", rel(EXAMPLES / example, "--format", "html").stdout)
        path = self.write(page.replace("</body>", PROBE + "</body>"), "page.html")
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
                 "--disable-sync", f"--user-data-dir={self.folder / 'profile'}", "--window-size=1000,800", *["--no-sandbox"] * (os.geteuid() == 0)]
        dom = subprocess.run([BROWSER, *flags, "--dump-dom", path.as_uri()], capture_output=True, text=True, timeout=300).stdout
        return json.loads(html.unescape(re.search(r"<title>(.*?)</title>", dom)[1]))

    def test_every_kind_of_picture_is_drawn_whole(self):
        for example, pictures in [("pump-station.rel", 3), ("pump-failures.rel", 2), ("feed-line.rel", 2), ("controller-pair.rel", 1),
                                  ("fleet-spares.rel", 1), ("excavator-drive.rel", 2)]:
            with self.subTest(example):
                self.assertEqual(self.inspect(example), {"pictures": pictures, "faults": []})
