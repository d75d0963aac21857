"""Sphinx's settings, for `./run docs`. The README is the front page, and orders the others."""

import re
import shutil
import sys
from pathlib import Path

from gnuradio import jscc
from sphinx.application import Sphinx

sys.path.insert(0, str(Path(__file__).parent))
import reference

project = html_title = "gr-jscc"
release = jscc.__version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/**"]
exclude_patterns = [".*", "build*"]
myst_enable_extensions = ["deflist"]
myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False  # it would turn --option into a dash
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_show_copyright = html_show_sphinx = html_copy_source = False
html_static_path = html_css_files = ["manual.css"]


def _contents(readme: str) -> str:
    """A table of contents for each folder of pages, in the order of the README's own table."""
    listed = re.findall(r"\]\((docs/(\w+)/[\w-]+)\.md\)", readme.partition("\n## Manual\n")[2])
    parts: dict[str, list[str]] = {}
    for page, folder in dict.fromkeys(listed):
        parts.setdefault(folder.capitalize(), []).append(page)
    return "".join(
        "\n".join(["", "```{toctree}", ":hidden:", f":caption: {part}", "", *pages, "```", ""])
        for part, pages in parts.items()
    )


def _complete(_: Sphinx, name: str, source: list[str]) -> None:
    if name == root_doc:
        source[0] += _contents(source[0])
    elif name in reference.PAGES:
        source[0] += "\n" + "\n\n".join(reference.PAGES[name]()) + "\n"


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete)
    app.connect("build-finished", _add_index)
