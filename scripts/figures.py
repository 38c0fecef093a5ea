#!/usr/bin/env python3
"""Measures the command at large sizes, on certificates, on global bounds and on tables.

Needs `pip install numpy`, GNU time and `cargo build --release --features mpfr`. Times are processor times.
Arguments choose among the parts: million, integers, certificates, bounds, lines and waves.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parent.parent
PAPER = ["solve", "--a=1e-6", "--r=1", "--exact=tanh(1000*(x^2-1/4))-tanh(750)", "--on=-1,1", "-n", "16"]
TABLES_OF_EACH_SIZE = 24


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"

    def json(self) -> Any:
        return json.loads(self.output)


def run(*args: str | Path) -> Run:
    """One process. GNU time gives its memory, and this shell its time to the millisecond."""
    timed = ["bash", "-c", 'TIMEFORMAT="%U %S"; time /usr/bin/time -f %M "$@"', "run"]
    done = subprocess.run([*timed, ROOT / "target/release/freeknot", *args], capture_output=True, text=True)
    if not done.stdout:
        sys.exit(done.stderr)
    kibibytes, user, system = map(float, done.stderr.split()[-3:])
    return Run(user + system, kibibytes * 1024 / 1e6, done.stdout)


def typical(*args: str | Path) -> Run:
    """The median of three."""
    return sorted((run(*args) for _ in range(3)), key=lambda each: each.seconds)[1]


def million(folder: Path) -> None:
    for options in [[], ["--start=uniform", "--iterations=0"], ["--method=nl-gs", "--iterations=2"]]:
        measured = typical("fit", "tanh(x)", "--on=-6,6", "-n", "1e6", *options)
        print(options, measured, *(line for line in measured.output.splitlines() if "error" in line))


def integers(folder: Path) -> None:
    cases = [row["args"] for row in json.loads((ROOT / "tests/reference/integers.json").read_text())]
    for bits, tolerance in [(20, 5000), (24, 1000), (32, 1000)]:
        sine = f"2147483647*sin(2*pi*x/2^{bits})"
        cases.append(["fit", sine, f"--on=0,2^{bits}-1", f"--max-error={tolerance}", "--integer"])
    for args in cases:
        measured = run(*args, "--json")
        print(*args, "|", len(measured.json()["x"]) - 2, "knots,", measured)


def certificates(folder: Path) -> None:
    cases = [PAPER, ["fit", "sqrt(x)", "-n", "4"], ["fit", "exp(x)", "-n", "500"], ["fit", "exp(x)", "-n", "5000"]]
    cases += [["fit", "ln(x)", "--on=1,32", "--max-error=0.01"], ["fit", "sin(x)", "--on=0,2*pi", "--max-error=1e-6"]]
    for args in cases:
        run(*args, "-o", folder / "result.json")
        measured = typical("certify", folder / "result.json", "--json")
        print(*args, "|", measured, measured.json()["verdict"])


def bounds(folder: Path) -> None:
    groups: dict[tuple[str, float], list[tuple[int, Run]]] = defaultdict(list)
    for row in json.loads((ROOT / "tests/reference/optima.json").read_text()):
        if 1 <= row["n"] <= 100:
            kind = row["args"][0]
            gap = 2e-2 if row["n"] > 20 else 1e-6 if kind == "fit" else 1e-3
            run(*row["args"], "-o", folder / "result.json")
            groups[kind, gap].append((row["n"], run("certify", folder / "result.json", "--global", f"--gap={gap}")))
    for (kind, gap), members in groups.items():
        knots, runs = [count for count, _ in members], [each for _, each in members]
        times, missed = [each.seconds for each in runs], sum("is missed" in each.output for each in runs)
        print(
            f"| {len(runs)} {kind} | {min(knots)} to {max(knots)} | {gap:g} | {min(times):.2f} to {max(times):.2f} s",
            end="",
        )
        print(f" | {max(each.megabytes for each in runs):.0f} MB | {missed} missed |")
    for args in [PAPER, ["fit", "1/(1+25*x^2)", "--on=-1,1", "-n", "100"]]:
        run(*args, "-o", folder / "result.json")
        measured = run("certify", folder / "result.json", "--global")
        print(*args, "|", measured, *measured.output.splitlines()[:3])


def save(path: Path, x: Array, y: Array) -> Path:
    np.savetxt(path, np.column_stack([x, y]), fmt="%.10f", delimiter=",")
    return path


def lines(folder: Path) -> None:
    """Rising broken lines with uneven cells and random values, and noise from 0.02 to 0.3."""
    random = np.random.default_rng(0)
    for rows, knots in [(3000, 5), (3000, 10), (1000, 20)]:
        times: dict[str, list[float]] = defaultdict(list)
        for noise in np.geomspace(0.02, 0.3, TABLES_OF_EACH_SIZE):
            x = random.random(rows)
            nodes = (np.arange(knots + 2) + random.uniform(-0.3, 0.3, knots + 2)) / (knots + 1)
            nodes[[0, -1]] = 0, 1
            y = np.interp(x, nodes, np.cumsum(random.uniform(0, 1, knots + 2) ** 2)) + random.normal(0, noise, rows)
            path = save(folder / "line.csv", x, y)
            for options in [f"-n {knots}", "-n auto", f"-n {knots} --increasing", f"-n {knots} --convex"]:
                times[options].append(run("fit", "--data", path, *options.split()).seconds)
        print(rows, {options: f"{1e3 * statistics.median(each):.0f} ms" for options, each in times.items()})


def waves(folder: Path) -> None:
    random, noise = np.random.default_rng(0), 0.04
    cases = {
        50: ["-n 5"],
        1000: ["-n 8", "-n 20"],
        10**6: ["-n 20", "-n auto", f"--tol {0.95 * noise}"],
        10**7: ["-n 20"],
    }
    for rows, choices in cases.items():
        x = random.random(rows)
        path = save(folder / "wave.csv", x, np.sin(14 * x) + random.normal(0, noise, rows))
        for options in choices:
            measured = typical("fit", "--data", path, "--json", *options.split())
            print(rows, options, "|", len(measured.json()["x"]) - 2, "knots,", measured)


if __name__ == "__main__":
    for part in [million, integers, certificates, bounds, lines, waves]:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as name:
                part(Path(name))
