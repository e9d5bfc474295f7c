import math

import mpmath
import numpy as np
import pytest
from scipy import optimize, special, stats

import epitempo
from epitempo import Exponential, Gamma, InputError, Lognormal, Sum, Uniform, Weibull


def lognormal(mean, sd):
    sigma = math.sqrt(math.log(1 + (sd / mean) ** 2))
    return stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))


def weibull(mean, sd):
    k = optimize.brentq(
        lambda k: stats.weibull_min(k).std() / stats.weibull_min(k).mean() - sd / mean, 0.1, 50, xtol=1e-15
    )
    return stats.weibull_min(k, scale=mean / special.gamma(1 + 1 / k))


def on_the_real_line(frozen, s):
    """E[e^(−sX)] by Gauss's rule on cells far shorter than a wave."""
    end = min(frozen.isf(1e-30), 45 / s.real) if s.real > 0 else frozen.isf(1e-30)
    cells = np.union1d(np.geomspace(1e-40, end, 600), np.linspace(0, end, 4000))
    nodes, weights = np.polynomial.legendre.leggauss(20)
    x = cells[:-1, None] + np.diff(cells)[:, None] * (nodes + 1) / 2
    return np.diff(cells) @ (frozen.pdf(x) * np.exp(-s * x)) @ weights / 2


@pytest.mark.parametrize("s", [0.01 + 0.02j, 0.7, 0.3 - 2j, 0.05 + 9j, 40 + 3j])
@pytest.mark.parametrize("sd", [0.4, 2.0, 6.0])
@pytest.mark.parametrize(("shape", "frozen"), [(Lognormal, lognormal), (Weibull, weibull)])
def test_transform_against_plain_quadrature(shape, frozen, sd, s):
    assert shape(mean=3, sd=sd)._laplace(s) == pytest.approx(on_the_real_line(frozen(3, sd), complex(s)), abs=3e-13)


@pytest.mark.parametrize("s", [2j, -0.5, -1.5 + 4j, -3 - 30j, 500j, 1e4])
def test_rayleigh_transform_in_the_whole_plane(s):
    with mpmath.workdps(40):
        z = mpmath.mpc(s) / 2
        exact = complex(1 - z * mpmath.sqrt(mpmath.pi) * mpmath.exp(z * z) * mpmath.erfc(z))
    rayleigh = Weibull(mean=math.sqrt(math.pi) / 2, sd=math.sqrt(1 - math.pi / 4))
    assert rayleigh._laplace(s) == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("sd", [4e-4, 0.1, 3, 12])
@pytest.mark.parametrize("shape", [Gamma, Lognormal, Weibull])
def test_transform_has_the_stated_mean(shape, sd):
    assert -shape(mean=3, sd=sd, shift=2)._laplace(1e-12j).imag / 1e-12 == pytest.approx(5, rel=1e-9)


def test_narrow_gamma_keeps_its_digits():
    with mpmath.workdps(50):
        exact = complex((1 + mpmath.mpc(0.5, 1) * mpmath.mpf(1e-5) ** 2) ** -(mpmath.mpf(1e-5) ** -2))
    assert Gamma(mean=1, sd=1e-5)._laplace(0.5 + 1j) == pytest.approx(exact, rel=1e-14, abs=0)


def test_transform_keeps_the_shape_of_its_argument():
    assert Lognormal(mean=1, sd=1)._laplace(np.zeros((2, 3))).tolist() == [[1] * 3] * 2


@pytest.mark.parametrize(
    ("distribution", "abscissa"),
    [
        (Lognormal(mean=2, sd=0.1), 0),
        (Weibull(mean=2, sd=3), 0),
        (Weibull(mean=2, sd=2), -0.5),
        (Weibull(mean=2, sd=1.9), -math.inf),
        (Sum(parts=[Exponential(mean=4), Gamma(mean=2, sd=1), Uniform(low=0, high=9)]), -0.25),
    ],
)
def test_abscissa(distribution, abscissa):
    assert distribution._abscissa() == abscissa


def test_two_exponentials_make_a_gamma():
    s = np.array([0.3 + 2j, -0.2, 0])
    parts = Sum(parts=[{"shape": "exponential", "mean": 2}, 1.5, Exponential(mean=2)], shift=0.5)
    assert parts._laplace(s) == pytest.approx(Gamma(mean=4, sd=math.sqrt(8), shift=2)._laplace(s), rel=1e-14)
    assert parts._moments() == (6, 8)


@pytest.mark.parametrize(
    ("interval", "key"),
    [
        ({"shape": "weibull", "mean": 1, "sd": 1000}, "interval.sd"),
        ({"shape": "lognormal", "mean": math.nan, "sd": 1}, "interval.mean"),
        ({"shape": "uniform", "low": 2, "high": 2}, "interval.high"),
        ({"shape": "gama", "mean": 1, "sd": 1}, "did you mean 'gamma'"),
        (-1, "interval"),
    ],
)
def test_nonsense_is_refused_by_name(interval, key):
    with pytest.raises(InputError, match=key):
        epitempo.growth(mean_r0=2, interval=interval)
