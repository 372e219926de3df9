"""Interference-free channel assignment for wireless mesh networks.

The names in `__all__`, here and in `chanassign.toolkit` and `chanassign.testing`, are the public
API. Every other module is private.
"""

from chanassign.experiments.scenarios import generate
from chanassign.hooks.loader import VERSION as __version__  # noqa: N811
from chanassign.hooks.protocols import (
    Antenna,
    Coloring,
    ColoringProblem,
    Colors,
    Interference,
    Propagation,
    RefineProblem,
    Refiner,
    Routes,
    Routing,
    RoutingProblem,
    Topology,
    TopologyProblem,
)
from chanassign.hooks.specs import Method, Register, hookimpl, parameter
from chanassign.model.context import Context
from chanassign.model.draft import Draft
from chanassign.model.errors import (
    ChanassignError,
    InputError,
    NoPlanError,
    PluginWarning,
    StrategyError,
)
from chanassign.model.links import LinkSet
from chanassign.model.network import ExistingLink, Network, Node
from chanassign.model.physics import Beams, LinkPairs, Paths, Physics
from chanassign.model.plan import Link, Plan, Summary
from chanassign.model.radio import Channel, Radio, Rate
from chanassign.pipeline.graphs import color
from chanassign.pipeline.orchestrator import plan
from chanassign.pipeline.replanning import changes, replan
from chanassign.verification import verify
from chanassign.verification.fading import simulate_outage
