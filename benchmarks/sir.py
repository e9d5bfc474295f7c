"""The date of the SIR peak, beside an ODE solver with an event."""

import mpmath as mp
from scipy.integrate import solve_ivp
from timing import Row, best_time, faster

import epitempo

N, A, B = 65e6, 0.5, 0.25  # the example of Bacaër (2020)
METHODS = "DOP853", "LSODA", "RK45"


@mp.workdps(40)
def reference() -> float:
    s0, ratio = 1 - 1 / mp.mpf(N), mp.mpf(B) / A
    ends = [1 - mp.exp(w) for w in mp.linspace(mp.log(1 - ratio), -mp.log(N), 10)]
    return float(mp.quad(lambda s: 1 / (A * s * (1 - s + ratio * mp.log(s / s0))), ends))


def ours() -> float:
    return epitempo.peak(population=N, transmission=A, recovery=B).peak_time


def by_event(method: str) -> float:
    def slopes(_: float, state: list[float]) -> tuple[float, float]:
        S, I = state
        infections = A * S * I / N
        return -infections, infections - B * I

    def turn(_: float, state: list[float]) -> float:
        return A * state[0] / N - B

    turn.terminal = True
    return solve_ivp(slopes, (0, 1e3), (N - 1, 1), method, events=turn, rtol=1e-10, atol=1e-10).t_events[0][0]


def rows() -> list[Row]:
    exact = reference()
    seconds, method = min((best_time(lambda method=method: by_event(method)), method) for method in METHODS)
    return [
        faster(
            "SIR peak date, one point",
            (best_time(ours), abs(ours() / exact - 1)),
            f"`solve_ivp` with an event, rtol 1e-10 ({method}, its fastest method here)",
            (seconds, abs(by_event(method) / exact - 1)),
            target=30,
        )
    ]
