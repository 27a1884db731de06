"""A lesson's own scenario, questions and answers, read from its notebook."""

import re

import nbformat

import irs_dash as irs
from irs_dash.resources import LESSONS, NOTEBOOKS


class Lesson:
    def __init__(self, number):
        name = list(LESSONS)[number - 1]
        cells = nbformat.read(NOTEBOOKS / "lessons" / f"{name}.ipynb", 4).cells
        self.text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        self.code = [cell.source for cell in cells if cell.cell_type == "code"]
        (self.figure,) = (source for source in self.code if "irs.Dashboard(" in source)
        self.scenario = eval(re.search(r"irs\.Scenario\(.*?\)", self.figure)[0])
        self.controls = eval(re.search(r"controls=(\[.*?\])", self.figure)[1])
        self.questions = re.findall(r"\*\*\d\.\*\* (.*)", self.text)
        self.answers = re.findall(r"</summary>(.*?)</details>", self.text, re.DOTALL)

    def says(self, task, *phrases):
        for phrase in phrases:
            assert phrase in self.answers[task - 1]

    def solve(self, method="exact", **changes):
        return irs.solve(self.scenario.replace(**changes), method)

    def expose(self, **changes):
        return irs.robustness(self.scenario.replace(**changes))


def milliwatts(solution, digits=1):
    return f"{solution.power_w * 1000:.{digits}f}"
