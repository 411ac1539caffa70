"""The notebooks' form: what makes them read the same in Jupyter and on the site."""

import copy
import re

import nbformat
import pytest
from support import ROOT

from tools.refresh import CHECKED, tidy

BOOK = ROOT / "book"
NOTEBOOKS = {path.name: nbformat.read(path, as_version=4) for path in sorted(BOOK.glob("*.ipynb"))}
CHAPTERS = [name for name in NOTEBOOKS if name not in ("index.ipynb", "scorecard.ipynb")]
PAGES = set(re.findall(r"book/([\w-]+)", (ROOT / "_toc.yml").read_text()))
every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)
every_chapter = pytest.mark.parametrize("name", CHAPTERS)


def cells(name, kind, tag=None):
    chosen = [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == kind]
    return [cell for cell in chosen if tag is None or tag in cell.metadata.get("tags", [])]


def text(name, kind="markdown", tag=None):
    return "\n\n".join(cell.source for cell in cells(name, kind, tag))


@every_notebook
def test_stores_key_numbers_and_no_other_output(name):
    tidied = copy.deepcopy(NOTEBOOKS[name])
    tidy(tidied)
    assert tidied == NOTEBOOKS[name], "run `make refresh`"
    checked = cells(name, "code", CHECKED)
    assert checked, "no cell prints key numbers for nbval to compare"
    assert all(cell.outputs for cell in checked), "a checked cell prints nothing"


@every_notebook
def test_markdown_is_plain(name):
    markup = re.findall(r"(?:```|:::)\{\w+|\{[\w:]+\}`|^\([\w-]+\)=|\[@\w+", text(name), re.M)
    assert not markup, "MyST markup shows raw in JupyterLab"


@every_notebook
def test_links_lead_to_pages(name):
    prose = re.sub(r"\$\$.*?\$\$|\$.*?\$|`.*?`", "", text(name), flags=re.S)
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        assert re.fullmatch(r"[\w-]+\.(ipynb|md)", target), target
        assert target.split(".")[0] in PAGES, target


@every_notebook
def test_equation_numbers_exist(name):
    own = re.findall(r"\\tag\{(\w+\.\d+)\}", text(name))
    assert len(own) == len(set(own)), "an equation number is used twice"
    tags = {tag for other in NOTEBOOKS for tag in re.findall(r"\\tag\{(.+?)\}", text(other))}
    cited = re.findall(r"(?:Eqs?\.|Equations?|and|to)\s+\(((?:\d+|[AB])\.\d+)\)", text(name))
    assert set(cited) <= tags, f"no such equation: {set(cited) - tags}"


@every_notebook
def test_decimals_in_the_prose_come_from_cells(name):
    """Each is a rounding of a number that a checked cell prints, or a setting in the code."""
    outputs = [output for cell in cells(name, "code", CHECKED) for output in cell.outputs]
    printed = [output.get("text") or output.data.get("text/markdown", "") for output in outputs]
    produced = re.findall(r"\d+\.?\d*", " ".join([*printed, text(name, "code")]))
    prose = "\n".join(
        cell.source
        for cell in cells(name, "markdown")
        if "solution" not in cell.metadata.get("tags", [])  # solutions show their arithmetic
    )
    prose = re.sub(r"\$\$.*?\$\$|\]\(.*?\)|arXiv:\S+|^#.*?$", "", prose, flags=re.S | re.M)
    prose = re.sub(r"\(\d+\.\d+\)|Exercises? \d+\.\d+", "", prose)
    orphans = {
        number
        for number, decimals in re.findall(r"(\d+\.(\d+))", prose)
        if not any(abs(float(number) - float(p)) <= 0.51 * 10 ** -len(decimals) for p in produced)
    }
    assert not orphans, f"no cell produced {sorted(orphans)}"


@every_chapter
def test_chapter_has_aims_source_and_summary(name):
    prose = text(name)
    assert "> **You will be able to**" in prose, "no aims"
    assert re.search(r"> \*\*(In|Beyond) the paper\*\*", prose), "no place in the paper"
    assert re.findall(r"^## (.+)", prose, re.M)[-2:] == ["Summary", "Exercises"], "wrong ending"


@every_chapter
def test_exercises_have_folded_solutions(name):
    exercises = re.findall(r"^### Exercise (\w+\.\d) \((\w+)\)", text(name), re.M)
    assert {kind for _, kind in exercises} == {"predict", "derive", "code"}, "kinds of exercise"
    worked, coded = cells(name, "markdown", "solution"), cells(name, "code", "solution")
    for (number, _), cell in zip(exercises, worked, strict=True):
        assert cell.source.startswith(f"<details>\n<summary>Solution to Exercise {number}<"), number
        assert cell.source.endswith("</details>"), number
    titles = [cell.source.splitlines()[0] for cell in coded]
    for number, kind in exercises:
        assert kind != "code" or f"# Solution to Exercise {number}" in titles, number
    for cell in coded:
        assert "assert" in cell.source, "a code solution must assert its answer"
        assert "print(" not in cell.source, "Run All in Jupyter would give the answer away"
