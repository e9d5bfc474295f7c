import dataclasses
import math

import numpy as np
import pytest

from epitempo import Cosine, InputError, Steps, extinction
from epitempo.papers.bacaer2015.identity import identity
from epitempo.papers.bacaer2015.introduction import introduction
from epitempo.papers.bacaer2015.monodromy import monodromy

PAPER = {"transmission": 20, "recovery": 5}
SEASONS = [Cosine(period=1, amplitude=0.5), Steps(period=1, values=[2, 0, 1]), None]


@pytest.mark.parametrize("season", SEASONS)
def test_the_monodromy_matrix_agrees_while_extinction_is_common(season):
    result = monodromy(population=10, **PAPER, season=season, start=0.2)
    assert math.log(result.monodromy_decay_rate) == pytest.approx(result.log_decay_rate, abs=1e-6)


def test_the_monodromy_matrix_drowns_when_it_is_rare():
    result = monodromy(population=70, **PAPER, season=Cosine(period=1, amplitude=0))
    assert abs(result.monodromy_decay_rate / math.exp(result.log_decay_rate) - 1) > 0.5
    with pytest.raises(InputError, match="population"):
        monodromy(population=3000, **PAPER)


@pytest.mark.parametrize("season", SEASONS)
def test_the_identity_holds(season):
    result = identity(population=45, **PAPER, season=season, start=0.2)
    assert abs(result.ratio - 1) < result.error_estimate < 1e-6


def test_the_identity_exposes_a_wrong_decay_rate(monkeypatch):
    def wrong(inputs, solve=extinction.solve):
        right = solve(inputs)
        return dataclasses.replace(right, log_decay_rate=right.log_decay_rate + 0.01)

    monkeypatch.setattr(extinction, "solve", wrong)
    assert identity(population=20, **PAPER, season=SEASONS[0]).ratio == pytest.approx(math.exp(0.01), abs=1e-4)


def test_introductions_last_in_proportion_to_their_chance_of_taking_hold():
    result = introduction(population=400, **PAPER, season=SEASONS[0], dates=4)
    assert result.date.tolist() == [0, 0.25, 0.5, 0.75]
    assert np.ptp(result.log_mean_time) > 0.3
    assert np.ptp(result.log_mean_time - np.log1p(-result.fade_out_probability)) < 2 / 400
    with pytest.raises(InputError, match="season"):
        introduction(population=400, **PAPER, dates=4)
