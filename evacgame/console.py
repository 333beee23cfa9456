"""Messages and progress, which go to standard error."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

# With markup off, brackets in a level's names stay text.
console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)

COMPILING_MESSAGE = "Compiling the engine for this computer. This happens once"
ASCII_LOOKALIKES = str.maketrans("×−–“”‘’", "x--\"\"''")  # noqa: RUF001


def tolerate_any_encoding() -> None:
    """Write the nearest plain text for a character that the output's encoding lacks.

    On Windows, output that is sent to a file has the country's code page, such as cp1251.
    """
    codecs.register_error("evacgame-nearest", _nearest_plain_text)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="evacgame-nearest")


def _nearest_plain_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    plain = unicodedata.normalize("NFKD", character.translate(ASCII_LOOKALIKES)).encode(
        "ascii", "ignore"
    )
    return plain.decode() or character.encode("ascii", "backslashreplace").decode(), error.start + 1


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Callable[[float, str], None]]:
    """Show progress as a bar on a terminal, or as a line for each tenth in a log.

    It yields a function that takes the amount done and a description.
    """
    columns = (TextColumn(title, markup=False), BarColumn(), TextColumn("{task.description}"))
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task, tenths = bar.add_task("", total=total), 0

        def update(done: float, words: str) -> None:
            nonlocal tenths
            bar.update(task, completed=done, description=words)
            if not console.is_terminal and int(10 * done / max(total, 1e-9)) > tenths:
                tenths = int(10 * done / max(total, 1e-9))
                console.print(f"{title}: {words}")

        yield update


def compile_engine(parts: Collection[str] | None = None) -> None:
    """Load or compile parts of the engine, by default all that a run needs, and show progress."""
    from evacgame.compiling import COMPILATION
    from evacgame.compiling.parts import SIMULATION_PARTS

    COMPILATION.ask_for(parts := parts or SIMULATION_PARTS)
    try:
        while not COMPILATION.is_ready(parts) and not COMPILATION.compiling:
            COMPILATION.wait(0.1)
        if not COMPILATION.is_ready(parts):
            with progress_bar(COMPILING_MESSAGE, 1.0) as update:
                while (share := COMPILATION.share_done(parts)) is not None:
                    update(share, f"{share:.0%}")
                    COMPILATION.wait(0.2)
    finally:
        COMPILATION.stop()
