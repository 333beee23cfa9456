"""The system by which neighbours warn each other and ask the way, and staff call out."""

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.building.exits import EXIT_STATE, closed_exits
from components.building.gates import Gate, Handle, Locked, Shut, impassable_gates
from components.clock import DT, MIND_TICKS
from components.parameters.perception import VisionParameters
from components.parameters.social import CommunicationParameters, ComplianceParameters
from components.people.behaviour import Behaviour, Duty
from components.people.belief import Message
from components.people.body import Bodies
from components.people.injury import Injuries
from components.people.instruction import Instructions
from components.people.mind import Activity, Minds
from components.people.perception import MAX_NEIGHBOURS, Cue, News, Perceptions
from components.people.person import Persons
from components.people.rare_states import OnDuty
from components.resources.air import Air, SmokeField, smoke_field_of
from components.resources.layout import Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.queries import staff_inside
from systems.core.random_draws import Purpose, uniform
from systems.core.system import System
from systems.core.threads import parallel_rows
from systems.spatial.air.smoke_visibility import UNLIT_OPTICAL_DEPTH
from systems.spatial.geometry import length
from systems.spatial.view_cone import eye_of, in_cone, sees
from systems.state_changes.alerting import ALERTING, alert
from systems.state_changes.instructions import instruct
from systems.state_changes.knowledge import LEARNING, give_news, learn_of_exit


class Communication(System):
    """Lets neighbours warn each other and ask the way, and lets staff direct people."""

    reads = (*EXIT_STATE, Gate, Shut, Handle, Locked, Bodies, Injuries, Air, Layout)
    writes = (
        *ALERTING, *LEARNING, OnDuty, Instructions, Minds.premovement,
        Perceptions.believed_shut, Perceptions.believed_closed, Perceptions.last_shut_gate,
        Perceptions.last_closed_exit, Perceptions.means_to_leave,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if not len(rows := world.thinking()):
            return
        people, p = world.people, world.parameters
        bodies, senses, minds = people.bodies, people.perceptions, people.minds
        # Everyone hears what the others knew before, so that row order favours nobody.
        known = senses.last_shut_gate.copy(), senses.last_closed_exit.copy()
        unsure_time = p.decision.unsure_time
        blocked = impassable_gates(world.entities), closed_exits(world.entities)
        parallel_rows(
            lambda some: _talk_to_neighbours(
                people.persons, bodies, senses, minds, *known, *blocked, some, world.tick,
                unsure_time, p.communication,
            ),
            rows,
        )  # fmt: skip
        if on_duty := world.people_with(OnDuty):
            staff = staff_inside(world)
            staff = staff[minds.exit[staff] != NONE]
            seen_leaving = np.zeros(len(staff), np.bool_)
            _give_directions(
                world.layout.walls, world.layout.opaque, smoke_field_of(world.air), people.persons,
                bodies, senses, minds, people.instructions, people.injuries, staff, rows,
                world.time, p.vision, p.communication, p.compliance, seen_leaving,
            )  # fmt: skip
            for row in staff[seen_leaving].tolist():  # Staff stay while people still pass.
                on_duty[row].until = max(
                    on_duty[row].until, world.time + p.communication.staff_wait_time
                )


@kernel
def _talk_to_neighbours(
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    last_shut: Ints,
    last_closed: Ints,
    shut: Bools,
    closed: Bools,
    rows: Ints,
    tick: int,
    unsure_time: float,
    p: CommunicationParameters,
) -> None:
    """Let neighbours warn of shut doors, barriers and exits, and tell lost people the way.

    News that is no longer true is not passed on, or it would outlast everyone who saw it.
    """
    for i in rows:
        for at, j in enumerate(senses.neighbours[i]):
            if j == NONE or minds.activity[i] == Activity.UNAWARE:
                break
            dx = bodies.position[j, 0] - bodies.position[i, 0]
            if length(dx, bodies.position[j, 1] - bodies.position[i, 1]) > p.speech_range:
                break
            if not minds.repertoire[j, Behaviour.TELL.value]:
                continue
            # A random draw, in 1/s. The two speak if it falls below the rate of speaking.
            draw = uniform(persons.key[i], Purpose.SPEAK, tick * MAX_NEIGHBOURS + at) / (
                MIND_TICKS * DT
            )
            gate, closed_exit, their_exit = last_shut[j], last_closed[j], minds.exit[j]
            if (
                draw < p.warning_rate
                and gate != NONE
                and shut[gate]
                and not senses.believed_shut[i, gate]
            ):
                senses.believed_shut[i, gate], senses.last_shut_gate[i] = True, gate
                give_news(senses, i, News.WARNED_OF_GATE.value, gate)
            if (
                draw < p.warning_rate
                and closed_exit != NONE
                and closed[closed_exit]
                and not senses.believed_closed[i, closed_exit]
            ):
                senses.believed_closed[i, closed_exit] = True
                senses.last_closed_exit[i] = closed_exit
                give_news(senses, i, News.WARNED_OF_EXIT.value, closed_exit)
            asks = draw < p.asking_rate and minds.lost_time[i] >= unsure_time
            asks &= minds.repertoire[i, Behaviour.ASK.value]
            if (
                asks
                and minds.activity[j] == Activity.LEAVING
                and not senses.knows_exit[i, their_exit]
            ):
                learn_of_exit(senses, i, their_exit, News.TOLD_OF_EXIT.value)


@kernel
def _give_directions(
    walls: Walls,
    opaque: Bools,
    smoke: SmokeField,
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    instructions: Instructions,
    injuries: Injuries,
    staff: Ints,
    rows: Ints,
    time: float,
    vision: VisionParameters,
    p: CommunicationParameters,
    compliance: ComplianceParameters,
    seen_leaving: Bools,
) -> None:
    """Let staff alert the people who see or hear them, and tell those people which exit to use.

    People keep to the first member of staff's exit, unless they find it closed. `seen_leaving` is
    set for each member of staff who has someone leaving in sight.
    """
    for i in rows:
        if minds.duty[i] != Duty.NONE or injuries.fallen[i]:
            continue
        eye, nearest, guide = eye_of(bodies, senses, i, vision), np.inf, NONE
        for n, s in enumerate(staff):
            dx, dy = bodies.position[s, 0] - eye.x, bodies.position[s, 1] - eye.y
            distance = length(dx, dy)
            noticed = distance < p.staff_voice_range or in_cone(eye, dx, dy, p.staff_sight_range)
            if bodies.layer[s] != eye.layer or not noticed:
                continue
            if sees(
                walls,
                opaque,
                smoke,
                eye,
                dx,
                dy,
                np.inf if distance < p.staff_voice_range else UNLIT_OPTICAL_DEPTH,
            ):
                seen_leaving[n] |= minds.activity[i] == Activity.LEAVING
                if distance < nearest and not senses.believed_closed[i, minds.exit[s]]:
                    nearest, guide = distance, s
        if guide == NONE or not minds.repertoire[i, Behaviour.FOLLOW_STAFF.value]:
            continue
        senses.means_to_leave[i] = True
        alert(senses, i, Cue.STAFF.value, time)
        if minds.activity[i] < Activity.LEAVING:
            minds.premovement[i] = min(
                minds.premovement[i], time + p.staff_response_time - senses.alerted_at[i]
            )
        directed_exit, way_out = minds.directed_exit[i], minds.exit[guide]
        free = directed_exit == NONE or senses.believed_closed[i, directed_exit]
        just_told = time < instructions.given_at[i] + compliance.staff_repeat_time
        teller = instructions.given_by[i]
        if teller == NONE or (teller == guide and not instructions.pending[i, way_out]):
            just_told = False  # What the nearest member of staff says is new to them.
        if free and not just_told and way_out != instructions.overruled[i]:
            learn_of_exit(senses, i, way_out, News.NOTHING.value)
            instruct(
                instructions, persons, i, Message.LEAVE.value, way_out, guide, time, compliance
            )
