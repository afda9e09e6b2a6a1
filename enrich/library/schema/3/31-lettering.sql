-- The lines that were read on each page to name pictures by, at each depth that was needed.
CREATE TABLE lettering (
    page_id INTEGER NOT NULL REFERENCES pages ON DELETE CASCADE,
    depth INTEGER NOT NULL,
    content TEXT NOT NULL,  -- JSON
    PRIMARY KEY (page_id, depth)
);

-- What the book itself says that each picture shows, before a curator, a reprint or the catalogue has a say.
CREATE TABLE printed_names (
    illustration_id INTEGER PRIMARY KEY REFERENCES illustrations ON DELETE CASCADE,
    caption TEXT,  -- that the illustration had then
    content TEXT NOT NULL  -- JSON
);

-- A digest of all that the names of a book's pictures were chosen from.
ALTER TABLE books ADD COLUMN names_recipe TEXT;
