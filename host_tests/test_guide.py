"""The owner's guide keeps its form, and its promises about the product. test_docs.py runs it."""

import re
from string import Formatter

import pytest

import manual
from helpers import ROOT
from soco_tools._doctor.texts import TEXTS
from soco_tools._doctor.texts.text import Text

GUIDE = ROOT / "docs/guide"
IN_STEPS = ["will-it-fit", "what-to-buy", "set-it-up", "wire-it", "check-it", "ride-with-it"]
PAGE_SOURCE = " ".join(
    " ".join(path.read_text("utf-8").split())
    for pattern in ("tools/web/src/**/*.ts*", "tools/soco_tools/_page/*.py")
    for path in ROOT.glob(pattern)
)


def text_of(name):
    return (GUIDE / f"{name}.md").read_text("utf-8")


def has_an_entry(text):
    """A heading with the verdict's own words, and then what to do."""
    words = "[^\n]*".join(re.escape(part[0].strip()) for part in Formatter().parse(text.seen))
    entry = f"^### [^\n]*{words}[^\n]*\n(?:(?!\n#).)*"
    entries = re.findall(entry, text_of("doctor"), re.M | re.S)
    cause_start = " ".join(text.cause.partition("{")[0].split()[:4])
    return any("**What to do.**" in each and cause_start in each for each in entries)


@pytest.mark.parametrize("code", TEXTS)
def test_every_verdict_has_an_entry(code):
    assert has_an_entry(TEXTS[code]), "run make docs"


def test_a_verdict_without_one_would_be_noticed():
    assert not has_an_entry(Text("The moon is in the way of {source}."))
    assert not has_an_entry(Text(TEXTS["wires_swapped"].seen, "Another cause."))


@pytest.mark.parametrize("name", [*IN_STEPS, "upgrade"])
def test_each_step_says_what_is_seen_and_what_to_do_if_not(name):
    steps = re.findall(r"^## (\d)\. (.*?)(?=^## |\Z)", text_of(name), re.M | re.S)
    assert [int(number) for number, _ in steps] == list(range(1, max(len(steps), 2) + 1))
    for _, step in steps:
        assert re.search(r"^\*\*You will see\*\*.*^\*\*If not,\*\*", step, re.M | re.S), step


def test_each_button_that_the_guide_names_is_on_the_page():
    words = " ".join(" ".join(path.read_text("utf-8").split()) for path in GUIDE.glob("*.md"))
    labels = set(re.findall(r"[Pp]ress \*\*(.+?)\*\*", words))
    # Its second word is only added once there has been a search.
    labels = {label.replace("Search again", "Search") for label in labels}
    assert len(labels) > 15 and {each for each in labels if each not in PAGE_SOURCE} == set()


def test_the_readmes_figures_are_those_of_the_measurements():
    figures = re.findall(r"(?<![\d.])(\d+\.\d+) (?:percentage|%|ms)", manual.PAGES[0].read_text())
    measured = re.findall(r"[\d.]+\d", (ROOT / "docs/reference/measurements.md").read_text())
    assert len(figures) == 3 and set(figures) <= set(measured)


def test_every_page_can_be_reached_from_the_readme():
    linked = set(re.findall(r"\]\((docs/[^)#]+\.md)", manual.PAGES[0].read_text()))
    assert linked == {path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/*/*.md")}


@pytest.mark.parametrize("name", ["bridge", "configuration", "gauge", "wiring"])
def test_a_path_that_a_release_printed_leads_on(name):
    assert f"(reference/{name}.md)" in (ROOT / f"docs/{name}.md").read_text()
