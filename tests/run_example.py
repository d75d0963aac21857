"""Runs a flowgraph that grcc generated until its BER sinks have counted, and prints them."""

import atexit
import json
import runpy
import signal
import sys
import threading
import time
from pathlib import Path

from gnuradio import jscc

FRAMES = 40

script = Path(sys.argv.pop(1))
generated = runpy.run_path(str(script))


class Watched(generated[script.stem]):
    def start(self, *args):
        super().start(*args)
        sinks = {name: b for name, b in vars(self).items() if isinstance(b, jscc.ber_sink_b)}

        def stop_when_counted():
            time.sleep(0.5)
            while any(sink.frames() < FRAMES for sink in sinks.values()):
                time.sleep(0.05)
            while signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:  # main() is yet to set it
                time.sleep(0.05)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)

        threading.Thread(target=stop_when_counted, daemon=True).start()
        atexit.register(lambda: print(json.dumps({n: s.ber() for n, s in sinks.items()})))


generated["main"](Watched)
