"""The manual's examples, the docstrings' and the stubs."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import freeknot

ROOT = Path(__file__).resolve().parents[2]
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text()]


@pytest.mark.filterwarnings("error::freeknot.FitWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    blocks = re.findall(r"```python\n(.*?)```(?:\n```text\n(.*?)```)?", page.read_text(), re.DOTALL)
    assert blocks
    for code, shown in blocks:
        exec(code, names)
        printed = capsys.readouterr().out
        assert all(line in printed for line in shown.splitlines()), printed


def test_the_docstrings_examples_hold():
    failed, tried = doctest.testmod(freeknot)
    assert tried and not failed


def test_the_stubs_match_the_module(root, tmp_path):
    stubtest = ["-m", "mypy.stubtest", "freeknot", "--mypy-config-file", root / "python/pyproject.toml"]
    subprocess.run([sys.executable, *stubtest], cwd=tmp_path, check=True)
