"""Setting a scan upright. Start at `leaves.straighten`; `mapping` leads back to the input's pixels.

`turn` and `skew` say how the scan lies, and `gutter` where two pages meet. A plate that was printed sideways
is no fault of the scan: it stays as it lies, and its rotation is decided with its caption.
"""
