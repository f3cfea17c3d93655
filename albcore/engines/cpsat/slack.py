"""Lets a model break raw rules at a price, so that a plan which breaks them can be repaired step by step."""

from collections.abc import Iterable
from functools import cache

from ortools.sat.python.cp_model import CpModel

from albcore.engines.cpsat.sums import Sum

_MOST_SLACK = 2**40  # Thousands of these still add up within 64 bits.


def soften(cp: CpModel, indices: Iterable[int]) -> tuple[Sum, list[int]]:
    """Make these constraints breakable, and return how far they are broken, with the constraint of each term.

    A linear constraint counts by the amount that it misses, and any other as one.
    """
    terms, owners = [], []

    @cache
    def bounds(variable: int) -> tuple[int, int]:
        domain = list(cp.proto.variables[variable].domain)
        return domain[0], domain[-1]

    for index in indices:
        constraint = cp.proto.constraints[index]
        guards = constraint.enforcement_literal
        if constraint.has_interval() or any(_is_false(each, bounds(max(each, ~each))) for each in guards):
            continue
        if not constraint.has_linear():
            broken = cp.new_bool_var("")
            constraint.enforcement_literal.append(~broken.index)
            terms.append((1, broken, 1))
            owners.append(index)
            continue
        linear, domain = constraint.linear, list(constraint.linear.domain)
        ends = [
            sorted(weight * end for end in bounds(each))
            for each, weight in zip(linear.vars, linear.coeffs, strict=True)
        ]
        low, high = sum(end[0] for end in ends), sum(end[1] for end in ends)
        if not domain:
            continue
        holes = len(domain) > 2
        for sign, miss in ((1, domain[0] - low), (-1, high - domain[-1])):
            if (top := min(_MOST_SLACK, max(miss, high - low + 1 if holes else 0))) > 0:
                slack = cp.new_int_var(0, top, "")
                linear.vars.append(slack.index)
                linear.coeffs.append(sign)
                terms.append((1, slack, top))
                owners.append(index)
    return Sum(terms), owners


def variables_of(cp: CpModel, index: int) -> list[int]:
    """The variables of a linear or logical constraint. Of any other, only those that enforce it."""
    constraint = cp.proto.constraints[index]
    found = [*constraint.enforcement_literal, *(constraint.linear.vars if constraint.has_linear() else ())]
    for kind in ("bool_or", "bool_and", "at_most_one", "exactly_one"):
        if getattr(constraint, f"has_{kind}")():
            found += getattr(constraint, kind).literals
    return [max(literal, ~literal) for literal in found]


def _is_false(literal: int, bounds: tuple[int, int]) -> bool:
    return bounds == ((0, 0) if literal >= 0 else (1, 1))
