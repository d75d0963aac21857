"""`simulate`: from the user's keywords to a sweep."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, cast

from numpy.typing import ArrayLike

from .._codes.code import Code, Decoder
from .._io.bit_file import read_bits
from .._io.files import PathLike
from .._io.message_file import read_messages
from .._messages.checks import Message, as_messages
from .._messages.code import MessageCode, MessageDecoder
from .._messages.lookup import find_any_code
from .._support.arrays import as_numbers
from .._support.checks import real, whole
from ._failures import FailureSaver
from ._link import Link, choose_channel, link
from ._message_link import MessageLink, Traffic
from ._point import Point
from ._pool import open_pool
from ._schemes import Scheme, Uncoded
from ._sweep import Stop, sweep

_MOST_POINTS = 10_000


def stop_rule(
    errors: int | None, frames: int | None, seconds: float | None, burst: int = 1
) -> Stop:
    """A point that never errs must still end, so it gets 10^7 frames unless told otherwise.

    Errors that come in bursts of up to `burst` say less, so more are needed.
    """
    if frames is None and seconds is None:
        return Stop(100 * burst if errors is None else errors, 10**7)
    return Stop(errors, frames, seconds)


def find_subject(name: str) -> Code | MessageCode | Scheme:
    return Uncoded() if name.lower() == "uncoded" else find_any_code(name)


def _values(name: str, values: ArrayLike, most: float = 100) -> list[float]:
    array = as_numbers(name, values)
    if not array.size:
        raise ValueError(f"{name} is empty, but must have a value")
    if array.size > _MOST_POINTS:
        raise ValueError(f"{name} has {array.size} values, but must have at most {_MOST_POINTS}")
    return [real(name, x, -most, most) for x in array.ravel().tolist()]


def _channel_lengths(code: Code | Scheme) -> list[int]:
    if isinstance(code, Scheme):
        return code.channel_lengths
    return [encoder.channel_length for encoder in code.encoders]


def _snrs(code: Any, esn0: ArrayLike | None, ebn0: ArrayLike | None) -> list[float]:
    if ebn0 is None:
        return [] if esn0 is None else _values("esn0", esn0)
    if esn0 is not None:
        raise ValueError("esn0 and ebn0 are both given, but only one may be")
    uses, *others = _channel_lengths(code)
    if others:
        raise ValueError("ebn0 differs between the sources of a distributed code, so give esn0")
    return [x + 10 * math.log10(code.source_length / uses) for x in _values("ebn0", ebn0)]


def _message_links(
    decoder: MessageDecoder,
    messages: Iterable[Message] | PathLike | None,
    key_interval: int,
    channel: str | None,
    seed: int,
) -> Callable[[float], MessageLink]:
    if messages is None:
        raise ValueError("messages is missing, but must be given for a message code (--messages)")
    if channel == "noiseless":
        raise ValueError("channel is 'noiseless', but must be awgn or rayleigh for a message code")
    if isinstance(messages, str | os.PathLike):
        messages = read_messages(messages).messages
    seed = whole("seed", seed, 0, 2**32 - 1)
    traffic = Traffic(decoder, as_messages("messages", messages), key_interval, seed)

    def link_at(x: float) -> MessageLink:
        name, (esn0,) = choose_channel(channel, x)
        return MessageLink(traffic, name, esn0)

    return link_at


def simulate(
    code: Any,
    esn0: ArrayLike | None = None,
    *,
    ebn0: ArrayLike | None = None,
    decoder: str | None = None,
    channel: str | None = None,
    esn0_offsets: Sequence[float] | None = None,
    design_at_each_snr: bool = False,
    vary: Mapping[str, ArrayLike] | None = None,
    p: float | None = None,
    source: ArrayLike | PathLike | None = None,
    messages: Iterable[Message] | PathLike | None = None,
    key_interval: int = 0,
    errors: int | None = None,
    frames: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    overwrite: bool = False,
    save_failures: PathLike | None = None,
    progress: Callable[[list[Point]], None] | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> list[Point]:
    """Measures error rates, and returns a `Point` for each SNR and source.

    The same seed gives the same counts on any workers, unless a point stops by time.

    Args:
        code: a code, a decoder, a `Scheme`, or the name of a preset, a code file or "uncoded".
        esn0: Es/N0 in dB per channel use, one value or several.
        ebn0: in its place, Eb/N0 in dB per source bit.
        decoder: a name for `Code.decoder`. Its options are further keywords, or `options`.
        channel: "awgn", "rayleigh" (independent gains that the receiver knows) or "noiseless".
        esn0_offsets: for a distributed code, dB to add to each source's channel.
        design_at_each_snr: construct the code again for each point.
        vary: sweep one of the code's keywords at a fixed SNR: `{"compressed_length": [92, 96]}`.
        p: send Bernoulli bits with this P(1), in place of the code's own model.
        source: send these bits, or a file's (highest first). A last partial frame is not used.
        messages: for a message code, the messages to send, or a file of them. Each counts as a
            frame. `esn0` is then by default the code's own.
        key_interval: makes every so many of those a key, as `message_encoder` does. A lost key
            loses so many at once, so the default for `errors` is that many times higher.
        errors, frames, seconds: a point stops at the first of these. With neither frames nor
            seconds, it stops at 100 errors (or `errors`) or 10^7 frames.
        workers: threads to use; by default one for each core.
        scheduler: the address of a Dask scheduler, or a `distributed.Client`.
        output: a result file, saved every second. If it exists, the run resumes from it.
        overwrite: replace `output` in place of resuming.
        save_failures: a folder for the first 20 failed frames of each point; see `load_frame`.
        progress: called with all points so far, several times a second.
    """
    settings = {**(options or {}), **more_options}
    if isinstance(code, str | os.PathLike):
        code = find_subject(os.fspath(code))
    elif isinstance(code, Decoder):
        if decoder is not None:
            raise ValueError(f"decoder is {decoder!r}, but must be left out with a decoder object")
        code, decoder, settings = code.code, code.name, code.options | settings
    elif isinstance(code, MessageDecoder):
        code, settings = code.code, code.options | settings
    if isinstance(code, MessageCode):
        others = {
            "ebn0": ebn0,
            "decoder": decoder,
            "esn0_offsets": esn0_offsets,
            "vary": vary,
            "p": p,
            "source": source,
            "save_failures": save_failures,
            "design_at_each_snr": design_at_each_snr or None,
        }
        taken = {name: settings.pop(name, None) for name in ("list_size", "llr_scale")}
        others |= settings
        for name in (name for name, value in others.items() if value is not None):
            raise ValueError(f"{name} is given, but must be left out for a message code")
        snrs = _values("esn0", code.esn0 if esn0 is None else esn0)
        interval = whole("key_interval", key_interval, 0)
        stop = stop_rule(errors, frames, seconds, burst=max(interval, 1))
        receiver = code.decoder(**taken)
        links = _message_links(receiver, messages, interval, channel, seed)
        with open_pool(workers, scheduler) as pool:
            return sweep(
                links, snrs, stop, pool, output=output, overwrite=overwrite, progress=progress
            )
    if messages is not None or key_interval:
        raise ValueError(
            "messages and key_interval need a message code, such as `gr_jscc learn` writes"
        )
    if not isinstance(code, Code | Scheme):
        raise TypeError(f"code is {code!r}, but must be a code, a decoder, a Scheme or a name")
    if isinstance(code, Scheme) and (vary or save_failures is not None):
        raise ValueError(f"{code.family} is not a code, so vary and save_failures do not apply")
    if isinstance(source, str | os.PathLike):
        source = read_bits(source, None, code.source_length)  # once, since it may be a pipe
    stop, snrs = stop_rule(errors, frames, seconds), _snrs(code, esn0, ebn0)
    compresses_only = isinstance(code, Code) and not code.has_channel_code
    if not snrs and channel is None and not compresses_only:
        raise ValueError("esn0 or ebn0 must be given, unless the channel is 'noiseless'")
    offsets = None if esn0_offsets is None else _values("esn0_offsets", esn0_offsets)
    count = len(_channel_lengths(code))
    if offsets and (len(offsets) != count or not snrs):
        raise ValueError(
            f"esn0_offsets is {offsets}, but needs esn0 and a value for each of {count} sources"
        )

    axis, values = "esn0_db", snrs
    if vary:
        if len(vary) > 1 or len(snrs) > 1 or ebn0 is not None:
            raise ValueError("vary must have one keyword, and goes with at most one esn0")
        [(axis, given)] = vary.items()
        if axis == "design_esn0" and design_at_each_snr:
            raise ValueError("vary has design_esn0, so design_at_each_snr must be left out")
        values = _values(axis, given, 2**20)
    elif not snrs:
        axis = "compressed_length" if compresses_only else "channel_length"
        values = [_channel_lengths(code)[0]]

    def link_at(x: float) -> Link:
        varied = code
        if vary:
            varied = cast(Code, code).redesign(**{axis: int(x) if x == int(x) else x})
        snr: Any = x if axis == "esn0_db" else snrs[0] if snrs else None
        return link(
            varied,
            [snr + offset for offset in offsets] if offsets else snr,
            decoder,
            channel=channel,
            design_at_each_snr=design_at_each_snr,
            p=p,
            source=source,
            seed=seed,
            options=settings,
        )

    with open_pool(workers, scheduler) as pool:
        return sweep(
            link_at,
            values,
            stop,
            pool,
            axis=axis,
            output=output,
            overwrite=overwrite,
            progress=progress,
            failed=None if save_failures is None else FailureSaver(save_failures),
        )
