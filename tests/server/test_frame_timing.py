import pytest

from nhdash.server.frame_timing import FrameTiming, period


def starts(crowd, cost, in_line, frames=50):
    """When each frame begins, if it takes `cost` seconds and first waits `in_line`."""
    timing, began = FrameTiming(0), [0]
    for _ in range(frames):
        ended = began[-1] + cost
        wait = timing.after_frame(began[-1], ended, crowd, False, list)
        began.append(ended + wait.seconds + in_line)
    return began


@pytest.mark.parametrize("crowd", [1, 20, 150])
def test_neither_its_cost_nor_a_short_wait_in_line_loses_a_page_frames(crowd):
    assert starts(crowd, cost=0.01, in_line=0.03)[-1] == pytest.approx(50 * period(crowd) + 0.03)
    assert period(crowd) < 1 / 5


def test_a_page_that_was_held_up_does_not_catch_up_in_a_burst():
    assert FrameTiming(0).after_frame(9, 9, 1, False, list).seconds > 0.49 * period(1)


def test_only_just_after_an_action_does_a_missing_result_bring_the_frame_forward():
    timing, arrived = FrameTiming(0), [False, False]
    assert timing.after_frame(9, 9, 1, False, arrived.copy).sooner is None
    timing.note_action(10)
    sooner = timing.after_frame(10.1, 10.1, 1, False, arrived.copy).sooner
    assert not sooner()
    arrived[1] = True
    assert sooner()
