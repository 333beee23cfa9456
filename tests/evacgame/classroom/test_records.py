"""A class's record, and what is made from it."""

import csv
import shutil

import pytest

from evacgame import load_level
from evacgame.classroom.records import ClassRecord, ResultEntry, VoteEntry
from evacgame.classroom.reports import render_result
from tests.helpers import SAMPLES, STAYS, box, hall, one_door

SAMPLE = SAMPLES / "class-1.jsonl"
PAUSE = {"at": 1, "ask": "Now?", "options": ["Wait", "Ring"], "right": 2, "mistaken": 1}
DRILL = hall(
    {"count": 3, "area": box(19, 2, 21, 10), "premovement": 0},
    events=[],
    duration=20,
    drill={
        "briefing": "Empty the hall.",
        "goals": [{"measure": "out", "at_least": 3}],
        "pauses": [PAUSE],
        "solution": [{"at": 1, "do": "alarm"}],
        "mistake": [{"at": 1, "do": "all-clear"}],
    },
)


def test_a_record_of_format_1_gives_a_summary_and_a_table(command, browse, tmp_path):
    for name in ("summary.html", "rows.csv"):
        assert command("report", SAMPLE, "-o", tmp_path / name)[0] == 0
    assert "1 of the 2 who got out went back" in browse(tmp_path / "summary.html").inner_text(
        "body"
    )
    with (tmp_path / "rows.csv").open(encoding="utf-8-sig") as file:
        runs = [(r["trainee"], r["exit"]) for r in csv.DictReader(file) if r["kind"] == "run"]
    assert sorted(runs) == [("Ada", "street"), ("Bogdan", ""), ("李明", "garden")]


def test_a_trainees_result_prints_on_one_page_however_long_the_class(browse, tmp_path):
    record = ClassRecord.read(SAMPLE)
    record.entries += record.entries[4:] * 30
    (tmp_path / "result.html").write_text(render_result(record, 1), "utf-8")
    assert browse(tmp_path / "result.html").pdf(format="A4").count(b"/Type /Page\n") == 1


def test_a_damaged_record_is_refused_with_its_line(command, tmp_path):
    lines = SAMPLE.read_bytes().splitlines(True)
    (path := tmp_path / "class.jsonl").write_bytes(b"".join([*lines[:2], b"oops\n", *lines[2:]]))
    status, _, message = command("report", path, "-o", tmp_path / "rows.csv")
    assert status == 2
    assert "line 3" in message


def test_names_and_then_the_class_can_be_deleted(play, data_folder):
    (data_folder / "classes").mkdir(parents=True)
    path, player = data_folder / "classes" / "2026.jsonl", play()
    shutil.copy(SAMPLE, path)
    for label in ("Records", "2026", "Delete the names", "Delete"):
        player.button(label)
    assert b"Bogdan" not in path.read_bytes()
    assert len(ClassRecord.read(path).all(ResultEntry)) == 3
    for label in ("Delete the class", "Delete"):
        player.button(label)
    assert not path.exists()


@pytest.mark.slow
def test_each_popular_answer_plays_as_a_branch(host):
    trainer = host(DRILL)
    phones = [trainer.join(name) for name in ("Ada", "Bo", "Cy")]
    trainer.button("Watch and vote")
    trainer.button("Begin")
    for phone, value in zip(phones, (0, 1, 7), strict=True):  # There is no eighth answer.
        vote = trainer.until(lambda phone=phone: phone.state.get("vote"))
        assert "right" not in vote
        phone.send("vote", vote=vote["id"], value=value)
    trainer.until(lambda: len(trainer.classroom.vote.answers) == 2)
    trainer.button("Close the vote")
    assert trainer.classroom.record.all(VoteEntry)[0].answers == {1: "Wait", 2: "Ring"}
    trainer.button("Play answer 1")
    trainer.finish()
    assert "0 of 1 goals met" in trainer.dialog_text
    for label in ("Close", "Answers", "Play answer 2"):
        trainer.button(label)
    trainer.finish()
    assert "Drill passed" in trainer.dialog_text
    branches = trainer.screen.session.recording().replay.archive.branches
    assert [branch.name for branch in branches] == ["Wait", "Ring"]


def test_a_run_after_rewinding_is_kept_apart_from_the_first(host):
    trainer = host(
        hall(
            {"positions": [[19, 6]], "premovement": STAYS},
            {"positions": [[2, 2]], "profile": "child", "premovement": STAYS},
        )
    )
    phone, record = trainer.join("Ada"), trainer.classroom.record
    trainer.put_class_in_crowd()
    for attempt in (1, 2):
        phone.send("steer", heading=0)
        trainer.until(lambda attempt=attempt: len(record.all(ResultEntry)) == attempt)
        trainer.until(lambda: trainer.dialog)
        trainer.button("Show everyone's path")
        trainer.screen.seek(1)
        trainer.button("Join in")
        trainer.button("Start the clock")
    assert [(r.outcome, r.is_unaided) for r in record.all(ResultEntry)] == [
        ("out", True),
        ("out", False),
    ]


def test_the_person_of_a_sleeping_phone_decides_for_themselves(host):
    trainer = host(hall({"positions": [[16, 6]], "premovement": 1}))
    phone, record = trainer.join("Ada"), trainer.classroom.record
    trainer.put_class_in_crowd()
    trainer.until(lambda: trainer.scene.time > 4)
    assert trainer.scene.frame.position[0] == pytest.approx((16, 6), abs=0.1)
    trainer.phones.remove(phone)
    phone.close()
    (result,) = trainer.until(lambda: record.all(ResultEntry))
    assert result.outcome == "out"
    assert result.away > 3  # It takes longer than that to walk 7 m.


def test_the_class_carries_on_to_the_next_level(host):
    trainer = host(DRILL)
    phone = trainer.join("Ada")
    trainer.press("return")
    trainer.app.play(load_level(hall({"positions": [[3, 3]]}, name="Second hall")), 1)
    trainer.until(lambda: phone.state["title"] == "Second hall")


@pytest.mark.slow
def test_a_warden_who_does_the_round_from_a_phone_stays_out_of_the_fire_and_reports(host):
    room = {"id": "store", "area": box(16, 0, 24, 12)}
    level = one_door(
        {
            "positions": [[14, 6]],
            "facing": 0,
            "duty": "lead",
            "procedure": [{"task": "wait", "seconds": 900}],
        },
        zones=[room],
        events=[{"at": 0, "do": "fire", "where": [19, 6], "growth": "fast"}],
    )
    level["doors"][0]["operation"], level["exits"][0]["area"] = "manual", box(10, 0, 11, 12)
    trainer = host(level)
    phone = trainer.join("Wes")
    trainer.give_role("Wes", "Warden")
    trainer.put_class_in_crowd()
    trainer.until(lambda: trainer.scene.time > 12, 0.3)
    phone.send("act", task="Check every room")
    trainer.until(lambda: trainer.scene.frame.shut[0] or trainer.scene.frame.position[0, 0] > 16)
    assert trainer.scene.frame.position[0, 0] < 16
    trainer.until(lambda: not phone.state["walk"]["work"])
    phone.send("act", task="Leave and report")
    trainer.until(lambda: "walk out" in phone.state["walk"]["work"])
    phone.send("steer", heading=180)
    (result,) = trainer.until(lambda: trainer.classroom.record.all(ResultEntry))
    assert "report" in result.tasks[-1].lower()
