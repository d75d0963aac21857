"""Runs the manual's examples.

A page's `python` blocks run as one script, and then the `$` lines of its `console` blocks, all in
one scratch folder. `sh` blocks are long runs, which only have to parse.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S))


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr


WITH_EXAMPLES = [page for page in PAGES if examples(page, "(?:python|console|sh)")]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: f"{page.parent.name}/{page.stem}")
def test_examples_run(page, tmp_path):
    (tmp_path / "example.py").write_text(examples(page, "python"))
    run([sys.executable, "example.py"], tmp_path)
    lines = examples(page, "console").replace("\\\n", "").splitlines()
    commands = [line[2:] for line in lines if line.startswith("$ ")]
    alias = f'gr_jscc() {{ "{sys.executable}" -m gnuradio.jscc "$@"; }}'
    run(["bash", "-ec", "\n".join([alias, *commands])], tmp_path)
    run(["bash", "-nc", examples(page, "sh")], tmp_path)


def test_links_to_headings_find_them():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text()):
            text = (page.parent / name if name else page).read_text().lower()
            headings = (re.sub(r"[^\w -]", "", h) for h in re.findall(r"^#+ (.*)", text, re.M))
            assert anchor in [heading.replace(" ", "-") for heading in headings], page.name


def test_links_lead_somewhere_and_reach_every_page():
    def links(page):
        found = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
        return {Path(os.path.normpath(page.parent / link)) for link in found}

    for page in PAGES:
        assert [link for link in links(page) if not link.exists()] == []
    assert set(PAGES[1:]) <= links(PAGES[0])
