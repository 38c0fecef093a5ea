"""Tries the mutants of the code that proofs trust, and fails if one is left that has no reason in left/."""

import argparse
import json
import os
import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mutants import copy_project, propose
from trials import list_tests, try_mutant
from weave import build, function_numbers

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
WORK = ROOT / "target" / "mutants"


def known_reasons() -> dict[str, str]:
    """The kind of each mutant that may be left. A line `[kind] reason` heads those to which it applies."""
    kinds, kind = {}, ""
    for path in sorted((HERE / "left").glob("*.txt")):
        for line in path.read_text().splitlines():
            if heading := re.match(r"\[(\w+)\]", line):
                kind = heading[1]
            elif line.strip():
                kinds[line.strip()] = kind
    return kinds


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/mutants", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only mutants whose names match, such as ^global/paths")
    parser.add_argument("--again", action="store_true", help="only those that are untried, or left with no reason")
    parser.add_argument("--patience", type=float, default=5, help="seconds of tests for a mutant (default: 5)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="mutants at a time (default: one per core)")
    options = parser.parse_args()

    record, tree, reasons = WORK / "outcomes.json", WORK / "tree", known_reasons()
    outcomes: dict[str, str] = json.loads(record.read_text()) if record.exists() else {}
    files = copy_project(ROOT)
    matching = [mutant for mutant in propose(files) if re.search(options.pattern, mutant.name)]

    def is_open(name: str) -> bool:
        return outcomes.get(name, "left") == "left" and (name not in reasons or name not in outcomes)

    chosen = dict(enumerate(mutant for mutant in matching if not options.again or is_open(mutant.name)))
    viable, programs = build(files, chosen, tree)
    tests, functions = list_tests(programs), function_numbers(viable)
    for number, mutant in chosen.items():
        outcomes[mutant.name] = "left" if number in viable else "unviable"

    def trial(number: int) -> str | None:
        return try_mutant(number, viable[number].function.file, functions[number], tests, tree, options.patience)

    with ThreadPoolExecutor(options.jobs) as pool:
        list(pool.map(lambda test: test.measure(tree, options.patience), tests))
        trials = pool.map(trial, viable)
        for mutant, catcher in zip(viable.values(), trials, strict=True):
            outcomes[mutant.name] = "caught" if catcher else "left"
            record.write_text(json.dumps(outcomes, indent=0, ensure_ascii=False))
            print(f"{outcomes[mutant.name]:6}{mutant.line:4} {mutant.name}  {catcher or ''}", flush=True)

    totals: Counter[str] = Counter()
    for mutant in matching:
        outcome = outcomes[mutant.name]
        totals[f"left, {reasons.get(mutant.name, 'with no reason')}" if outcome == "left" else outcome] += 1
        if is_open(mutant.name):
            print(f"No test catches line {mutant.line} of {mutant.name}")
    print(f"{len(matching)} mutants:", "; ".join(f"{count} {outcome}" for outcome, count in sorted(totals.items())))
    return 1 if totals["left, with no reason"] else 0


if __name__ == "__main__":
    sys.exit(main())
