"""Flags that several commands share."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from chanassign.cli.config import load_config
from chanassign.model.errors import InputError


def flag(*names: str, help: str, metavar: str | None = None, **more: Any) -> Any:
    """Declare an option."""
    return typer.Option(*names, help=help, metavar=metavar, **more)


def argument(metavar: str, help: str) -> Any:
    """Declare an argument."""
    return typer.Argument(metavar=metavar, help=help, show_default=False)


Config = Annotated[
    Path | None,
    flag(metavar="FILE", help="Flags in a TOML file.", is_eager=True, callback=load_config),
]
Plugins = Annotated[
    list[Path] | None, flag("--plugin", metavar="FILE.py", help="Load a single-file plugin.")
]
Seed = Annotated[int, flag(metavar="N", help="The same input and seed give the same result.")]
TimeLimit = Annotated[
    float | None, flag(metavar="SECONDS", help="Stop searching then, and keep the best so far.")
]
Outputs = Annotated[
    list[Path] | None,
    flag(
        "--output",
        "-o",
        metavar="FILE",
        help="Write .json, .csv, radios.csv, .html, .png, .svg, .pdf, .geojson, .kml, .netjson or "
        ".graphml. Repeat for more.",
    ),
]
Links = Annotated[Path | None, flag(metavar="FILE", help="Existing links; a channel pins one.")]
Columns = Annotated[
    list[str] | None, flag("--column", metavar="FIELD=HEADER", help="Name an unusual header.")
]
KeepColumns = Annotated[
    list[str] | None,
    flag("--keep-column", metavar="HEADER", help="Keep a column for plugins. Plans will hold it."),
]
Encoding = Annotated[str | None, flag(metavar="NAME", help="The input's code page, as in cp1250.")]
Radios = Annotated[int | None, flag(metavar="N", help="Radios at every site.")]
Elements = Annotated[int | None, flag(metavar="N", help="Array elements at every site.")]
ExtraElements = Annotated[int, flag(metavar="K", help="Elements beyond each site's radios.")]
Gateways = Annotated[
    list[str] | None, flag("--gateway", metavar="ID", help="A gateway, in place of those marked.")
]
Rate = Annotated[
    float | None, flag(metavar="MBPS", help="The link rate. Default: the radio's top.")
]
RadioType = Annotated[
    str | None, flag(metavar="SPEC", help="See `chanassign list radio`. Default: the paper's.")
]
MaxPower = Annotated[float | None, flag(metavar="DBM", help="The most that a radio can transmit.")]
Measures = Annotated[
    list[str] | None,
    flag("--measure", metavar="SPEC", help="See `chanassign list measure`. Repeat for more."),
]
Channels = Annotated[
    str | None,
    flag(
        metavar="LIST_OR_NAME",
        help="Real channels: 36,40,149-165, or COUNTRY-BAND[-outdoor][-no-dfs], as in "
        "es-5ghz-outdoor. See `chanassign list band`, and check your own rules.",
    ),
]
Regdb = Annotated[Path | None, flag(metavar="FILE", help="A newer db.txt of wireless-regdb.")]
Sectors = Annotated[Path | None, flag(metavar="FILE", help="Radios that serve many links each.")]
CellAirtime = Annotated[
    float | None,
    flag(metavar="SHARE", help="Of the time that a sector's links can use. Default: 1."),
]
Crs = Annotated[
    str | None,
    flag("--crs", metavar="NAME", help="The positions' system, such as EPSG:25831, or meters."),
]
RequireAll = Annotated[
    bool, flag("--require-all", help="Refuse to leave out a site that no link can reach.")
]
Files = Annotated[
    Path | None,
    flag("--files", metavar="DIR", help="Where the plan's elevation or other data files are now."),
]


def refuse_overwriting(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse an output that is one of the command's inputs."""
    read = {os.path.realpath(path) for path in inputs if path}
    for path in outputs:
        if path and os.path.realpath(path) in read:
            raise InputError(f"cannot write {path}: it is also an input. Choose another name")
