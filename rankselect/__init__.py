"""Compare, size and select stochastic simulation experiments.

The names in ``__init__.pyi`` are the public interface, with `rankselect.plugin` for solver
packages. Each is imported on first use, so that the command line starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
