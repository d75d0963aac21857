"""`cmake --install` gives a tree that works from anywhere, with no help from the build."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CLEAN = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "GRC_BLOCKS_PATH")}


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, env=CLEAN, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", ROOT / "build", "--prefix", folder, folder=folder)
    return folder


def test_the_installed_command_runs_the_demo(prefix, tmp_path):
    assert "D-Polar, joint" in run(prefix / "bin/gr_jscc", "demo", folder=tmp_path)
    assert (tmp_path / "demo.png").exists()
    installed = {path.name for path in (prefix / "share/gnuradio/grc/blocks").iterdir()}
    assert installed == {path.name for path in (ROOT / "grc").glob("*.yml")}


def test_the_manuals_cpp_example_links_and_runs(prefix, tmp_path):
    example = re.search(r"```cpp\n(.*?)```", (ROOT / "docs/codes.md").read_text(), re.S)[1]
    (tmp_path / "main.cc").write_text(example)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(user CXX C)\n"
        "find_package(gnuradio-jscc REQUIRED)\nadd_executable(user main.cc)\n"
        "target_link_libraries(user gnuradio::gnuradio-jscc)\n"
    )
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", folder=tmp_path)
    run("cmake", "--build", "build", folder=tmp_path)
    run(tmp_path / "build/user", folder=tmp_path)
