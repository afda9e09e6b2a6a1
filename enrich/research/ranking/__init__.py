"""Training the ranker's match model: labelled sets go in, and `enrich/matching`'s two model files come out.

`enrich train-ranker` runs it. Start reading at `training.train`.
`whitening` and `paper` train the weights in `index`.
"""
