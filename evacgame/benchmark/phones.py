"""Timing a class: scripted phones, in a process of their own, play against the window."""

import asyncio
import json
import math
import multiprocessing
import os
import random
import struct
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import aiohttp
import numpy as np

from evacgame.benchmark.scenes import build_four_floors
from evacgame.classroom.session import Classroom
from evacgame.ui.app.frame_clock import FrameClock
from evacgame.ui.app.frame_rate import open_hidden_window

PHONES = 40
TOUCH_INTERVAL = (0.3, 0.9)  # s between one touch being shown and the next
TURN = 90  # degrees from one touch to the next, so that nobody gets out


class PhoneTimings(NamedTuple):
    delays: list[float]  # s from each touch to the first view that shows it
    bytes_rate: float  # bytes a second received


def measure_class(people: int, seconds: int, size: tuple[int, int]) -> str:
    """Host a class on loopback with the plan on show, and describe how it keeps up."""
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
    ):
        os.environ["EVACGAME_DATA"] = folder  # The record of this class is thrown away.
        level = build_four_floors(people, seconds + 30)
        app, game = open_hidden_window(level, size, Path(folder, "run.evac"))
        app.classroom = classroom = Classroom("127.0.0.1", 0)
        phones = process.submit(run_phones, classroom.address, classroom.roster.code, seconds)
        clock, frames = FrameClock(), 0
        while len(classroom.roster.trainees) < PHONES and not phones.done():
            app.frame(clock.wait(app.frame_rate()))
        game.host.start_walk()
        app.frame(0)
        game.dialog, game.host.is_plan_hidden, game.playback.paused = None, False, False
        began, start = time.perf_counter(), game.playback.time
        clock = FrameClock()
        while not phones.done():
            app.frame(clock.wait(app.frame_rate()))
            frames += 1
        took = time.perf_counter() - began
        pace, timings = (game.playback.time - start) / took, phones.result()
        app.close()
    delays = [delay for timed in timings for delay in timed.delays]
    middle, high = 1000 * np.percentile(delays, [50, 95])
    return (
        f"With {PHONES} phones among {people:,} people, the window runs at {pace:.2f} of real time "
        f"and {frames / took:.0f} frames a second. Of {len(delays):,} touches, half show on their "
        f"phone within {middle:.0f} ms, and 95% within {high:.0f} ms. The busiest phone takes "
        f"{max(timed.bytes_rate for timed in timings) / 1000:.1f} kB a second."
    )


def run_phones(address: str, code: str, seconds: int) -> list[PhoneTimings]:
    async def run_all() -> list[PhoneTimings]:
        async with aiohttp.ClientSession() as session:
            phones = (_play(session, address, code, n, seconds) for n in range(PHONES))
            return await asyncio.gather(*phones)

    return asyncio.run(run_all())


async def _play(
    session: aiohttp.ClientSession, address: str, code: str, number: int, seconds: int
) -> PhoneTimings:
    """Walk in a square. A touch has shown when a view has the person looking that way."""
    chance, delays, received = random.Random(number), list[float](), 0
    began: float | None = None
    touched_at: float | None = None
    heading = chance.randrange(0, 360, 5)
    async with session.ws_connect(f"http://{address}/socket") as socket:
        await socket.send_json({"type": "join", "code": code, "name": f"Phone {number}"})

        async def touch() -> None:
            nonlocal heading, touched_at
            await asyncio.sleep(chance.uniform(*TOUCH_INTERVAL))
            heading, touched_at = (heading + TURN) % 360, time.perf_counter()
            await socket.send_json({"type": "steer", "heading": heading, "facing": heading})

        touching: asyncio.Task[None] | None = None
        while began is None or time.perf_counter() < began + seconds:
            try:
                message = await socket.receive(None if began is None else 2.0)
            except TimeoutError:  # Their person has been swept out of the building.
                break
            now, received = time.perf_counter(), received + len(message.data)
            if message.type is aiohttp.WSMsgType.BINARY:
                (length,) = struct.unpack_from("<H", message.data)
                gaze = math.degrees(json.loads(message.data[2 : 2 + length])["gaze"])
                if touched_at is not None and abs(math.remainder(gaze - heading, 360)) < 1:
                    delays.append(now - touched_at)
                    touched_at = touching = None
                began, touching = began or now, touching or asyncio.create_task(touch())
        if touching is not None:
            touching.cancel()
        if touched_at is not None and time.perf_counter() - touched_at > 1:
            delays.append(time.perf_counter() - touched_at)  # A touch that never showed counts too.
    return PhoneTimings(delays, received / (time.perf_counter() - (began or 0.0)))
