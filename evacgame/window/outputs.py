"""What the window hands out: debriefs, videos, tables and snapshots."""

import webbrowser
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pygame

from evacgame.debrief.export import export
from evacgame.debrief.page import MOST_RUNS, write_page
from evacgame.folders import unused_path, writing
from evacgame.replay.reader import Replay
from evacgame.video import Shoot, filming
from evacgame.window.controls import Action
from evacgame.window.sheet import Row, Sheet, Words, button
from evacgame.window.viewer import PLAN, ROUND
from evacgame.wording import clock

if TYPE_CHECKING:
    from evacgame.window.sheeted import Sheeted
    from evacgame.window.stage import Stage

FOLDER = "handouts"


def _saved(screen: "Sheeted", what: str, path: Path, _: None) -> None:
    def show(target: Path) -> None:
        screen.dismiss()
        if not webbrowser.open(target.resolve().as_uri()):
            screen.notices.append(f"Nothing here opens it. It is at {target}")

    buttons = [
        button("Open it", "o", partial(show, path)),
        button("Open its folder", "f", partial(show, path.parent)),
        button("Done", "return", screen.dismiss, main=True),
    ]
    screen.sheet = Sheet(f"{what} saved", [Words(str(path), 15, "dim"), Row(buttons)])


def write_debrief(screen: "Sheeted", replays: list[Replay]) -> None:
    path = unused_path(FOLDER, replays[0].level.name, ".html")
    done = partial(_saved, screen, "The debrief is", path)
    screen.work("Writing the debrief", write_page(replays, path), done)


def save_debrief(stage: "Stage") -> None:
    """Of every branch or, of too many, the first, this one and the latest."""
    replay = stage.session.past().replay
    wanted = dict.fromkeys([0, replay.branch, *reversed(range(len(replay.archive.branches)))])
    write_debrief(stage, [Replay(replay.archive, n) for n in sorted([*wanted][:MOST_RUNS])])


def save_tables(stage: "Stage") -> None:
    replay = stage.session.past().replay
    path = unused_path(FOLDER, replay.level.name)
    stage.work("Exporting", export(replay, path), partial(_saved, stage, "The tables are", path))


def save_snapshot(stage: "Stage") -> None:
    """The view alone, with a clock and a legend."""
    path = unused_path(FOLDER, stage.session.level.name, ".png")
    with writing(path) as unfinished, unfinished.open("wb") as file:
        pygame.image.save(stage.picture(), file, "png")
    stage.notices.append(f"The picture is saved as {path}")


def choose_video(stage: "Stage") -> None:
    replay, viewer, now = stage.session.past().replay, stage.viewer, stage.session.time
    chosen: dict[str, Any] = {"suffix": ".mp4", "size": (1280, 720), "view": viewer.view}
    chosen |= {"speed": 4.0 if replay.seconds > 40 else 1.0, "span": (0.0, None)}
    views = {"Plan": PLAN, "3D": ROUND} | ({"Their view": viewer.view} if viewer.personal else {})
    spans: dict[str, tuple[float, float | None]] = {"The whole run": (0.0, None)}
    if 1 < now < replay.seconds - 1:
        spans |= {f"Up to {clock(now)}": (0.0, now), f"From {clock(now)}": (now, None)}
    rows: list[tuple[str, str, dict[str, Any]]] = [
        ("Format", "suffix", {"MP4": ".mp4", "GIF": ".gif"}),
        ("Size", "size", {f"{w}×{h}": (w, h) for w, h in ((854, 480), (1280, 720), (1920, 1080))}),
        ("View", "view", views),
        ("Span", "span", spans),
        ("Speed", "speed", {f"{speed:g}×": speed for speed in (1.0, 2.0, 4.0, 8.0)}),
    ]

    def option(label: str, key: str, value: Any) -> Action:
        choose = partial(chosen.__setitem__, key, value)
        return Action(label, "", (), "", choose, lambda: chosen[key] == value)

    def save() -> None:
        path, (start, end) = (
            unused_path(FOLDER, replay.level.name, chosen["suffix"]),
            chosen["span"],
        )
        shoot = Shoot(chosen["size"], viewer.rendering.overlay, chosen["view"], start, end)
        shoot = replace(shoot, speed=chosen["speed"], floor=viewer.camera.floor)
        if viewer.personal or viewer.following:
            shoot = replace(shoot, person=viewer.rendering.selected)
        done = partial(_saved, stage, "The video is", path)
        stage.work("Making the video", filming(replay, path, shoot), done)

    colour = f"People are coloured as they are now, by {viewer.rendering.overlay.title.lower()}."
    stage.sheet = Sheet(
        "Save a video",
        [
            *(Row([option(n, key, v) for n, v in of.items()], label) for label, key, of in rows),
            Words(colour, 15, "dim"),
            Row([button("Save", "return", save, True), button("Cancel", "escape", stage.dismiss)]),
        ],
    )
