import shutil
import subprocess
from pathlib import Path

RUN = Path(__file__).parents[1] / "run"


def run(*arguments, folder):
    return subprocess.run([RUN, *arguments], cwd=folder, capture_output=True, text=True)


def test_a_script_keeps_its_folder_output_and_status(tmp_path):
    script = "import sys\nfrom gnuradio import jscc\nprint(sys.argv[1:], jscc.Code.__name__)\n"
    (tmp_path / "my script.py").write_text(script + "sys.exit(7)\n")
    done = run("python", "my script.py", "a b", folder=tmp_path)
    assert (done.returncode, done.stdout) == (7, "['a b'] Code\n")


def test_other_arguments_go_to_the_command(tmp_path):
    assert run("info", "dpolar-512", folder=tmp_path).stdout.startswith("family")
    assert run("info", "nothing", folder=tmp_path).returncode == 1


def set_up(function, root, **programs):
    """Calls a function of setup.sh in another checkout, with stand-ins for some programs."""
    (root / "bin").mkdir(exist_ok=True)
    for name, script in programs.items():
        stand_in = root / "bin" / name.replace("_", "-")
        stand_in.write_text(f"#!/bin/sh\n{script}\n")
        stand_in.chmod(0o755)
    start = 'set -euo pipefail; root=$1 build=$1/build PATH=$1/bin:$PATH; source "$0"'
    command = ["bash", "-c", f"{start}; {function}", RUN.parent / "tools/setup.sh", root]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_failure_to_install_names_the_missing_packages(tmp_path):
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools/packages-run.txt").write_text("here\nabsent\n")
    programs = {"dpkg_query": "echo installed here", "apt_get": "exit 1", "sudo": "exit 1"}
    done = set_up("install_packages run", tmp_path, **programs)
    assert done.returncode == 1
    assert done.stderr.endswith("apt-get install --no-install-recommends absent\n")


def test_a_copied_checkout_builds_its_own_sources(tmp_path):
    first, copy = tmp_path / "first", tmp_path / "the copy"
    (first / "build").mkdir(parents=True)
    (first / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(small NONE)\n"
        'add_custom_target(say ALL ${CMAKE_COMMAND} -E echo "in ${PROJECT_SOURCE_DIR}" VERBATIM)\n'
    )
    assert "building" in set_up("build_with", first).stderr
    assert set_up("build_with", first).stderr == ""
    shutil.copytree(first, copy)
    assert set_up("build_with", copy).returncode == 0
    assert f"in {copy}\n" in (copy / "build/log").read_text()
