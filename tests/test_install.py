"""`cmake --install` gives a tree that works from anywhere. See also tools/check_packages.sh."""

import ast
import re
import sys

import pytest
import yaml
from gnuradio import jscc
from gnuradio.jscc._install.doctor.subject import OPTIONAL, REQUIRED
from installation import ROOT, install, run


@pytest.fixture
def prefix(tmp_path):
    return tmp_path / "my prefix é"


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]


def test_the_installed_command_runs_the_demo(prefix, tmp_path):
    package = install(prefix)
    assert "D-Polar, joint" in run(prefix / "bin/gr_jscc", "demo", folder=tmp_path)
    assert (tmp_path / "demo.png").exists()
    compiled = {path.name.split(".")[0] for path in package.glob("*.so")}
    assert compiled == {path.stem for path in package.glob("*.pyi")}
    assert (package / "py.typed").exists()


def test_the_manuals_cpp_example_links_and_runs(prefix, tmp_path):
    install(prefix)
    (tmp_path / "main.cc").write_text(example("guides/codes.md", "cpp"))
    project = example("guides/installing.md", "cmake")
    (tmp_path / "CMakeLists.txt").write_text(
        project.replace("REQUIRED", f"{jscc.__version__} REQUIRED")
    )
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", folder=tmp_path)
    run("cmake", "--build", "build", folder=tmp_path)
    run(tmp_path / "build/link", folder=tmp_path)


def test_uninstalling_leaves_what_was_there_and_what_came_later(prefix, tmp_path):
    (prefix / "bin").mkdir(parents=True)
    install(prefix)
    run(prefix / "bin/gr_jscc", "info", "pac-128", PYTHONDONTWRITEBYTECODE="")
    assert list(prefix.rglob("*.pyc"))
    (prefix / "share/other").touch()
    run("cmake", "-P", tmp_path / "uninstall.cmake")
    left = sorted(str(path.relative_to(prefix)) for path in prefix.rglob("*"))
    assert left == ["bin", "share", "share/other"]
    assert "Nothing is installed" in run("cmake", "-P", tmp_path / "uninstall.cmake", status=1)


def test_grc_starts_with_the_blocks_and_the_package(prefix, tmp_path):
    package = install(prefix)
    stand_in = tmp_path / "gnuradio-companion"  # there is no screen
    stand_in.write_text(
        "import os, sys\nfrom gnuradio import jscc\n"
        "print(jscc.__path__[0], os.environ['GRC_BLOCKS_PATH'], sys.argv[-1], sep='\\n')\n"
    )
    stand_in.chmod(0o755)
    blocks = prefix / "share/gnuradio/grc/blocks"
    flowgraph = prefix / "share/gnuradio/examples/jscc/burst_link.grc"
    shown = run(prefix / "bin/gr_jscc", "grc", flowgraph, PATH=tmp_path, GRC_BLOCKS_PATH="mine")
    assert shown.splitlines() == [str(package), f"{blocks}:mine", str(flowgraph)]
    assert {path.name for path in blocks.iterdir()} == {p.name for p in ROOT.glob("grc/*.yml")}


def test_every_import_is_a_declared_dependency():
    imported = set()
    for path in (ROOT / "python/jscc").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    outside = imported - sys.stdlib_module_names - {"gnuradio", "pmt", "numpy"}
    assert outside <= {name.split(".")[0] for name in REQUIRED | OPTIONAL}

    debian = (ROOT / "tools/packages-run.txt").read_text().split()
    project = (ROOT / "pyproject.toml").read_text().partition("[tool.")[0]
    for in_debian, in_pypi in REQUIRED.values():
        assert in_debian in debian
        assert f'"{in_pypi}' in project
    for _, in_pypi in OPTIONAL.values():
        assert f'"{in_pypi}' in project


def test_the_citation_has_the_papers_that_the_readme_credits():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    readme = " ".join((ROOT / "README.md").read_text().split())
    assert len(citation["references"]) == 5
    assert [paper for paper in citation["references"] if paper["title"] not in readme] == []
    manifest = yaml.safe_load((ROOT / "MANIFEST.md").read_text().partition("\n---")[0])
    assert manifest["license"] == citation["license"]
