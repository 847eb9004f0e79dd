"""The examples in docstrings, the manual and examples/ run, and every link leads somewhere."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from tests.public import OBJECTS_AND_METHODS

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]
GALLERY = sorted(set(ROOT.glob("examples/*.py")) - {ROOT / "examples" / "demo.py"})
NUMBER = r"\d+(?:\.\d+)?"

pytestmark = pytest.mark.filterwarnings("error::fuzzyts.ForecastWarning")


@pytest.fixture(autouse=True)
def _scratch_folder_and_no_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("Agg")
    monkeypatch.setattr(plt, "show", lambda: None)
    yield
    plt.close("all")


def read(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Each Python block, and the block of text that follows it at once, which is what it prints."""
    pattern = r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    return re.findall(pattern, read(page), re.M | re.S)


def prose(page):
    return re.sub(r"```.*?```|`[^`\n]*`", "", read(page), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", read(page), flags=re.S), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def assert_prints_about(printed, shown):
    """The same words, and numbers within a tenth. A last line of dots stands for the rest."""
    printed, shown = printed.split(), shown.split()
    if shown[-1] == "...":
        printed, shown = printed[: len(shown) - 1], shown[:-1]
    printed, shown = " ".join(printed), " ".join(shown)
    assert re.sub(NUMBER, "#", printed) == re.sub(NUMBER, "#", shown)
    got, wanted = ([float(n) for n in re.findall(NUMBER, text)] for text in (printed, shown))
    assert got == pytest.approx(wanted, rel=0.1)


@pytest.mark.parametrize("name", OBJECTS_AND_METHODS)
def test_docstring_examples_print_what_they_show(name):
    text = inspect.getdoc(OBJECTS_AND_METHODS[name]) or ""
    test = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, name, None, None)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    failed, attempted = runner.run(test, out=report.append)
    assert attempted, "the docstring has no example"
    assert not failed, "".join(report)


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_examples_in_the_manual_run(page, capsys):
    namespace = {"__name__": "__main__"}
    for code, shown in examples(page):
        exec(compile(code, page.name, "exec"), namespace)
        printed = capsys.readouterr().out
        if shown:
            assert_prints_about(printed, shown)
    assert "ft" in namespace


@pytest.mark.parametrize("script", GALLERY, ids=lambda script: script.name)
def test_a_gallery_script_asks_a_question_and_draws_the_answer(script):
    title = runpy.run_path(str(script), run_name="__main__")["__doc__"].strip().splitlines()[0]
    assert title.endswith("?")
    assert any(ax.has_data() for ax in plt.gcf().axes)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    unlisted = [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in read(README)]
    assert unlisted == ["index.md"]


def test_no_install_line_needs_the_package_to_be_in_an_index():
    by_name = re.compile(r"""pip install ["']?fuzzyts(?!\S* @ )""")
    files = [*PAGES, *GALLERY, *ROOT.glob("fuzzyts/**/*.py")]
    assert [file.name for file in files if by_name.search(read(file))] == []


def test_the_demo_runs(capsys):
    runpy.run_path(str(ROOT / "examples" / "demo.py"))
    shown = capsys.readouterr().out
    wolves, auto, naive = map(float, re.search(r"^RMSE(.*)", shown, re.M)[1].split())
    assert max(wolves, auto) < 20 < naive
    assert "instruction set" in shown
