"""Every example compiles, and runs unless its name has "sdr" in it, which needs a radio."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

TESTS = Path(__file__).parent
EXAMPLES = TESTS.parent / "examples"


def python(*arguments, folder):
    """The output of a script that must succeed, with no error in its log."""
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
        timeout=180,
    )
    output = done.stdout + done.stderr
    assert done.returncode == 0, output
    # GNU Radio 3.10.5 lacks the block that replaces this one.
    output = re.sub(r">>> Warning: The block .throttle\w*. is deprecated", "", output)
    assert not re.search(r":error:|Traceback|>>> (Error|Warning)", output), output
    return done.stdout


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.grc")), ids=lambda path: path.name)
def test_flowgraph(example, tmp_path):
    python(shutil.which("grcc"), "-o", tmp_path, example, folder=tmp_path)
    script = tmp_path / f"{yaml.safe_load(example.read_text())['options']['parameters']['id']}.py"
    compile(script.read_text(), script, "exec")
    if "sdr" not in example.name:
        output = python(TESTS / "run_example.py", script, folder=tmp_path)
        bers, messages = json.loads(output.splitlines()[-1])
        # Guessing would give 0.07 or more for the examples' sources.
        assert all(ber < 0.05 for ber in bers), bers
        assert bers or messages[0] == "Typed by a test"


def test_scripts(tmp_path):
    scripts = [path for path in sorted(EXAMPLES.glob("*.py")) if "sdr" not in path.name]
    assert scripts
    for script in scripts:
        assert python(script, folder=tmp_path)
