#!/usr/bin/env python3
"""Times exported tables in `float` against libm and a plain even lookup, and prints the table of docs/performance.md.

Usage: scripts/export_speed.py [FREEKNOT]. It needs gcc and rustc. Each function is compiled by itself and called on
random inputs, and the least time of many rounds counts.
"""

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ERRORS = ["1e-3", "1e-4", "1e-5"]
INPUTS, ROUNDS = 1 << 14, 600


@dataclass(frozen=True)
class Case:
    name: str
    formula: str
    left: float
    right: float
    in_libm: str


CASES = [
    Case("sin", "sin(x)", 0.0, 1.5707963267948966, "sinf(x)"),
    Case("tanh", "tanh(x)", 0.0, 8.0, "tanhf(x)"),
    Case("GELU", "x*(1+erf(x/sqrt(2)))/2", -8.0, 8.0, "0.5f * x * (1.0f + erff(0.70710678f * x))"),
    Case("atan", "atan(x)", -8.0, 8.0, "atanf(x)"),
]
FUNCTIONS = ["in_libm", "plain", "free_c", "even_c", "free_rust", "even_rust"]

DRIVER = """#include <stdio.h>
#include <stdlib.h>
#include <time.h>
float {declarations};
static float (*const functions[])(float) = {{{names}}};
static float in[{inputs}];
volatile float out[{inputs}];
int main(void) {{
    double least[{count}] = {{0}};
    for (int i = 0; i < {inputs}; i++) in[i] = {left} + ({right} - {left}) * (float)(drand48() * 0.999999);
    for (int round = 0; round < {rounds}; round++) for (int f = 0; f < {count}; f++) {{
        float (*const function)(float) = functions[f];
        struct timespec start, end;
        clock_gettime(CLOCK_MONOTONIC, &start);
        for (int i = 0; i < {inputs}; i++) out[i] = function(in[i]);
        clock_gettime(CLOCK_MONOTONIC, &end);
        double each = (1e9 * (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec)) / {inputs};
        if (round == 0 || each < least[f]) least[f] = each;
    }}
    for (int f = 0; f < {count}; f++) printf("%.1f ", least[f]);
}}
"""

# As one writes it by hand: it does not mind an x outside the interval.
PLAIN = """static const float values[] = {{{values}}};
float plain(float x) {{
    float place = (x - {left}f) * {scale}f;
    int cell = (int)place;
    return values[cell] + (place - (float)cell) * (values[cell + 1] - values[cell]);
}}
"""


def measure(freeknot: str, case: Case, error: str, folder: Path) -> list[str]:
    """The bytes of both exports, then the time of each of FUNCTIONS."""

    def run(*command: str) -> str:
        return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout

    sizes, rust = [], "#![no_std]\n"
    for spacing in ["free", "even"]:
        fit = ["fit", case.formula, f"--on={case.left},{case.right}", "--max-error", error, "--spacing", spacing]
        sizes.append(run(freeknot, *fit, "-o", "fit.json").split(" bytes as float")[0].split()[-1])
        export = [freeknot, "export", "fit.json", "--type", "float", "--as"]
        run(*export, "c", "--name", f"{spacing}_c", "-o", f"{spacing}_c.c")
        rust += run(*export, "rust", "--name", spacing)
        rust += f'#[no_mangle] pub extern "C" fn {spacing}_rust(x: f32) -> f32 {{ {spacing}(x) }}\n'
    rust += "#[panic_handler] fn panic(_: &core::panic::PanicInfo) -> ! { loop {} }\n"
    values = [row.split(",")[1] for row in run(freeknot, "export", "fit.json", "--as", "csv").splitlines()[1:]]
    sources = {
        "tables.rs": rust,
        "in_libm.c": f"#include <math.h>\nfloat in_libm(float x) {{ return {case.in_libm}; }}\n",
        "plain.c": PLAIN.format(
            values=", ".join(values), left=case.left, scale=(len(values) - 1) / (case.right - case.left)
        ),
        "driver.c": DRIVER.format(
            declarations=", ".join(f"{name}(float)" for name in FUNCTIONS),
            names=", ".join(FUNCTIONS),
            count=len(FUNCTIONS),
            inputs=INPUTS,
            rounds=ROUNDS,
            left=case.left,
            right=case.right,
        ),
    }
    for name, source in sources.items():
        (folder / name).write_text(source)
    run("rustc", "-Copt-level=3", "-Cpanic=abort", "-Clto", "--crate-type=staticlib", "tables.rs")
    run("gcc", "-O2", "driver.c", "in_libm.c", "plain.c", "free_c.c", "even_c.c", "libtables.a", "-lm", "-o", "driver")
    return sizes + run(str(folder / "driver")).split()


def main() -> None:
    freeknot = str(Path(sys.argv[1] if len(sys.argv) > 1 else "target/release/freeknot").resolve())
    print("| function | error | bytes: free, even | libm | plain | C: free, even | Rust: free, even |")
    print("|---|---|---|---|---|---|---|")
    for case in CASES:
        for error in ERRORS:
            with tempfile.TemporaryDirectory() as folder:
                figures = measure(freeknot, case, error, Path(folder))
            place = f"{case.name} on ({case.left:.3g}, {case.right:.3g})"
            print("| {} | {} | {}, {} | {} | {} | {}, {} | {}, {} |".format(place, error, *figures))


if __name__ == "__main__":
    main()
