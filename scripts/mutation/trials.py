"""Runs tests against mutants, each test in a process of its own."""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

# A test that has caught a mutant of the function, or that stands in its folder, is worth so many times the wait.
PROMISE = 20
MEMORY_KIB = 4_000_000


@dataclass
class Test:
    program: str
    name: str
    seconds: float = 0.0
    # The numbers of the functions that it calls, and how many mutants of each it has caught.
    reaches: set[int] = field(default_factory=set)
    catches: Counter[int] = field(default_factory=Counter)

    def run(self, tree: Path, variables: dict[str, str], limit: int) -> tuple[bool, float]:
        """Whether it passes within `limit` seconds of processor time, and how many it took."""
        limited = ["bash", "-c", f'ulimit -c 0 -v {MEMORY_KIB} -t {limit}; exec "$@"', "test"]
        quick = {
            "RAYON_NUM_THREADS": "1",
            "RUST_BACKTRACE": "0",
            "PROPTEST_MAX_SHRINK_ITERS": "0",
            "INSTA_UPDATE": "no",
        }
        process = subprocess.Popen(
            [*limited, self.program, "--exact", self.name],
            cwd=tree,
            env={**os.environ, **quick, **variables},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        return process.returncode == 0, usage.ru_utime + usage.ru_stime

    def measure(self, tree: Path, patience: float) -> None:
        """It is cut off after `patience`, as it would be for any mutant."""
        with tempfile.NamedTemporaryFile("r") as trace:
            passes, self.seconds = self.run(tree, {"TRACE": trace.name}, int(patience) + 1)
            self.reaches = set(map(int, trace))
        if not passes and self.seconds <= patience:
            sys.exit(f"{self.name} fails without any mutant.")


def list_tests(programs: list[str]) -> list[Test]:
    tests = []
    for program in programs:
        listing = subprocess.check_output([program, "--list"], text=True)
        tests += [
            Test(program, line.removesuffix(": test")) for line in listing.splitlines() if line.endswith(": test")
        ]
    return tests


def try_mutant(number: int, file: str, function: int, tests: list[Test], tree: Path, patience: float) -> str | None:
    """The name of a test that fails, if one is found among `patience` seconds of tests.

    A test that is cut off has not failed: it might have passed in the end.
    """
    relevant = [test for test in tests if function in test.reaches]
    module = "::".join(Path(file).parts[1:-1])

    def wait(test: Test) -> float:
        return test.seconds / (1 + PROMISE * (test.catches[function] + test.name.startswith(module)))

    for test in sorted(relevant, key=wait):
        if patience <= 0:
            break
        # Half of what is left, in case it hangs. A long property test mostly fails on one of its first cases.
        limit = int(patience / 2) + 1
        passes, seconds = test.run(tree, {"MUTANT": str(number)}, limit)
        if not passes and seconds < limit - 0.1:
            test.catches[function] += 1
            return test.name
        patience -= seconds
    return None
