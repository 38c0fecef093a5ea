#!/usr/bin/env python3
"""Measures fits for the largest error: beside Gurobi's approximation, beside least squares, and at large sizes.

Needs `pip install gurobipy numpy` and `cargo build --release`. Times are processor times.
"""

import json
import resource
import statistics
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import gurobipy
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parent.parent
# A formula, its function, Gurobi's name for it, the interval and the tolerance.
CASES: list[tuple[str, Callable[[Array], Array], str, tuple[float, float], float]] = [
    ("ln(x)", np.log, "Log", (1, 32), 1e-2),
    ("sin(x)", np.sin, "Sin", (0, 2 * np.pi), 1e-2),
    ("1/(1+exp(-x))", lambda x: 1 / (1 + np.exp(-x)), "Logistic", (-8, 8), 1e-3),
    ("exp(x)", np.exp, "Exp", (0, 5), 1e-3),
    ("sin(x)", np.sin, "Sin", (0, 2 * np.pi), 1e-6),
]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(args: list[str]) -> str:
    command = [ROOT / "target/release/freeknot", *args]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def seconds(args: list[str], runs: int) -> float:
    """The median time of the whole process."""
    times = []
    for _ in range(runs):
        start = children_seconds()
        run(args)
        times.append(children_seconds() - start)
    return statistics.median(times)


def nodes(args: list[str]) -> tuple[Array, Array]:
    result = json.loads(run([*args, "--json"]))
    return np.array(result["x"]), np.array(result["y"])


def gurobi(name: str, interval: tuple[float, float], tolerance: float) -> tuple[Array, Array, float]:
    """The nodes of Gurobi's approximation, read from the presolved model, and the time to make it."""
    with gurobipy.Env(params={"OutputFlag": 0, "Presolve": 0}) as env, gurobipy.Model(env=env) as model:
        x, y = model.addVar(lb=interval[0], ub=interval[1]), model.addVar(lb=-gurobipy.GRB.INFINITY)
        # A ratio of one half centres the pieces on the function, which needs the fewest.
        options = f"FuncNonlinear=0 FuncPieces=-1 FuncPieceError={tolerance} FuncPieceRatio=0.5"
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            getattr(model, f"addGenConstr{name}")(x, y, options=options)
        model.update()
        start = time.process_time()
        pieces = model.presolve()
        elapsed = time.process_time() - start
        # The first two rows give x and y as means of the nodes.
        shares = pieces.getVars()[2:]
        xs, ys = (np.array([-pieces.getCoeff(row, share) for share in shares]) for row in pieces.getConstrs()[:2])
    return xs, ys, elapsed


def entry(u: Callable[[Array], Array], x: Array, y: Array, elapsed: float) -> str:
    samples = np.linspace(x[0], x[-1], 2_000_001)
    error = np.abs(np.interp(samples, x, y) - u(samples)).max()
    return f"{len(x) - 2}, {error:.2e}, {1e3 * elapsed:.1f} ms"


def beside_gurobi() -> None:
    for formula, u, name, (left, right), tolerance in CASES:
        args = ["fit", formula, f"--on={left},{right}", f"--max-error={tolerance}"]
        ours = entry(u, *nodes(args), seconds(args, 11))
        theirs = entry(u, *gurobi(name, (left, right), tolerance))
        print(f"| {formula} on ({left:.3g}, {right:.3g}) | {tolerance:g} | {ours} | {theirs} |")


def beside_least_squares() -> None:
    times, ratios = [], []
    for row in json.loads((ROOT / "tests/reference/corridors.json").read_text()):
        kept = [arg for arg in row["args"][2:] if arg.startswith(("--on", "--left", "--right"))]
        times.append(seconds(row["args"], 5))
        ratios.append(times[-1] / seconds([*row["args"][:2], *kept, "-n", str(row["knots"])], 5))
    print(f"median row: {1e3 * statistics.median(times):.1f} ms, {statistics.median(ratios):.2f} of least squares")


def large_sizes() -> None:
    def show(label: str, args: list[str]) -> None:
        print(f"{label}: {len(nodes(args)[0]) - 2} knots, {seconds(args, 1):.3f} s")

    for tolerance in ["1e-8", "1e-10"]:
        show(f"tanh within {tolerance}", ["fit", "tanh(x)", "--on=-6,6", "--max-error", tolerance])
    for knots in ["1e4", "1e5"]:
        show(f"tanh with {knots} knots", ["fit", "tanh(x)", "--on=-6,6", "--norm=max", "-n", knots])
    for noise, tolerances in [(0.0, ["1e-4"]), (0.1, ["0.12", "0.05"])]:
        for rows in [10**5, 10**6]:
            x, random = np.arange(rows) / rows, np.random.default_rng(1)
            y = np.sin(14 * x) + noise * (random.random(rows) - random.random(rows))
            with tempfile.NamedTemporaryFile(suffix=".csv") as file:
                np.savetxt(file.name, np.column_stack([x, y]), fmt="%.10f", delimiter=",")
                for tolerance in tolerances:
                    args = ["fit", "--data", file.name, "--max-error", tolerance]
                    show(f"{rows} rows, noise {noise}, within {tolerance}", args)


if __name__ == "__main__":
    beside_gurobi()
    beside_least_squares()
    large_sizes()
