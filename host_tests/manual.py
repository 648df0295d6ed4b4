"""The code blocks of the README and of docs/."""

import re
import textwrap

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    (language, textwrap.dedent(code))
    for page in PAGES
    for language, code in re.findall(r"^ *```(\w*)\n(.*?)^ *```$", page.read_text(), re.M | re.S)
]


def blocks(wanted):
    return [code for language, code in BLOCKS if language == wanted]


def commands(program):
    """In the order in which they stand."""
    lines = (line for block in blocks("sh") for line in block.splitlines())
    return [line for line in lines if line.split()[0] == program]
