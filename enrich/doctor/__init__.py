"""Checks of the installation, the sources and a library. Each yields findings, and mends what it can."""
