"""Reading networks from files, and reading and writing the plan file.

Every data format but the plan file is a plugin. This package holds what those plugins share. Read
it in this order:

1. `source.py`: `Source`, the input file as a reader sees it. `text.py` decodes its bytes.
2. `records.py`: `Records`, the raw rows of sites and links that a reader returns.
3. `readers.py`: the `Reader` protocol, and the choice of a reader for a file.
4. `tables/`: the interpretation of single headers and cells.
5. `cleanup/`: the conversion of raw rows into a `Network`. It has `read_network`.
6. `plan_file.py`: the plan file. `plan_plugin.py` registers it as a reader and a writer.

`graphs.py` reads plain graphs, `site_rows.py` turns a network back into rows, and `saving.py`
writes files atomically.
"""
