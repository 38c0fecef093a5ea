"""The mutants that cargo-mutants proposes."""

import json
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

CONFIG = Path(__file__).with_name("config.toml")


@dataclass(frozen=True)
class Mutant:
    """One change to a function. Places are offsets into the text of its file."""

    file: str
    line: int
    # It tells the change without a line number, so that it survives edits elsewhere.
    name: str
    start: int
    end: int
    replacement: str
    # From the opening brace of the function to just after the closing one.
    body: tuple[int, int]
    returns_iterator: bool


def copy_project(root: Path) -> dict[str, bytes]:
    """The contents of every file that git does not ignore."""
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=root, text=True).splitlines()
    return {name: (root / name).read_bytes() for name in names if (root / name).is_file()}


def write_project(files: dict[str, bytes], tree: Path) -> None:
    """Leaves unchanged files alone, so that cargo does not compile them again."""
    for name, contents in files.items():
        path = tree / name
        if not path.exists() or path.read_bytes() != contents:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents)


def propose(files: dict[str, bytes]) -> list[Mutant]:
    """Every mutant inside a function. Those of constants are left out: the constants there are tuning numbers."""
    with tempfile.TemporaryDirectory() as tree:
        # cargo-mutants skips functions that are called `new`. A name of the same length keeps all places.
        write_project({name: text.replace(b"fn new(", b"fn neW(") for name, text in files.items()}, Path(tree))
        command = ["cargo", "mutants", "--list", "--json", "--config", str(CONFIG)]
        records = json.loads(subprocess.check_output(command, cwd=tree))
    mutants: list[Mutant] = []
    seen: Counter[str] = Counter()
    for record in records:
        if record["function"]:
            mutant = describe(record, files[record["file"]].decode())
            seen[mutant.name] += 1
            count = seen[mutant.name]
            mutants.append(mutant if count == 1 else replace(mutant, name=f"{mutant.name} ({count})"))
    return mutants


def describe(record: dict[str, Any], text: str) -> Mutant:
    lines = text.splitlines(keepends=True)

    def offset(place: dict[str, int]) -> int:
        return sum(map(len, lines[: place["line"] - 1])) + place["column"] - 1

    start, end = offset(record["span"]["start"]), offset(record["span"]["end"])
    function, replacement = record["function"], record["replacement"]
    closing = offset(function["span"]["end"])
    opening, depth = closing - 1, 1
    while depth > 0:
        opening -= 1
        depth += {"}": 1, "{": -1}.get(text[opening], 0)

    if record["genre"] == "FnValue":
        change = f"returns {replacement}"
    else:
        before, after = text[:start].rpartition("\n")[2], text[end:].partition("\n")[0]
        old = text[start:end].partition("\n")[0]
        change = f"{before}⟦{old} → {replacement}⟧{after}".strip()
    file = record["file"].removeprefix("src/").removeprefix("certify/")
    where = f"{file} {function['function_name'].replace('neW', 'new')}"
    return Mutant(
        file=record["file"],
        line=record["span"]["start"]["line"],
        name=f"{where}: {change}",
        start=start,
        end=end,
        replacement=replacement,
        body=(opening, closing),
        returns_iterator="impl Iterator" in function["return_type"],
    )
