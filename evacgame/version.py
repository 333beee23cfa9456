"""The package's version.

Modules import it from here, because importing `evacgame` itself would make an import cycle.
"""

__version__ = "0.2.0"
