"""Sphinx's settings for the documentation site. CONTRIBUTING.md has the command that builds it."""

import os
import sys
from pathlib import Path

os.environ["CHANASSIGN_NO_PLUGINS"] = "1"  # The site describes only the built-in strategies.
sys.path.insert(0, str(Path(__file__).parent))

import chanassign

project = "chanassign"
release = chanassign.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "site_builder.pages",
    "site_builder.api_reference",
    "site_builder.cross_references",
    "site_builder.mathml",
]
exclude_patterns = ["_build", "examples", "gallery/*"]

myst_enable_extensions = ["deflist", "dollarmath", "html_image"]
myst_heading_anchors = 4
myst_dmath_allow_digits = False  # So that a price in dollars is not an equation.
myst_dmath_allow_space = False
smartquotes = False  # It would turn the two hyphens of a flag into a dash.

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_use_type_comments = False
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"chanassign {release}"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
