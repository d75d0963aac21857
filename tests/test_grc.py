"""The block definitions, through GRC's own validator and code generator."""

import runpy
from pathlib import Path

import pytest
import yaml
from flowgraphs import run
from gnuradio import gr, jscc
from gnuradio.grc.core.platform import Platform
from gnuradio.jscc._codes.code import CONSTRUCTORS as FAMILIES

FOLDER = Path(__file__).parents[1] / "grc"
IDS = sorted(path.name.split(".")[0] for path in FOLDER.glob("*.block.yml"))
CODE, DECODER = "variable_jscc_code", "variable_jscc_decoder"
MESSAGE_CODE = "variable_jscc_message_code"


@pytest.fixture(scope="module")
def platform():
    platform = Platform(
        name="GRC", prefs=gr.prefs(), version=gr.version(), version_parts=(3, 10, 0)
    )
    platform.build_library()
    return platform


def flowgraph(platform, **blocks):
    """A flowgraph of name=(id, parameters), as GRC has it after loading a file."""
    graph = platform.make_flow_graph()
    graph.import_data(
        {
            "options": {"parameters": {"id": "test", "generate_options": "no_gui"}, "states": {}},
            "blocks": [
                {"name": name, "id": key, "parameters": parameters, "states": {"state": "enabled"}}
                for name, (key, parameters) in blocks.items()
            ],
            "connections": [],
            "metadata": {"file_format": 1},
        }
    )
    graph.rewrite()
    graph.validate()
    return graph


def errors(graph):
    return [message for _, message in graph.iter_error_messages() if "not connected" not in message]


@pytest.fixture
def build(platform, tmp_path):
    """Makes a flowgraph, and returns it with the top block that its generated code builds."""

    def build(**blocks):
        graph = flowgraph(platform, **blocks)
        assert errors(graph) == []
        platform.Generator(graph, str(tmp_path)).write()
        return graph, runpy.run_path(str(tmp_path / "test.py"))["test"]()

    return build


def test_every_block_has_a_definition_with_help(platform):
    compiled = ("._blocks", "._fec", "._modem", "._packets")
    blocks = {
        name
        for name in jscc.__all__
        if getattr(getattr(jscc, name), "__module__", "").endswith(compiled)
    }
    blocks |= {"radio_sink", "radio_source"}
    assert blocks | {"code", "decoder", "message_code"} == {key.split("jscc_", 1)[1] for key in IDS}
    for key in IDS:
        block = platform.blocks[key]
        assert block.category[0] == "JSCC"
        labels = {
            p["label"]
            for p in yaml.safe_load((FOLDER / f"{key}.block.yml").read_bytes())["parameters"]
        }
        text = block.documentation[""].lower()
        assert [label for label in labels if label.split(" (")[0].lower() not in text] == [], key


@pytest.mark.parametrize("key", [key for key in IDS if key not in (CODE, DECODER, MESSAGE_CODE)])
def test_a_block_builds_with_its_defaults(build, key):
    code = {"kind": "source", "compressed_length": "307"} if "compressor" in key else {}
    code |= {"preset": "djscc-2048"} if "djscc" in key else {}
    decoder = {} if "compressor" in key else {"decoder": (DECODER, {})}
    device = {"device": "audio:null"} if "radio" in key else {}  # ALSA's null plugin
    messages = {"message_code": (MESSAGE_CODE, {})} if "message" in key or "packet" in key else {}
    _, top = build(code=(CODE, code), **decoder, **messages, block=(key, device))
    name = key.split("jscc_", 1)[1]
    if key.startswith("variable"):
        assert type(top.block).__name__ == name.replace("fec", "generic")
    else:
        assert isinstance(top.block, getattr(jscc, name))


def test_a_block_that_can_be_probed_shows_its_id(platform):
    for name in jscc.__all__:
        if any(hasattr(getattr(jscc, name), getter) for getter in ("ber", "status")):
            graph = flowgraph(platform, block=(f"jscc_{name}", {}))
            assert graph.get_block("block").params["id"].hide == "none", name


def test_every_family_and_decoder_is_offered(platform):
    def offered(block, field):
        return {
            *next(p for p in platform.blocks[block].parameters_data if p["id"] == field)["options"]
        }

    families = {name[:-5] for name in jscc.__all__ if name.endswith("_code")} - {
        "load",
        "parse",
        "message",
    }
    assert offered(CODE, "kind") - {"preset", "file"} == families == {*FAMILIES} == {*CONSTRUCTORS}
    decoders = {name for preset in jscc.preset_names() for name in jscc.preset(preset).decoders}
    assert offered(DECODER, "name") >= decoders


def test_every_preset_is_offered(platform, build):
    (offered,) = (
        p["options"] for p in platform.blocks[CODE].parameters_data if p["id"] == "preset"
    )
    assert sorted(offered) == sorted(jscc.preset_names())
    for name in offered:
        graph, top = build(code=(CODE, {"preset": name}))
        assert top.code == graph.evaluate("code") == jscc.preset(name)


LENGTHS = {"source_length": 64, "channel_length": 128, "design_esn0": -2}
CONSTRUCTORS = {
    "polar": LENGTHS | {"crc": 8, "polynomial": "1011011"},
    "source": {"source_length": 64, "compressed_length": 40, "p": 0.05, "crc": 6},
    "dpolar": LENGTHS | {"compressed_length": 40, "p": 0.05, "systematic": True, "channel_crc": 8},
    "pac": LENGTHS | {"compressed_length": 44, "p": 0.05, "crc": 8, "polynomial": "1101"},
    "qspc": LENGTHS | {"p": 0.4, "q": 0.1, "crc": 8, "kernel": [[1, 0, 0], [1, 1, 0], [1, 0, 1]]},
    "djscc": {
        "source_length": 40,
        "channel_lengths": [50, 90],
        "distribution": [[0.4, 0.1], [0.05, 0.45]],
        "design_esn0": [0, 1],
        "crc": 8,
        "order": [1, 0],
    },
    "ranked": LENGTHS | {"p": 0.05, "crc": 6, "polynomial": "1101"},
}


def fields(keywords):
    return {key: str(value) for key, value in keywords.items()}


@pytest.mark.parametrize("kind", CONSTRUCTORS)
def test_a_code_from_parameters(build, kind):
    keywords = CONSTRUCTORS[kind]
    graph, top = build(code=(CODE, fields(keywords) | {"kind": kind}))
    assert top.code == graph.evaluate("code") == getattr(jscc, f"{kind}_code")(**keywords)


def test_fields_take_variables_and_variables_take_the_code(build):
    _, top = build(
        channel_length=("variable", {"value": "code.channel_length"}),
        code=(CODE, {"kind": "polar", "source_length": "n", "more": "{'crc': width}"}),
        n=("variable", {"value": "100"}),
        width=("variable", {"value": "16"}),
    )
    assert (top.code.source_length, top.code.parameters["crc"]) == (100, 16)
    assert top.channel_length == 1024


@pytest.mark.parametrize("name", ["link.json", 'it\'s "a" ${code} \\n é #.json', "') + exit(1) #"])
def test_a_file_name_stays_text(build, tmp_path, name):
    jscc.preset("pac-128").save(tmp_path / name)
    graph, top = build(code=(CODE, {"kind": "file", "path": str(tmp_path / name)}))
    assert top.code == graph.evaluate("code") == jscc.preset("pac-128")

    weights = jscc.preset("dpolar-128-sys").decoder().options["weights"] | {"training": name}
    jscc.training.save_weights(tmp_path / name, weights, overwrite=True)
    _, top = build(
        code=(CODE, {"preset": "dpolar-128-sys"}),
        decoder=(DECODER, {"name": "fbp", "weights": str(tmp_path / name)}),
    )
    assert top.decoder.options["weights"] == weights


def test_a_message_code(platform, build, tmp_path):
    model, path = jscc.learn_model([b"on", b"off"] * 20), tmp_path / "it's a link.json"
    model.save(tmp_path / "model.json")
    keywords = {"esn0": 1, "channel_length": 200, "fer": 0.1, "undetected": 1e-3, "max_length": 9}
    expected = jscc.message_code(model=model, **keywords)
    expected.save(path)
    design = fields(keywords) | {"model": f"jscc.load_model('{tmp_path}/model.json')"}
    for given, code in [
        (design, expected),
        ({"kind": "file", "path": str(path)}, expected),
        ({"fer": "", "model": ""}, jscc.message_code(esn0=-6)),
    ]:
        graph, top = build(message_code=(MESSAGE_CODE, given))
        assert top.message_code == graph.evaluate("message_code") == code

    assert "esn0 is 9" in "".join(errors(flowgraph(platform, c=(MESSAGE_CODE, {"esn0": "9"}))))
    jscc.preset("pac-128").save(path, overwrite=True)
    wrong = flowgraph(platform, c=(MESSAGE_CODE, {"kind": "file", "path": str(path)}))
    assert "MessageCode" in "".join(errors(wrong))


DECODERS = [
    ("dpolar-512", "recommended", {}),
    ("dpolar-512", "scl", {"list_size": 5}),
    ("ranked-128-deep", "recommended", {"llr_scale": '"auto"'}),
    ("dpolar-512", "separate-scl", {"list_size": 2}),
    ("pac-128", "adaptive-scl", {"list_size": 64}),
    ("pac-128", "nested-scl", {"list_size": 8, "source_list_size": 4, "final_list_size": 16}),
    ("dpolar-128-sys", "tl-bp", {"iterations": 4, "inner_iterations": 3, "alpha": 1, "beta": 0.5}),
    ("dpolar-128-sys", "fbp", {"iterations": 12, "rule": "exact"}),
    ("dpolar-128-sys", "fbp", {}),
    ("djscc-2048", "adaptive-scl", {"list_size": 8}),
]


@pytest.mark.parametrize(("preset", "name", "options"), DECODERS)
def test_a_decoder(build, preset, name, options):
    graph, top = build(
        decoder=(DECODER, fields(options) | {"name": name}), code=(CODE, {"preset": preset})
    )
    options = options | ({"llr_scale": "auto"} if "llr_scale" in options else {})
    expected = jscc.preset(preset).decoder(None if name == "recommended" else name, **options)
    for decoder in (top.decoder, graph.evaluate("decoder")):
        assert (decoder.name, decoder.options) == (expected.name, expected.options)


def test_mistakes_show_in_the_editor(platform):
    def complaints(**blocks):
        return "\n".join(errors(flowgraph(platform, **blocks)))

    assert "p is 2" in complaints(code=(CODE, {"kind": "dpolar", "p": "2"}))
    assert "absent.json" in complaints(code=(CODE, {"kind": "file", "path": "absent.json"}))
    assert "list_size is 0" in complaints(
        code=(CODE, {}), decoder=(DECODER, {"name": "scl", "list_size": "0"})
    )
    assert "source" in complaints(code=(CODE, {}), block=("jscc_compressor_bb", {}))
    for key in ("encoder_bb", "encoder_pdu", "decoder_pdu", "burst_transmitter", "burst_llr_cf"):
        shared = {"code": (CODE, {"preset": "djscc-2048"}), "decoder": (DECODER, {})}
        assert "djscc" in complaints(**shared, block=(f"jscc_{key}", {}))
    assert "sources" in complaints(block=("jscc_correlated_source_b", {"sources": "3"}))


def test_variables_reach_running_blocks(build):
    _, top = build(
        x=("variable", {"value": "0.1"}),
        source=("jscc_bernoulli_source_b", {"p": "x"}),
        channel=("jscc_bpsk_awgn_bf", {"esn0": "x"}),
        llr=("jscc_bpsk_llr_ff", {"esn0": "x"}),
        side=("jscc_bsc_llr_bf", {"q": "x"}),
        errors=("jscc_ber_sink_b", {"frame_length": "4", "reset_on": "x"}),
    )
    run(top.errors, [0] * 8, [1] * 8, outputs=0)
    assert top.errors.frames() == 2
    top.set_x(0.25)
    assert top.source.p() == top.channel.esn0() == top.llr.esn0() == top.side.q() == 0.25
    assert top.errors.frames() == 0
