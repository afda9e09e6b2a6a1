-- Books that come from a catalogue.

ALTER TABLE books ADD COLUMN identifier TEXT;  -- the catalogue's: it says which book is which
CREATE UNIQUE INDEX books_by_identifier ON books (identifier);

ALTER TABLE books ADD COLUMN problems TEXT NOT NULL DEFAULT '[]';  -- JSON: what the last run left undone

-- A digest of the record, pages and options with which a batch finished the book, so that the next passes it by.
ALTER TABLE books ADD COLUMN batch_recipe TEXT;
CREATE INDEX books_by_batch_recipe ON books (batch_recipe);

-- Reprints. The images of illustrations that were printed from one block have the same `block`.
CREATE TABLE printings (
    image_id INTEGER PRIMARY KEY REFERENCES images ON DELETE CASCADE,
    block INTEGER NOT NULL,
    searched INTEGER NOT NULL DEFAULT 0  -- its other printings have been looked for
);
CREATE INDEX printings_by_block ON printings (block);
