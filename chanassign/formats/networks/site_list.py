"""Plain JSON: a list of sites, or an object with `sites` or `nodes`, and `links` or `edges`."""

from chanassign.formats.parsing.fields import LINK_FIELDS, SITE_FIELDS
from chanassign.formats.parsing.records import POSITION_FIELDS, Listing, flattened, items, mapping
from chanassign.model.errors import InputError


def read(document: object, listing: Listing) -> None:
    """List the objects. In a bare list, those with two ends are links."""
    lists = {key.casefold(): value for key, value in mapping(document).items()}
    sites = document if isinstance(document, list) else lists.get("sites", lists.get("nodes"))
    links = items(lists.get("links", lists.get("edges")))
    if isinstance(sites, dict):
        sites = [{"id": name} | mapping(site) for name, site in sites.items()]
    if not isinstance(sites, list) and not links:
        raise InputError(
            "the JSON is not a plan, GeoJSON, NetJSON, meshviewer.json or a list of sites"
        )
    for number, site in enumerate(map(flattened, items(sites)), start=1):
        joins = listing.columns.match(LINK_FIELDS, site).keys() >= {"source", "target"}
        placed = not listing.columns.match(SITE_FIELDS, site).keys().isdisjoint(POSITION_FIELDS)
        is_link = joins and (not placed or {"source", "target"} <= site.keys())
        add = listing.add_link if is_link else listing.add_site
        add(f"item {number}", site)
    for number, link in enumerate(map(flattened, links), start=1):
        listing.add_link(f"link {number}", link)
