"""Public helpers for plugins. Importing this package loads no solver and no compiler.

Most of the names are defined elsewhere in the core, and are exported here so that plugins need no
private imports. They cover arrays and decibels, messages, reading and writing files, flows,
interference, and report tables. Three subjects are implemented in this package:

- `draws.py`: random numbers that are tied to a site or a path.
- `milp.py`: building and solving mixed-integer linear programs.
- `jit/`: the decorator `kernel`, which compiles a function with numba.
"""

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, from_db, pair_places, to_db
from chanassign.base.context import notify, off_the_clock
from chanassign.base.errors import blaming, counted, listed, unknown
from chanassign.base.tolerances import BOUND_TOLERANCE, LOAD_LIMIT, SAME_THROUGHPUT
from chanassign.experiments.statistics import Estimate
from chanassign.formats.records import flattened
from chanassign.formats.saving import json_bytes
from chanassign.formats.site_rows import site_rows
from chanassign.formats.tables.delimited import csv_bytes
from chanassign.formats.tables.fields import header_parts
from chanassign.formats.tables.sheets import Sheet
from chanassign.formats.tables.values import cell_text
from chanassign.formats.text import read_bytes, read_text
from chanassign.model.flow.fair_rate import (
    cable_intake_mbps,
    clusters,
    joined_sites,
    served_demand,
    served_sources,
)
from chanassign.model.interference.aggregate import borne_loads, channel_loads, heard
from chanassign.model.interference.conflicts import first_fit, total_loads
from chanassign.model.interference.contention import Turns, while_sending
from chanassign.model.interference.medium_access import in_worst_slots
from chanassign.model.links.cells import cell_loads
from chanassign.model.links.interfaces import true_axis_bearings_deg, true_bearings_deg
from chanassign.model.links.plan import count_hops, link_rows
from chanassign.model.links.ways import fair_flow, fair_rate_bound
from chanassign.model.network.channel_numbers import (
    BAND_BASE_MHZ,
    channel_width_mhz,
    parse_channels,
)
from chanassign.model.network.geo import EARTH_RADIUS_M, to_degrees
from chanassign.model.network.network import MAX_SITES
from chanassign.model.physics.feasible_rates import excess_db
from chanassign.report.summary import summary_lines
from chanassign.report.tables import Table, number_format, with_margin
from chanassign.toolkit.draws import normal_draws
from chanassign.toolkit.jit.decorator import kernel
from chanassign.toolkit.milp import MilpOutcome, check_solver, new_milp, solve_milp

__all__ = [
    "BAND_BASE_MHZ",
    "BOUND_TOLERANCE",
    "EARTH_RADIUS_M",
    "LOAD_LIMIT",
    "MAX_SITES",
    "SAME_THROUGHPUT",
    "BoolArray",
    "Estimate",
    "FloatArray",
    "IntArray",
    "MilpOutcome",
    "Sheet",
    "Table",
    "Turns",
    "blaming",
    "borne_loads",
    "cable_intake_mbps",
    "cell_loads",
    "cell_text",
    "channel_loads",
    "channel_width_mhz",
    "check_solver",
    "clusters",
    "count_hops",
    "counted",
    "csv_bytes",
    "excess_db",
    "fair_flow",
    "fair_rate_bound",
    "first_fit",
    "flattened",
    "from_db",
    "header_parts",
    "heard",
    "in_worst_slots",
    "joined_sites",
    "json_bytes",
    "kernel",
    "link_rows",
    "listed",
    "new_milp",
    "normal_draws",
    "notify",
    "number_format",
    "off_the_clock",
    "pair_places",
    "parse_channels",
    "read_bytes",
    "read_text",
    "served_demand",
    "served_sources",
    "site_rows",
    "solve_milp",
    "summary_lines",
    "to_db",
    "to_degrees",
    "total_loads",
    "true_axis_bearings_deg",
    "true_bearings_deg",
    "unknown",
    "while_sending",
    "with_margin",
]
