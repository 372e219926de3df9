"""Interference-free channel assignment for wireless mesh networks.

The names in `__all__`, here and in `chanassign.toolkit` and `chanassign.testing`, are the public
API. Every other module is private.
"""

from chanassign.experiments.comparing import compare
from chanassign.experiments.comparison import Comparison, read_comparison
from chanassign.experiments.scenarios import generate
from chanassign.experiments.studies import Reproduction, Study, StudyProblem, reproduce
from chanassign.formats.graphs import read_dimacs
from chanassign.formats.plan_file import read_plan
from chanassign.formats.readers import Reader
from chanassign.formats.reading import read_network
from chanassign.formats.records import Records
from chanassign.formats.source import Source
from chanassign.formats.tables import TableRow, read_table
from chanassign.hooks.catalog import strategies
from chanassign.hooks.hookspecs import Method, Register, hookimpl, parameter
from chanassign.hooks.loader import VERSION as __version__  # noqa: N811
from chanassign.hooks.protocols import (
    Antenna,
    Band,
    Coloring,
    ColoringProblem,
    Colors,
    Interference,
    Measure,
    MeasureProblem,
    Propagation,
    RadioType,
    RefineProblem,
    Refiner,
    Routes,
    Routing,
    RoutingProblem,
    Scenario,
    Topology,
    TopologyProblem,
)
from chanassign.hooks.scheduling import ScheduleProblem, Scheduling
from chanassign.hooks.stage import strategy
from chanassign.hooks.writers import WriteProblem, Writer
from chanassign.model.beams import Beams
from chanassign.model.budget import LinkBudget
from chanassign.model.cables import Cable
from chanassign.model.context import Context
from chanassign.model.draft import Draft
from chanassign.model.errors import (
    ChanassignError,
    InputError,
    NoPlanError,
    PluginWarning,
    StrategyError,
)
from chanassign.model.installation import Interface, interfaces
from chanassign.model.interfaces import Sector
from chanassign.model.links import LinkSet
from chanassign.model.network import ExistingLink, Network
from chanassign.model.node import Node
from chanassign.model.paths import Paths
from chanassign.model.physics import LinkPairs, Physics
from chanassign.model.plan import Link, Plan, Summary
from chanassign.model.radio import Channel, Radio, Rate
from chanassign.model.scans import ScanReading, Spectrum
from chanassign.model.slots import Slot
from chanassign.model.ways import Ways
from chanassign.output import write
from chanassign.pipeline.changes import Change, changes
from chanassign.pipeline.graphs import GraphColoring, color
from chanassign.pipeline.orchestrator import coloring_problem, plan
from chanassign.pipeline.replanning import replan
from chanassign.report import notebook as _notebook  # noqa: F401 - it registers a plan's view.
from chanassign.verification import Verification, verify
from chanassign.verification.fading import simulate_outage

__all__ = [
    "Antenna",
    "Band",
    "Beams",
    "Cable",
    "ChanassignError",
    "Change",
    "Channel",
    "Coloring",
    "ColoringProblem",
    "Colors",
    "Comparison",
    "Context",
    "Draft",
    "ExistingLink",
    "GraphColoring",
    "InputError",
    "Interface",
    "Interference",
    "Link",
    "LinkBudget",
    "LinkPairs",
    "LinkSet",
    "Measure",
    "MeasureProblem",
    "Method",
    "Network",
    "NoPlanError",
    "Node",
    "Paths",
    "Physics",
    "Plan",
    "PluginWarning",
    "Propagation",
    "Radio",
    "RadioType",
    "Rate",
    "Reader",
    "Records",
    "RefineProblem",
    "Refiner",
    "Register",
    "Reproduction",
    "Routes",
    "Routing",
    "RoutingProblem",
    "ScanReading",
    "Scenario",
    "ScheduleProblem",
    "Scheduling",
    "Sector",
    "Slot",
    "Source",
    "Spectrum",
    "StrategyError",
    "Study",
    "StudyProblem",
    "Summary",
    "TableRow",
    "Topology",
    "TopologyProblem",
    "Verification",
    "Ways",
    "WriteProblem",
    "Writer",
    "__version__",
    "changes",
    "color",
    "coloring_problem",
    "compare",
    "generate",
    "hookimpl",
    "interfaces",
    "parameter",
    "plan",
    "read_comparison",
    "read_dimacs",
    "read_network",
    "read_plan",
    "read_table",
    "replan",
    "reproduce",
    "simulate_outage",
    "strategies",
    "strategy",
    "verify",
    "write",
]
