"""Where overtime costs no more than the normal shift, the models cannot tell them apart."""

from dataclasses import replace

from solver_core.domain.plan import Lot
from solver_core.search.candidate import Candidate
from solver_core.search.record import Record


def without_needless_overtime(record: Record, best: Candidate) -> Candidate:
    """Moves each overtime lot that fits into its machine's normal shift at no extra cost."""
    plant, load = record.plant, best.load()

    def moved(lot: Lot) -> Lot:
        if lot.shift == "normal" or lot in plant.pinned:
            return lot
        normal = replace(lot, shift="normal")
        old, new = plant.locate(lot.slot), plant.locate(normal.slot)
        shift, hours = (plant.route_machine[new[0]], 0, new[1]), best.hours[old]
        largest = (hours - plant.setup_time[old[0]]) * plant.rate[old[0]]
        if (
            best.setups[new]
            or (record.last_setups is not None and record.last_setups[old])
            or plant.unit_cost[new] != plant.unit_cost[old]
            or plant.setup_cost[new] > plant.setup_cost[old]
            or largest > plant.max_lot[new]
            or load[shift] + hours > plant.capacity[shift]
        ):
            return lot
        load[shift] += hours
        return normal

    before = [lot for part in best.lots for lot in part]
    after = [moved(lot) for lot in before]
    return best if after == before else Candidate.of(plant, record.goal, after) or best
