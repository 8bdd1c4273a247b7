"""A program behind a pseudo-terminal."""
import os
import pty
import select
import signal
import termios
import time

from support import REL

PATIENCE = 120


class Terminal:
    def __init__(self, folder, command=(REL,), prompt="rel> ", **environment):
        self.process, self.line = pty.fork()
        if self.process == 0:
            os.chdir(folder)
            # Whatever started the tests may ignore these, and a program would inherit that.
            for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU):
                signal.signal(number, signal.SIG_DFL)
            # libedit never frees the name of an added key function. Piped input is still checked for leaks.
            os.execvpe(command[0], command, {"ASAN_OPTIONS": "detect_leaks=0", "TERM": "xterm", "LANG": "C", "HOME": str(folder), "REL": REL,
                                             "PATH": os.environ["PATH"], **environment})
        self.unread = b""
        self.expect(prompt)

    def expect(self, text):
        deadline = time.monotonic() + PATIENCE
        while text.encode() not in self.unread:
            if not select.select([self.line], [], [], max(0, deadline - time.monotonic()))[0]:
                raise AssertionError(f"no {text!r} in {self.unread!r}")
            self.unread += os.read(self.line, 4096)
        before, _, self.unread = self.unread.partition(text.encode())
        return before.decode(errors="replace")

    def press(self, keys):
        os.write(self.line, keys.encode())

    def enter(self, keys, prompt="rel> "):
        """Types a line, and returns what is printed up to the next prompt."""
        self.press(keys + "\r")
        self.expect("\n")
        return self.expect(prompt)

    def is_raw(self):
        return not termios.tcgetattr(self.line)[3] & termios.ICANON

    def leave(self):
        self.press("\x04")
        status = os.waitstatus_to_exitcode(os.waitpid(self.process, 0)[1])
        os.close(self.line)
        return status
