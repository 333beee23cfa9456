"""Text in any script, set beside what a browser draws with the same fonts."""

import base64
import io

import numpy as np
import pygame
import pytest
from PIL import Image, ImageFilter

from systems.rendering import theme
from systems.rendering.text import fonts

SIZE = 48
TEXTS = {
    "Arabic": ("مخرج الطوارئ رقم 12 (الطابق الأول)", "NotoSansArabic-Regular.ttf"),
    "Arabic in English": ("Use مخرج الطوارئ now", "NotoSansArabic-Regular.ttf"),
    "Chinese": ("紧急出口 请不要使用电梯", "NotoSansSC-Regular.otf"),
    "Hindi": ("आपातकालीन निकास क्षेत्र किधर है", "NotoSans-Regular.ttf"),
}


def ink_of(image):
    """The inked part of a picture of white text on black, scaled to one size and blurred."""
    ink = image.convert("L").crop(image.convert("L").getbbox())
    return ink.size, np.array(ink.resize((700, 50)).filter(ImageFilter.GaussianBlur(2)), float)


def as_image(surface):
    return Image.fromarray(pygame.surfarray.array_alpha(surface).T)


@pytest.mark.slow
def test_arabic_chinese_and_hindi_are_drawn_as_a_browser_draws_them(browse, tmp_path):
    pygame.font.init()
    for name, (text, file) in TEXTS.items():
        faces = [
            base64.b64encode((fonts.BUNDLED / f).read_bytes()).decode()
            for f in (file, "NotoSans-Regular.ttf")
        ]
        rules = "".join(
            f"@font-face {{font-family: f{n}; src: url(data:;base64,{face})}}"
            for n, face in enumerate(faces)
        )
        order = "f0, f1" if name == "Chinese" else "f1, f0"
        style = f"{rules} body {{background: #000; color: #fff; font: {SIZE}px {order}}}"
        (path := tmp_path / "text.html").write_text(
            f'<!DOCTYPE html><meta charset="utf-8"><style>{style}</style><p dir="auto">{text}',
            "utf-8",
        )
        (page := browse(path)).evaluate("document.fonts.ready")
        size, wanted = ink_of(Image.open(io.BytesIO(page.screenshot())))
        ours_size, ours = ink_of(as_image(theme.lettering(text, SIZE, theme.WHITE)))
        plain = pygame.font.Font(fonts.BUNDLED / file, SIZE).render(text, True, theme.WHITE)
        likeness, unshaped = (
            np.corrcoef(wanted.ravel(), x.ravel())[0, 1] for x in (ours, ink_of(as_image(plain))[1])
        )
        assert ours_size == pytest.approx(size, rel=0.04), name
        assert likeness > 0.85, name
        assert name == "Chinese" or unshaped < 0.8, name  # So the comparison can tell.


@pytest.mark.parametrize(
    "text", ["请不要使用电梯。" * 6, "لا تستخدم المصعد " * 8, "ทางออกฉุกเฉิน" * 9]
)
def test_a_long_text_wraps_in_any_script(text):
    pygame.font.init()
    image = theme.lettering(text, 20, theme.WHITE, False, 200)
    assert 120 < image.width <= 200
    assert image.height > 3 * 20


def test_a_script_that_no_font_has_names_the_font_to_install(play, monkeypatch):
    monkeypatch.setattr(fonts, "system_fonts", list)
    fonts.unreported.clear()  # An earlier test may have lacked a font too.
    player = play()
    theme.lettering("ሰላም", 20, theme.WHITE)
    player.wait(0.1)
    assert "Install the font “Noto Sans Ethiopic”" in player.screen.notice
