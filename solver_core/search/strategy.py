"""Chooses and runs the strategies that suit the plant."""

from solver_core.models.timer import Timer
from solver_core.search.parts import least_breaches
from solver_core.search.record import Record
from solver_core.search.whole import solve_whole


def search(record: Record, timer: Timer, previous) -> None:
    from solver_core.search.calm import resize_lots
    from solver_core.search.full import solve_affine

    if previous is not None:
        resize_lots(record, timer, previous)
    if record.options.rules == "full" and record.goal.adaptive:
        solve_affine(record, timer.until(record.satisfied), False)
    else:
        solve_whole(record, timer.until(record.satisfied))
    if not record.holds and not timer.expired():
        record.gave_up = True
        record.offer(least_breaches(record.plant, record.goal, record.room, timer.within(5), 200))
