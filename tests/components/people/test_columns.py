import numpy as np

from components.people.body import Body
from components.people.mind import MentalState
from components.people.tables import People


def test_a_view_reads_and_writes_its_row_even_after_the_tables_grow():
    people = People(exits=1, gates=0)
    people.resize(2)
    body, mind = Body(people, 1), MentalState(people, 1)
    body.position = (3.0, 4.0)
    people.resize(5)
    mind.fear = 0.25
    assert body.position == (3.0, 4.0)
    assert people.minds.fear.tolist() == [0, 0.25, 0, 0, 0]


def test_a_new_gate_adds_a_column_of_beliefs_and_keeps_the_old_ones():
    people = People(exits=1, gates=1)
    people.resize(2, gates=1)
    people.perceptions.believed_shut[0, 0] = True
    people.resize(2, gates=2)
    assert people.perceptions.believed_shut.tolist() == [[True, False], [False, False]]
    assert np.isnan(people.persons.left).all()
