"""Labelled and synthetic books in; the models that name pictures and tell lines apart out.

Start at `training`.
"""
