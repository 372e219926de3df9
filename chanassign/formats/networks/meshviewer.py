"""Freifunk's meshviewer.json. Only links of type `wifi` are radio links."""

from typing import Any

from chanassign.formats.parsing.records import Listing, flattened, items, mapping
from chanassign.model.errors import counted


def read(document: dict[str, Any], listing: Listing) -> None:
    """List the routers and their links. A router that is offline still needs its channels."""
    nodes = [flattened(node) for node in items(document.get("nodes"))]
    for number, node in enumerate(nodes, start=1):
        node.pop("gateway", None)  # The id of the gateway that it uses, not whether it is one.
        listing.add_site(f"node {number}", node)
    for number, link in enumerate(map(mapping, items(document.get("links"))), start=1):
        wired = {} if link.get("type", "wifi") == "wifi" else {"medium": "wired"}
        listing.add_link(f"link {number}", link | wired)
    if offline := sum(node.get("is_online") is False for node in nodes):
        listing.notices.append(f"Read {counted(offline, 'offline router')} like the others.")
