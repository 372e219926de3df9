"""Schedule links by first fit, under cumulative interference."""

from typing import TypeAlias

import numpy as np

from chanassign.toolkit import LOAD_LIMIT, BoolArray, FloatArray, IntArray

Slots: TypeAlias = list[tuple[float, list[int]]]

_ROUNDING = 1e-10  # Of a link's demand. A smaller remainder gets no slot of its own.


def first_fit_schedule(
    load: FloatArray, demand: FloatArray, order: IntArray
) -> tuple[FloatArray, BoolArray]:
    """Give each link, in turn, its time in the earliest slots that can take it.

    A slot is split where a link needs only a part of it, and the frame grows where no slot fits.

    Args:
        load: Shape (links, links): the load matrix.
        demand: Shape (links,): the time that each link needs, in any one unit.
        order: The indexes of the links to schedule. Those with no demand are passed over.

    Returns:
        The share of each slot, scaled so that they sum to 1, and whether each link transmits in
        each slot, with shape (slots, links).
    """
    order = order[demand[order] > 0]
    load = load[np.ix_(order, order)].clip(max=1.0)
    np.fill_diagonal(load, 0.0)

    # Each link adds at most one slot. `frame` lists the rows in use, in the order of time.
    length, frame = np.zeros(len(order)), np.zeros(0, dtype=np.int64)
    active, received = np.zeros(load.shape, dtype=np.bool_), np.zeros(load.shape)
    for link, needed in enumerate(demand[order]):
        fitting = frame[received[frame, link] < LOAD_LIMIT]
        victims = np.flatnonzero(load[:link, link])
        block = np.ix_(fitting, victims)
        overloaded = active[block] & (received[block] + load[victims, link] >= LOAD_LIMIT)
        fitting = fitting[~overloaded.any(axis=1)]

        ends = length[fitting].cumsum()
        taken = fitting[: ends.searchsorted(needed * (1 + _ROUNDING), side="right")]
        if (remainder := needed - length[taken].sum()) > needed * _ROUNDING:
            new, position = len(frame), len(frame)
            if len(taken) < len(fitting):
                split = fitting[len(taken)]
                length[split] -= remainder
                active[new], received[new] = active[split], received[split]
                position = int(np.flatnonzero(frame == split)[0])
            length[new], frame = remainder, np.insert(frame, position, new)
            taken = np.append(taken, new)
        active[taken, link] = True
        received[taken] += load[:, link]

    slots = np.zeros((len(frame), len(demand)), dtype=np.bool_)
    slots[:, order] = active[frame]
    return length[frame] / length.sum(), slots


def listed_slots(shares: FloatArray, active: BoolArray) -> Slots:
    """Return slots in the form that a scheduling returns. `active` has shape (slots, links)."""
    return [
        (float(share), np.flatnonzero(links).tolist())
        for share, links in zip(shares, active, strict=True)
    ]
