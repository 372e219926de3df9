"""Path loss over real terrain, and path losses that a survey has measured.

Read the two propagation models first, and then how `terrain` computes a loss::

    measured      The model `measured`, which uses none of the other files.
    terrain       The model `terrain`.
    world         One network on its terrain, with a cache of each path's profile.
    profiles      Compiled loops that sample the heights along each path.
    diffraction   The delta-Bullington method, which converts a profile to a loss.

The other files load elevation data, in this order::

    source        The file or folder that the user names, and its options.
    files         Finds the elevation files. `archives` unpacks zip, tar and gzip files.
    rasters       Opens SRTM tiles and GeoTIFFs. `places` converts their coordinates.
    windows       Finds the part of each raster that lies under the network.
    choosing      Separates elevation models from masks and other layers.
    levels        Converts values to meters, with `units`, and fills holes, with `voids`.
    mosaic        Joins the parts into arrays that a kernel can read.
    plausibility  Warns of heights that are probably not what the user meant.
"""

from chanassign import Register, hookimpl
from chanassign_terrain.measured import Measured
from chanassign_terrain.terrain import Terrain


@hookimpl
def chanassign_propagation(register: Register) -> None:
    """Register the models."""
    register("terrain", Terrain)
    register("measured", Measured)
