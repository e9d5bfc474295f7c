"""Solutions of the SIS chain that share no code with the solvers: whole matrices, in mpmath or through SciPy."""

from itertools import pairwise

import mpmath as mp
import numpy as np
from scipy.integrate import solve_ivp


def exact_for_steps(population, rates, recovery, step, infected=1, digits=60):
    """log(−λ₁), the log mean time and the log quasi-stationary distribution, for one rate after another."""
    N = population
    with mp.workdps(digits):
        survive, time = mp.eye(N), mp.zeros(N, 1)
        for rate in rates:
            Q = mp.zeros(N)
            for n in range(1, N + 1):
                up, down = mp.mpf(rate) * n * (N - n) / N, mp.mpf(recovery) * n
                Q[n - 1, n - 1] = -up - down
                if n < N:
                    Q[n - 1, n] = up
                if n > 1:
                    Q[n - 1, n - 2] = down
            P = mp.expm(Q * step)
            time += survive * mp.lu_solve(Q, (P - mp.eye(N)) * mp.ones(N, 1))
            survive *= P
        mean = mp.lu_solve(mp.eye(N) - survive, time)[infected - 1]
        power = survive
        for _ in range(30):
            power = power * power / mp.norm(power, 1) ** 2
        weights = power[0, :] / sum(power[0, :])
        rate = -mp.log(sum(weights * survive)) / (step * len(rates))
        return float(mp.log(rate)), float(mp.log(mean)), np.array([float(mp.log(w)) for w in weights])


def log_mean_time_constant(population, transmission, recovery, infected=1):
    """The sum of the mean times to step down from each number infected."""
    with mp.workdps(40):
        down, total = mp.mpf(0), mp.mpf(0)
        for n in range(population, 0, -1):
            down = (1 + mp.mpf(transmission) * n * (population - n) / population * down) / (recovery * n)
            total += down if n <= infected else 0
        return float(mp.log(total))


def backward(population, transmission, recovery, season, duration, start=0.0, jumps=()):
    """The backward equation: from each number infected, the chance of each at the end, and the mean time survived."""
    n = np.arange(1.0, population + 1)
    up = transmission * n * (1 - n / population)
    births, deaths = np.diag(up[:-1], 1) - np.diag(up), recovery * (np.diag(n[1:], -1) - np.diag(n))
    X = np.eye(population, population + 1)
    clock = np.zeros_like(X)
    clock[:, -1] = 1
    cuts = [start + duration, *sorted((t for t in jumps if start < t < start + duration), reverse=True), start]
    for late, early in pairwise(cuts):

        def slope(t, flat, late=late, early=early):
            factor = season(min(max(t, early + 1e-12), late - 1e-12))
            return -((factor * births + deaths) @ flat.reshape(clock.shape) + clock).ravel()

        X = solve_ivp(slope, (late, early), X.ravel(), "DOP853", rtol=1e-12, atol=1e-15).y[:, -1].reshape(clock.shape)
    return X[:, :-1], X[:, -1]


def dense(population, transmission, recovery, season, initial_infected=1, start=0.0, jumps=()):
    """log(−λ₁) and the log mean time, while extinction is common enough for doubles."""
    P, time = backward(population, transmission, recovery, season, season.period, start, jumps)
    rate = -np.log(np.abs(np.linalg.eigvals(P)).max()) / season.period
    return np.log(rate), np.log(np.linalg.solve(np.eye(population) - P, time)[initial_infected - 1])
