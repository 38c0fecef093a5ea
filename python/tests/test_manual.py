"""The manual's examples, the docstrings' and the stubs."""

import doctest
import re
import subprocess
import sys

import pytest

import freeknot


@pytest.mark.filterwarnings("error::freeknot.FitWarning")
@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_the_examples_run_and_print_what_is_shown(page, root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    blocks = re.findall(r"```python\n(.*?)```(?:\n```text\n(.*?)```)?", (root / page).read_text(), re.DOTALL)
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
