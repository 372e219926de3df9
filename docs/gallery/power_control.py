"""A refiner that saves channels by iterative power control, after Foschini and Miljanic."""

import attrs
import numpy as np

from chanassign import hookimpl


def settled_mw(links, physics):
    """Return powers at which all the links can use one channel, or `None` if none are found."""
    power_mw = needed_mw = physics.link_budget(links).needed_mw
    for _ in range(20):
        load = physics.load(attrs.evolve(links, tx_power_mw=power_mw))
        total_load = load.sum(axis=1, where=~np.eye(len(links), dtype=bool))
        if total_load.max() < 0.999:
            return power_mw
        # A link's budget grows with its power, so raise each overloaded link in proportion.
        power_mw = np.maximum(power_mw, power_mw * total_load * 1.05)
        if (power_mw > 100 * needed_mw).any():
            break
    return None


class PowerControl:
    """Color again by first fit, raising powers by up to 20 dB to make room on a channel."""

    def refine(self, problem):
        draft, physics = problem.draft, problem.physics
        links = draft.links(physics.radio)
        channel, power_mw = np.full(len(links), -1), np.zeros(len(links))
        for link in np.argsort(-draft.channel):
            for option in range(len(links)):
                group = np.append(np.flatnonzero(channel == option), link)
                if (found_mw := settled_mw(links[group], physics)) is not None:
                    channel[link], power_mw[group] = option, found_mw
                    break
        return attrs.evolve(draft, channel=channel, tx_power_mw=power_mw)


@hookimpl
def chanassign_refiners(register):
    register("power-control", PowerControl)
