"""Runs a flowgraph that grcc generated until its sinks have counted, and prints what they got."""

import atexit
import json
import runpy
import signal
import sys
import threading
import time
from pathlib import Path

import pmt
from gnuradio import blocks, jscc

FRAMES = 40
TYPED = "Typed by a test"

script = Path(sys.argv.pop(1))
sys.path.insert(0, str(script.parent))  # embedded Python lies beside it
generated = runpy.run_path(str(script))


class Watched(generated[script.stem]):
    def start(self, *args):
        super().start(*args)
        sinks = {name: b for name, b in vars(self).items() if isinstance(b, jscc.ber_sink_b)}
        inboxes = [b for b in vars(self).values() if isinstance(b, blocks.message_debug)]

        def messages():
            pdus = (box.get_message(i) for box in inboxes for i in range(box.num_messages()))
            return [bytes(pmt.u8vector_elements(pmt.cdr(pdu))).decode() for pdu in pdus]

        if hasattr(self, "keyboard"):
            from PyQt5 import Qt

            line = self._keyboard_win.findChild(Qt.QLineEdit)
            line.setText(TYPED)
            line.returnPressed.emit()

        def stop_when_counted():
            time.sleep(0.5)
            while any(sink.frames() < FRAMES for sink in sinks.values()) or (
                inboxes and not messages()
            ):
                time.sleep(0.05)
            while signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:  # main() is yet to set it
                time.sleep(0.05)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)

        threading.Thread(target=stop_when_counted, daemon=True).start()
        atexit.register(lambda: print(json.dumps([[s.ber() for s in sinks.values()], messages()])))


generated["main"](Watched)
