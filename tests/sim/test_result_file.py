import csv
import io
import re
from dataclasses import replace

import pytest
from gnuradio.jscc.sim import Point, read_results, write_results

POINTS = [
    Point(
        esn0_db=esn0,
        frames=frames,
        frame_errors=errors,
        bit_errors=7 * errors,
        mean_list_size=1.125,
        family="dpolar",
        source_length=512,
        channel_length=1024,
        parameters='{"crc": 0, "p": 0.07}',
        fingerprint="1234567890123456",
        source_p=0.07,
        seed=1,
        extra={"note": "=1+1 é"},
    )
    for esn0, frames, errors in [(-5.5, 1200, 200), (-4.25, 1_234_567, 0)]
]


@pytest.fixture
def path(tmp_path):
    write_results(tmp_path / "r.csv", POINTS)
    return tmp_path / "r.csv"


def resave(text, change=str, delimiter=",", **keywords):
    rows = [[change(cell) for cell in row] for row in csv.reader(io.StringIO(text))]
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, **keywords).writerows(rows)
    return out.getvalue()


def german(cell):
    if re.fullmatch(r"\d+", cell):
        return f"{int(cell):,}".replace(",", ".")
    return cell.replace(".", ",") if re.fullmatch(r"[-\d.e]+", cell) else cell


def test_points_survive_the_file(path):
    assert read_results(path) == POINTS
    first = next(csv.DictReader(io.StringIO(path.read_text())))
    assert list(first)[:9] == (
        "esn0_db ebn0_db frames frame_errors bit_errors fer fer_low fer_high ber".split()
    )
    assert float(first["ebn0_db"]) == pytest.approx(-2.4897, abs=1e-4)
    assert float(first["ber"]) == pytest.approx(1400 / 1200 / 512)
    assert (first["note"], first["fingerprint"]) == ("'=1+1 é", "0x1234567890123456")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_is_read(path, encoding):
    path.write_bytes(resave(path.read_text()).encode(encoding))
    assert read_results(path) == POINTS


@pytest.mark.parametrize(
    "change",
    [
        lambda text: resave(text, german, ";"),
        lambda text: resave(text, german, ",", quoting=csv.QUOTE_ALL),
        lambda text: resave(text, lambda c: f"{int(c):,}" if c.isdigit() else c, "\t"),
        lambda text: resave(text, lambda c: f"{c}.000" if c.isdigit() else c),
        lambda text: resave(text, lambda c: c.upper() if re.fullmatch(r"\w+_\w+", c) else c),
        lambda text: resave(text, lambda c: re.sub("^-", "−", c), lineterminator="\r"),
        lambda text: "sep=,\nMy results\n\n" + text.replace("\n", ",,\n,,,\n\n"),
        lambda text: text + text.splitlines()[0],
    ],
)
def test_a_spreadsheet_may_save_it_again(path, change):
    path.write_bytes(change(path.read_text()).encode())
    assert read_results(path) == POINTS


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "", "not a result file"),
        (lambda text: text[:-40], "line 3: it has .* cells"),
        (lambda text: text.replace(",1200,", ",many,"), "line 2: frames is 'many'"),
        (lambda text: text.replace(",1200,", ",100,"), "frame_errors is 200, but must be from 0"),
        (lambda text: text.replace("-5.5,", "nan,"), "esn0_db is 'nan'"),
        (lambda text: text.replace("-5.5,", ","), "esn0_db is empty"),
        (lambda text: text.replace(",1,'=", ",2,'="), "format is 2"),
        (lambda text: text.replace(",frames,", ",blocks,"), "0 columns frames"),
        (lambda text: text.replace(",parameters,", ",notes,"), "0 columns parameters"),
        (lambda text: text.replace(",awgn,", ",,"), "channel is empty"),
        (lambda text: text.replace("0.07}", "0.07"), "parameters is"),
    ],
)
def test_damage_is_named(path, change, message):
    path.write_text(change(path.read_text()))
    with pytest.raises(ValueError, match=message):
        read_results(path)


def test_a_file_is_not_overwritten_unasked(path):
    with pytest.raises(FileExistsError):
        write_results(path, [replace(POINTS[0], frames=999)])
    assert read_results(path) == POINTS
