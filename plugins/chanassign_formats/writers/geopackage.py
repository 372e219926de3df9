"""GeoPackage 1.2, with a layer each for sites, links and sectors."""

import sqlite3
import struct
from collections import defaultdict
from contextlib import closing
from typing import Any

import numpy as np

from chanassign import Network, WriteProblem
from chanassign_formats.readers.geopackage import quoted
from chanassign_formats.writers.geojson import features
from chanassign_formats.writers.properties import require_degrees

_WGS_84 = 4326
_LAYERS = {"Point": "sites", "LineString": "links", "Polygon": "sectors"}
_CODES = {"Point": 1, "LineString": 2, "Polygon": 3}
_MULTI = 3  # What a collection adds to the code of its members.
_NO_DATE = "1970-01-01T00:00:00.000Z"  # So that one plan always gives the same bytes.
_SCHEMA = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT
);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id)
);
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name)
);
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""


class GeoPackage:
    """Write a GeoPackage for a GIS, with one layer each for sites, links and sectors."""

    endings = (".gpkg",)

    def check(self, network: Network) -> None:
        require_degrees(network, "GeoPackage")

    def write(self, problem: WriteProblem) -> bytes:
        import pyproj

        layers = defaultdict(list)
        for feature in features(problem.plan):
            layers[feature["geometry"]["type"].removeprefix("Multi")].append(feature)
        wkt = pyproj.CRS.from_epsg(_WGS_84).to_wkt("WKT1_GDAL")
        with closing(sqlite3.connect(":memory:")) as database:
            database.executescript(_SCHEMA)
            _insert(database, "gpkg_spatial_ref_sys", "WGS 84", _WGS_84, "EPSG", _WGS_84, wkt, None)
            for kind, members in layers.items():
                _add_layer(database, kind, members)
            database.commit()
            return database.serialize()


def _add_layer(database: sqlite3.Connection, kind: str, members: list[dict[str, Any]]) -> None:
    """Add a layer. If the 180th meridian splits any shape, all its shapes become collections."""
    name, shapes = _LAYERS[kind], [_pieces(each["geometry"]) for each in members]
    multi = any(len(pieces) > 1 for pieces in shapes)
    shape_type = (f"Multi{kind}" if multi else kind).upper()
    rows = [each["properties"] for each in members]
    headers = list(dict.fromkeys(header for row in rows for header in row))
    taken = {"fid", "geom"}
    columns = "".join(
        f", {quoted(_unique_column(header, taken))} {_sql_type([row.get(header) for row in rows])}"
        for header in headers
    )
    key = "fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"
    database.execute(f"CREATE TABLE {name} ({key}, geom {shape_type}{columns})")
    for row, pieces in zip(rows, shapes, strict=True):
        _insert(database, name, None, _blob(kind, pieces, multi), *map(row.get, headers))
    points = np.vstack([np.reshape(piece, (-1, 2)) for pieces in shapes for piece in pieces])
    bounds = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]
    _insert(database, "gpkg_contents", name, "features", name, "", _NO_DATE, *bounds, _WGS_84)
    _insert(database, "gpkg_geometry_columns", name, "geom", shape_type, _WGS_84, 0, 0)


def _insert(database: sqlite3.Connection, table: str, *cells: object) -> None:
    plain = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    database.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(cells))})", plain)


def _unique_column(header: str, taken: set[str]) -> str:
    """Return a column name that is not yet taken. SQL ignores the case of names."""
    while header.lower() in taken:
        header += "_"
    taken.add(header.lower())
    return header


def _sql_type(cells: list[object]) -> str:
    filled = [cell for cell in cells if cell is not None]
    for name, types in (("BOOLEAN", bool), ("INTEGER", int), ("DOUBLE", (int, float))):
        if all(isinstance(cell, types) for cell in filled):
            return name
    return "TEXT"


def _pieces(geometry: dict[str, Any]) -> list[Any]:
    is_multi = geometry["type"].startswith("Multi")
    return list(geometry["coordinates"]) if is_multi else [geometry["coordinates"]]


def _blob(kind: str, pieces: list[Any], multi: bool) -> bytes:
    """Return GeoPackage's header, with no bounds, and then little-endian well-known binary."""
    header = struct.pack("<2sBBi", b"GP", 0, 1, _WGS_84)
    collection = struct.pack("<BII", 1, _CODES[kind] + _MULTI, len(pieces)) if multi else b""
    members = (struct.pack("<BI", 1, _CODES[kind]) + _packed(piece) for piece in pieces)
    return header + collection + b"".join(members)


def _packed(nested: Any) -> bytes:
    """Encode a point as its two numbers, or a list as its length and then its members."""
    if not isinstance(nested[0], list):
        return struct.pack("<2d", *nested)
    return struct.pack("<I", len(nested)) + b"".join(map(_packed, nested))
