"""Examines the radio drivers. It opens no radio."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from shlex import quote

from .findings import FAULT, NOTE, OK, Finding
from .subject import (
    ProbeError,
    Subject,
    ask,
)

# Loading a SoapySDR module only registers its drivers. Nothing here searches for a device.
_DRIVERS = """
import ctypes as c
from gnuradio.soapy import soapy_python
soapy, size, answer = c.CDLL(soapy_python.__file__), c.c_size_t(), {}
class Pairs(c.Structure):
    _fields_ = ("size", c.c_size_t), *((n, c.POINTER(c.c_char_p)) for n in ("keys", "values"))
soapy.SoapySDR_listModules.restype = c.POINTER(c.c_char_p)
soapy.SoapySDR_loadModule.restype = c.c_char_p
soapy.SoapySDR_getLoaderResult.restype = Pairs
for path in soapy.SoapySDR_listModules(c.byref(size))[: size.value]:
    if error := soapy.SoapySDR_loadModule(path):
        answer[os.fsdecode(path)] = os.fsdecode(error)
    found = soapy.SoapySDR_getLoaderResult(path)
    answer.update((found.keys[i].decode(), found.values[i].decode()) for i in range(found.size))
for name in ("uhd", "audio"):  # these go through GNU Radio's own blocks
    try:
        __import__(f"gnuradio.{name}")
        answer[name] = ""
    except ImportError:
        answer.pop(name, None)
"""


def radios(subject: Subject) -> Iterator[Finding]:
    try:
        drivers = ask(subject.python, _DRIVERS)
    except ProbeError as error:
        mend = "Install GNU Radio with gr-soapy, and remove drivers built for another SoapySDR."
        text = f"SoapySDR does not load: {error}"
        yield Finding(FAULT if subject.driver else NOTE, "radios", text, mend)
        return
    working = sorted(name for name, error in drivers.items() if not error)
    yield Finding(OK, "radios", "drivers: " + (", ".join(working) or "none"))
    for name, fault in drivers.items():
        if fault:
            yield Finding(NOTE, "radios", f"{name}: {fault}", "Install it again, or remove it.")
    if subject.driver and subject.driver not in working:
        package = {"lime": "lms7", "miri": "mirisdr"}.get(subject.driver, subject.driver)
        mend = (
            f"sudo apt install {quote('soapysdr-module-' + package)}\n"
            "If there is no such package, build the SoapySDR module from the radio's maker."
        )
        yield Finding(FAULT, "radios", f"there is no driver {subject.driver!r}", mend)
    elif subject.driver == "uhd" and not shutil.which("uhd_images_downloader"):
        text = "UHD's host package is missing, with a USRP's device rules and its image downloader"
        mend = "sudo apt install uhd-host\nsudo uhd_images_downloader"
        yield Finding(FAULT, "radios", text, mend)
    elif not subject.driver and set(working) <= {"uhd", "audio"}:
        text = "there is no SoapySDR driver, which every radio but a USRP needs"
        yield Finding(NOTE, "radios", text, "sudo apt install soapysdr-module-all")
