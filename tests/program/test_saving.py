"""Whatever is written, and wherever to, nothing of the user's is lost or exposed."""
import os
import resource
import shutil
import signal
import stat
import struct
import subprocess
import unittest

from support import REL, InFolder, rel

SMALL = "report { answer = 6 * 7 }"
LARGE = "report { answer = [k for k in 1..200000] }"
NOBODY = 65534


def no_larger_than(size):
    """The nearest thing to a full disk that needs no privilege."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Saving(InFolder):
    def shell(self, script):
        self.write(SMALL)
        return subprocess.run(["bash", "-c", script], cwd=self.folder, env={**os.environ, "REL": REL}, capture_output=True, text=True)

    def names(self):
        return sorted(os.listdir(self.folder))

    def test_an_open_stream_is_added_to(self):
        (self.folder / "link").symlink_to("/dev/stdout")
        (self.folder / "streams").symlink_to("/dev/fd")
        for target in ("/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/5 5>>", "/proc/self/fd/1 >>", "/proc/thread-self/fd/7 7>>",
                       "link >>", "streams/4 4>>", "log >>", "log 2>>"):
            with self.subTest(target):
                log = self.write("earlier\n", "log")
                self.assertEqual(self.shell(f'"$REL" study.rel -o {target} log').returncode, 0)
                self.assertRegex(log.read_text(), r"(?s)^earlier\n.*42")

    def test_a_stream_keeps_its_place_for_the_next_writer(self):
        self.shell('{ echo before; "$REL" study.rel -o /dev/stdout; echo after; } > log')
        self.assertRegex((self.folder / "log").read_text(), r"(?s)^before\n.*42.*\nafter\n$")

    def test_the_stream_of_another_process_is_added_to(self):
        log = self.write("earlier\n", "log")
        self.shell('exec 5>> log; "$REL" study.rel -o /proc/$$/fd/5 5>&-; true')
        self.assertRegex(log.read_text(), r"(?s)^earlier\n.*42")

    def test_a_stream_that_is_closed_or_only_read_is_refused(self):
        log = self.write("earlier\n", "log")
        for target in ("/dev/stdin < log", "/dev/fd/9 9>&-", "/dev/full"):
            run = self.shell(f'"$REL" study.rel -o {target}')
            self.assertEqual((run.returncode, run.stderr[:19], log.read_text()), (2, "error: cannot write", "earlier\n"), target)

    def test_a_named_pipe_stays_one(self):
        self.assertIn("42", self.shell('mkfifo pipe; "$REL" study.rel -o pipe & cat pipe').stdout)
        self.assertTrue((self.folder / "pipe").is_fifo())

    def test_links_are_written_through(self):
        (self.folder / "reports").mkdir()
        (self.folder / "reports" / "latest.txt").symlink_to("../march.txt")
        link = self.folder / "out.txt"
        link.symlink_to("reports/latest.txt")
        for number in ("41", "43"):
            self.assertEqual(rel(self.write(f"report {{ a = {number} }}"), "-o", link).returncode, 0)
            self.assertTrue(link.is_symlink() and (self.folder / "reports" / "latest.txt").is_symlink())
            self.assertIn(number, (self.folder / "march.txt").read_text())

    def test_a_link_that_leads_nowhere_is_left_alone(self):
        for name, target in [("loop.txt", "loop.txt"), ("lost.txt", "absent/out.txt")]:
            (self.folder / name).symlink_to(target)
            self.assertEqual(rel(self.write(SMALL), "-o", self.folder / name).returncode, 2)
            self.assertEqual(os.readlink(self.folder / name), target)

    def test_every_name_of_a_file_gets_the_new_text(self):
        for command, old, new in [('"$REL" study.rel -o first.rel --format text', "x" * 9999, "42"), ('"$REL" fmt first.rel', "let  a=1", "let a = 1\n"),
                                  ('printf "let b = 2\\n:save first.rel\\n" | "$REL"', "x" * 9999, "let b = 2\n")]:
            first = self.write(old, "first.rel")
            second = self.folder / "second.rel"
            second.unlink(missing_ok=True)
            os.link(first, second)
            self.assertEqual(self.shell(command).returncode, 0)
            self.assertTrue(first.samefile(second))
            self.assertIn(new, second.read_text())
            self.assertNotIn("xx", second.read_text())

    def test_fmt_replaces_a_study_that_is_given_as_a_stream(self):
        study = self.write("let  a   =   1", "loose.rel")
        self.assertEqual(self.shell('"$REL" fmt /dev/fd/3 3<> loose.rel').returncode, 0)
        self.assertEqual(study.read_text(), "let a = 1\n")

    def test_permissions_stay_and_a_new_file_follows_the_umask(self):
        out = self.folder / "out.txt"
        self.shell('umask 027; "$REL" study.rel -o out.txt')
        self.assertEqual(stat.S_IMODE(out.stat().st_mode), 0o640)
        for mode in (0o600, 0o664):
            out.chmod(mode)
            self.shell('umask 027; "$REL" study.rel -o out.txt')
            self.assertEqual(stat.S_IMODE(out.stat().st_mode), mode)

    def test_a_folder_s_access_list_does_not_open_a_file_up(self):
        out = self.write("old", "out.txt")
        out.chmod(0o640)
        # Linux's binary form of "user::rw-, user:nobody:r--, group::r--, mask::r--, other::---".
        entries = [(1, 6, -1), (2, 4, NOBODY), (4, 4, -1), (16, 4, -1), (32, 0, -1)]
        try:
            os.setxattr(self.folder, "system.posix_acl_default", struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries))
            os.setxattr(out, "user.signed", b"yes")
        except OSError:
            self.skipTest("the file system has no access lists")
        self.assertEqual(rel(self.write(SMALL), "-o", out).returncode, 0)
        self.assertEqual(([name for name in os.listxattr(out) if "security" not in name], os.getxattr(out, "user.signed")), (["user.signed"], b"yes"))

    @unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
    def test_the_owner_stays(self):
        study = self.write(SMALL)
        out = self.write("old", "out.txt")
        os.chown(out, NOBODY, NOBODY)
        self.assertEqual(rel(study, "-o", out).returncode, 0)
        self.assertEqual((out.stat().st_uid, out.stat().st_gid), (NOBODY, NOBODY))
        # Another user, who may write the file but not own it, in a folder that is open and then closed to them.
        program = shutil.copy(REL, self.folder)
        os.chown(out, 0, 0)
        out.chmod(0o666)
        for mode in (0o777, 0o755):
            out.write_text("old")
            self.folder.chmod(mode)
            run = subprocess.run([program, study, "-o", out], user=NOBODY, env={"ASAN_OPTIONS": "detect_leaks=0"}, capture_output=True)
            self.assertEqual((run.returncode, out.stat().st_uid, self.names()), (0, 0, ["out.txt", "rel", "study.rel"]), run.stderr)
            self.assertIn("42", out.read_text())

    def test_a_failed_write_leaves_what_was_there(self):
        study = self.write("report { a = [k for k in 1..999] }")
        out = self.folder / "out.csv"
        self.assertEqual((rel(study, "-o", out, preexec_fn=no_larger_than(1000)).returncode, self.names()), (2, ["study.rel"]))
        for old in ("short", "long" * 999):
            for linked in (False, True):
                out.write_text(old)
                if linked:
                    os.link(out, self.folder / "twin")
                run = rel(study, "-o", out, preexec_fn=no_larger_than(1000))
                (self.folder / "twin").unlink(missing_ok=True)
                self.assertEqual((run.returncode, out.read_text(), self.names()), (2, old, ["out.csv", "study.rel"]))
                self.assertIn("cannot write", run.stderr)

    def catch_writing(self, process):
        """The permissions of the draft, with the process stopped while it has one; None if it was too quick."""
        while process.poll() is None:
            try:
                for stream in os.scandir(f"/proc/{process.pid}/fd"):
                    name = os.readlink(stream)
                    if name.startswith(str(self.folder.resolve())) and not name.endswith(("study.rel", "out.csv")):
                        mode = stat.S_IMODE(os.stat(stream).st_mode)
                        process.send_signal(signal.SIGSTOP)
                        return mode
            except OSError:
                continue
        return None

    def test_a_draft_is_private_and_outlives_no_signal(self):
        study = self.write(LARGE)
        whole = rel(study, "--format", "csv").stdout
        out = self.write("old", "out.csv")
        out.chmod(0o600)
        for ending in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
            for _ in range(50):
                out.write_text("old")
                with subprocess.Popen([REL, study, "-o", out], umask=0, preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL)) as process:
                    mode = self.catch_writing(process)
                    process.send_signal(ending)
                    process.send_signal(signal.SIGCONT)
                if mode is not None and process.returncode != 0:
                    break
            self.assertEqual((mode, process.returncode, self.names()), (0o600, -ending, ["out.csv", "study.rel"]))
            self.assertTrue(out.read_text() in ("old", whole))

    def test_ctrl_c_ends_a_write_that_nobody_reads(self):
        with subprocess.Popen([REL, self.write(LARGE), "--format", "csv"], stdout=subprocess.PIPE,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
            process.stdout.read(1)
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(120), -signal.SIGINT)
