"""Pixels: kept for use again, and packed as a PNG."""

import struct
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray

#: The left and bottom edges of a cut-out, and its RGBA rows from the bottom up.
Sprite = tuple[int, int, NDArray[np.uint8]]


class Renderer(RendererAgg):
    """Sets each short text once, and from then on copies it to the nearest whole pixel."""

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        x, y = round(x), round(y)
        if ismath or angle not in (0, 90) or len(s) > 60:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        left, bottom, pixels = _lettering(s, prop.copy(), angle, tuple(gc.get_rgb()), self.dpi)
        if pixels.size:
            clip = self.new_gc()
            clip.copy_properties(gc)
            clip.set_alpha(1)  # it is in the colour already
            self.draw_image(clip, x + left, int(self.height) - y + bottom, pixels)

    def stamp(self, sprite: Sprite) -> None:
        """Lay a cut-out over what is there."""
        if sprite[2].size:
            self.draw_image(self.new_gc(), *sprite)


@lru_cache(maxsize=512)
def _lettering(
    text: str, font: FontProperties, angle: float, colour: tuple[float, ...], dpi: float
) -> Sprite:
    """A line of text, placed from the start of its baseline."""
    margin = int(2 * font.get_size_in_points() * dpi / 72) + 1
    length, breadth = margin * (len(text) + 2), 2 * margin
    sheet = RendererAgg(*((breadth, length) if angle else (length, breadth)), dpi)
    gc = sheet.new_gc()
    gc.set_foreground(colour, isRGBA=True)  # type: ignore[arg-type]
    left, bottom, pixels = cut_out(
        lambda sheet: sheet.draw_text(gc, margin, sheet.height - margin, text, font, angle), sheet
    )
    return left - margin, bottom - margin, pixels


def cut_out(draw: Callable[[RendererAgg], None], sheet: RendererAgg) -> Sprite:
    """Clear the sheet, draw on it, and return the part that was touched."""
    sheet.clear()
    draw(sheet)
    pixels = np.asarray(sheet.buffer_rgba())[::-1]
    # With each pixel read as one number, opacity is the highest byte.
    touched = pixels.view("<u4")[..., 0] >= 1 << 24
    rows, columns = np.flatnonzero(touched.any(axis=1)), np.flatnonzero(touched.any(axis=0))
    if not rows.size:
        return 0, 0, pixels[:0].copy()
    cut = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return int(columns[0]), int(rows[0]), cut.copy()


def encode(pixels: NDArray[np.uint8]) -> bytes:
    """Write a PNG with no row filters: choosing them is most of a general encoder's time."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)
    rows[:, 1:] = pixels.reshape(height, -1)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
