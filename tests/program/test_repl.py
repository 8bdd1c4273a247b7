import json
import os
import shutil
import stat

from support import EXAMPLES, ROOT, InFolder, rel
from terminal import Terminal

UP = "\x10"


class Repl(InFolder):
    def start(self, **environment):
        terminal = Terminal(self.folder, **environment)
        self.addCleanup(lambda: self.assertEqual(terminal.leave(), 0))
        return terminal

    def test_redefinition_updates_what_depends_on_it(self):
        terminal = self.start()
        for line in ("let насос = 2", "let b = насос * 100", "report { shown = b + 1 }"):
            terminal.enter(line)
        self.assertIn("301", terminal.enter("let насос = 3"))
        self.assertIn("cannot add", terminal.enter("let насос = 3 h"))
        self.assertIn("300", terminal.enter("b"))

    def test_blocks_and_completion(self):
        terminal = self.start()
        terminal.enter("test bench {", "...> ")
        terminal.enter("  failures = [10, 20, 60] h", "...> ")
        terminal.enter("}")
        terminal.enter("estim\t fit { fro\t = ben\t, law = expo\t }")
        self.assertIn("30.00 h", terminal.enter("mean_li\t(fit)"))
        self.assertIn("-13.2", terminal.enter("fit.logl\t"))
        self.assertIn("+---", terminal.enter("plot(k^2 for k in 1..9)"))

    def test_history_outlives_the_session(self):
        first = Terminal(self.folder)
        first.enter("111 * 3")
        self.assertEqual(first.leave(), 0)
        self.assertIn("333", self.start().enter("\x10"))

    def history(self, text=None):
        path = self.folder / ".local/state/rel/history"
        if text is not None:
            path.parent.mkdir(parents=True)
            path.write_bytes(text)
        return path

    def test_two_sessions_keep_each_other_s_history(self):
        first, second = Terminal(self.folder), Terminal(self.folder)
        for terminal, line in [(first, "1 + 100"), (second, "2 + 200"), (first, "3 + 300"), (second, "4 + 400")]:
            terminal.enter(line)
        self.assertEqual((second.leave(), first.leave()), (0, 0))
        self.assertEqual(self.history().read_text().replace("\\040", " "), "_HiStOrY_V2_\n1 + 100\n2 + 200\n3 + 300\n4 + 400\n")
        self.assertEqual(stat.S_IMODE(self.history().stat().st_mode), 0o600)
        self.assertIn("101", self.start().enter(UP * 4))

    def test_the_history_of_version_0_1_opens_whole(self):
        # rel 0.1.0 wrote this file. It is filled up to the 2000 lines that that version kept.
        written = (ROOT / "tests/program/history-0.1").read_bytes() + b"".join(b"%d\n" % k for k in range(1997))
        self.history(written)
        terminal = self.start()
        terminal.enter("5 + 5")
        self.assertIn("333", terminal.enter("\x12111 *\x05"))
        self.assertIn("насос \\ 2", terminal.enter("\x12нас\x05"))
        self.assertTrue(self.history().read_bytes().startswith(written))

    def test_a_damaged_history_is_mended(self):
        self.history(b"7\\040*\\0407\n8\\040*\\0408")
        self.assertIn("49", self.start().enter(UP * 2))
        self.assertEqual(self.history().read_text().replace("\\040", " "), "_HiStOrY_V2_\n7 * 7\n8 * 8\n7 * 7\n")

    def test_a_long_history_keeps_its_newest_lines(self):
        self.history(b"_HiStOrY_V2_\n" + b"".join(b"%d\n" % k for k in range(25_000)))
        self.start()
        self.assertEqual(self.history().read_text().split(), ["_HiStOrY_V2_", *map(str, range(15_000, 25_000))])

    def test_a_history_that_cannot_be_kept_is_warned_of_once(self):
        terminal = self.start(XDG_STATE_HOME=str(self.write("", "not-a-folder")))
        self.assertIn("history may not be kept", terminal.enter("1"))
        self.assertNotIn("history", terminal.enter("2"))

    def test_ctrl_c_loses_nothing(self):
        terminal = self.start()
        terminal.enter("object p { life = weibull(10 h, 2), repair = fixed(1 h) }")
        terminal.enter("mtbf(simulation { of = p, horizon = 1e6 h, runs = 5e4 })", "simulating")
        os.write(terminal.line, b"\x03")
        self.assertIn("Interrupted", terminal.expect("rel> "))
        terminal.enter("test half {", "...> ")
        os.write(terminal.line, b"\x03")
        terminal.expect("rel> ")
        self.assertIn("8.862 h", terminal.enter("mtbf(p)"))

    def test_colour_only_when_wanted(self):
        self.assertIn("\x1b[1;31merror", self.start().enter("nothing"))
        self.assertNotIn("\x1b[1", self.start(NO_COLOR="1").enter("nothing"))

    def test_a_saved_session_runs_from_elsewhere(self):
        (self.folder / "data").mkdir()
        (self.folder / "out").mkdir()
        shutil.copy(EXAMPLES / "pumps.csv", self.folder / "data")
        self.write('# The records.\ntest t { data = read("pumps.csv", time = "Hours run") }\nlet k = 1', "data/base.rel")
        run = rel(input=":load data/base.rel\nlet k = 2\nk * t.failure_count\n:list\n:save out/saved.rel\n", cwd=self.folder)
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        self.assertIn("# The records.", run.stdout)
        saved = json.loads(rel(self.folder / "out" / "saved.rel", "--format", "json").stdout)
        self.assertEqual(saved["results"]["result_1"]["value"], 20)

    def test_piped_input_goes_on_after_an_error(self):
        run = rel(input="1 +\n 2\nnothing\n:help weibull\n6 * 7")
        self.assertEqual(run.returncode, 2)
        self.assertRegex(run.stdout, r"(?s)^  3\n.*Example.*42\n$")
        self.assertIn("not declared", run.stderr)
