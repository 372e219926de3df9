import numpy as np
import pytest

from chanassign import Context, InputError
from chanassign.toolkit import check_solver, new_milp, solve_milp


def market_split(rows):
    """Cornuéjols and Dawande's problem: feasible at once, and hopeless to prove from 5 rows up."""
    milp = new_milp()
    weights = np.random.default_rng(0).integers(0, 100, (rows, 10 * rows - 10)).tolist()
    taken = [milp.add_variable(f"x{n:02}", cat="Binary") for n in range(len(weights[0]))]
    slack = [milp.add_variable(f"s{n}", 0) for n in range(rows)]
    milp += sum(slack)
    for row, short in zip(weights, slack, strict=True):
        milp += sum(w * x for w, x in zip(row, taken, strict=True)) + short == sum(row) // 2
    return milp


def test_only_a_proof_is_called_optimal():
    assert solve_milp(market_split(2), Context()).status == "optimal"
    assert solve_milp(market_split(7), Context(time_limit_s=0.5)).status in ("feasible", "unknown")


def test_infeasible():
    milp = new_milp()
    x = milp.add_variable("x", cat="Binary")
    milp += x
    milp += 2 * x == 1
    assert solve_milp(milp, Context()).status == "infeasible"


def test_an_unknown_solver_is_named():
    with pytest.raises(InputError, match="Nonesuch"):
        check_solver("Nonesuch")
