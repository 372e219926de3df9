"""Merge the timelines of independent channels into the slots of one frame."""

import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_exact.flows.program import Flows
from chanassign_standard.first_fit_schedule import Slots, listed_slots

_DECIMALS = 12  # Slot boundaries that agree to this many places are the same.


def slots_of(flows: Flows, domain: IntArray) -> Slots:
    """Return a solution as slots. Each domain's sets follow each other, and fill the frame."""
    sets = flows.sets & (flows.flow_mbps != 0)
    domain_of_set = np.where(sets.any(axis=1), domain[sets.argmax(axis=1)], -1)
    timelines = [
        _timeline(sets[domain_of_set == each], flows.share[domain_of_set == each])
        for each in np.unique(domain_of_set[domain_of_set >= 0])
    ]
    boundaries = np.unique(np.concatenate([[0.0], *(ends for _, ends in timelines)]))
    active = np.zeros((len(boundaries) - 1, len(domain)), dtype=np.bool_)
    for own_sets, ends in timelines:
        active |= own_sets[ends.searchsorted(boundaries[1:])]
    return listed_slots(np.diff(boundaries), active)


def _timeline(sets: BoolArray, share: FloatArray) -> tuple[BoolArray, FloatArray]:
    """Return a domain's sets and the time at which each ends.

    A set that another one contains gives its time to that one. The order keeps each link's slots
    together where it can.
    """
    size = sets.sum(axis=1)
    is_within = sets.astype(np.float32) @ sets.T.astype(np.float32) == size[:, None]
    largest_superset = np.where(is_within, size, -1).argmax(axis=1)
    share = np.bincount(largest_superset, share, len(sets)).astype(np.float64)
    sets, share = sets[share > 0], share[share > 0]
    busiest_last = np.argsort(share @ sets, kind="stable")
    order = np.lexsort(~sets[:, busiest_last].T)
    return sets[order], np.round(share[order].cumsum() / share.sum(), _DECIMALS)
