from nhdash.server.frame_timing import FrameTiming, period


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
