"""The conversion of a reader's raw rows into a `Network`, which is the same for every format.

Start with `read_network.py`, which runs these steps in order:

1. `column_choices.py` assigns each `--column` choice to the table that it is meant for.
2. `listing.py` matches the cells of each row to fields, which gives a `Listing` of `Record`
   objects.
3. `sites.py` turns the records of sites into nodes. `coordinates.py` parses their positions.
4. `projection.py` drops outliers, merges sites that coincide, and projects them onto a plane.
5. `sectors.py` reads the table of sectors.
6. `links.py` turns the records of links into existing links. `drawn_links.py` finds the ends of
   lines on a map, and `cables.py` collects the wired links.
7. `scans.py` reads channel scans.

`read_table.py` reads any other table, for sectors, scans and plugins.
"""
