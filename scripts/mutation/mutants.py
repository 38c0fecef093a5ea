"""The mutants that cargo-mutants proposes, and the slips of interval arithmetic that it does not know."""

import json
import re
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

CONFIG = Path(__file__).with_name("config.toml")
# Each word and what may stand in its place: the other bound, the other rounding, or no widening.
SLIPS = {
    ".low": ".high",
    ".high": ".low",
    "Down": "Up",
    "Up": "Down",
    "next_down": "next_up",
    "next_up": "next_down",
    ".symmetric()": ".clone()",
    ".widened()": ".clone()",
}
WORD = re.compile(r"\.(?:low|high)\b|\b(?:Down|Up|next_down|next_up)\b|\.(?:symmetric|widened)\(\)")
FLOAT = r"(?<![\w.])\d+\.\d+(?:e-?\d+)?\b"
TEXT = re.compile(r'//.*|"(?:[^"\\]|\\.)*"')


@dataclass(frozen=True)
class Function:
    """Places, here and below, are offsets into the text of its file."""

    file: str
    name: str
    # From the opening brace to just after the closing one.
    body: tuple[int, int]
    returns_iterator: bool


@dataclass(frozen=True)
class Mutant:
    """One change to a function."""

    function: Function
    line: int
    # It tells the change without a line number, so that it survives edits elsewhere.
    name: str
    start: int
    end: int
    replacement: str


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
    """Every mutant inside a function. One of a constant changes it at one of its uses."""
    with tempfile.TemporaryDirectory() as tree:
        # cargo-mutants skips functions that are called `new`. A name of the same length keeps all places.
        write_project({name: text.replace(b"fn new(", b"fn neW(") for name, text in files.items()}, Path(tree))
        command = ["cargo", "mutants", "--list", "--json", "--config", str(CONFIG)]
        records = json.loads(subprocess.check_output(command, cwd=tree))
    proposed = [describe(record, files[record["file"]].decode()) for record in records if record["function"]]
    for function in dict.fromkeys(mutant.function for mutant in proposed):
        proposed += slips(function, files[function.file].decode())
    mutants: list[Mutant] = []
    seen: Counter[str] = Counter()
    for mutant in proposed:
        seen[mutant.name] += 1
        count = seen[mutant.name]
        mutants.append(mutant if count == 1 else replace(mutant, name=f"{mutant.name} ({count})"))
    return mutants


def describe(record: dict[str, Any], text: str) -> Mutant:
    lines = text.splitlines(keepends=True)

    def offset(place: dict[str, int]) -> int:
        return sum(map(len, lines[: place["line"] - 1])) + place["column"] - 1

    closing = offset(record["function"]["span"]["end"])
    opening, depth = closing - 1, 1
    while depth > 0:
        opening -= 1
        depth += {"}": 1, "{": -1}.get(text[opening], 0)
    file = record["file"].removeprefix("src/").removeprefix("certify/")
    function = Function(
        file=record["file"],
        name=f"{file} {record['function']['function_name'].replace('neW', 'new')}",
        body=(opening, closing),
        returns_iterator="impl Iterator" in record["function"]["return_type"],
    )
    mutant = edit(function, text, offset(record["span"]["start"]), offset(record["span"]["end"]), record["replacement"])
    if record["genre"] == "FnValue":
        return replace(mutant, name=f"{function.name}: returns {mutant.replacement}")
    return mutant


def edit(function: Function, text: str, start: int, end: int, replacement: str) -> Mutant:
    before, after = text[:start].rpartition("\n")[2], text[end:].partition("\n")[0]
    old = text[start:end].partition("\n")[0]
    change = f"{before}⟦{old} → {replacement}⟧{after}".strip()
    return Mutant(function, text.count("\n", 0, start) + 1, f"{function.name}: {change}", start, end, replacement)


def slips(function: Function, text: str) -> list[Mutant]:
    """Each of `SLIPS`, and each float but 0, named or not, halved and doubled."""
    code = TEXT.sub(lambda found: " " * len(found[0]), text)
    changes = [(found, SLIPS[found[0]]) for found in WORD.finditer(code, *function.body)]
    constants = [rf"\b{name}\b(?!:)" for name in re.findall(r"const (\w+): f64", code)]
    for found in re.compile("|".join([FLOAT, *constants])).finditer(code, *function.body):
        if found[0] != "0.0":
            changes += [(found, f"({found[0]} {factor})") for factor in ["/ 2.0", "* 2.0"]]
    return [edit(function, text, found.start(), found.end(), new) for found, new in changes]
