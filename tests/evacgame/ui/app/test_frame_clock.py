import pygame

from evacgame.ui.app import frame_clock


def test_the_wait_for_a_frame_ends_when_a_key_is_pressed(play, monkeypatch):
    play()
    naps = []

    def nap(seconds):
        naps.append(seconds)
        if len(naps) == 3:
            pygame.event.post(pygame.event.Event(pygame.KEYDOWN, key=pygame.K_F12, mod=0))

    monkeypatch.setattr(frame_clock.time, "sleep", nap)
    frame_clock.FrameClock().wait(frame_rate=0.01)
    assert len(naps) == 3
    assert len(pygame.event.get(pygame.KEYDOWN)) == 1  # It is left for the frame to handle.
