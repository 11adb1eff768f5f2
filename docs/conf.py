"""Sphinx's settings. `make docs` builds the manual into build/docs, and fails on any warning."""

import sys
from pathlib import Path

import propagation

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))

project = "propagation"
release = propagation.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "reference",
]

myst_heading_anchors = 3
myst_enable_extensions = ["deflist"]
default_role = "py:obj"
add_module_names = False
toc_object_entries_show_parents = "hide"
autosummary_generate = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
# The docstrings give each type with its unit, which says more than the annotations do.
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
numpydoc_attributes_as_param_list = True

html_theme = "furo"
html_title = f"propagation {release}"
html_show_copyright = False
html_copy_source = False
