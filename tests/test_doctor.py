"""`gr_jscc doctor` on installations that are really broken, and the mends that it gives."""

import json
import re
import shlex
import shutil
import sys
import venv

import pytest
from installation import install, run

BLOCKS = "from gnuradio import jscc; jscc.encoder_bb"


@pytest.fixture
def package(tmp_path):
    return install(tmp_path / "my prefix")


@pytest.fixture
def doctor(package, tmp_path):
    def doctor(*arguments, status=1, **variables):
        command = package.parents[4] / "bin/gr_jscc"
        return run(command, "doctor", *arguments, status=status, HOME=tmp_path, **variables)

    return doctor


def faults(report):
    return re.findall(r"^FAULT (.*?) +(\S.*)", report.replace("GNU Radio  ", "GNU-Radio "), re.M)


def fails(script, *path):
    """The message of a failed import, which must lead to the doctor."""
    message = run(sys.executable, "-c", script, status=1, PYTHONPATH=":".join(map(str, path)))
    assert f"gr_jscc doctor --python {shlex.quote(sys.executable)}" in message
    return message


def patch(package, module, old, new):
    (path,) = package.glob(f"{module}.*.so")
    data = path.read_bytes()
    assert re.search(old, data)
    path.write_bytes(re.sub(old, new, data))


def change_build(package, **facts):
    path = package / "_build.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | facts))


def test_its_exports_mend_a_prefix_that_nothing_searches(doctor, package, tmp_path):
    report = doctor("--driver", "absent")
    assert [topic for topic, _ in faults(report)] == ["import", "GRC", "radios"]
    assert "sudo apt install soapysdr-module-absent" in report

    (tmp_path / "driver.cc").write_text(
        "#include <SoapySDR/Registry.hpp>\n#include <cstdlib>\n"
        "static SoapySDR::KwargsList find(const SoapySDR::Kwargs&) { std::abort(); }\n"
        "static SoapySDR::Device* make(const SoapySDR::Kwargs&) { std::abort(); }\n"
        'static SoapySDR::Registry entry("absent", find, make, SOAPY_SDR_ABI_VERSION);\n'
    )
    (tmp_path / "drivers").mkdir()
    run("c++", "-shared", "-fPIC", "driver.cc", "-lSoapySDR", "-odrivers/a.so", folder=tmp_path)
    (tmp_path / "drivers/b.so").write_text("not a library")
    exports = "\n".join(re.findall(r"export .*", report))
    command = package.parents[4] / "bin/gr_jscc"
    report = run(
        *("sh", "-c", f'{exports}\n"$0" doctor --driver ABSENT', command),
        HOME=tmp_path,
        SOAPY_SDR_PLUGIN_PATH=tmp_path / "drivers",
    )
    assert re.search(r"ok +radios +drivers: absent, audio", report)
    assert re.search(r"note +radios +\S*b.so: ", report)
    assert report.endswith("No faults.\n")


def test_a_usrp_needs_uhds_host_package(package, tmp_path):
    def radio_faults():
        command = [sys.executable, package.parents[4] / "bin/gr_jscc", "doctor", "--driver", "uhd"]
        report = run(*command, status=1, PATH=tmp_path / "programs", HOME=tmp_path)
        return [text for topic, text in faults(report) if topic == "radios"], report

    (tmp_path / "programs").mkdir()
    found, report = radio_faults()
    assert len(found) == 1
    assert "sudo apt install uhd-host" in report
    (tmp_path / "programs/uhd_images_downloader").touch(0o755)
    assert radio_faults()[0] == []


def test_a_virtual_environment_that_hides_gnu_radio(doctor, package, tmp_path):
    venv.create(tmp_path / "closed", symlinks=True)
    python = tmp_path / "closed/bin/python"
    command = package.parents[4] / "bin/gr_jscc"
    assert "gr_jscc doctor" in run(python, command, "demo", status=1)
    report = run(python, command, "doctor", status=1)
    assert report == doctor("--python", python)
    assert [topic for topic, _ in faults(report)] == ["Python"]
    assert "-m venv --system-site-packages" in report


def test_modules_for_another_python(doctor, package):
    for path in package.glob("*.so"):
        path.rename(re.sub(r"cpython-\d+", "cpython-37m", str(path)))
    assert "gr_jscc doctor" in run(package.parents[4] / "bin/gr_jscc", "--help", status=1)
    assert "cannot load _core" in fails(BLOCKS, package.parents[1])
    assert "has no modules for" in dict(faults(doctor()))["Python"]


def test_another_pybind11(doctor, package):
    patch(package, "_blocks", rb"(?<=__pybind11_internals_v)\d", b"0")
    assert "unknown base type" in fails(BLOCKS, package.parents[1])
    assert "ABI v0" in dict(faults(doctor()))["pybind11"]


def test_a_numpy_that_is_too_new(doctor, package, tmp_path):
    change_build(package, newest_numpy=1)
    (tmp_path / "pip/numpy").mkdir(parents=True)
    (tmp_path / "pip/numpy/__init__.py").write_text("__version__ = '2.1.0'\n")
    assert "NumPy is 2.1.0, but must be 1.x" in fails(BLOCKS, tmp_path / "pip", package.parents[1])
    report = doctor(PYTHONPATH=tmp_path / "pip")
    assert faults(report) == [("NumPy", f"2.1.0 in {tmp_path}/pip, but GNU Radio needs 1.x")]
    assert "-m pip uninstall numpy" in report


def test_an_upgraded_gnu_radio(doctor, package):
    change_build(package, gnuradio="3.9.8.0")
    assert "was built for 3.9.8.0" in dict(faults(doctor()))["GNU-Radio"]


def test_a_missing_library_a_broken_package_and_an_older_copy(doctor, package, tmp_path):
    older = tmp_path / "older"
    shutil.copytree(package, older / "gnuradio/jscc")
    blocks = shutil.copytree(package.parents[4] / "share/gnuradio/grc/blocks", older / "blocks")
    with (blocks / "jscc_encoder_bb.block.yml").open("a") as file:
        file.write("# older\n")
    (older / "rich.py").write_text("raise ImportError('broken')\n")
    patch(package, "_core", rb"libstdc\+\+\.so", b"libabsent.so")
    report = doctor(PYTHONPATH=f"{older}:{package.parents[1]}", GRC_BLOCKS_PATH=blocks)
    found = dict(faults(report))
    assert "Install the system package that has libabsent.so" in report
    assert found["packages"] == "rich does not import: broken"
    assert found["import"].endswith(f"another gr-jscc first, in {older}/gnuradio/jscc")
    assert found["GRC"].endswith(f"another gr-jscc, in {blocks}")


def test_help_and_bad_options(doctor):
    assert "Example:\n  gr_jscc doctor" in doctor("--help", status=0)
    assert "--python is /absent, but must be" in doctor("--python", "/absent")
    through_click = run(
        *(sys.executable, "-m", "gnuradio.jscc", "doctor", "--python", "true"),
        status=1,
        PYTHONPATH=":".join(sys.path),
    )
    assert "but must be a Python 3 that runs" in through_click
