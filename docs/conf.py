"""Sphinx's settings for the manual, which scripts/docs builds."""

import re
from pathlib import Path

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

project = html_title = "mcmhd"
extensions = ["myst_parser", "sphinx_copybutton"]
exclude_patterns = ["example"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
# The manual's quotes and dashes are part of commands.
smartquotes = False
html_theme = "furo"
html_show_copyright = html_copy_source = False
html_static_path = html_css_files = ["site.css"]
html_math_renderer = "mathml"

PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


def link_within_site(app: Sphinx, included: Path, page: str, text: list[str]) -> None:
    """The README and the guide for contributors lie outside this folder, and their links start from there."""

    def on_site(target: str) -> str:
        return target.removeprefix("docs/") if target.startswith("docs/") else PAGES.get(target, f"../{target}")

    text[0] = re.sub(r"\]\(([^)#:]+)(?=[)#])", lambda link: "](" + on_site(link[1]), text[0])


def write_formula(writer: HTML5Translator, formula: nodes.Element) -> None:
    """Browsers draw MathML themselves, so a formula needs neither a script nor the network."""
    is_block = isinstance(formula, nodes.math_block)
    mathml = tex2mathml(formula.astext(), as_block=is_block)
    writer.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("include-read", link_within_site)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
