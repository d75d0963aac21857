"""A stored recording of packets still decodes, and the same messages still give its samples."""

import shutil
from pathlib import Path

import numpy as np

FILES = Path(__file__).with_name("files")
LINK = "--code message-ladder.json --samples-per-symbol 2 --format hex"


def test_a_recording_of_packets(cli):
    """It has a key, a message that refers to it, and one that stands alone."""
    shutil.copytree(FILES, ".", dirs_exist_ok=True)
    assert cli(f"listen {LINK} --input packets.cs8").startswith(Path("packets.hex").read_text())
    cli(f"send packets.hex {LINK} --key-interval 3 --output new.cs8")
    new, old = (np.fromfile(name, "i1") * 1.0 for name in ("new.cs8", "packets.cs8"))
    np.testing.assert_allclose(new, old, atol=1)  # another processor may round the other way
