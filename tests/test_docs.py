"""The examples in the README, the manual and the docstrings run, and the map of the code is true."""

import doctest
import importlib
import inspect
import re
import shlex
from pathlib import Path

import pytest

from layercover import codes, decoders, layering

ROOT = Path(__file__).parents[1]
PACKAGES = ["support", "codes", "layering", "decoders", "cli"]
SOURCES = [path.relative_to(ROOT) for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("source", [path for path in SOURCES if ">>>" in (ROOT / path).read_text()], ids=str)
def test_docstring_examples(source):
    result = doctest.testmod(importlib.import_module(".".join(["layercover", *source.with_suffix("").parts])))
    assert result.attempted and not result.failed


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_manual_examples(page, run):
    """A page's blocks run in order. The output shown must be printed, where `...` stands for anything."""
    for peer in re.findall(r"^(?:import|from) (qldpc|quits)", page.read_text(), re.MULTILINE):
        pytest.importorskip(peer)
    names = {}
    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(text, names)
            continue
        for example in text.replace("\\\n", "").split("$ layercover ")[1:]:
            line, *shown = example.strip().splitlines()
            result = run(shlex.split(line))
            assert result.status == 0, (line, result.err)
            for expected in shown:
                pattern = ".*".join(map(re.escape, " ".join(expected.split()).split("...")))
                assert re.search(pattern, " ".join(result.out.split())), (expected, result.out)


def test_links_between_pages_lead_somewhere():
    links = [
        page.parent / link for page in PAGES for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]
    assert links and [link for link in links if not link.exists()] == []


def test_the_map_has_every_folder_and_names_nothing_that_is_gone():
    text = (ROOT / "docs/code-map.md").read_text()
    assert {path.parent for path in SOURCES if f"`{path.parent}/`" not in text} == set()
    named = re.findall(rf"`((?:{'|'.join(PACKAGES)})/[\w/]*)`", text)
    assert [name for name in named if not (ROOT / name).is_dir() and not (ROOT / f"{name}.py").exists()] == []


def public_functions():
    for package in (codes, layering, decoders):
        for name in package.__all__:
            thing = getattr(package, name)
            if inspect.isfunction(thing) or (inspect.isclass(thing) and inspect.isfunction(thing.__init__)):
                yield pytest.param(thing, id=name)


@pytest.mark.parametrize("function", list(public_functions()))
def test_help_explains_every_argument_and_the_result(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    assert [name for name in signature.parameters if not re.search(rf"\b{name}(:|\[)", text)] == []
    assert inspect.isclass(function) or signature.return_annotation in (None, "None") or "Returns:" in text
