"""An objective in the vocabulary."""

from typing import Annotated

import attrs

import albcore


@attrs.frozen
class WorstStrain(albcore.Objective):
    """Minimise the highest sum of an ergonomic score, in `column`, at any station."""

    column: Annotated[albcore.Column, "The score of each task or option"] = "strain"

    def goal(self, line: albcore.Line) -> albcore.Goal:
        return albcore.Peak(albcore.Measure.of_column(line, self.column))
