"""HTML for the Learn tab. Equations become MathML, which browsers typeset with no script or network."""

import re
from html import escape

from latex2mathml.converter import convert

from irs_dash.app.page.controls import button
from irs_dash.resources import LESSONS, asset


def learn_html() -> str:
    def typeset(match: re.Match[str]) -> str:
        return convert(match[2], display="block" if match[1] == "$$" else "inline")

    lessons = "".join(
        f'<li><a href="lessons/{name}" target="_blank" rel="noopener" data-lesson>{escape(title)}</a>'
        f"{button('Notebook', 'Download this lesson for Jupyter', download=name, suffix='ipynb')}</li>"
        for name, title in LESSONS.items()
    )
    return re.sub(r"(\$\$?)(.+?)\1", typeset, asset("learn.html"), flags=re.DOTALL).replace(
        "<!-- lessons -->", lessons
    )
