"""The interpretation of tables as people write them: headers, cells and units.

Nothing here builds a network; `formats/cleanup` does that with these parts. A *header* is a
column's title as it is written, and a *field* is what the column means, such as `lat`.

Finding a table and its columns, in reading order:

- `fields.py`: the fields of sites and links, and the headers that match each.
- `sheets.py`: `Sheet`, which is a header and the data rows under it.
- `delimited.py`: reading and writing CSV and its relatives.
- `two_rows.py`: headers that take up two rows.
- `companions.py`: values that are spread over several columns.
- `unused.py`: notices about the columns that nothing reads.

Parsing a cell:

- `values.py`: numbers, angles, names and booleans.
- `units.py`: units and hemispheres.
- `positions.py`: two coordinates in one cell.
- `pins.py`: channels, by number or by frequency.
- `meanings.py`: the words for a site's role, and for a link's medium and status.
- `crs.py`: coordinate reference systems.
"""
