"""Frames into an MP4 or a GIF, through ffmpeg in a process of its own."""

import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import imageio_ffmpeg
import numpy as np
from PIL import Image

from systems.rendering.overlays import PALETTE, RAMP

H264 = "-c:v libx264 -preset veryfast -crf 20 -pix_fmt yuv420p -movflags +faststart -f mp4"
GIF = "-lavfi paletteuse=dither=none:diff_mode=rectangle -f gif"


def palette_of(frames: Iterable[bytes], size: tuple[int, int]) -> Image.Image:
    """A GIF's 256 colours. ffmpeg would hold every frame in memory to choose them itself."""
    samples = [
        np.frombuffer(frame, np.uint8).reshape(-1, size[0], 4)[::2, ::2, :3] for frame in frames
    ]
    legends = np.vstack([RAMP[::8], PALETTE])
    image = Image.fromarray(np.vstack(samples)).quantize(
        256 - len(legends), Image.Quantize.MAXCOVERAGE, 2
    )
    colours = np.vstack([legends, np.array(image.getpalette(), np.uint8).reshape(-1, 3)])
    return Image.fromarray(np.resize(colours, (16, 16, 3)))


def encode(
    frames: Iterable[bytes],
    size: tuple[int, int],
    rate: int,
    out: Path,
    palette: Image.Image | None,
) -> Iterator[int]:
    """Yields how many frames are done. With a palette it makes a GIF. Raises `OSError`."""
    try:
        program = imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError:
        raise OSError("ffmpeg was not found: install it, or set IMAGEIO_FFMPEG_EXE") from None
    source = f"-y -v error -f rawvideo -pix_fmt rgb0 -s {size[0]}x{size[1]} -r {rate} -i pipe:0"
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w+b") as log:
        how = H264.split()
        if palette is not None:
            palette.save(colours := Path(scratch, "palette.png"))
            how = ["-i", f"file:{colours}", *GIF.split()]
        command = [program, *source.split(), *how, f"file:{out}"]
        try:
            encoder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
        except OSError as error:
            raise OSError(f"the encoder, {program}, did not start: {error.strerror}") from None
        assert encoder.stdin is not None
        whole = False
        try:
            with suppress(BrokenPipeError):  # it has stopped, and its log says why
                for done, frame in enumerate(frames, 1):
                    encoder.stdin.write(frame)
                    yield done
                encoder.stdin.close()
                whole = True
            encoder.wait()
        finally:
            encoder.kill()
            encoder.wait()
            with suppress(OSError):
                encoder.stdin.close()
        log.seek(0)
        complaints = log.read(2000).decode(errors="replace").strip().splitlines()
        if encoder.returncode or not whole or not out.stat().st_size:
            cause = complaints[0] if complaints else f"it ended with status {encoder.returncode}"
            raise OSError(f"the encoder failed: {cause}")
