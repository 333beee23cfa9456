"""The real page in Chromium, at a phone's size, against the real server."""

import csv

import pytest

from evacgame.classroom.records import ClassRecord, ResultEntry
from tests.helpers import STAYS, box, hall

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
MARKUP = "=<b>Al</b> & 'x'"
QUESTION = {"at": 0.5, "ask": "Which way?", "options": ["Lift", "Stairs"], "right": 2}
LEVEL = hall(
    {"positions": [[17, 6]], "premovement": STAYS, "familiarity": "entrance"},
    {"positions": [[8, 6]], "duty": "sweep", "procedure": [{"task": "wait", "seconds": 900}]},
    {"count": 8, "area": box(2, 2, 6, 10), "profile": "child", "premovement": STAYS},
    name="Practice hall",
    events=[],
    call_points=[{"id": "call-point", "where": [8, 6.8]}],
    drill={
        "briefing": "Get out.",
        "lesson": "Raise the alarm.",
        "actions": ["order"],
        "goals": [{"measure": "out", "at_least": 1}],
        "pauses": [QUESTION | {"answer": "Never the lift."}],
    },
)


@pytest.fixture
def join(chromium):
    """Scan the class's code on a new phone, and give a name."""
    complaints = []

    def scan(trainer, name):
        page = chromium.new_context(**PHONE).new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(str(complaint)))
        own = f"http://{trainer.classroom.address}/"
        page.on("request", lambda r: r.url.startswith(own) or complaints.append(r.url))
        page.goto(trainer.classroom.link)
        page.get_by_label("Your name").fill(name)
        page.get_by_role("button", name="Join", exact=True).tap()
        trainer.until(page.get_by_text("You are in").is_visible, 0)
        return page

    yield scan
    assert complaints == []


def tap(trainer, page, name):
    trainer.until((button := page.get_by_role("button", name=name).first).is_visible)
    assert button.bounding_box()["height"] >= 44  # This is the least that a thumb needs.
    button.tap()


@pytest.mark.slow
def test_a_class_votes_walks_out_and_saves_its_results(host, join, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trainer = host(LEVEL)
    al, wes = join(trainer, MARKUP), join(trainer, "Wes")
    assert al.locator("#who").inner_text() == MARKUP
    trainer.give_role("Wes", "Warden")
    trainer.button("Watch and vote")
    trainer.press("return")

    tap(trainer, al, "Lift")
    tap(trainer, wes, "Stairs")
    trainer.until(lambda: len(trainer.classroom.vote.answers) == 2)
    assert al.get_by_role("group", name="Which way?").get_by_role("button").count() == 2
    assert "Never the lift" not in al.content()
    trainer.button("Close the vote")
    trainer.until(al.get_by_role("status").get_by_text("best answer is “Stairs”").is_visible)
    trainer.button("Go on")

    trainer.button("Join in")
    trainer.button("Start the clock")
    tap(trainer, wes, "Raise the alarm")
    trainer.until(al.get_by_text("An alarm is ringing").is_visible)
    tap(trainer, wes, "Radio")
    wes.get_by_label("Your message").fill("Wes here, <i>clear</i>")
    tap(trainer, wes, "Send")
    trainer.until(wes.get_by_text("Wes here, <i>clear</i>").is_visible)

    person = trainer.row_of(MARKUP)
    al.reload()
    trainer.until(al.locator("#map").is_visible)
    assert trainer.row_of(MARKUP) == person
    assert len(trainer.classroom.roster.trainees) == 2
    assert al.evaluate("document.documentElement.scrollWidth") <= 360
    area = al.locator("#map").bounding_box()
    thumb = {"x": area["x"] + area["width"] - 30, "y": area["y"] + area["height"] / 2}
    touch = {"type": "touchStart", "touchPoints": [thumb]}
    al.context.new_cdp_session(al).send("Input.dispatchTouchEvent", touch)
    trainer.until(al.get_by_text("Out at").is_visible)

    downloads = []
    al.on("download", lambda download: downloads.append(download))
    tap(trainer, al, "Save my result")
    trainer.until(lambda: al.title() and downloads)
    result = downloads[0].path().read_text("utf-8")
    assert "&lt;b&gt;Al" in result
    assert "by the east exit" in result
    assert "Wes" not in result

    trainer.button("Reveal")
    record, replay = trainer.classroom.record.path, trainer.screen.session.path
    trainer.app.show_menu()
    trainer.app._end_game()
    assert command("replay", replay, "--verify")[0] == 0
    results = {r.role: r for r in ClassRecord.read(record).all(ResultEntry)}
    assert (results["occupant"].outcome, results["warden"].outcome) == ("out", "still inside")
    assert "alarm" in results["warden"].tasks[0]

    assert command("report", replay, "-o", "debrief.html")[0] == 0
    debrief = (tmp_path / "debrief.html").read_text("utf-8")
    assert "Which way?" in debrief
    assert "person 2 here" in debrief
    assert "Wes " not in debrief
    assert command("report", record, "-o", "class.csv")[0] == 0
    with (tmp_path / "class.csv").open(encoding="utf-8-sig") as file:
        answers = [
            (r["trainee"], r["right"]) for r in csv.DictReader(file) if r["kind"] == "answer"
        ]
    assert sorted(answers) == [("'" + MARKUP, "no"), ("Wes", "yes")]


@pytest.mark.slow
def test_a_class_predicts_a_time_and_a_place(host, join):
    trainer = host(LEVEL | {"drill": LEVEL["drill"] | {"pauses": []}})
    page = join(trainer, "Ada")
    trainer.press("return")
    trainer.press("return")
    trainer.button("Guess time")
    tap(trainer, page, "5 s more")
    tap(trainer, page, "Send")
    assert trainer.until(lambda: trainer.classroom.vote.answers) == {1: 125}
    trainer.press("return")
    trainer.press("return")
    trainer.button("Guess jam")
    trainer.until(page.locator("svg").is_visible)
    page.locator("svg").tap()
    (place,) = trainer.until(lambda: trainer.classroom.vote.answers).values()
    assert place == pytest.approx((12, 6), abs=0.2)  # This is the middle of the hall.
