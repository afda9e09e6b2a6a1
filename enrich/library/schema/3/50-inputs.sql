-- How a book's pages turn and are laid out, where its input says so, in the words of IIIF.
ALTER TABLE books ADD COLUMN viewing_direction TEXT;
ALTER TABLE books ADD COLUMN behavior TEXT;

-- Photographs that were withdrawn from the whole library. Enough of each is kept to recognise it again.
CREATE TABLE withdrawals (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    title TEXT NOT NULL,
    hashes TEXT NOT NULL,  -- JSON: of the stored image and of its copies
    urls TEXT NOT NULL,  -- JSON: where sources offered them
    illustration_ids TEXT NOT NULL  -- JSON: those that were linked to it
);

CREATE TABLE withdrawn_descriptions (
    withdrawal_id INTEGER NOT NULL REFERENCES withdrawals ON DELETE CASCADE,
    descriptor TEXT NOT NULL,
    dtype TEXT NOT NULL,
    shape TEXT NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (withdrawal_id, descriptor)
);
