"""Runs a unittest module of the working folder for ctest. A failure outranks a skip."""
import os
import sys
import unittest

SKIPPED = 77


def status_of(module: str) -> int:
    sys.path.insert(0, os.getcwd())
    result = unittest.TextTestRunner().run(unittest.defaultTestLoader.loadTestsFromName(module))
    if not result.wasSuccessful():
        return 1
    if result.skipped:
        return SKIPPED
    return 0 if result.testsRun > 0 else 1


if __name__ == "__main__":
    sys.exit(status_of(sys.argv[1]))
