"""Plain JSON: a list of sites, or an object with `sites` or `nodes`, and `links` or `edges`."""

from chanassign.formats.parsing.records import Listing, flattened, items, mapping
from chanassign.model.errors import InputError


def read(document: object, listing: Listing) -> None:
    """List the objects. In a bare list, those with a source and a target are links."""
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
        add = listing.add_link if {"source", "target"} <= site.keys() else listing.add_site
        add(f"item {number}", site)
    for number, link in enumerate(map(flattened, links), start=1):
        listing.add_link(f"link {number}", link)
