"""One build that holds all mutants, since a build for each would take a day.

Each function first asks which mutant is chosen, and runs a changed copy of its body if that is one of its own.
"""

import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from mutants import Function, Mutant, write_project

SUITES = ["--lib", "--test", "certify", "--test", "certify_max", "--test", "exports"]

# With no mutant chosen, each function writes its number to the file TRACE when it is first called.
SWITCH = """
mod mutant {
    use std::io::Write;
    use std::sync::{LazyLock, Once};

    static CHOSEN: LazyLock<Option<usize>> = LazyLock::new(|| std::env::var("MUTANT").ok()?.parse().ok());

    #[inline]
    pub fn chosen(function: usize, first_call: &Once) -> Option<usize> {
        first_call.call_once(|| trace(function));
        *CHOSEN
    }

    fn trace(function: usize) {
        if let Ok(path) = std::env::var("TRACE") {
            let mut file = std::fs::File::options().append(true).open(path).unwrap();
            file.write_all(format!("{function}\\n").as_bytes()).unwrap();
        }
    }
}
"""


def function_numbers(mutants: dict[int, Mutant]) -> dict[int, int]:
    """For each mutant, the number of its function, which is that of the function's first mutant."""
    first: dict[Function, int] = {}
    return {number: first.setdefault(mutant.function, number) for number, mutant in mutants.items()}


def weave(files: dict[str, bytes], mutants: dict[int, Mutant]) -> dict[str, bytes]:
    by_function: dict[int, list[int]] = defaultdict(list)
    for number, function in function_numbers(mutants).items():
        by_function[function].append(number)

    insertions: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for function, numbers in by_function.items():
        first = mutants[function].function
        text, (opening, closing) = files[first.file].decode(), first.body
        # All copies of a body must have one type.
        common = ".collect::<Vec<_>>().into_iter()" if first.returns_iterator else ""
        switch = "{ static CALLED: std::sync::Once = std::sync::Once::new();"
        switch += f" match crate::mutant::chosen({function}, &CALLED) {{"
        for number in numbers:
            mutant = mutants[number]
            body = text[opening : mutant.start] + mutant.replacement + text[mutant.end : closing]
            switch += f"\n// mutant {number}\nSome({number}) => return ({body}){common},"
        insertions[first.file] += [(opening, switch + "\n// mutant none\n_ => {} } ("), (closing, f"){common} }}")]

    woven = dict(files)
    for name, pieces in insertions.items():
        text = files[name].decode()
        for place, piece in sorted(pieces, reverse=True):
            text = text[:place] + piece + text[place:]
        woven[name] = text.encode()
    woven["src/lib.rs"] = b"#![allow(warnings, unconditional_panic)]\n" + files["src/lib.rs"] + SWITCH.encode()
    return woven


def cargo(command: list[str], tree: Path) -> tuple[set[int], list[str]]:
    """The mutants that do not compile, and the test programs that were built."""
    environment = {**os.environ, "CARGO_TARGET_DIR": str(tree.parent / "target")}
    arguments = ["cargo", *command, "--locked", "--message-format", "json"]
    run = subprocess.run(arguments, cwd=tree, env=environment, stdout=subprocess.PIPE, text=True)
    faulty, programs = set(), []
    for record in map(json.loads, run.stdout.splitlines()):
        if record.get("executable") and record["profile"]["test"]:
            programs.append(record["executable"])
        if record["reason"] != "compiler-message" or record["message"]["level"] != "error":
            continue
        for span in record["message"]["spans"]:
            if span["is_primary"]:
                while span["expansion"]:
                    span = span["expansion"]["span"]
                above = (tree / span["file_name"]).read_text().splitlines()[: span["line_start"]]
                marks = [line.removeprefix("// mutant ") for line in above if line.startswith("// mutant ")]
                if not marks or marks[-1] == "none":
                    sys.exit(record["message"]["rendered"])
                faulty.add(int(marks[-1]))
    if run.returncode != 0 and not faulty:
        sys.exit("The mutants could not be built.")
    return faulty, programs


def build(files: dict[str, bytes], mutants: dict[int, Mutant], tree: Path) -> tuple[dict[int, Mutant], list[str]]:
    """The mutants that compile, and the test programs that hold them."""
    while True:
        write_project(weave(files, mutants), tree)
        faulty, programs = cargo(["test", "--no-run", *SUITES], tree)
        if not faulty:
            return mutants, programs
        mutants = {number: mutant for number, mutant in mutants.items() if number not in faulty}
