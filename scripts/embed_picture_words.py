"""Make web/picture_words.npz from web/picture_words.txt, after a change to the words or to the model.

A static copy of the site has no model to ask, so its export looks up what each picture shows among these.
"""

import numpy as np

from index.siglip import MEANING, load_siglip
from web.likeness import PICTURE_WORDS

if __name__ == "__main__":
    words, model = PICTURE_WORDS.with_suffix(".txt").read_text(encoding="utf-8").split(), load_siglip()
    vectors = np.stack([model.embed_text(word) for word in words]).astype(np.float16)
    np.savez_compressed(PICTURE_WORDS, model=MEANING, words=words, vectors=vectors)
