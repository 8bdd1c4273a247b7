import json
import os
import pty
import select
import shutil
import time

from support import EXAMPLES, REL, InFolder, rel


class Terminal:
    """The REPL behind a pseudo-terminal."""

    def __init__(self, folder, **environment):
        self.process, self.line = pty.fork()
        if self.process == 0:
            os.chdir(folder)
            # libedit never frees the name of an added key function. Piped input is still checked for leaks.
            os.execve(REL, [REL], {"ASAN_OPTIONS": "detect_leaks=0", "TERM": "xterm", "LANG": "C", "HOME": str(folder), **environment})
        self.unread = b""
        self.expect("rel> ")

    def expect(self, text):
        deadline = time.monotonic() + 120
        while text.encode() not in self.unread:
            if not select.select([self.line], [], [], max(0, deadline - time.monotonic()))[0]:
                raise AssertionError(f"no {text!r} in {self.unread!r}")
            self.unread += os.read(self.line, 4096)
        before, _, self.unread = self.unread.partition(text.encode())
        return before.decode(errors="replace")

    def enter(self, keys, prompt="rel> "):
        """Types a line, and returns what is printed up to the next prompt."""
        os.write(self.line, keys.encode() + b"\r")
        self.expect("\n")
        return self.expect(prompt)

    def leave(self):
        os.write(self.line, b"\x04")
        status = os.waitstatus_to_exitcode(os.waitpid(self.process, 0)[1])
        os.close(self.line)
        return status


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

    def test_ctrl_c_loses_nothing(self):
        terminal = self.start()
        terminal.enter("object p { life = weibull(10 h, 2), repair = fixed(1 h) }")
        terminal.enter("mtbf(simulation { of = p, horizon = 1e6 h, runs = 5e4 })", "simulating")
        os.write(terminal.line, b"\x03")
        self.assertIn("Interrupted", terminal.expect("rel> "))
        terminal.enter("test half {", "...> ")
        time.sleep(0.5)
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
