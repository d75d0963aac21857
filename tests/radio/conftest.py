import os
import subprocess
from pathlib import Path
from unittest import mock

import pytest


@pytest.fixture(scope="session")
def loopback_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("soapy")
    driver = Path(__file__).with_name("loopback.cc")
    flags = ["-std=c++17", "-O1", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["c++", *flags, driver, "-lSoapySDR", "-o", folder / "loopback.so"], check=True)
    return str(folder)


@pytest.fixture
def loopback(loopback_folder):
    """Makes loopback.cc the only SoapySDR driver."""
    paths = {"SOAPY_SDR_ROOT": loopback_folder, "SOAPY_SDR_PLUGIN_PATH": loopback_folder}
    with mock.patch.dict(os.environ, paths):
        yield
