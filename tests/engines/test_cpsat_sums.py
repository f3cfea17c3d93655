import itertools
from random import Random

import pytest
from ortools.sat.python import cp_model

from albcore.engines.cpsat.sums import DigitModel, Sum, at_most, equal, new_squared


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables):
        super().__init__()
        self.variables, self.found = variables, set()

    def on_solution_callback(self):
        self.found.add(tuple(self.value(variable) for variable in self.variables))


@pytest.mark.parametrize("bits", [10, 55, 70, 160])
def test_a_comparison_is_exact_at_any_size(bits):
    rng = Random(bits)
    for _ in range(8):
        weights = [rng.randint(-2, 2) * 2**bits + rng.randint(-3, 3) for _ in range(4)]
        most = sum(rng.sample(weights, 2)) - rng.randint(0, 1)
        cp = DigitModel()
        literals = [cp.new_bool_var("") for _ in weights]
        at_most(cp, Sum.of_literals(zip(weights, literals, strict=True)), most)
        solver, collector = cp_model.CpSolver(), Collector(literals)
        solver.parameters.enumerate_all_solutions = True
        solver.solve(cp, collector)
        picks = itertools.product((0, 1), repeat=4)
        assert collector.found == {each for each in picks if sum(itertools.compress(weights, each)) <= most}


@pytest.mark.parametrize("number", [0, 7, 16_499_999, 2**55 - 12_345])
def test_a_square_is_exact_at_any_size(number):
    cp = DigitModel()
    root, square = new_squared(cp, number + 5)
    equal(cp, root, Sum(constant=number))
    solver = cp_model.CpSolver()
    assert solver.solve(cp) == cp_model.OPTIMAL
    assert sum(weight * solver.value(variable) for weight, variable, _ in square.terms) == number**2
