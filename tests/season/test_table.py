import numpy as np
import pytest

from epitempo import InputError, Table

S = np.array([0, 0.3, -0.2 + 2j])


@pytest.mark.parametrize(
    ("keys", "bins"),
    [
        ({"first": 1}, [(1, 1), (3, 3)]),
        ({"first": 1, "reading": "from", "step": 2}, [(1, 3), (5, 7)]),
        ({"first": 1, "reading": "centred"}, [(0.5, 1.5), (2.5, 3.5)]),
        ({"first": 0, "reading": "centred"}, [(0, 0.5), (1.5, 2.5)]),
        ({"first": 0, "reading": "centred", "shift": 2}, [(1.5, 2.5), (3.5, 4.5)]),
    ],
)
def test_each_reading_against_quadrature(keys, bins):
    table = Table(values=[1, 0, 3, 0], **keys)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    times = np.concatenate([(a + b + (b - a) * nodes) / 2 for a, b in bins])
    weights = np.outer([0.25, 0.75], weights / 2).ravel()
    mean = weights @ times
    np.testing.assert_allclose(table._laplace(S), np.exp(-np.outer(S, times)) @ weights, rtol=1e-13)
    assert table._moments() == pytest.approx((mean, weights @ (times - mean) ** 2), rel=1e-13)
    assert table._support() == (bins[0][0], bins[1][1])


def test_rescaling_is_noted():
    assert Table(values=[0.1, 0.2, 0.7], first=0)._notes() == ()
    assert "sum to 0.85 " in Table(values=[0.5, 0.35], first=0)._notes()[0]


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"values": [1, 2]}, "first"),
        ({"values": [1, 2], "first": -1}, "first"),
        ({"values": [0, 0], "first": 0}, "values"),
        ({"values": [1, -2], "first": 0}, "values"),
        ({"first": 0}, "values"),
        ({"values": [1], "first": 0, "step": 0}, "step"),
    ],
)
def test_nonsense_is_refused_by_name(keys, key):
    with pytest.raises(InputError) as refusal:
        Table(**keys)
    assert refusal.value.key[0] == key
