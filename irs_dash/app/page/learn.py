"""The Learn tab. Its equations are in a stock widget, which the host typesets with the lessons' MathJax."""

from html import escape

import ipywidgets

from irs_dash.app.page.cards import cards
from irs_dash.app.page.controls import button
from irs_dash.app.views.catalogue import TAB_VIEWS
from irs_dash.resources import LESSONS, asset


def learn_html() -> str:
    lessons = "".join(
        f'<li><a href="lessons/{name}" target="_blank" rel="noopener" data-lesson>{escape(title)}</a>'
        f"{button('Notebook', 'Download this lesson for Jupyter', download=name, suffix='ipynb')}</li>"
        for name, title in LESSONS.items()
    )
    page = asset("learn.html").replace("<!-- lessons -->", lessons)
    return page.replace("<!-- picture -->", cards(TAB_VIEWS["learn"]))


class Theory(ipywidgets.HTMLMath):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(asset("theory.html"))

    def close(self) -> None:
        # ipywidgets makes these two for each widget, and leaves them open.
        self.layout.close()
        self.style.close()
        super().close()
