"""Installs the build in a scratch folder, and runs commands with no help from the build."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]
CLEAN = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "GRC_BLOCKS_PATH")}


def run(*command, folder=None, status=0, **variables):
    env = CLEAN | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def install(prefix):
    """Installs through a copy of the scripts, so that its lists of files are its own.

    Returns the package's folder. The script that uninstalls lies beside the prefix.
    """
    build, scripts = (ROOT / "build").resolve(), prefix.parent
    for name in ("cmake_install.cmake", "list_folders.cmake", "uninstall.cmake"):
        text = (build / name).read_text()
        for own in ("install_manifest", "install_folders", "list_folders", "${CMAKE_INSTALL_MAN"):
            text = text.replace(f"{build}/{own}", f"{scripts}/{own}")
        (scripts / name).write_text(text)
    run("cmake", f"-DCMAKE_INSTALL_PREFIX={prefix}", "-P", scripts / "cmake_install.cmake")
    (package,) = prefix.glob("lib*/python*/*/gnuradio/jscc")
    return package
