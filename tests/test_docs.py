"""The examples in the docs run, each page's in order and in one folder."""

import doctest
import json
import re
import shlex
from pathlib import Path

import pytest

import unbuild
from tests.support.cases import ROOT
from tests.support.reference import PUBLIC, SECTIONS, reference
from unbuild.cli.main import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|pycon|json|csv \S+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_examples(page, cli):
    names = {}
    if page.name == "README.md":
        cli("examples")
    for kind, text in blocks(page):
        if kind == "json":
            assert unbuild.solve(unbuild.Problem.from_dict(json.loads(text))).status == "optimal"
        elif kind.startswith("csv"):
            (path := Path(kind.split()[1])).parent.mkdir(exist_ok=True)
            path.write_text(text)
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names = example.globs
        else:
            for command in re.findall(r"(?:^|\.venv/bin/)unbuild (.*)", text, re.MULTILINE):
                done = cli(*shlex.split(command, comments=True))
                assert done.status == 0, done.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]


def test_the_reference_has_every_public_name():
    assert sorted(" ".join(SECTIONS.values()).split()) == sorted(PUBLIC)


def test_the_reference_is_up_to_date():
    saved = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert saved == reference(), "run: python -m tests.support.reference > docs/reference.md"


def test_every_command_is_documented():
    commands = (ROOT / "docs/command-line.md").read_text()
    assert all(f"`{command}" in commands for command in COMMANDS)
