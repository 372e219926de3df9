"""Tell the user when an antenna is treated as a dish only because it does not say what it is."""

from collections.abc import Iterator
from contextlib import contextmanager

from chanassign.base.errors import NoPlanError, StrategyError
from chanassign.hooks.recipe import Recipe
from chanassign.hooks.stage import SITE_ANTENNA
from chanassign.model.network.network import Network


def presumed_dishes(recipe: Recipe, network: Network) -> Iterator[str]:
    """Yield a notice for each antenna in use without `serves_many`, if links share channels."""
    if not recipe.shares:
        return
    in_use = {node.antenna for node in network.nodes}
    for antenna in (recipe["antenna"], *recipe.every(SITE_ANTENNA)):
        if antenna.record.spec in in_use and not antenna.states("serves_many"):
            yield (
                f"The antenna {antenna.record.name!r} does not declare serves_many, so it is "
                "treated as a dish, whose links each need a radio and a channel of their own. "
                "Set serves_many = True if one radio can serve many links through it, as "
                "through an omni or a steered array, or False if it is a dish."
            )


@contextmanager
def naming_presumed_dishes(recipe: Recipe, network: Network) -> Iterator[None]:
    """Add the notices of `presumed_dishes` to a `NoPlanError`, or to an error about a dish."""
    try:
        yield
    except (NoPlanError, StrategyError) as error:
        notices = " ".join(presumed_dishes(recipe, network))
        if notices and (isinstance(error, NoPlanError) or "dish" in str(error)):
            error.args = (f"{str(error).rstrip('.')}. {notices}",)
        raise
