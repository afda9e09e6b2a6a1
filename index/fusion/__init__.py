"""The parts of the ranker `fused`, which compares images by what DINOv2 sees in them.

`description` says what is stored of an image, `scoring` compares descriptions, and `copies` tells a copy of a
picture from another picture of the same view.
"""
