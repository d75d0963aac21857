"""screenshot.py canvas|window FLOWGRAPH PICTURE: GRC's drawing of a flowgraph, or its window.

The window is that of an example with a keyboard, after some messages have been typed.
"""

import runpy
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

_MESSAGES = "Hello from under the noise", "Battery 3.7 V, all is well"


def canvas(flowgraph: Path, picture: str) -> None:
    import gi

    gi.require_versions({"Gtk": "3.0", "PangoCairo": "1.0"})
    from gi.repository import Gtk
    from gnuradio import gr
    from gnuradio.grc.gui.Platform import Platform

    # isort: split
    from gnuradio.grc.gui import Actions, Utils  # they cannot be imported first

    for name, action in vars(Actions).items():
        if name.startswith("TOGGLE_") and action.preference_name:
            action.set_active(name.endswith(("_COMMENTS", "_EVALUATION")))
    application = Gtk.Application()
    application.set_default()
    platform = Platform(version=gr.version(), prefs=gr.prefs(), install_prefix=gr.prefix())
    platform.build_library()
    with mock.patch("gnuradio.grc.gui.canvas.flowgraph._ContextMenu"):  # it needs a main window
        graph = platform.make_flow_graph(str(flowgraph))
    graph.drawing_area = Gtk.DrawingArea()
    graph.update()
    Utils.make_screenshot(graph, picture)


def window(flowgraph: Path, picture: str) -> None:
    from PyQt5 import Qt

    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["grcc", "-o", folder, flowgraph], check=True, capture_output=True)
        sys.path.insert(0, folder)
        generated = runpy.run_path(f"{folder}/{flowgraph.stem}.py")

    class Watched(generated[flowgraph.stem]):
        def show(self) -> None:
            self.resize(820, 560)
            super().show()
            for index, text in enumerate(_MESSAGES):
                Qt.QTimer.singleShot(1000 + 4000 * index, partial(self.enter, text))
            Qt.QTimer.singleShot(9000, self.finish)

        def enter(self, text: str) -> None:
            line = self._keyboard_win.findChild(Qt.QLineEdit)
            line.setText(text)
            line.returnPressed.emit()

        def finish(self) -> None:
            self.grab().save(picture)
            self.close()

    generated["main"](Watched)


if __name__ == "__main__":
    {"canvas": canvas, "window": window}[sys.argv[1]](Path(sys.argv[2]), sys.argv[3])
