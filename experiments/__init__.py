"""The commands: `python -m experiments.run`, `.evaluate`, `.exploit` and the rest."""

__all__: list[str] = []
