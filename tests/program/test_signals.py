"""Job control and signals, under a real shell. It is dash, which unlike Bash never repairs the terminal's modes."""
import os
import select
import signal
import termios

from support import InFolder
from terminal import PATIENCE, Terminal

SHELL = "shell$ "
ENDLESS = "object p { life = weibull(10 h, 2), repair = fixed(1 h) }\nreport { a = mtbf(simulation { of = p, horizon = 1e6 h, runs = 5e4 }) }"


class Signals(InFolder):
    def setUp(self):
        super().setUp()
        self.terminal = Terminal(self.folder, ("dash", "-i"), SHELL, PS1=SHELL)
        self.addCleanup(os.waitpid, self.terminal.process, 0)
        self.addCleanup(os.close, self.terminal.line)
        self.terminal.enter("ulimit -c 0", SHELL)
        self.modes = termios.tcgetattr(self.terminal.line)

    def start_repl(self):
        self.terminal.enter('"$REL"')
        self.assertTrue(self.terminal.is_raw())
        return os.tcgetpgrp(self.terminal.line)

    def suspend(self):
        self.terminal.press("\x1a")
        self.terminal.expect(SHELL)
        self.assertEqual(termios.tcgetattr(self.terminal.line), self.modes)

    def test_the_repl_goes_on_after_ctrl_z(self):
        self.start_repl()
        self.terminal.enter("let pressure = 111")
        for way_back in ("fg", "bg; fg", "fg"):
            self.terminal.press("3 * pres")
            self.terminal.expect("3 * pres")
            self.suspend()
            self.terminal.enter(way_back, "rel> 3 * pres")
            self.assertTrue(self.terminal.is_raw())
            self.assertIn("333", self.terminal.enter("\t"))
        self.terminal.enter(":quit", SHELL)
        self.assertEqual(termios.tcgetattr(self.terminal.line), self.modes)

    def test_the_repl_goes_on_after_a_stop_that_it_cannot_see(self):
        os.kill(self.start_repl(), signal.SIGSTOP)
        self.terminal.expect(SHELL)
        termios.tcsetattr(self.terminal.line, termios.TCSANOW, self.modes)
        self.terminal.enter("fg")
        self.assertTrue(self.terminal.is_raw())

    def test_an_ending_signal_puts_the_terminal_back(self):
        for ending in (signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
            os.kill(self.start_repl(), ending)
            self.terminal.expect(SHELL)
            self.assertEqual(termios.tcgetattr(self.terminal.line), self.modes)
            self.assertIn(str(128 + ending), self.terminal.enter("echo $?", SHELL))

    def test_a_suspended_repl_can_be_ended(self):
        process = self.start_repl()
        self.suspend()
        ended = os.pidfd_open(process)
        self.addCleanup(os.close, ended)
        os.kill(process, signal.SIGTERM)
        os.kill(process, signal.SIGCONT)
        self.assertTrue(select.select([ended], [], [], PATIENCE)[0])
        self.assertEqual(termios.tcgetattr(self.terminal.line), self.modes)

    def test_a_computation_can_be_suspended(self):
        self.write(ENDLESS)
        self.start_repl()
        self.terminal.enter(":load study.rel", "simulating")
        self.suspend()
        self.terminal.enter("fg", "simulating")
        self.terminal.press("\x03")
        self.assertIn("Interrupted", self.terminal.expect("rel> "))
        self.assertIn("42", self.terminal.enter("6 * 7"))

    def test_ctrl_c_stops_a_loop(self):
        self.write(ENDLESS)
        for command in ('"$REL" study.rel -o out.txt', '"$REL" < study.rel'):
            self.terminal.enter(f"bash -c 'for k in 1 2; do {command}; touch went-on; exit; done'", "simulating")
            self.terminal.press("\x03")
            self.terminal.expect(SHELL)
            self.assertIn("130", self.terminal.enter("echo $?", SHELL))
            self.assertEqual(os.listdir(self.folder), ["study.rel"])

    def test_a_signal_that_the_caller_ignores_stays_ignored(self):
        self.terminal.enter("trap '' HUP", SHELL)
        os.kill(self.start_repl(), signal.SIGHUP)
        self.assertIn("42", self.terminal.enter("6 * 7"))
        self.terminal.enter(":quit", SHELL)
        self.terminal.press("exit\r")
