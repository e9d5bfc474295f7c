"""What a solver may ask of any distribution of times."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from epitempo.inputs import Inputs, NonNegative
from epitempo.result import Complexes


class Distribution(Inputs):
    """The distribution of a waiting time. A bare number in its place is a fixed time."""

    shift: NonNegative = 0.0
    """A fixed time added to every draw."""

    # Below is the solvers' interface, which is not public. A shape defines the `_bare_*` methods, which leave the
    # shift out; a solver calls the others.

    @abstractmethod
    def _bare_laplace(self, s: Complexes) -> Complexes: ...

    @abstractmethod
    def _bare_moments(self) -> tuple[float, float]: ...

    def _bare_support(self) -> tuple[float, float]:
        return 0.0, np.inf

    @abstractmethod
    def _abscissa(self) -> float:
        """The Laplace transform diverges for Re s below this: 0 for a heavy tail, −∞ for a bounded or thin one."""

    def _laplace(self, s: ArrayLike) -> Complexes:
        """E[e^(−sX)], for Re s above the abscissa, or at it when that is 0."""
        s = np.asarray(s, complex)
        return self._bare_laplace(s) * np.exp(-s * self.shift) if self.shift else self._bare_laplace(s)

    def _moments(self) -> tuple[float, float]:
        """The mean and the variance."""
        mean, variance = self._bare_moments()
        return mean + self.shift, variance

    def _support(self) -> tuple[float, float]:
        """The shortest and longest possible times."""
        low, high = self._bare_support()
        return low + self.shift, high + self.shift

    def _notes(self) -> tuple[str, ...]:
        """What a result should say of how this distribution was read."""
        return ()
