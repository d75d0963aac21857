"""Files and the test pattern, from `gr_jscc tx` to `gr_jscc rx`."""

import hashlib
import io
import zlib
from pathlib import Path

import numpy as np
import pytest
from air import Channel, through
from gnuradio import jscc
from gnuradio.jscc._radio import transfer
from gnuradio.jscc._radio.flowgraphs import Frame
from gnuradio.jscc._radio.pattern import Pattern, Tally
from gnuradio.jscc.sim import read_results

CODE = jscc.preset("ranked-512")
BURST = 20480


def sparse(size, p=0.07):
    return np.packbits(np.random.default_rng(size).random(8 * size) < p).tobytes()


def send(cli, data, options="--code ranked-512"):
    Path("sent").write_bytes(data)
    return cli(f"tx sent --output air.cf32 {options}")


def spoil(esn0, *dropped, late=0):
    samples = np.fromfile("air.cf32", "c8")
    for burst in dropped:
        samples[burst * BURST : (burst + 1) * BURST] = 0
    through(samples[late:], Channel(esn0, frequency=0.08, ppm=-50, dc=1)).tofile("air.cf32")


@pytest.mark.parametrize(
    ("code", "data", "esn0"),
    [
        ("ranked-512", b"", -4),
        ("ranked-512", sparse(1075), -4),
        ("ranked-512", sparse(1076), -4),
        ("ranked-512", sparse(1500, 0.5), 6),
        ("ranked-512", b"\xff" * 1500, 10),
        ("dpolar-512", sparse(1500, 0.03), -2),
        ("ranked-128", sparse(300), 5),
    ],
    ids=["empty", "one chunk", "a byte more", "dense", "ones", "dpolar", "short frames"],
)
def test_a_file_arrives_whole(cli, code, data, esn0):
    assert ("more SNR" in send(cli, data, f"--code {code}")) == (esn0 > 5)
    spoil(esn0)
    cli(f"rx got --code {code} --input air.cf32")
    assert Path("got").read_bytes() == data
    assert "exists" in cli(f"rx got --code {code} --input air.cf32", 1)


def test_missing_ranges_are_named_and_nothing_is_written(cli):
    send(cli, sparse(5000))
    spoil(0, 0, 9, 13, 21)  # frames 0, 36, 52 and 84, of chunks 0, 2, 3 and 4
    output = cli("rx got --code ranked-512 --input air.cf32", 1)
    assert "Of its 5000 bytes, these are missing: 0-1074, 2150-4999" in output
    assert sorted(path.name for path in Path().iterdir()) == ["air.cf32", "sent"]


def test_a_repeat_fills_the_gaps_of_a_late_receiver(cli):
    send(cli, sparse(3000), "--code ranked-512 --repeat 2")
    spoil(0, 22, late=50000)
    cli("rx got --code ranked-512 --input air.cf32")
    assert Path("got").read_bytes() == sparse(3000)


def test_the_wrong_code_or_no_signal_is_named(cli):
    send(cli, b"")
    assert "sent with another code" in cli("rx got --code dpolar-512 --input air.cf32", 1)
    output = cli("rx got --code ranked-512 --input air.cf32 --samples-per-symbol 5", 1)
    assert "no burst was found at 5 samples a symbol" in output


def test_data_that_the_code_cannot_carry_is_refused(cli):
    Path("sent").write_bytes(bytes(1075) + sparse(1000, 0.5))
    output = cli("tx sent --code dpolar-512 --output air.cf32", 1)
    assert "chunk at byte 1075 even without noise. Use ranked-512" in output
    assert not Path("air.cf32").exists()


def test_chunks_are_what_the_format_page_says():
    data = sparse(1080)
    body = b"\1\0\0\4\x38" + hashlib.sha256(data).digest()[:4] + data[1075:] + bytes(1070)
    chunk = body + zlib.crc32(b"\0\0\0\1" + body).to_bytes(4, "big")
    _, frames = transfer.split(CODE, data)
    bits = np.unpackbits(np.frombuffer(chunk, np.uint8))
    assert [frames[i % 17, i // 17] for i in range(17 * 512)] == bits.tolist()


def assemble(*chunks):
    assembler = transfer.Assembler(CODE, io.BytesIO())
    for number, bits in enumerate(np.concatenate(chunks)):
        assembler.add(Frame(number, bits, True, 0))
    assembler.verify()


def test_wrong_frames_that_claim_to_be_ok_never_make_a_good_file():
    first, second = transfer.split(CODE, sparse(2000))
    assemble(first, second)
    flipped = second.copy()
    flipped[5, 100] ^= 1
    _, foreign = transfer.split(CODE, bytes(2000))
    for wrong in (flipped, foreign, first, 0 * second):
        with pytest.raises(ValueError, match="missing: 1075-1999"):
            assemble(first, wrong)


def test_the_whole_file_is_checked_too(monkeypatch):
    monkeypatch.setattr(transfer, "_crc", lambda *_: b"same")
    first, second = transfer.split(CODE, sparse(2000))
    with pytest.raises(ValueError, match="together fail their checksum"):
        assemble(second, first)


def test_the_pattern_is_pinned():
    words = np.random.Philox(key=7, counter=[0, 2**40, 0, 0]).random_raw(512)
    frame = Pattern(CODE, 7).frame(2**40)
    assert frame.tolist() == [int(word) / 2**64 < 0.07 for word in words]
    assert np.flatnonzero(Pattern(CODE, 1).frame(1))[:5].tolist() == [19, 36, 39, 54, 62]


def test_a_learned_code_s_pattern_follows_its_model(cli):
    weights, mask = np.bincount([1, 1, 1, 5], minlength=65) / 4, range(0, 64, 2)
    code = jscc.ranked_code(
        source_length=64, channel_length=128, weight_distribution=weights, mask=mask
    )
    pattern = Pattern(code, 7)
    frames = np.array(list(pattern.frames(400)))
    assert pattern.model.mean_ones == pytest.approx(frames.sum(axis=1).mean(), abs=0.3)
    frames[:, mask] ^= 1
    assert np.bincount(frames.sum(axis=1, dtype=int), minlength=65) / 400 == pytest.approx(
        weights, abs=0.06
    )
    for number, frame in enumerate(frames[:8]):  # as the format's page defines it
        words = np.random.Philox(key=7, counter=number << 64).random_raw(65) >> np.uint64(32)
        lowest = sorted(range(64), key=words.__getitem__)[: 1 if words[64] < 0.75 * 2**32 else 5]
        assert np.flatnonzero(frame).tolist() == sorted(lowest)

    code.save("c.json")
    link = "--test-pattern --code c.json --frames 8"
    cli(f"tx {link} --output air.cf32")
    assert "Note" not in cli(f"rx {link} --input air.cf32 --result air.csv")
    (point,) = read_results("air.csv")
    assert (point.frame_errors, point.source, point.source_p) == (0, "learned", None)
    assert "the same --seed" in cli(f"rx {link} --input air.cf32 --seed 2")
    assert "do not follow the model" in cli("tx c.json --code c.json --output file.cs8")


def test_the_pattern_counts_lost_frames_and_its_result_can_be_plotted(cli):
    link = "--test-pattern --code ranked-512 --seed 5"
    cli(f"tx {link} --frames 40 --output air.cf32")
    spoil(-3, 0, 4, 9, late=100)
    assert "frames 32, wrong 4 (4 of them lost)" in cli(f"rx {link} --input air.cf32")
    assert "lost 1;" in cli(f"rx {link} --input air.cf32 --frames 40 --result air.csv")
    (point,) = read_results("air.csv")
    ones = sum(Pattern(CODE, 5).frame(n).sum() for n in [*range(4), *range(16, 20), *range(36, 40)])
    assert (point.frames, point.frame_errors, point.lost_frames) == (40, 12, 12)
    assert (point.bit_errors, point.fingerprint) == (ones, CODE.fingerprint)
    assert point.esn0_db == pytest.approx(-3, abs=0.3)
    cli("plot air.csv --output air.png")
    assert Path("air.png").stat().st_size > 1000


def test_only_the_receiver_says_what_was_lost():
    pattern = Pattern(CODE, 1)
    tally = Tally(pattern, None)
    for number in (70, 0, 749_000_000, 1):
        tally.add(Frame(number, pattern.frame(number) ^ (number == 70), True, -3))
    assert (tally.counts["frames"], tally.counts["lost_frames"]) == (4, 0)
    assert (tally.counts["undetected_errors"], tally.esn0) == (1, pytest.approx(-3))
    tally.lose(range(2, 10**9))
    assert (tally.received, tally.counts["lost_frames"]) == (4, 10**9 - 2)
    assert tally.counts["bit_errors"] == pytest.approx(0.07 * 512e9, rel=1e-3)


@pytest.mark.parametrize(
    ("numbers", "lost"),
    [([0, 1, 749_000_000, 2, 3, 4, 5], 0), ([0, 1, 2, 0, 1, 2], 0), ([9, 2, 3], 4), ([0, 0], 4)],
)
def test_a_pattern_of_known_length_survives_strays_and_restarts(numbers, lost):
    pattern = Pattern(CODE, 1)
    tally = Tally(pattern, 6)
    for number in numbers:
        tally.add(Frame(number, pattern.frame(number), True, 0))
    tally.finish()
    assert (tally.counts["frames"], tally.counts["frame_errors"]) == (6, lost)


def test_a_file_arrives_from_transmitters_that_take_turns():
    file = io.BytesIO()
    assembler = transfer.Assembler(CODE, file)
    frames = np.concatenate(list(transfer.split(CODE, sparse(2000))))
    for number in np.arange(34).reshape(2, 17).T.ravel():
        assembler.add(Frame(int(number), frames[number], True, 0))
    assembler.verify()
    assert file.getvalue() == sparse(2000)


PATTERN = "--test-pattern --code ranked-512"


def pattern_bursts(cli, frames):
    cli(f"tx {PATTERN} --frames {frames} --output air.cf32 --force")
    return np.fromfile("air.cf32", "c8").reshape(-1, BURST)


def test_rx_counts_on_through_a_restart_and_two_transmitters(cli):
    bursts = pattern_bursts(cli, 400)
    for order in ([*range(10), *range(10)], [n + far for n in range(10) for far in (0, 90)]):
        through(bursts[order].ravel(), Channel(-2)).tofile("air.cf32")
        said = cli(f"rx {PATTERN} --input air.cf32")
        assert "frames 80, wrong 0 (0 of them lost)" in said
        assert "bursts 20, lost 0;" in said


def test_rx_follows_a_drift_and_tells_what_it_met(cli):
    bursts, time = pattern_bursts(cli, 8), np.arange(BURST) / 4
    samples = (bursts * np.exp(1j * np.pi * 6e-5 * time**2)).ravel()
    samples = through(samples, Channel(-3, dc=3))
    samples[::100] = 100
    samples.tofile("air.cf32")
    said = cli(f"rx {PATTERN} --input air.cf32 --rate 4000 --max-drift 1e-4")
    assert "frames 8, wrong 0" in said
    assert "1 spur removed" in said
    assert "1.0% of the samples blanked as clicks" in said
    assert "a drift of +60 Hz/s, or 60% of --max-drift" in said
    assert "--max-drift is 1, but must be" in cli(f"rx {PATTERN} --input air.cf32 --max-drift 1", 1)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda sent, noise: 0 * sent, "Every sample is 0"),
        (lambda sent, noise: noise.view("u4").byteswap().view("c8"), "check --format"),
        (lambda sent, noise: np.clip(noise.view("f4"), -0.5, 0.5), "clipped: lower the gain"),
        (lambda sent, noise: sent * (np.arange(BURST) < 1400) + noise, "2 began, but no header"),
        (lambda sent, noise: sent * 1j ** np.arange(BURST) + noise, "too weak, or elsewhere"),
    ],
)
def test_rx_says_what_is_likeliest_when_nothing_decodes(cli, damage, cause):
    sent = pattern_bursts(cli, 8)
    noise = through(0 * sent.ravel(), Channel(0))
    samples = damage(sent, np.resize(noise, sent.shape))
    samples.astype("c8" if samples.dtype.kind == "c" else "f4").tofile("air.cf32")
    assert cause in cli(f"rx {PATTERN} --input air.cf32", 1)
