"""Runs the manual's examples, and compares the output that they show.

A page's `python` blocks run as one script, and then the `$` lines of its `console` blocks, all in
one scratch folder. The lines under a command are its output, as is a `text` block straight after a
`python` block. In either, "..." stands for anything. `sh` blocks are long runs, which only have to
parse.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BODY = r"((?:(?!```).*\n)*)```\n"
MARK = "--- the end of an example ---"


def examples(text, language):
    return re.findall(rf"^```{language}\n{BODY}", text, re.M)


def run(command, folder):
    """What it prints, as a terminal would show it, cut at each mark."""
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"COLUMNS": "100", "PYTHONUNBUFFERED": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout.split(MARK)[:-1]


def agrees(shown, printed):
    """Spacing and the lengths of a table's rules do not count."""
    shown, printed = (re.sub("([─━])\\1+", r"\1", "".join(x.split())) for x in (shown, printed))
    return not shown or re.fullmatch(".*".join(map(re.escape, shown.split("..."))), printed)


def check(text, folder):
    blocks = re.findall(rf"^```python\n{BODY}(?:\n*```text\n{BODY})?", text, re.M)
    (folder / "example.py").write_text("".join(f"{code}print({MARK!r})\n" for code, _ in blocks))
    outputs = run([sys.executable, "example.py"], folder)

    console = "".join(examples(text, "console")).replace("\\\n", "")
    commands = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", console, re.M)
    alias = f'gr_jscc() {{ "{sys.executable}" -m gnuradio.jscc "$@"; }}\n'
    script = "".join(f"{command}\necho '{MARK}'\n" for command, _ in commands)
    outputs += run(["bash", "-ec", alias + script], folder)

    for (example, shown), printed in zip(blocks + commands, outputs, strict=True):
        assert agrees(shown, printed), f"{example}\nshows\n{shown}but prints\n{printed}"
    run(["bash", "-nc", "".join(examples(text, "sh"))], folder)


WITH_EXAMPLES = [page for page in PAGES if examples(page.read_text(), "(?:python|console|sh)")]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: f"{page.parent.name}/{page.stem}")
def test_examples_run_and_print_what_is_shown(page, tmp_path):
    check(page.read_text(), tmp_path)


@pytest.mark.parametrize(
    "page",
    [
        "```console\n$ true\n$ seq 11 13\n{}\n```\n",
        "```python\nprint(11, 12, 13)\n```\n\n```text\n{}\n```\n",
    ],
)
def test_wrong_output_is_noticed(page, tmp_path):
    check(page.format("11\n...\n13"), tmp_path)
    for wrong in ("11\n12", "11\n...\n14"):
        with pytest.raises(AssertionError, match="but prints"):
            check(page.format(wrong), tmp_path)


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
