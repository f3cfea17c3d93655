"""Puts all of a problem's rules on a model."""

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.measures import Measures
from albcore.engines.cpsat.placement import post_placement
from albcore.engines.cpsat.raw import RawModel
from albcore.engines.cpsat.sums import at_most


def post_rules(model: LineModel, *, line_limits: bool = True) -> Measures:
    """Post the rules, and return the means to state an objective. Repair leaves out the line caps and ceilings."""
    raw = RawModel(model)
    measures = Measures(model, raw)
    post_placement(model)
    measures.post_station_caps()
    for amount, most in measures.line_limits(held=True) if line_limits else ():
        at_most(model.cp, amount, most)
    raw.post_rules()
    return measures
