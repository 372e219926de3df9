"""Give some links channels that keep to the rules and the radios, close to preferred ones."""

from collections import defaultdict
from typing import Any

import numpy as np

from chanassign import Context
from chanassign.toolkit import IntArray, new_milp, solve_milp
from chanassign_search.max_throughput.choices import Choices

# The merit of a channel in the greedy assignment. Each end that is tuned to it adds 1.
_PREFERRED_MERIT = 3
_IN_USE_MERIT = 0.5


def assign_channels(
    choices: Choices, preferred: IntArray, max_channels: int, context: Context
) -> IntArray | None:
    """Give every link of `choices` a channel, without regard to interference.

    A greedy assignment is tried first. If it fails, a MILP finds the fewest changes.

    Args:
        choices: The links, and the channels that each may have.
        preferred: Shape (ways,): the index of the channel that each link should have, or −1.
        max_channels: The most channels that may be used.
        context: The source of randomness and of stop requests.

    Returns:
        Shape (ways,): each link's channel index. `None` if there is no assignment.
    """
    greedy = _greedy(choices, preferred, max_channels)
    return _by_milp(choices, preferred, max_channels, context) if greedy is None else greedy


def _greedy(choices: Choices, preferred: IntArray, max_channels: int) -> IntArray | None:
    """Assign the links one at a time, and return `None` if one is left without a channel.

    Links with only one possible channel go first, and then those whose preferred one is allowed.
    """
    allowed, interfaces = choices.top_rate_index >= 0, choices.interfaces
    radios, dishes = choices.radios, choices.dishes
    links, channels = allowed.shape
    tuned = np.zeros((len(radios), channels), dtype=np.bool_)  # By interface and channel.
    in_use = np.zeros(channels, dtype=np.bool_)
    channel_index = np.full(links, -1)
    may_have_preferred = (preferred >= 0) & allowed[np.arange(links), preferred]
    for link in np.lexsort((~may_have_preferred, allowed.sum(axis=1) > 1)):
        ends = interfaces[link]
        has_spare_radio = tuned[ends].sum(axis=1) < radios[ends]
        fits = np.where(tuned[ends], ~dishes[ends, None], has_spare_radio[:, None]).all(axis=0)
        fits &= allowed[link] & (in_use | (in_use.sum() < max_channels))
        if not fits.any():
            return None
        merit = tuned[ends].sum(axis=0) + _IN_USE_MERIT * in_use
        merit += _PREFERRED_MERIT * (np.arange(channels) == preferred[link])
        channel_index[link] = best = np.where(fits, merit, -1).argmax()
        tuned[ends, best] = in_use[best] = True
    return channel_index


def _by_milp(
    choices: Choices, preferred: IntArray, max_channels: int, context: Context
) -> IntArray | None:
    """Find the assignment in which the fewest links miss their preferred channel."""
    from pulp import lpSum

    milp, takes = channel_program(choices, max_channels)
    milp += lpSum(
        variable
        for way, options in enumerate(takes)
        for channel, variable in options.items()
        if channel != preferred[way]
    )
    for options in takes:
        milp += lpSum(options.values()) == 1
    any_will_do = context.should_stop() or bool((preferred < 0).all())
    without_time_limit = Context(rng=context.rng)  # A late plan is better than none.
    outcome = solve_milp(milp, without_time_limit, first_feasible=any_will_do)
    return channels_taken(takes) if outcome.status in ("optimal", "feasible") else None


def channel_program(choices: Choices, max_channels: int) -> tuple[Any, list[dict[int, Any]]]:
    """Build the constraints of a MILP that keeps to the radios and to `max_channels`.

    The caller adds the objective, and says which links must take a channel.

    Returns:
        The PuLP program, and its binary variables. `takes[way][channel_index]` is 1 if that link is
        built on that channel. It exists only where the link may have the channel.
    """
    from pulp import lpSum

    milp, interfaces = new_milp(), choices.interfaces.tolist()
    radios, dishes = choices.radios, choices.dishes

    def binary(name: str, *key: int) -> Any:
        return milp.add_variable(f"{name}_{'_'.join(map(str, key))}", cat="Binary")

    takes: list[dict[int, Any]] = [{} for _ in interfaces]
    links_on = defaultdict(list)  # The variables in `takes`, by interface and channel.
    for way, channel in np.argwhere(choices.top_rate_index >= 0).tolist():
        takes[way][channel] = binary("takes", way, channel)
        for interface in interfaces[way]:
            links_on[interface, channel].append(takes[way][channel])
    in_use = [binary("used", channel) for channel in range(len(choices.numbers))]
    milp += lpSum(in_use) <= min(max_channels, len(in_use))

    tunings = defaultdict(list)  # By interface: one variable for each channel that it may have.
    for (interface, channel), links in links_on.items():
        tuned = binary("tuned", interface, channel)
        tunings[interface].append(tuned)
        milp += tuned <= in_use[channel]
        # Dishes allow one link on a channel. Other antennas allow any number.
        groups = [links] if dishes[interface] else [[link] for link in links]
        for group in groups:
            milp += lpSum(group) <= tuned
    for interface, variables in tunings.items():
        milp += lpSum(variables) <= int(radios[interface])
    return milp, takes


def channels_taken(takes: list[dict[int, Any]]) -> IntArray:
    """Return each link's channel index in a solved `channel_program`, or −1 if it is not built."""

    def taken(options: dict[int, Any]) -> int:
        return next((index for index, variable in options.items() if variable.varValue > 0.5), -1)

    return np.array([taken(options) for options in takes])
