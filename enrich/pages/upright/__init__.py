"""Setting a scan upright: its lines of type tell the turn, the skew and where two pages meet."""
