"""Sphinx settings. tools/build_site.py puts this beside a copy of the pages."""

import re

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.highlighting import lexers

lexers["csv"] = TextLexer()  # Pygments has none, and a warning fails the build

project = html_title = "dengue-lab"
extensions = ["myst_nb"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
mathjax_path = "tex-svg-full.js"
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["lessons.css"]
html_favicon = "static/favicon.svg"
html_show_copyright = html_copy_source = html_use_index = False
templates_path = ["templates"]
exclude_patterns = ["front"]


def choose_template(app: Sphinx, page: str, *_: object) -> str | None:
    return "front.html" if page == "index" else None


def hold_punctuation(app: Sphinx, page: str, template: str, context: dict, *_: object) -> None:
    """A browser may break a line between a formula and its bracket or full stop."""
    formula = r'<span class="math [^>]*>[^<]*</span>'
    formula_and_mark = rf"\({formula}[.,;:?)]*|{formula}[.,;:?)]+"
    unbroken = r'<span class="unbroken">\g<0></span>'
    context["body"] = re.sub(formula_and_mark, unbroken, context.get("body", ""))


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", choose_template)
    app.connect("html-page-context", hold_punctuation)
