"""The number that decides each claim of config/papers/bacaer2015.yaml."""

import numpy as np
import pandas as pd

from epitempo.papers.bacaer2015.fits import at_amplitude, constant_barrier, last_line, log_prefactor, monodromy_error


def _worst(errors: pd.Series | np.ndarray) -> float:
    return float(np.abs(np.asarray(errors)).max())


def _shortfall(frame: pd.DataFrame, column: str) -> pd.Series:
    return 1 - frame[column] / frame["barrier"]


def _c0(frame: pd.DataFrame) -> np.ndarray:
    return constant_barrier(frame["transmission"] / frame["recovery"])


# The constant case


def constant_barrier_r0_4(amplitudes: pd.DataFrame) -> float:
    return at_amplitude(amplitudes, 0)["barrier"].item()


def constant_barrier_r0_2(fast: pd.DataFrame) -> float:
    return at_amplitude(fast, 0)["barrier"].item()


def constant_estimate(constant: pd.DataFrame) -> float:
    return 100 * float(np.expm1((constant["log_decay_rate_estimate"] - constant["log_decay_rate"]).item()))


# The master equation


def slope_weak(decay: pd.DataFrame) -> float:
    return last_line(at_amplitude(decay, 0.2))[0]


def slope_middling(decay: pd.DataFrame) -> float:
    return last_line(at_amplitude(decay, 0.5))[0]


def slope_strong(decay: pd.DataFrame) -> float:
    return last_line(at_amplitude(decay, 0.8))[0]


def _slope_less_barrier(large: pd.DataFrame, limits: pd.DataFrame, logs: pd.Series) -> float:
    rows = [at_amplitude(large.assign(log=logs), amplitude).nlargest(2, "population") for amplitude in (0.5, 0.8)]
    slopes = np.array([np.polyfit(pair["population"], pair["log"], 1)[0] for pair in rows])
    return _worst(slopes - [at_amplitude(limits, amplitude)["barrier"].item() for amplitude in (0.5, 0.8)])


def decay_rate_tends_to_barrier(large: pd.DataFrame, limits: pd.DataFrame) -> float:
    return _slope_less_barrier(large, limits, -large["log_decay_rate"])


def mean_time_tends_to_barrier(large: pd.DataFrame, limits: pd.DataFrame) -> float:
    return _slope_less_barrier(large, limits, large["log_mean_time"])


def monodromy_gives_the_rate(monodromy: pd.DataFrame) -> float:
    return _worst(monodromy_error(monodromy[monodromy["population"] <= 30]))


def identity_holds(identity: pd.DataFrame) -> float:
    return _worst(identity["ratio"] - 1)


def monte_carlo(simulated: pd.DataFrame, decay: pd.DataFrame) -> float:
    rows = at_amplitude(decay, simulated["season.amplitude"].iloc[0]).set_index("population")
    exact = np.exp(rows["log_mean_time"][simulated["population"].iloc[0]])
    return float(abs(simulated["time"].mean() - exact) / simulated["time"].sem())


def prefactor(large: pd.DataFrame, limits: pd.DataFrame) -> float:
    last = log_prefactor(large, limits, 0.5).tail(2)
    return float(np.polyfit(np.log(last.index), last, 1)[0])


# The Hamilton–Jacobi equation


def orbit_and_scheme_coincide(amplitudes: pd.DataFrame, godunov: pd.DataFrame) -> float:
    orbit = np.interp(godunov["season.amplitude"], amplitudes["season.amplitude"], amplitudes["barrier"])
    return _worst((godunov["barrier"] - orbit) / _c0(godunov))


def _edge(potential: pd.DataFrame) -> pd.Series:
    """S*(t, 0⁺), in the order of time."""
    return potential[potential["infected"] == potential["infected"].min()].sort_values("time")["action"]


def potential_jumps(potential: pd.DataFrame) -> float:
    return float(_edge(potential).abs().min())


def potential_edge_is_periodic(potential: pd.DataFrame) -> float:
    edge = _edge(potential)
    return float(abs(edge.iloc[-1] - edge.iloc[0]))


# The orbit


def solutions_are_periodic(multipliers: pd.DataFrame) -> float:
    return _worst(multipliers["miss"])


def _multiplier_error(multipliers: pd.DataFrame, solution: str) -> float:
    row = multipliers[multipliers["solution"] == solution].iloc[0]
    return _worst(np.array([row["smaller"], row["larger"]]) / sorted([row["f"], 1 / row["f"]]) - 1)


def multipliers_extinct(multipliers: pd.DataFrame) -> float:
    return _multiplier_error(multipliers, "extinct")


def multipliers_endemic(multipliers: pd.DataFrame) -> float:
    return _multiplier_error(multipliers, "endemic")


def solutions_are_unstable(multipliers: pd.DataFrame) -> float:
    return float(multipliers["larger"].min())


def orbit_joins_them(orbit: pd.DataFrame) -> float:
    first, last = orbit.iloc[0], orbit.iloc[-1]
    start = first["infected"] - first["endemic"], first["momentum"]
    return _worst(np.array([*start, last["infected"], last["momentum"] - last["final_momentum"]]))


def orbit_action(orbit: pd.DataFrame, fast: pd.DataFrame) -> float:
    t, x, p, b = orbit["time"], orbit["infected"], orbit["momentum"], orbit["recovery"]
    a = orbit["transmission"] * (1 + orbit["season.amplitude"] * np.cos(2 * np.pi * t / orbit["season.period"]))
    H = a * x * (1 - x) * np.expm1(p) + b * x * np.expm1(-p)
    action = np.trapezoid(p, x) - np.trapezoid(H, t)
    return float(action / at_amplitude(fast, orbit["season.amplitude"].iloc[0])["barrier"].item())


def _seasonal_shares(amplitudes: pd.DataFrame, sizes: pd.DataFrame) -> pd.Series:
    """C/c₀ wherever there is a season."""
    rows = pd.concat([amplitudes, sizes])
    rows = rows[rows["season.amplitude"] > 0]
    return rows["barrier"] / _c0(rows)


def barrier_is_positive(amplitudes: pd.DataFrame, sizes: pd.DataFrame) -> float:
    return float(_seasonal_shares(amplitudes, sizes).min())


def season_lowers_barrier(amplitudes: pd.DataFrame, sizes: pd.DataFrame) -> float:
    return float(_seasonal_shares(amplitudes, sizes).max())


# Small amplitude


def _first_order_share(rows: pd.DataFrame) -> float:
    """The fall from c₀ by the formula, over the true fall."""
    return ((_c0(rows) - rows["barrier_small_amplitude"]) / (_c0(rows) - rows["barrier"])).item()


def small_amplitude_slope(limits: pd.DataFrame) -> float:
    return _first_order_share(at_amplitude(limits, 0.002))


def small_amplitude_any_season(weekend: pd.DataFrame) -> float:
    return _first_order_share(weekend)


def small_amplitude_is_close(amplitudes: pd.DataFrame) -> float:
    return _worst(_shortfall(amplitudes[amplitudes["season.amplitude"] < 0.501], "barrier_small_amplitude"))


def _ripple(melnikov: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """ωt₀, and the factor επω/(a₀ sinh(πω/(a₀ − b))) of (17)."""
    a, omega = melnikov["transmission"], 2 * np.pi / melnikov["season.period"]
    factor = melnikov["season.amplitude"] * np.pi * omega / (a * np.sinh(np.pi * omega / (a - melnikov["recovery"])))
    return omega * melnikov["phase"], factor


def gamma_formula(melnikov: pd.DataFrame) -> float:
    angle, factor = _ripple(melnikov)
    return _worst(melnikov["gamma"] - _c0(melnikov) - factor * np.cos(angle))


def gamma_integral(melnikov: pd.DataFrame) -> float:
    return float((melnikov["gamma"] * melnikov["season.period"]).mean())


def melnikov_formula(melnikov: pd.DataFrame) -> float:
    angle, factor = _ripple(melnikov)
    printed = factor * np.sin(angle)
    return float(melnikov["melnikov"] @ printed / (printed @ printed))


def melnikov_zeros(melnikov: pd.DataFrame) -> float:
    values = melnikov.set_index(melnikov["phase"] / melnikov["season.period"])["melnikov"]
    return _worst(values.loc[[0, 0.5]]) / _worst(values)


def appendix_integral(appendix: pd.DataFrame) -> float:
    z = np.pi * appendix["frequency"]
    return _worst(appendix["integral"] - z / np.sinh(z))


# Low and high frequency, and the diffusion


def low_frequency_is_lower(amplitudes: pd.DataFrame) -> float:
    rows = amplitudes[amplitudes["season.amplitude"] > 0]
    return float((rows["barrier_low_frequency"] - rows["barrier_small_amplitude"]).max())


def low_frequency_limit(slowest: pd.DataFrame) -> float:
    return at_amplitude(slowest, 0.5)["barrier"].item()


def low_frequency_limit_below_threshold(slowest: pd.DataFrame) -> float:
    return at_amplitude(slowest, 0.8)["barrier"].item()


def low_frequency_tangent(slowest: pd.DataFrame) -> float:
    rows = at_amplitude(slowest, 0.002)
    return ((_c0(rows) - rows["barrier_low_frequency"]) / (_c0(rows) - rows["barrier"])).item()


def high_frequency_is_close(fast: pd.DataFrame) -> float:
    return _worst(_shortfall(fast, "barrier_high_frequency"))


def high_frequency_correction(fast: pd.DataFrame) -> float:
    rows = fast[fast["season.amplitude"] > 0]
    bound = (rows["transmission"] * rows["season.amplitude"] * rows["season.period"] / (2 * np.pi)) ** 2 / 12
    return float(((_c0(rows) - rows["barrier"]) / bound).max())


def diffusion_near_threshold(diffusion: pd.DataFrame) -> float:
    rows = diffusion[diffusion["transmission"] <= 1.3 * diffusion["recovery"]]
    return _worst(_shortfall(rows, "barrier_diffusion"))


def diffusion_far_from_threshold(diffusion: pd.DataFrame) -> float:
    rows = at_amplitude(diffusion, 0)
    return float(_shortfall(rows[rows["transmission"] >= 10 * rows["recovery"]], "barrier_diffusion").min())
