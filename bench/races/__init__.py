"""Every comparison of speed. `speed.py` and `test_races.py` both run these."""

import sys
from pathlib import Path
from time import perf_counter

sys.path.append(str(Path(__file__).parents[2] / "tests"))  # For the control suite.

from races import (
    control,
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
    "ipopt": Section(control.beside_ipopt, has_mean=True),
    "fatrop": Section(control.beside_fatrop, has_mean=True),
    "grids": Section(control.finer_grids, is_cost=True),
    "threads": Section(control.two_threads, clock=perf_counter),
    "nsga2": Section(searches.beside_peers, is_seeded=True),
    "drop-in": Section(searches.drop_in, is_seeded=True),
    "casadi": Section(fronts.beside_casadi, has_mean=True, is_seeded=True),
    "slsqp": Section(fronts.beside_slsqp, is_seeded=True),
    "algorithms": Section(references.algorithms, is_seeded=True),
    "parts": Section(references.parts),
    "simulation": Section(simulation.beside_peers),
    "stiff": Section(stiffness.beside_radau),
    "instruction-sets": Section(simulation.instruction_sets),
    "limit": Section(simulation.beside_the_limit, is_cost=True),
    "rank": Section(sorting.beside_moocore, has_mean=True),
    "parallel": Section(overheads.parallel, is_seeded=True, clock=perf_counter),
    "overheads": Section(overheads.costs, is_cost=True, is_seeded=True, clock=perf_counter),
    "growth": Section(growth.tenfold, is_cost=True, is_seeded=True),
    "switches": Section(switches.costs, is_cost=True),
}
