"""Pictures as one bit a pixel, where 1 is black."""

import io
import re
from collections.abc import Mapping
from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from .._io.files import decode_text, read_bytes
from .._support.arrays import Bits

_MOST_PIXELS = 2**26


def _without_mark(path: Path) -> Path | io.BytesIO:
    """An editor may save a plain PBM, PGM or PPM with a byte-order mark, or as UTF-16."""
    with open(path, "rb") as file:
        start = file.read(16)
    if start[:2].isalnum() or not re.match(r"P[123]\s", decode_text(start)):
        return path
    return io.BytesIO(decode_text(read_bytes(path, 4 * _MOST_PIXELS)).encode())


def read_picture(path: Path) -> Bits:
    """Any picture that Pillow reads, shape (height, width), cut halfway between its extremes."""
    try:
        with Image.open(_without_mark(path)) as stored:
            if stored.width * stored.height > _MOST_PIXELS:
                raise ValueError(
                    f"it is {stored.width} x {stored.height}, but must have at most "
                    f"{_MOST_PIXELS} pixels"
                )
            image = ImageOps.exif_transpose(stored) or stored
            if image.mode.startswith(("I", "F")):  # converting these would clip them at 255
                grey = np.nan_to_num(np.asarray(image, np.float32), posinf=0, neginf=0)
            elif image.mode == "LAB":
                grey = np.asarray(image.getchannel("L"))
            else:
                paper = Image.new("RGBA", image.size, "white")
                grey = np.asarray(Image.alpha_composite(paper, image.convert("RGBA")).convert("L"))
    except Exception as error:  # each of Pillow's readers has its own errors for a damaged file
        raise ValueError(f"{path} cannot be read as a picture: {error}") from error
    darkest, lightest = float(grey.min()), float(grey.max())
    return (grey < ((darkest + lightest) / 2 if darkest < lightest else 128)).astype(np.uint8)


def _write(page: Image.Image, text: str, corner: tuple[int, int], scale: int) -> None:
    """Black text in Pillow's own small font, enlarged."""
    font = ImageFont.load_default()
    mask = Image.new("1", (int(font.getbbox(text)[2]) + 1, 14))
    ImageDraw.Draw(mask).text((0, 0), text, fill=1, font=font)
    page.paste(0, corner, mask.resize((mask.width * scale, mask.height * scale)))


def own_picture() -> Bits:
    """A title over the graph of the polar transform. About 7% of it is black."""
    page = Image.new("1", (1024, 768), 1)
    _write(page, "gr-jscc", (296, 0), 10)
    _write(page, "joint source-channel coding with polar codes", (116, 150), 3)
    draw = ImageDraw.Draw(page)
    for stage, row in product(range(4), range(16)):
        x, y, partner = 112 + 200 * stage, 230 + 33 * row, 230 + 33 * (row ^ 8 >> stage)
        draw.line((x, y, x + 200, y), fill=0)
        draw.line((x, y, x + 200, partner), fill=0, width=1 + (partner < y))
        for centre in (x, x + 200):
            draw.ellipse((centre - 6, y - 6, centre + 6, y + 6), fill=0)
    return (~np.asarray(page)).astype(np.uint8)


def side_by_side(pictures: Mapping[str, Bits]) -> Image.Image:
    """Pictures of one shape in a row, each under its caption."""
    height, width = next(iter(pictures.values())).shape
    scale = max(1, width // 256)
    pitch, top = max(width, 256) + 8 * scale, 18 * scale
    sheet = Image.new("L", (pitch * len(pictures) - 8 * scale, top + height), 220)
    for index, (caption, bits) in enumerate(pictures.items()):
        _write(sheet, caption, (index * pitch + 2 * scale, 3 * scale), scale)
        sheet.paste(Image.fromarray(bits == 0), (index * pitch, top))
    return sheet
