import json
import os
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pytest

matplotlib.use("Agg")
ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def command():
    """Runs the command that `cargo test` built, and returns what it prints."""

    def run(*args):
        program = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/freeknot"
        return subprocess.run([program, *map(str, args)], capture_output=True, text=True, check=True).stdout

    run.json = lambda *args: json.loads(run(*args, "--json"))
    return run


@pytest.fixture
def rows():
    """A broken line with knots at 30 and 70 and slopes 1, -1 and 2, and noise of 0.5."""
    x = np.arange(101.0)
    return x, np.interp(x, [0, 30, 70, 100], [0, 30, -10, 50]) + np.random.default_rng(1).normal(0, 0.5, len(x))
