"""Reading a picture of a plan from a PNG, a JPEG or a page of a PDF."""

import warnings
from pathlib import Path

from PIL import Image, ImageOps

from levels import limits
from levels.errors import InputError

SUFFIXES = (".png", ".jpg", ".jpeg", ".pdf")
FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
UNSCALED = 40.0  # m: the width that a picture is given until its scale is set
MAX_SIDE = 3000  # pixels: a larger picture is shrunk to this


def read_picture(path: Path, page: int = 1) -> Image.Image:
    """Read a picture as RGB, turned upright, and with any transparency laid on white."""
    with path.open("rb") as file:
        is_pdf = b"%PDF-" in file.read(1024)
    if is_pdf:
        return _render_pdf_page(path, page)
    if page != 1:
        raise InputError("only a PDF has pages")
    too_large = f"it has more than the limit of {limits.PIXELS // 10**6} million pixels: shrink it"
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=FORMATS) as opened:
            if opened.width * opened.height > limits.PIXELS:
                raise InputError(too_large)
            opened.draft(None, (MAX_SIDE, MAX_SIDE))
            image = ImageOps.exif_transpose(opened)
            if image.mode.startswith("I"):  # 16 bits, which converting would clip to white
                image = image.convert("I").point(lambda value: value / 257)
            transparent = image.has_transparency_data
            image = image.convert("RGBA" if transparent else "L" if image.mode in "1LI" else "RGB")
            image.thumbnail((MAX_SIDE, MAX_SIDE))
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError):
        raise InputError("this picture is damaged, or is no PNG or JPEG: save it again") from None
    if min(image.size) < 20:
        raise InputError(f"it has only {image.width} by {image.height} pixels")
    if transparent:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    return image.convert("RGB")


def pages_in(path: Path) -> int:
    """Return the number of pages in a PDF, or 1 if the file cannot be read as one."""
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(path) as document:
            return len(document)
    except pypdfium2.PdfiumError:
        return 1


def _render_pdf_page(path: Path, page: int) -> Image.Image:
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(path) as document:
            if not 1 <= page <= len(document):
                raise InputError(f"it has no page {page}: its last is {len(document)}")
            pdf_page = document[page - 1]
            image: Image.Image = pdf_page.render(
                scale=(MAX_SIDE - 1) / max(pdf_page.get_size())
            ).to_pil()
            return image.convert("RGB")
    except pypdfium2.PdfiumError as error:
        cause = "has a password" if "password" in str(error).lower() else "is damaged"
        raise InputError(f"this PDF {cause}: save the plan's page as a PNG") from None
