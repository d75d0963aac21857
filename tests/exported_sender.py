"""Builds an exported sender with tests/firmware/driver.c, and runs it here or in QEMU."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import jscc

DRIVER = Path(__file__).with_name("firmware")
WARNINGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
CORTEX_M0 = ["arm-none-eabi-gcc", "-Os", "-mcpu=cortex-m0", "-mthumb", *WARNINGS]


@dataclass(frozen=True)
class Call:
    function: str  # "compress", "packet" or "key_packet"
    message: bytes
    key: bytes | None = None
    capacity: int | None = None  # by default, what the header says is enough


@dataclass(frozen=True)
class Reply:
    output: tuple[int, bytes]  # the result, and the bytes
    instructions: int
    stack: int


def run(*command, folder, **keywords):
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, **keywords)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")[-3000:]
    return done


def constant(folder, name):
    return int(re.search(rf"#define JSCC_{name} \(?(-?\d+)", (folder / "jscc.h").read_text())[1])


def expected(code, call):
    """What the library gives. A packet's pulses have their symbols' signs at their centres."""
    if call.function == "compress":
        data = code.model.compress(call.message, call.key)
        return len(data), data
    key = call.function == "key_packet"
    samples = jscc.transmit_packet(code, call.message, 2, key=key, reference=call.key)
    bits = samples.real[12:-12:2] > 0
    return len(bits), np.packbits(bits).tobytes()


def _write_cases(folder, calls):
    arrays, rows = {}, []

    def pointer(data):
        if data is None:
            return "NULL, 0"
        return f"{arrays.setdefault(data, f'bytes_{len(arrays)}')}, {len(data)}"

    for call in calls:
        enough = "JSCC_COMPRESSED_BYTES" if call.function == "compress" else "JSCC_PACKET_BYTES"
        capacity = enough if call.capacity is None else call.capacity
        inputs = f"{pointer(call.message)}, {pointer(call.key)}"
        rows.append(f"{{ {call.function.upper()}, {inputs}, {capacity} }}")
    lines = [
        f"static const uint8_t {name}[] = {{ {','.join(map(str, data or [0]))} }};"
        for data, name in arrays.items()
    ]
    lines.append(f"static const call calls[] = {{ {','.join(rows)} }};\n")
    (folder / "cases.h").write_text("\n".join(lines))


def _replies(text):
    replies = []
    for line in text.decode().splitlines():
        result, instructions, stack, output = line.split(" ")
        result = int.from_bytes(bytes.fromhex(result), "big", signed=True)
        replies.append(
            Reply((result, bytes.fromhex(output)), int(instructions, 16), int(stack, 16))
        )
    return replies


def on_host(folder, calls, compiler, *flags):
    _write_cases(folder, calls)
    sources = "jscc.c", DRIVER / "driver.c", DRIVER / "host.c"
    run(compiler, *WARNINGS, *flags, "-I.", *sources, "-o", "driver", folder=folder)
    return _replies(run("./driver", folder=folder).stdout)


def on_cortex_m0(folder, calls):
    _write_cases(folder, calls)
    run(*CORTEX_M0, "-c", "jscc.c", folder=folder)
    sources = "jscc.o", DRIVER / "driver.c", DRIVER / "microbit.c"
    linking = "-nostartfiles", "--specs=nano.specs", "-T", DRIVER / "microbit.ld"
    run(*CORTEX_M0, "-I.", *sources, *linking, "-o", "driver.elf", folder=folder)
    run(
        *("qemu-system-arm", "-M", "microbit", "-icount", "shift=0", "-kernel", "driver.elf"),
        *("-display", "none", "-serial", "none", "-monitor", "none"),
        *("-chardev", "file,id=out,path=replies.txt"),
        *("-semihosting-config", "enable=on,chardev=out"),
        folder=folder,
    )
    return _replies((folder / "replies.txt").read_bytes())


def memory(folder, replies):
    """The bytes of flash and of RAM, after `on_cortex_m0`.

    The RAM has the stack, the workspace, and buffers for a packet, a message and its key.
    """
    sizes = run("arm-none-eabi-size", "jscc.o", folder=folder).stdout.splitlines()[1].split()
    text, data, zeroed = map(int, sizes[:3])
    words = int(re.search(r"word\[(\d+)\]", (folder / "jscc.h").read_text())[1])
    buffers = 4 * words + constant(folder, "PACKET_BYTES") + 2 * constant(folder, "MAX_LENGTH")
    return text + data, data + zeroed + buffers + max(reply.stack for reply in replies)
