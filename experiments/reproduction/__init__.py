"""The sources' tables and figures, rebuilt on top of sweeps."""
