"""Fill the small holes in a grid of heights."""

import numpy as np

from chanassign_terrain.rasters import Heights

LARGEST_VOID_KM2 = 1.0

_MOST_PASSES = 200


def fill_voids(heights_m: Heights, spacing_m: float) -> int:
    """Fill each small void from its rim inward, by its neighbors' mean. Return the count."""
    from scipy import ndimage

    if not np.isnan(heights_m).any():
        return 0
    voids, filled = ndimage.label(np.isnan(heights_m))[0], 0
    small = np.bincount(voids.ravel()) * spacing_m**2 <= LARGEST_VOID_KM2 * 1e6
    for number, box in enumerate(ndimage.find_objects(voids), start=1):
        if not small[number] or box is None:
            continue
        around = tuple(slice(max(0, side.start - 1), side.stop + 1) for side in box)
        part, left = heights_m[around], voids[around] == number
        for _ in range(_MOST_PASSES):
            known = ~np.isnan(part)
            total, count = (
                ndimage.correlate(each, np.ones((3, 3)), mode="constant")
                for each in (np.where(known, part, 0.0), 1.0 * known)
            )
            if not (rim := left & (count > 0)).any():
                break
            part[rim], left, filled = total[rim] / count[rim], left & ~rim, filled + int(rim.sum())
    return filled
