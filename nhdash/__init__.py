"""The random-phase non-Hermitian chain of Derrida, Jacobsen and Zeitak."""

__version__ = "0.1.0"
