"""One measured comparison."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`ours` beside `theirs`, to be `at_most` times as much, or `faster` times less."""

    work: str
    ours: float
    theirs: float
    unit: str
    at_most: float | None = None
    faster: float | None = None

    @property
    def is_met(self):
        return (
            self.theirs >= self.faster * self.ours if self.faster else self.ours <= self.at_most * self.theirs
        )

    def __str__(self):
        if self.faster:
            verdict = f"{self.theirs / self.ours:,.0f} times faster (target {self.faster:,})"
        else:
            verdict = f"{self.ours / self.theirs:.2f} times (target at most {self.at_most})"
        figures = f"{self.ours:,.4g} beside {self.theirs:,.6g} {self.unit}"
        return f"{'met   ' if self.is_met else 'MISSED'} {self.work}: {figures}, {verdict}"
