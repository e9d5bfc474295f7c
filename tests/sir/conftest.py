"""References in 40-digit arithmetic, which share no code or variables with the solvers."""

from functools import reduce

import mpmath as mp
import pytest

START = ("population", None), ("initial_infected", 1), ("initial_immune", 0)
ORDER = 24  # of each Taylor series


def start_of(inputs):
    N, cases, immune = (mp.mpf(inputs.get(key, default)) for key, default in START)
    return N, (N - cases - immune) / N, cases / N


@pytest.fixture(scope="session")
def quadrature():
    """The SIR peak date and height from the paper's integral (1), with the distance to its pole on a log scale."""

    @mp.workdps(40)
    def quadrature(inputs):
        _, s0, i0 = start_of(inputs)
        a, rho = mp.mpf(inputs["transmission"]), mp.mpf(inputs["recovery"]) / inputs["transmission"]

        def infected(s):
            return s0 + i0 - s + rho * mp.log(s / s0)

        def integrand(w):
            s = s0 + i0 - mp.exp(w)
            return mp.exp(w) / (a * s * infected(s))

        return float(mp.quad(integrand, mp.linspace(mp.log(i0), mp.log(s0 + i0 - rho), 4))), float(infected(rho))

    return quadrature


@pytest.fixture(scope="session")
def taylor():
    """S, E and I over time, in people, by Taylor series on the equations as they are written."""

    def taylor(inputs):
        with mp.workdps(40):
            N, s0, i0 = start_of(inputs)
        a, b, L = inputs["transmission"], inputs["recovery"], inputs.get("latent_period", 0)
        pieces = [(0, series(a, b, L, s0, mp.mpf(0), i0))]

        @mp.workdps(40)
        def state(time):
            while True:
                start, terms = next(piece for piece in reversed(pieces) if piece[0] <= time)
                reach = float(min((1e-22 * abs(c[0] / c[-1])) ** (1 / ORDER) for c in terms if c[0] and c[-1]))
                if time <= start + reach:
                    return [N * value_at(c, time - start) for c in terms]
                pieces.append((start + mp.mpf(reach), series(a, b, L, *(value_at(c, reach) for c in terms))))

        return state

    return taylor


def value_at(terms, time):
    return reduce(lambda total, term: total * time + term, reversed(terms))


@mp.workdps(40)
def series(a, b, L, *state):
    S, E, I = ([value] for value in state)
    for k in range(ORDER):
        incidence = a * mp.fdot(S, I[::-1])
        onset = E[k] / L if L else incidence
        S.append(-incidence / (k + 1))
        E.append((incidence - onset) / (k + 1))
        I.append((onset - b * I[k]) / (k + 1))
    return S, E, I
