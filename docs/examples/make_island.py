"""Write the invented island of the planning guide: its ground, its sites and its sectors."""

import zipfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
HILLS = [  # Kilometers east and north of the middle, height in meters, and width in kilometers.
    (-3.0, -1.5, 330, 1.3),
    (0.2, 0.6, 420, 1.1),
    (3.2, -0.8, 300, 1.4),
    (-1.2, 3.2, 260, 1.2),
    (0.8, -3.0, 190, 1.0),
]


def ground_m(east_km, north_km):
    """Return the height of the hills, on a low plain that falls to the sea."""
    plain_m = 90 - 2.2 * (east_km**2 + north_km**2)
    hills_m = sum(
        height * np.exp(-((east_km - x) ** 2 + (north_km - y) ** 2) / width**2)
        for x, y, height, width in HILLS
    )
    ripples_m = 12 * np.sin(3.1 * east_km + north_km) * np.cos(2.3 * north_km - east_km)
    return (plain_m + hills_m + ripples_m).clip(0)


def place(east_km, north_km):
    """Return a latitude and a longitude, as two cells."""
    return f"{-44.5 + north_km / 111.1:.5f},{-119.5 + east_km / 79.5:.5f}"


steps = np.linspace(-0.5, 0.5, 1201)
tile = ground_m(79.5 * steps, -111.1 * steps[:, None]).round().astype(">i2")
with zipfile.ZipFile(HERE / "S45W120.hgt.zip", "w") as archive:
    archive.writestr(zipfile.ZipInfo("S45W120.hgt"), tile.tobytes(), zipfile.ZIP_DEFLATED)

sites = ["id,lat,lon,height_m,radios,gateway"]
sectors = ["site,bearing_deg,beamwidth_deg"]
for number, (x, y, *_) in enumerate(HILLS, start=1):
    sites.append(f"mast-{number},{place(x, y)},20,3,{'yes' * (number == 2)}")
    sectors += [f"mast-{number},{bearing},120" for bearing in (0, 120, 240)]
farms = np.random.default_rng(1).uniform(-5, 5, (200, 2))
for number, (x, y) in enumerate(farms[ground_m(*farms.T) > 20][:25], start=1):
    sites.append(f"farm-{number},{place(x, y)},6,1,")
(HERE / "island.csv").write_text("\n".join(sites) + "\n")
(HERE / "island-sectors.csv").write_text("\n".join(sectors) + "\n")
