"""`gr_jscc demo`, on a real fax page and on pictures as people save them."""

import re
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio.jscc.cli import gr_jscc
from gnuradio.jscc.cli._picture import read_picture
from gnuradio.jscc.cli._weather import weather_readings
from PIL import Image
from simulated_messages import sensor_packets

INK = np.random.default_rng(1).random((60, 301)) < 0.08


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def demo(*arguments, status=0):
    result = CliRunner().invoke(gr_jscc, ["demo", *arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def rates(output):
    """(BER, FER) for each decoder in the table."""
    rows = re.findall(r"^(\S.*?) +(\S+e[-+]\d+) +(\S+e[-+]\d+) ", output, re.MULTILINE)
    return {name: (float(ber), float(fer)) for name, ber, fer in rows}


def panels(path, shape, count):
    """The pictures on the sheet, True for black."""
    sheet = np.asarray(Image.open(path))[-shape[0] :]
    starts = np.linspace(0, sheet.shape[1] - shape[1], count).astype(int)
    return [sheet[:, start : start + shape[1]] == 0 for start in starts]


def test_a_fax_page():
    subprocess.run(["jbgtopbm", "/usr/share/jbigkit-testdata/ccitt5.jbg", "page.pbm"], check=True)
    page = ~np.asarray(Image.open("page.pbm"))
    output = demo("page.pbm", "--threads", "1")
    assert "1728 x 2376, density 0.077, 8019 frames" in output
    table = rates(output)
    assert 0 < table["D-Polar, joint"][1] < min(0.03, table["D-Polar, separate"][1] / 5)
    assert next(iter(table)) == "ranked"
    assert table["ranked"][1] < table["D-Polar, joint"][1] / 5
    sent, *received = panels("demo.png", page.shape, len(table) + 1)
    assert np.array_equal(sent, page)
    for picture, (ber, _) in zip(received, table.values(), strict=True):
        assert np.mean(picture != page) == pytest.approx(ber, rel=0.01)


def packets(output):
    """The counts of sent, right and wrong packets, and the bits and energy of each way."""
    counts = re.search(r"Of (\d+) packets, (\d+) arrived, \d+ were lost, (\d+) were wrong", output)
    rows = re.findall(r"^(?:sent plainly|learned) +(\d+) +(\S+)", output, re.MULTILINE)
    return tuple(map(int, counts.groups())), np.array(rows, float)


def test_its_own_picture_and_weather_station():
    output = demo()
    table = rates(output)
    assert table["D-Polar, joint"][1] < table["D-Polar, separate"][1] / 5
    (sent, right, wrong), (plain, learned) = packets(output)
    assert (sent, wrong) == (100, 0)
    assert right >= 95
    shown = re.findall(r"^  ({.*)", output, re.MULTILINE)
    assert len(shown) == 5
    assert {line.encode() for line in shown} <= set(weather_readings(3000, 1)[2400:2410])
    assert learned[1] < plain[1] - 6
    for bits, energy in (plain, learned):  # no code does with less than Eb/N0 = −1.59 dB
        assert 1.59 < energy - 10 * np.log10(bits) + 1.59 < 9


def test_the_users_messages(tmp_path):
    Image.new("L", (1, 1)).save("in.png")
    messages = sensor_packets(50)
    (tmp_path / "log.hex").write_text("\n".join(message.hex() for message in messages))
    output = demo("in.png", "--messages", "log.hex")
    assert "log.hex: 50 lines of hex" in output
    assert f"  {messages[41].hex()}\n" in output
    (sent, _, wrong), (plain, _) = packets(output)
    assert (sent, wrong, plain[0]) == (10, 0, 8 * len(messages[0]))
    (tmp_path / "one.txt").write_text("only one message\n")
    assert "at least 2" in demo("--messages", "one.txt", status=1)


def test_either_polarity_gives_the_same_link():
    Image.fromarray(INK).save("negative.gif")
    Image.fromarray(~INK).save("positive.bmp")
    table = rates(demo("negative.gif", "--esn0", "-6"))
    assert table == rates(demo("positive.bmp", "--esn0", "-6"))
    assert table["D-Polar, separate"][0] > 0
    negative, positive = (panels(n, INK.shape, len(table) + 1) for n in ("demo.png", "demo-2.png"))
    assert np.array_equal(negative, np.logical_not(positive))


@pytest.mark.parametrize("density", [0, 0.01, 0.25, 0.5, 1])
def test_any_density_arrives(density):
    Image.fromarray(np.random.default_rng(2).random((50, 400)) < density).save("in.png")
    table = rates(demo("in.png"))
    assert table["ranked"][1] == 0
    assert table["D-Polar, joint"][1] < 0.2


def test_a_single_pixel():
    Image.new("L", (1, 1)).save("in.png")
    assert "1 x 1, density 0.000, 1 frames" in demo("in.png")


def levels(ink, paper, dtype=np.uint8):
    return Image.fromarray(np.array([paper, ink], dtype)[INK.astype(int)])


@pytest.mark.parametrize(
    ("name", "image"),
    [
        ("faint.png", levels(180, 230)),
        ("deep.png", levels(9000, 60000, np.uint16)),
        ("float.tiff", levels(0.1, 0.9, np.float32)),
        ("colour.png", levels((0, 0, 200), (255, 250, 220))),
        ("clear.png", levels((0, 0, 0, 255), (0, 0, 0, 0))),
        ("print.tiff", levels(0, 255).convert("CMYK")),
        ("photo.jpg", levels(0, 255)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_pictures_as_people_save_them(name, image):
    image.save(name)
    assert np.array_equal(read_picture(name), INK)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_plain_pbm_as_an_editor_saves_it(tmp_path, encoding):
    (tmp_path / "in.pbm").write_bytes("P1\r\n3 2\r\n1 0 0\r\n0 1 1\r\n".encode(encoding))
    assert read_picture("in.pbm").tolist() == [[1, 0, 0], [0, 1, 1]]


def test_a_huge_picture_is_refused_unread(tmp_path):
    (tmp_path / "in.pbm").write_text("P4 9000 9000 ")
    assert "it is 9000 x 9000, but must have at most" in demo("in.pbm", status=1)


def test_a_camera_s_rotation_is_applied():
    exif = Image.Exif()
    exif[0x0112] = 6  # to be turned clockwise
    levels(0, 255).save("in.jpg", exif=exif)
    assert np.array_equal(read_picture("in.jpg"), np.rot90(INK, -1))


def test_bad_input_is_named_and_nothing_is_overwritten(tmp_path):
    levels(0, 255).save("in.png")
    whole = (tmp_path / "in.png").read_bytes()
    (tmp_path / "cut.png").write_bytes(whole[:200])
    (tmp_path / "text.png").write_text("hello")
    assert "cut.png cannot be read as a picture" in demo("cut.png", status=1)
    assert "text.png cannot be read as a picture" in demo("text.png", status=1)
    assert "--esn0 is nan" in demo("--esn0", "nan", status=1)
    assert "--output is out.txt" in demo("--output", "out.txt", status=1)
    assert "in.png exists" in demo("--output", "in.png", status=1)
    assert (tmp_path / "in.png").read_bytes() == whole
    assert len(list(tmp_path.iterdir())) == 3
    demo("in.png", "--output", "in.png", "--force")
    assert (tmp_path / "in.png").read_bytes() != whole
