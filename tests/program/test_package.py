"""Uses the installed program and runtime, and the Debian package, away from the checkout."""
import pathlib
import shutil
import subprocess
import sys

from support import EXAMPLES, REL, ROOT, InFolder

BUILD = pathlib.Path(REL).parent


class Package(InFolder):
    def call(self, *command):
        run = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=self.folder)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return run.stdout

    def use(self, prefix):
        self.assertIn("By the standard", self.call(prefix / "bin/rel", prefix / "share/doc/rel/examples/check-valves-standard.rel"))
        self.assertIn(".TH REL 1", (prefix / "share/man/man1/rel.1").read_text())
        completion = f"source {prefix}/share/bash-completion/completions/rel; COMP_WORDS=(rel doc weib); COMP_CWORD=2; _rel {prefix}/bin/rel; echo $COMPREPLY"
        self.assertEqual(self.call("bash", "-c", completion), "weibull\n")

    def test_install_and_build_against_the_runtime(self):
        prefix = self.folder / "prefix"
        self.call("cmake", "--install", BUILD, "--prefix", prefix)
        self.use(prefix)
        shutil.copytree(EXAMPLES / "library", self.folder / "client")
        self.call("cmake", "-S", "client", "-B", "client/build", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call("cmake", "--build", "client/build")
        # SciPy's maximum for these data is a scale of 164,383.19 h, and the mean is 1.125 of it.
        self.assertIn("mean life 184931 h", self.call(self.folder / "client/build/valves"))

    def test_a_shared_library_written_for_the_first_release(self):
        prefix = self.folder / "prefix"
        self.call("cmake", "--install", BUILD, "--prefix", prefix)
        shutil.copytree(ROOT / "tests/package", self.folder / "client")
        self.call("cmake", "-S", "client", "-B", "client/build", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call("cmake", "--build", "client/build")
        self.call(sys.executable, "-c", "import ctypes, sys; sys.exit(ctypes.CDLL('client/build/libfirst_release.so').failed_checks())")

    def test_debian_package(self):
        if not shutil.which("dpkg-shlibdeps"):
            self.skipTest("dpkg-dev is not installed")
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        package, = self.folder.glob("rel_*.deb")
        self.assertIn("libtbb", self.call("dpkg-deb", "--field", package, "Depends"))
        self.call("dpkg-deb", "--extract", package, "root")
        self.use(self.folder / "root/usr")
