"""Making a student's dashboard show what the lecturer's does. Hers is only read."""

from nhdash.viewmodels import links
from nhdash.viewmodels.dashboard import DashboardModel


def copy_choices(source: DashboardModel, target: DashboardModel) -> None:
    """Copy the lessons and the choices, apart from those of the screen. No work is started."""
    with target.lock, source.lock:
        target.use_lessons(source.lessons)
        if target.choices.lesson != source.choices.lesson:
            target.choices.lesson = source.choices.lesson
        target.restart_with(source.choices.as_dict())


def copy_view(source: DashboardModel, target: DashboardModel) -> None:
    """Copy the choices, any file in view, and the runs as far as they have got."""
    with target.lock, source.lock:
        target.choices.copy_opened(source.choices)
        copy_choices(source, target)
        target.tab.subscriptions.resume(source.tab.subscriptions.streams)
        if counts := links.write_reached(source.tab, caught_up=True):
            target.choose("reached", counts["reached"])
        # `reached` pauses, and holds only for a paused poll. A first click needs the results too.
        target.poll()
        links.choose_view(target.choices, source.choices.as_dict())
