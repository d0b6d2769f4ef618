"""Every comparison of speed. `speed.py` and `test_races.py` both run these."""

from races import (
    fronts,
    growth,
    overheads,
    references,
    searches,
    simulation,
    sorting,
    stiffness,
    switches,
)
from races.race import Section

SECTIONS = {
    "nsga2": Section(searches.beside_peers),
    "drop-in": Section(searches.drop_in),
    "casadi": Section(fronts.beside_casadi, mean=3),
    "slsqp": Section(fronts.beside_slsqp),
    "algorithms": Section(references.algorithms),
    "parts": Section(references.parts),
    "simulation": Section(simulation.beside_peers),
    "stiff": Section(stiffness.beside_radau),
    "instruction-sets": Section(simulation.instruction_sets),
    "limit": Section(simulation.beside_the_limit, is_cost=True),
    "rank": Section(sorting.beside_moocore, mean=2),
    "parallel": Section(overheads.parallel),
    "overheads": Section(overheads.costs, is_cost=True),
    "growth": Section(growth.tenfold, is_cost=True),
    "switches": Section(switches.costs, is_cost=True),
}
