"""The chance that a candidate shows the illustration's own subject, whatever else the search found."""

import numpy as np
from scipy.special import expit

from index.fusion.weights import Weights
from index.images import Vector
from index.vectors import unit


def confidence(weights: Weights, query: Vector, subjects: Vector, likeness: Vector) -> Vector:
    odds = signs(weights, query, subjects, likeness) @ weights.match_odds[:-1] + weights.match_odds[-1]
    return np.asarray(expit(odds), np.float32)


def signs(weights: Weights, query: Vector, subjects: Vector, likeness: Vector) -> Vector:
    """For each candidate: its likeness with the look of print left out, and how much the query has of it.

    A rough engraving is far from every photograph, so a fair likeness means more than it does for a halftone.
    """
    axis = weights.print_axis

    def without_print(vectors: Vector) -> Vector:
        return unit(vectors - np.multiply.outer(vectors @ axis, axis))

    correction = without_print(subjects) @ without_print(query) - subjects @ query
    return np.column_stack([likeness + correction, np.full_like(likeness, query @ axis)])
