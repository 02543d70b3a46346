"""Sphinx's settings. `arima-lab site` copies this file beside the sources that it writes."""

import re

from docutils import nodes
from sphinx.addnodes import pending_xref

project = html_title = "ARIMA Lab"
language = "en"
extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.githubpages",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
]
exclude_patterns = ["files"]  # the downloads and pictures
smartquotes = False  # they would turn an option's two hyphens into a dash

nb_execution_mode = "off"
nb_merge_streams = True
myst_enable_extensions = ["attrs_block", "deflist", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
suppress_warnings = ["myst.header"]  # a slide's heading is ###, even straight after a lesson's title

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries = False
maximum_signature_line_length = 200

html_theme = "sphinx_book_theme"
html_theme_options = {
    "footer_content_items": ["extra-footer.html"],
    "extra_footer": "The code and lessons are under the MIT licence. The data belongs to its publishers.",
    "navbar_persistent": [],  # a second search button
    "search_bar_text": "Search the course",
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["site.css"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_domain_indices = False
copybutton_exclude = ".gp, .go"  # an example's prompts and output
copybutton_selector = "div:not(.output) > div.highlight pre"


def link_names(app, doctree):
    """Make code such as `al.fit` a link to its entry in the reference, if it has one."""
    for code in list(doctree.findall(nodes.literal)):
        name = re.fullmatch(r"al\.([\w.]+)(\(.*\))?", code.astext())
        if name and isinstance(code.parent, nodes.paragraph):
            link = pending_xref(refdomain="py", reftype="obj", reftarget=f"arima_lab.{name[1]}")
            code.parent.replace(code, link)
            link.append(code)


def setup(app):
    app.connect("doctree-read", link_names)
    # A partial build keeps only the words of an unchanged page, and the search needs the glossary's anchors.
    app.connect("env-updated", lambda app, env: ["notebooks/glossary"])
