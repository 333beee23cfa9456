"""Going back over a run: taking over, branches, bookmarks and choosing what to compare."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from components.clock import DT
from evacgame.folders import recent_replays
from evacgame.replay.archive import Archive
from evacgame.replay.reader import Replay
from evacgame.replay.rewind import InexactError
from evacgame.window.controls import Action
from evacgame.window.sheet import Entry, Item, Row, Sheet, Words, button
from evacgame.window.words import outline_of
from evacgame.wording import clock
from levels.errors import InputError

if TYPE_CHECKING:
    from evacgame.window.stage import Stage

ROWS = 6  # of a list, at once
LOOKED_AT = 60  # recent replays, of which those of the same level come first


def take_over(stage: "Stage", then: Callable[[], object] | None = None) -> None:
    """Go live at the moment on show, if it is not live already, and then do something."""
    session = stage.session
    if session.show is session.live:
        if then is None:
            session.notices.append("This run is live. Drag the timeline back, and then take over.")
        else:
            then()
        return

    def done(_: None) -> None:
        stage.show.paused |= then is None
        if then is None:
            stage.open_tab("Act")
            session.notices[-1] += " Act, and then press Play."
        else:
            then()

    def refused(error: InputError) -> None:
        again = partial(stage.work, "Running it afresh", session.rerunning(), done)
        offer = f"A fresh run can be sent the same commands, as far as {clock(session.time)}."
        buttons = [button("Run it afresh", "return", again, True), _cancel(stage)]
        if isinstance(error, InexactError):
            stage.sheet = Sheet("Not exactly", [Words(str(error)), Words(offer), Row(buttons)])
        else:
            stage.complain(error)

    stage.work("Taking over", session.taking_over(), done, refused)


def _cancel(stage: "Stage", label: str = "Cancel") -> Action:
    return button(label, "escape", stage.dismiss)


def _described(archive: Archive, number: int) -> str:
    branch = archive.branches[number]
    words = branch.name
    if branch.fork:
        words += f", from {clock(branch.start * DT)} of {archive.branches[branch.fork.parent].name}"
    if branch.chunks:
        last = branch.chunks[-1][1]
        words += f": {last.out[-1]:,} of {last.people:,} out by {clock(branch.end * DT)}"
    return words


def _paged(
    stage: "Stage", title: str, above: Words, rows: list[Row], foot: list[Action], page: int = 0
) -> None:
    items: list[Item] = [above, *rows[page * ROWS :][:ROWS]]
    following = page + 1 if (page + 1) * ROWS < len(rows) else 0
    more = button("More", "m", partial(_paged, stage, title, above, rows, foot, following))
    stage.sheet = Sheet(title, [*items, Row([more] * (len(rows) > ROWS) + foot)])


def list_branches(stage: "Stage") -> None:
    session = stage.session
    replay = session.past().replay
    archive = replay.archive

    def switch(number: int) -> None:
        stage.dismiss()
        session.switch(number)

    def rename(number: int, name: str) -> None:
        if any(name == other.name for n, other in enumerate(archive.branches) if n != number):
            session.notices.append(f"There is a branch “{name}” already.")
        elif name:
            session.note(name, number)
        list_branches(stage)

    rows = []
    for n, branch in enumerate(archive.branches):
        naming = partial(_ask_name, stage, "Name this branch", branch.name, partial(rename, n))
        show = button(
            _described(archive, n), str(n % ROWS + 1), partial(switch, n), n == replay.branch
        )
        rows.append(Row([show, button("Rename", "", naming)], shares=(5, 1)))
    advice = "Choose one to watch it. To start another, drag the timeline back and act."
    _paged(stage, "Branches", Words(advice, 15, "dim"), rows, [_cancel(stage, "Close")])


def _ask_name(stage: "Stage", title: str, name: str, named: Callable[[str], None]) -> None:
    entry = Entry(name)

    def keep() -> None:
        stage.dismiss()
        named(" ".join(entry.text.split()))

    stage.sheet = Sheet(title, [entry, Row([button("Keep", "return", keep, True), _cancel(stage)])])


def list_bookmarks(stage: "Stage") -> None:
    session, now = stage.session, stage.session.time
    replay = session.past().replay

    def go(seconds: float, branch: int = replay.branch) -> None:
        stage.dismiss()
        session.switch(branch)
        stage.seek(seconds)

    def remove(seconds: float) -> None:
        session.note("", at=seconds)
        list_bookmarks(stage)

    def add(name: str) -> None:
        session.note(name or "Bookmark", at=now)
        session.notices.append(f"A bookmark is set at {clock(now)}, and saved in the replay.")

    rows = [
        Row(
            [
                button(f"{clock(at)}  {name}", str(n % ROWS + 1), partial(go, at)),
                button("Remove", "", partial(remove, at)),
            ],
            shares=(5, 1),
        )
        for n, (at, name) in enumerate(session.bookmarks.items())
    ]
    for n, branch in enumerate(replay.archive.branches):
        rows += [
            Row(
                [
                    button(
                        f"{clock(tick * DT)}  {name}, in {branch.name}",
                        "",
                        partial(go, tick * DT, n),
                    )
                ]
            )
            for tick, name in branch.bookmarks.items()
            if name and session.bookmarks.get(tick * DT) != name
        ]
    naming = partial(_ask_name, stage, "Name this moment", f"Bookmark {len(rows) + 1}", add)
    foot = [button(f"Add one at {clock(now)}", "return", naming, True), _cancel(stage, "Close")]
    advice = (
        "Choose one to go there." if rows else "Mark the moments that you mean to come back to."
    )
    _paged(stage, "Bookmarks", Words(advice, 15, "dim"), rows, foot)


def choose_comparison(stage: "Stage") -> None:
    replay = stage.session.past().replay
    archive = replay.archive

    def compare(source: Archive | Path, branch: int) -> None:
        stage.dismiss()
        stage.host.compare(lambda: (Replay(source, branch), Replay(archive, replay.branch)))

    others = [n for n in range(len(archive.branches)) if n != replay.branch]
    choices = [(_described(archive, n), partial(compare, archive, n)) for n in others]
    files = [
        (path, outline_of(path)) for path in recent_replays()[:LOOKED_AT] if path != replay.path
    ]
    files.sort(key=lambda pair: pair[1][0] != replay.level.name)
    choices += [(", ".join(words), partial(compare, path, 0)) for path, words in files if words[2]]
    rows = [Row([button(words, str(n % ROWS + 1), do)]) for n, (words, do) in enumerate(choices)]
    advice = (
        f"Set “{replay.name}” beside another branch, or another of your replays."
        if rows
        else "There is no other run yet. Drag the timeline back and act, to start a branch."
    )
    _paged(stage, "Compare", Words(advice, 15, "dim"), rows, [_cancel(stage)])
