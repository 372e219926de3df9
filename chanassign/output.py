"""Save a plan or a network, through the writer that each file's ending names."""

from collections.abc import Callable
from pathlib import Path

from chanassign.base.errors import InputError, blaming
from chanassign.formats.saving import check_writable, save_all
from chanassign.hooks.registry import PluginPaths, Registry, load_registry
from chanassign.hooks.writers import WriteProblem, writer_for, written
from chanassign.model.links.plan import Plan
from chanassign.model.network.network import Network
from chanassign.model.network.radio import Radio
from chanassign.verification import physics_of, verify


def write(content: Plan | Network, *paths: str | Path, plugins: PluginPaths = ()) -> None:
    """Write a plan, or a network's site table, in the format that each path's ending names.

    A plan is verified first. A failure leaves every file that was there as it was.

    Raises:
        InputError: An ending is unknown, a path cannot be written, or the plan is not valid.
        StrategyError: A writer failed.
    """
    registry = load_registry(plugins)
    if isinstance(content, Network):
        save_all({path: rendered(path, registry, "write_network", content) for path in paths})
        return
    if faults := verify(content, plugins=plugins).faults:
        raise InputError(f"a plan that fails verification is not written: {faults[0]}")
    for path in paths:
        check_output(path, content.network, lambda: content.radio, plugins)
    problem = WriteProblem(plan=content, physics=physics_of(content, registry))
    save_all({path: rendered(path, registry, "write", problem) for path in paths})


def check_output(
    path: str | Path, network: Network, radio: Callable[[], Radio], plugins: PluginPaths
) -> None:
    """Refuse, before any long work, a path to which this network's plan cannot be written."""
    with blaming(f"cannot write {path}"):
        writer = writer_for(Path(path).name, load_registry(plugins))
        if hasattr(writer.strategy, "check"):
            writer.ask("check", network)
    if hasattr(writer.strategy, "check_radio"):
        tuned = radio()  # A mistake in the radio or the band is no fault of this output.
        with blaming(f"cannot write {path}"):
            writer.ask("check_radio", tuned)
    check_writable(path)


def rendered(path: str | Path, registry: Registry, method: str, *arguments: object) -> bytes:
    """Return a file's content, from one of the methods of its writer."""
    with blaming(f"cannot write {path}"):
        return written(writer_for(Path(path).name, registry, method), method, *arguments)
