"""Importing pictures of a plan, checked against the sizes that they were drawn at."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageFilter, ImageOps

from levels import importing
from levels.errors import InputError
from tests import office


def simulate_photograph(image):
    """Return the image blurred, grainy, and lit from one side."""
    lit = np.linspace(0.5, 0.95, image.width)[:, None]
    pixels = np.asarray(image.filter(ImageFilter.GaussianBlur(1))) * lit
    pixels += np.random.default_rng(1).normal(0, 6, pixels.shape)
    return Image.fromarray(pixels.clip(0, 255).astype(np.uint8))


def make_transparent(image):
    black = Image.new("RGBA", image.size)
    black.putalpha(ImageOps.invert(image.getchannel("G")).point(lambda v: v * (v > 60)))
    return black


@pytest.mark.parametrize(
    ("name", "draw"),
    [
        ("plain.png", lambda: office.picture(40)),
        ("hollow.png", lambda: office.picture(40, hollow=True)),
        ("grey.png", lambda: office.picture(40, ink=(165, 165, 165))),
        ("navy.png", lambda: office.picture(40, ink=(30, 60, 150))),
        ("small.jpg", lambda: office.picture(24)),
        ("photo.jpg", lambda: simulate_photograph(office.picture(40))),
        ("night.png", lambda: ImageOps.invert(office.picture(40))),
        ("page.pdf", lambda: office.picture(40)),
    ],
)
@pytest.mark.slow
def test_walls_doors_and_exits_are_found_among_letters_and_arrows(tmp_path, name, draw):
    draw().save(tmp_path / name)
    office.check(importing.import_picture(tmp_path / name, 1, 32)[0].document, (2, 4), 0.09)


def test_a_phones_picture_is_turned_upright_and_a_clear_one_laid_on_white(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    office.picture(10).rotate(90, expand=True).save(tmp_path / "phone.jpg", exif=exif)
    assert importing.import_picture(tmp_path / "phone.jpg", 1, None)[1].size == (320, 210)
    make_transparent(office.picture(10)).save(tmp_path / "clear.png")
    assert importing.import_picture(tmp_path / "clear.png", 1, None)[1].getpixel((1, 1))[0] == 255


def test_a_huge_picture_is_refused_from_its_header(tmp_path):
    Image.new("1", (30, 30)).save(path := tmp_path / "huge.png")
    data = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", 40_000, 30_000) + data[24:29]
    path.write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
    with pytest.raises(InputError, match="100 million pixels: shrink it"):
        importing.import_picture(path, 1, 30)


@pytest.mark.parametrize(("name", "cause"), [("a.png", "damaged"), ("a.pdf", "PDF is damaged")])
def test_a_picture_that_is_cut_short_says_so(tmp_path, name, cause):
    office.picture(10).save(path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(InputError, match=cause):
        importing.import_picture(path, 1, 30)


@pytest.mark.slow
def test_a_blank_page_has_no_walls_and_no_second_page(tmp_path):
    Image.new("RGB", (300, 200), "white").save(path := tmp_path / "blank.pdf")
    with pytest.raises(InputError, match="no walls were found"):
        importing.import_picture(path, 1, 30)
    with pytest.raises(InputError, match="no page 2"):
        importing.import_picture(path, 2, 30)
