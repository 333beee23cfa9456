from levels.wording import format_count


def test_a_count_has_its_noun_in_the_right_number():
    assert [format_count(n) for n in (1, 1200)] == ["1 person", "1,200 people"]
    assert [format_count(n, "door") for n in (0, 1, 2)] == ["0 doors", "1 door", "2 doors"]
    assert format_count(2, "child", "children") == "2 children"
