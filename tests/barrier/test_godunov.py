"""Godunov's scheme: its convergence, its CFL check and its honesty."""

import math

import pytest

import epitempo
from epitempo import Cosine, SolverError, Steps

PAPER = {"transmission": 20, "recovery": 5, "season": Cosine(period=1, amplitude=0.5)}


@pytest.mark.parametrize("step", [0.01, 0.001])
@pytest.mark.parametrize(
    "season",
    [None, Cosine(period=5, amplitude=0.5), Cosine(period=0.2, amplitude=1), Steps(period=7, values=[1] * 5 + [0] * 2)],
)
def test_it_converges_to_the_least_action_at_a_step_of_its_own(season, step):
    inputs = {"transmission": 3, "recovery": 1, "season": season}
    least, found = epitempo.barrier(**inputs).barrier, epitempo.barrier(**inputs, method="godunov", space_step=step)
    # Each cell adds Δx² over the speed, which vanishes at both ends of the path: hence the logarithm.
    assert 0 < abs(found.barrier - least) <= step * math.log(1 / step)
    assert abs(found.barrier / least - 1) <= found.error_estimate


def test_a_step_that_breaks_the_cfl_condition_raises():
    with pytest.raises(SolverError, match=r"time_step 0\.002 breaks the CFL condition"):
        epitempo.barrier(**PAPER, method="godunov", time_step=0.002)


def test_a_trough_deeper_than_the_grid_raises():
    with pytest.raises(SolverError, match="shorten space_step"):
        epitempo.barrier(transmission=2, recovery=1, season=Steps(period=30, values=[1, 0]), method="godunov")
