"""Writers: one file for each data format in which a plan can be written.

A writer declares its file endings, and returns the file's bytes. Read `netjson` first, because it
is the simplest. The files that formats share are::

    properties     The values that every format gives a site, a link and a sector.
    palette        A color and a dash pattern for each channel.
    wedges         The shape of a sector on a map.

These files are parts of `devices`, which writes router configurations::

    settings       Converts each radio of the plan to OpenWrt's settings.
    router_notes   Warns where those settings fall short of the plan.
    router_readme  The instructions for the installer.

Register a new format in `chanassign_formats/__init__.py`. Pictures and the web page are written in
`chanassign_maps`.
"""
