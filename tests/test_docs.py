"""The manual's code runs, and what it names exists. Blocks marked `sh` need the reader's own files."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import propagation as pr
from propagation.cli import _COMMANDS, _parser
from propagation.io.formats.dialects import dialect_called

pytestmark = pytest.mark.filterwarnings("ignore::propagation.InputWarning")
ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_the_code_runs(page, run, capsys, saved, registries):
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for kind, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if kind == "console":
            for line in code.splitlines():
                result = run("", *shlex.split(line.removeprefix("$ propagation ")))
                assert result.status == 0, result.err
        elif kind == "python":
            names = runpy.run_path(str(saved(code, "block.py")), names)
            printed = capsys.readouterr().out
            assert "nan" not in printed
            assert all(line in printed.splitlines() for line in re.findall("^# (.*)", code, re.M))
        elif kind == "toml" and page.name == "dialects.md":
            assert dialect_called(saved(code, "block.toml")).general.columns
        elif kind == "toml":
            assert pr.io.read_instrument(saved(code, "block.toml")).indices


@each_page
def test_links_names_and_options_exist(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", text):
        assert (page.parent / target).exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()
    for package, name in re.findall(r"`(air|profiles|optics|inversion|studies|io)\.(\w+)`", text):
        assert name in getattr(pr, package).__all__
    commands = [_parser([name])._subparsers._group_actions[0].choices[name] for name in _COMMANDS]
    known = {option for command in commands for option in command._option_string_actions}
    assert set(re.findall(r"`(--[a-z0-9-]+)", text)) <= known


def test_every_citation_is_in_the_references():
    listed = (ROOT / "docs/references.md").read_text()
    texts = " ".join(file.read_text() for file in (*PAGES, *ROOT.glob("propagation/**/*.py")))
    name = r"[A-Z][\w']+"
    cited = set(
        re.findall(rf"({name})(?:,\s+{name})?(?:\s+and\s+\w+)?\s+\(((?:19|20)\d\d)\)", texts)
    )
    assert len(cited) >= 5
    for author, year in cited:
        assert re.search(rf"{author}( and \w+)? \({year}\)", listed), (author, year)


@pytest.mark.parametrize(
    "script", sorted(ROOT.glob("examples/*.py")), ids=lambda script: script.name
)
def test_the_examples_run(script, capsys):
    runpy.run_path(str(script))
    printed = capsys.readouterr().out
    assert re.search(r"\d", printed) and "nan" not in printed
