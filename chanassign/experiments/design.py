"""An experiment's design, and the runs that it calls for."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from chanassign.experiments.scenarios import SCENARIO_NODES, generate
from chanassign.formats.reading import read_network
from chanassign.hooks.entry import fields_of
from chanassign.hooks.recipe import Recipe, resolve, with_site_antennas
from chanassign.hooks.registry import Registry
from chanassign.hooks.spec_syntax import parse_spec
from chanassign.hooks.stage import STAGE_KINDS
from chanassign.model.bands import with_band
from chanassign.model.errors import InputError, unknown
from chanassign.model.network import Network
from chanassign.model.radio import Radio
from chanassign.model.structuring import structure
from chanassign.model.validators import POSITIVE, Range


@attrs.frozen(kw_only=True)
class Conditions:
    """The settings that are no stage's: which networks, with what hardware, on which channels."""

    scenario: str | None = None
    nodes: int | None = None
    side_m: float = 500.0
    gateways: int = 1
    radios: str | None = None
    elements: int | None = None
    extra_elements: int = 0
    rate_mbps: float | None = None
    channels: str | None = None

    def radio(self) -> Radio:
        """Return the radio settings."""
        radio = Radio() if self.rate_mbps is None else Radio(rate_mbps=self.rate_mbps)
        return with_band(radio, self.channels, None)


@attrs.frozen(kw_only=True, eq=False)
class Run:
    """One method on one network. `point` holds the value of each swept setting."""

    point: Mapping[str, Any]
    network_name: str
    method_name: str
    network: Network
    recipe: Recipe
    radio: Radio
    seed: int
    time_limit_s: float | None


@attrs.frozen(kw_only=True)
class Design:
    """Every method on every network, at every combination of the swept settings."""

    methods: Mapping[str, Mapping[str, Any]]
    sites: Sequence[str | Path | Network] = ()
    keep_columns: Sequence[str] = ()
    networks: int = attrs.field(validator=Range(at_least=1, at_most=10**6, whole=True))
    settings: Mapping[str, Any] = attrs.Factory(dict)
    sweep: Mapping[str, Sequence[Any]] = attrs.Factory(dict)
    seed: int = attrs.field(validator=Range(at_least=0, below=2**62, whole=True))
    time_limit_s: float | None = attrs.field(default=None, validator=POSITIVE)

    def __attrs_post_init__(self) -> None:
        if not self.methods:
            raise InputError("give at least one method to compare")
        known = [*attrs.fields_dict(Conditions), *STAGE_KINDS]
        for key in (*self.settings, *self.sweep):
            if key.partition(".")[0] not in (STAGE_KINDS if "." in key else known):
                hint = "A parameter follows its stage, as in propagation.sigma_db."
                raise InputError(f"{unknown('setting', key, known)} {hint}")
        for key, values in self.sweep.items():
            if not isinstance(values, list | tuple | range) or not values:
                raise InputError(f"the sweep of {key} must be a list of values")
            if len(set(map(str, values))) < len(values):
                raise InputError(f"the sweep of {key} has a value twice")

    def runs(self, registry: Registry) -> Iterator[Run]:
        """Yield the runs. Any mistake in the design is raised here, before the first one starts."""
        files = _named_networks(self.sites, self.keep_columns)
        for values in itertools.product(*self.sweep.values()):
            point = dict(zip(self.sweep, values, strict=True))
            settings = {**self.settings, **point}
            own = {
                key: settings.pop(key) for key in attrs.fields_dict(Conditions) if key in settings
            }
            conditions = structure(own, Conditions)
            recipes, radio = self._recipes(settings, registry), conditions.radio()
            for name, network, seed in self._networks(files, conditions):
                for method_name, recipe in recipes.items():
                    yield Run(
                        point=point,
                        network_name=name,
                        method_name=method_name,
                        network=network,
                        recipe=with_site_antennas(recipe, network, registry),
                        radio=radio,
                        seed=seed,
                        time_limit_s=self.time_limit_s,
                    )

    def _recipes(self, settings: Mapping[str, Any], registry: Registry) -> dict[str, Recipe]:
        """Build each method. A parameter goes to the methods whose strategy has it."""
        stages = {key: value for key, value in settings.items() if "." not in key}
        parameters = {key: value for key, value in settings.items() if "." in key}
        recipes, offered = {}, set()
        for name, choices in self.methods.items():
            overrides = {key: value for key, value in choices.items() if key != "method"}
            if both := sorted(
                settings.keys() & {*overrides, *parse_spec(choices["method"]).settings}
            ):
                raise InputError(
                    f"{both[0]} is set both by the method {name!r} and for all methods"
                )
            overrides |= stages
            own = {
                f"{stage.record.stage}.{parameter}"
                for stage in resolve(choices["method"], overrides, registry).stages
                for parameter in fields_of(type(stage.strategy))
            }
            overrides |= {key: value for key, value in parameters.items() if key in own}
            recipes[name] = resolve(choices["method"], overrides, registry)
            offered |= own
        for key in sorted(parameters.keys() - offered):
            raise unknown("parameter", key, offered)
        return recipes

    def _networks(
        self, files: Mapping[str, Network], conditions: Conditions
    ) -> Iterator[tuple[str, Network, int]]:
        hardware: dict[str, Any] = {
            "elements": conditions.elements,
            "extra_elements": conditions.extra_elements,
        }
        if files:
            if conditions.scenario or conditions.nodes:
                raise InputError("give either site files or a scenario, not both")
            if conditions.radios is not None and not conditions.radios.isdecimal():
                raise InputError(f"for site files, radios is one number, not {conditions.radios}")
            radios = None if conditions.radios is None else int(conditions.radios)
            for name, network in files.items():
                yield name, network.equipped(radios=radios, **hardware), self.seed
            return
        scenario = conditions.scenario or "sparse"
        if scenario not in SCENARIO_NODES:
            raise unknown("scenario", scenario, SCENARIO_NODES)
        for seed in range(self.seed, self.seed + self.networks):
            network = generate(
                SCENARIO_NODES[scenario] if conditions.nodes is None else conditions.nodes,
                radios=conditions.radios or "2-6",
                side_m=conditions.side_m,
                gateways=conditions.gateways,
                seed=seed,
            )
            name = scenario if conditions.nodes is None else f"n{conditions.nodes}"
            yield f"{name}-{seed}", network.equipped(**hardware), seed


def _named_networks(
    sites: Sequence[str | Path | Network], keep_columns: Sequence[str]
) -> dict[str, Network]:
    """Name each file by its own name, or by its path where two files share a name."""
    paths = [Path(site) for site in sites if not isinstance(site, Network)]
    by_name = len({path.name for path in paths}) == len(set(paths))
    named = {}
    for number, site in enumerate(sites, start=1):
        if isinstance(site, Network):
            named[f"network-{number}"] = site
        else:
            named[Path(site).name if by_name else str(site)] = read_network(
                site, keep_columns=keep_columns
            )
    return named
