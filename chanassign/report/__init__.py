"""Summaries of results for people to read. The command line, notebooks and writers share them.

- `summary.py`: a plan's summary, as labeled lines.
- `tables.py`: `Table`, which lays out text for a terminal, Markdown, LaTeX or HTML.
- `pattern.py`: an antenna's radiation pattern, with its peak gain and beamwidth.
- `notebook.py`: the view of a plan or a comparison in a notebook.
"""
