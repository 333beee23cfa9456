from components.resources.decision_log import DecisionHistory, DecisionRecord


def made(kept):
    choices = DecisionHistory(kept)
    for tick in range(10):
        choices.add(DecisionRecord(tick, tick % 2, 1, 0, 0, -1, -1, 0, f"because {tick}"))
    return choices


def test_a_live_run_keeps_only_the_latest_of_each_person():
    choices = made(kept=2)
    assert [(choice.tick, choice.words) for choice in choices.of(1)] == [
        (7, "because 7"),
        (9, "because 9"),
    ]
    assert (choices.count, choices.of(5)) == (10, [])


def test_a_branch_keeps_what_was_decided_before_it():
    earlier = made(kept=None).first(7)
    assert [[choice.tick for choice in earlier.of(row)] for row in (0, 1)] == [
        [0, 2, 4, 6],
        [1, 3, 5],
    ]
    earlier.add(DecisionRecord(20, 1, 1, 0, 0, -1, -1, 0))
    assert earlier.of(1)[-1].words == ""
    assert [choice.tick for choice in made(kept=None).first(7, kept=2).of(0)] == [4, 6]
