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


def test_a_long_step_shows_its_progress_and_a_failed_one_its_output(tmp_path):
    chatter = (
        "echo Reading lists; echo dlstatus:1:0.0000:Retrieving; sleep 2\n"
        "echo dlstatus:9:85.5:Retrieving; echo Unpacking g++\n"
        "echo pmstatus:libc6:amd64:41.2:Installing; echo pmstatus:g++:42.0:Installing\n"
        "echo '[9/10] Linking'; exit $1"
    )
    shown = "run: downloading, 85%\nrun: working, 41%\nrun: working, 90%\n"
    done = set_up("quietly working slow 0", tmp_path, slow=chatter)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", shown)
    done = set_up("quietly working slow 3", tmp_path, slow=chatter.replace("sleep 2", ""))
    assert done.returncode == 1
    assert done.stderr.endswith("Reading lists\nUnpacking g++\n[9/10] Linking\n")


def test_an_old_highway_is_named(tmp_path):
    """Ubuntu 22.04 has Highway's headers, of a release before 1.0."""
    (tmp_path / "include/hwy").mkdir(parents=True)
    (tmp_path / "include/hwy/highway.h").write_text(
        "#define HWY_MAJOR 0\n#define HWY_MINOR 16\n#define HWY_PATCH 0\n"
    )
    options = ["-DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON", f"-DCMAKE_PREFIX_PATH={tmp_path}"]
    command = ["cmake", "-S", RUN.parent, "-B", tmp_path / "build", "-G", "Ninja", *options]
    done = subprocess.run(command, capture_output=True, text=True)
    said = " ".join(done.stderr.split())
    assert done.returncode == 1
    assert "Highway is 0.16.0, which is too old. gr-jscc needs the SIMD library Highway" in said
