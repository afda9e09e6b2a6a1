"""From pixels to lines and words, and from words to forms that can be compared. Every step uses these.

Start at `analysis`, which measures a page once for all steps. It finds lines cheaply as `chains` of letters,
or exactly with PP-OCR's detector (`lines`), and reads them through `ocr`. `paper`, `lifting` and `ink`
prepare the pixels. `languages` and `words` are about the text that is read.
"""
