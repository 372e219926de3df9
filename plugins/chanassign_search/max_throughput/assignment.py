"""Give some links channels that keep to the rules and the radios, near those that are wanted."""

from collections import defaultdict
from typing import Any

import numpy as np

from chanassign import Context
from chanassign.toolkit import IntArray, new_milp, solve_milp
from chanassign_search.max_throughput.choices import Choices


def assigned(choices: Choices, wanted: IntArray, most: int, context: Context) -> IntArray | None:
    """Return each way's place among the channels, using at most `most` of those; or `None`.

    `wanted` has the place that each would like, or −1. If taking the links in turn fails, a MILP
    finds the fewest changes.
    """
    place = _in_turn(choices, wanted, most)
    return _by_milp(choices, wanted, most, context) if place is None else place


def _in_turn(choices: Choices, wanted: IntArray, most: int) -> IntArray | None:
    """The links with the least choice go first. Each prefers channels that its ends have."""
    allowed, ends = choices.top_rate_index >= 0, choices.interfaces
    radios, dishes = choices.radios, choices.dishes
    tuned = np.zeros((len(radios), len(choices.numbers)), dtype=np.bool_)
    place, in_use = np.full(len(ends), -1), np.zeros(len(choices.numbers), dtype=np.bool_)
    content = (wanted >= 0) & allowed[np.arange(len(ends)), wanted]
    for link in np.lexsort((~content, allowed.sum(axis=1) > 1)):
        have, full = tuned[ends[link]], tuned[ends[link]].sum(axis=1) >= radios[ends[link]]
        fits = np.where(have, ~dishes[ends[link], None], ~full[:, None]).all(axis=0)
        fits &= allowed[link] & (in_use | (in_use.sum() < most))
        if not fits.any():
            return None
        merit = have.sum(axis=0) + in_use / 2 + 3 * (np.arange(len(fits)) == wanted[link])
        place[link] = np.where(fits, merit, -1).argmax()
        tuned[ends[link], place[link]] = in_use[place[link]] = True
    return place


def _by_milp(choices: Choices, wanted: IntArray, most: int, context: Context) -> IntArray | None:
    from pulp import lpSum

    milp, takes = channel_program(choices, most)
    milp += lpSum(
        each for way, own in enumerate(takes) for place, each in own.items() if place != wanted[way]
    )
    for own in takes:
        milp += lpSum(own.values()) == 1
    unhurried = Context(rng=context.rng)  # A late plan is better than none.
    outcome = solve_milp(
        milp, unhurried, first_feasible=context.should_stop() or bool((wanted < 0).all())
    )
    return places_taken(takes) if outcome.status in ("optimal", "feasible") else None


def channel_program(choices: Choices, most: int) -> tuple[Any, list[dict[int, Any]]]:
    """Return a MILP that keeps to the radios and to `most` channels, and its binary variables.

    Each way has a variable for each channel that it may take, by the channel's place. The caller
    says which ways must take one, and adds the objective.
    """
    from pulp import lpSum

    milp, ends = new_milp(), choices.interfaces.tolist()
    radios, dishes = choices.radios, choices.dishes

    def binary(name: str, *key: int) -> Any:
        return milp.add_variable(f"{name}_{'_'.join(map(str, key))}", cat="Binary")

    takes: list[dict[int, Any]] = [{} for _ in ends]
    on_radio, of_interface = defaultdict(list), defaultdict(list)
    for way, place in np.argwhere(choices.top_rate_index >= 0).tolist():
        takes[way][place] = binary("takes", way, place)
        for interface in ends[way]:
            on_radio[interface, place].append(takes[way][place])
    in_use = [binary("used", place) for place in range(len(choices.numbers))]
    milp += lpSum(in_use) <= min(most, len(in_use))
    for (interface, place), links in on_radio.items():
        of_interface[interface].append(tuned := binary("tuned", interface, place))
        milp += tuned <= in_use[place]
        for together in [links] if dishes[interface] else ([each] for each in links):
            milp += lpSum(together) <= tuned
    for interface, own in of_interface.items():
        milp += lpSum(own) <= int(radios[interface])
    return milp, takes


def places_taken(takes: list[dict[int, Any]]) -> IntArray:
    """Shape (ways,): the place of each one's channel in a solved `channel_program`, or −1."""
    return np.array(
        [next((place for place, each in own.items() if each.varValue > 0.5), -1) for own in takes]
    )
