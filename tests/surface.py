"""Lists all that is public, a line for each thing: its name, and after a colon its features.

`./run python tests/surface.py` prints the lines as promises/names.txt has them. A feature that ends
in "!" is required of the caller, and "0:" before an argument is its position.
"""

import ast
import inspect
import re
import time
from pathlib import Path

import click
import numpy as np
import pmt
import yaml
from flowgraphs import finish, source
from gnuradio import blocks, gr, jscc
from gnuradio.jscc.cli import gr_jscc
from gnuradio.jscc.sim._result_file import COLUMNS

MODULES = (jscc, jscc.sim, jscc.limits, jscc.training)


def commands():
    context = click.Context(gr_jscc)
    return {name: gr_jscc.get_command(context, name) for name in gr_jscc.list_commands(context)}


def stub_signature(definition):
    """The signature of a `def` in a syntax tree, without its types."""
    for argument in ast.walk(definition.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return inspect.signature(eval(f"lambda {ast.unparse(definition.args)}: None"))


def signature(function):
    try:
        return inspect.signature(function)
    except ValueError:  # pybind11 puts it on the docstring's first line, with C++ types
        arguments = re.match(r"\w+\((.*)\) ->", function.__doc__)[1]
        found = re.findall(r"(?:^|, )(\w+): (?:(?!, \w+: | = ).)*(?: = ([^,]+))?", arguments)
        text = ", ".join(f"{name}={default}" if default else name for name, default in found)
        return inspect.signature(eval(f"lambda {text}: None"))


def arguments(function):
    given = [p for p in signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(given):
        if p.kind is p.VAR_KEYWORD:
            yield "**"
            continue
        default = "!" if p.default is p.empty else f"={p.default!r}" if plain(p.default) else "=..."
        yield f"{position}:" * (p.kind is not p.KEYWORD_ONLY) + p.name + default


def plain(value):
    return isinstance(value, str | int | float | None)


def public_objects():
    """Each name in `__all__`, and the members of those that are classes."""
    for module in MODULES:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}".partition(".")[2]
            yield path, value
            if inspect.isclass(value):
                for member in vars(value):
                    if not member.startswith("_") or member == "__contains__":
                        yield f"{path}.{member}", getattr(value, member)


def _python():
    objects = dict(public_objects())
    for path, value in objects.items():
        owner, _, member = path.rpartition(".")
        if inspect.isclass(value):
            made_by_us = issubclass(value, jscc.Code | jscc.Decoder)
            maker = value if issubclass(value, tuple) else value.__init__
            yield path, [] if made_by_us else arguments(maker)
        elif inspect.isroutine(value):
            yield f"{path}()", arguments(value)
        elif member not in getattr(objects.get(owner), "__dataclass_fields__", ()):
            yield path, value if isinstance(value, tuple) else []
    yield (
        "attributes of jscc.RateRegion",
        [n for n in vars(jscc.RateRegion([0.5, 0.5])) if n[0] != "_"],
    )
    status = jscc.burst_llr_cf(jscc.preset("pac-128")).status()
    yield "attributes of a receiver's status", [name for name in dir(status) if name[0] != "_"]


def _decoders():
    for preset in jscc.preset_names():
        code = jscc.preset(preset)
        yield f"preset {preset}", [f"recommended={code.decoders[0]}", *code.parameters]
        for name in code.decoders:
            try:
                code.decoder(name, unknown=1)
            except ValueError as error:
                taken = str(error).partition("which takes: ")[2].split(", ")
            usual = {k: v for k, v in code.decoder(name).options.items() if plain(v)}
            yield f"decoder {preset} {name}", [f"{k}={usual.get(k)}" for k in taken]


def _commands():
    for name, command in commands().items():
        features = []
        for position, option in enumerate(command.params):
            if isinstance(option, click.Argument):
                label = f"{position}:{option.name}"
                features.append(label + "!" * option.required)
                continue
            defaults = option.default if isinstance(option.default, list) else [option.default]
            default = ",".join(str(x) for x in defaults if x is not None and plain(x))
            value = "" if option.is_flag else "!" if option.required else f"={default}"
            features += [flag + value for flag in option.opts + option.secondary_opts]
            features += [f"{option.opts[0]}:{x}" for x in getattr(option.type, "choices", [])]
        yield f"gr_jscc {name}", features


def _grc():
    for path in sorted((Path(__file__).parents[1] / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_bytes())
        features = []
        for field in block["parameters"]:
            features.append(f"{field['id']}={field.get('default', '')}")
            features += [f"{field['id']}:{option}" for option in field.get("options", [])]
        for side in ("inputs", "outputs"):
            for index, port in enumerate(block.get(side, [])):
                features.append(f"{side}:{port.get('id') or f'{index}:' + port['dtype']}")
        yield f"grc {block['id']}", features


def _kinds(pairs):
    return sorted({f"{key}={type(pmt.to_python(value)).__name__}" for key, value in pairs})


def _members(dictionary):
    keys = pmt.dict_keys(dictionary)
    keys = [pmt.nth(index, keys) for index in range(pmt.length(keys))]
    return _kinds((key, pmt.dict_ref(dictionary, key, pmt.PMT_NIL)) for key in keys)


def _tags_and_messages():
    """As a running link gives them."""
    code = jscc.preset("ranked-128")
    bits = source(np.zeros(4 * 128, np.uint8))
    sender, llr = jscc.burst_transmitter(code), jscc.burst_llr_cf(code)
    decoder, errors = jscc.decoder_fb(code.decoder()), jscc.ber_sink_b(128)
    receiver = jscc.burst_receiver(code.decoder())
    sinks = [blocks.vector_sink_c(), blocks.vector_sink_f(), blocks.vector_sink_b()]
    stores = [blocks.message_debug() for _ in range(2)]
    top = gr.top_block()
    top.connect(bits, sender, llr, decoder, (errors, 1))
    top.connect(bits, errors)
    top.connect(sender, receiver)
    for block, sink in zip((sender, llr, decoder), sinks, strict=True):
        top.connect(block, sink)
    top.msg_connect(receiver, "frames", stores[0], "store")
    top.msg_connect(errors, "rates", stores[1], "store")
    finish(top)
    for name, sink in zip(("burst_transmitter", "burst_llr_cf", "decoder_fb"), sinks, strict=True):
        yield f"tags {name}", _kinds((tag.key, tag.value) for tag in sink.tags())
    yield "message burst_receiver frames", _members(pmt.car(stores[0].get_message(0)))
    yield "message ber_sink_b rates", _members(stores[1].get_message(0))


def _pdus():
    """The frame is ok only if the decoder finds its side information under that key."""
    code = jscc.preset("qspc-2048-side")
    llr, side = 8.0 * code.encode(np.zeros(624)) - 4, np.full(624, -4.0)
    pdu = pmt.cons(pmt.to_pmt({"side": np.float32(side)}), pmt.to_pmt(np.float32(llr)))
    decoder, store = jscc.decoder_pdu(code.decoder()), blocks.message_debug()
    top = gr.top_block()
    top.msg_connect(decoder, "out", store, "store")
    decoder.to_basic_block()._post(pmt.intern("in"), pdu)
    top.start()
    deadline = time.monotonic() + 60
    while not store.num_messages() and time.monotonic() < deadline:
        time.sleep(0.01)
    top.stop()
    top.wait()
    yield "message decoder_pdu out", _members(pmt.car(store.get_message(0)))


def _packets():
    code = jscc.message_code(esn0=0, max_length=4)
    sender, receiver = jscc.packet_transmitter(code), jscc.packet_receiver(code.decoder())
    head = blocks.head(gr.sizeof_gr_complex, len(jscc.transmit_packet(code, b"a")))
    top, sink, store = gr.top_block(), blocks.vector_sink_c(), blocks.message_debug()
    top.connect(sender, head, sink)
    top.connect(head, receiver)
    top.msg_connect(receiver, "messages", store, "store")
    for _ in range(2):  # the head ends only when more comes
        sender.to_basic_block()._post(pmt.intern("in"), pmt.intern("a"))
    finish(top)
    yield "tags packet_transmitter", _kinds((tag.key, tag.value) for tag in sink.tags())
    yield "message packet_receiver messages", _members(pmt.car(store.get_message(0)))


def surface():
    """The features of each public thing, by its name."""
    parts = (_python(), _decoders(), _commands(), _grc(), _tags_and_messages(), _pdus(), _packets())
    found = {name: list(features) for part in parts for name, features in part}
    found["result columns"] = COLUMNS
    return {name: [text.replace(" ", "") for text in found[name]] for name in found}


def line(name, features):
    return " ".join([f"{name}:", *features])


if __name__ == "__main__":
    for item in surface().items():
        print(line(*item))
