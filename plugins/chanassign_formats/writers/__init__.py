"""One file for each data format that a plan can be written in, and what they share.

The shared files are `properties`, `palette` and `wedges`; `settings`, `router_notes` and
`router_readme` are parts of `devices`. Register a new format in `chanassign_formats/__init__.py`.
Pictures and the web page are written in `chanassign_maps`.
"""
