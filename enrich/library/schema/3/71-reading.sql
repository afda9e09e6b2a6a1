-- What readers browse by, the map, and more to search in.

-- The first four digits in a row, as in "c. 1898" or "1896–1904". Undated books come last.
CREATE VIEW book_years AS
SELECT id AS book_id, coalesce((
    SELECT CAST(substr(year, value, 4) AS INTEGER)
    FROM json_each('[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32]')
    WHERE substr(year, value, 4) GLOB '[0-9][0-9][0-9][0-9]'
), 9999) AS year FROM books;

-- An illustration lies at a curator's pin, or else at the first of its subjects that has coordinates.
-- Coordinates are in millionths of a degree, so that they can be added and taken away exactly.
CREATE VIEW current_listings AS
SELECT illustrations.id, book_id, published, book_years.year,
       coalesce(picture, stated_picture, 'other') AS picture,
       coalesce((SELECT name FROM public_subjects WHERE illustration_id = illustrations.id
                 AND (pin NOT NULL OR json_extract(fields, '$.coordinates') NOT NULL)), caption, '') AS name,
       CAST(round(1e6 * coalesce(json_extract(pin, '$[0]'), (
           SELECT json_extract(fields, '$.coordinates[0]') AS degrees FROM public_subjects
           WHERE illustration_id = illustrations.id AND degrees NOT NULL))) AS INTEGER) AS north,
       CAST(round(1e6 * coalesce(json_extract(pin, '$[1]'), (
           SELECT json_extract(fields, '$.coordinates[1]') AS degrees FROM public_subjects
           WHERE illustration_id = illustrations.id AND degrees NOT NULL))) AS INTEGER) AS east
FROM illustrations JOIN pages ON pages.id = page_id JOIN books ON books.id = book_id JOIN book_years USING (book_id)
WHERE NOT deleted;

-- The view, stored with an index for each way of browsing.
CREATE TABLE listings (
    id INTEGER PRIMARY KEY,  -- the illustration's
    book_id INTEGER NOT NULL,
    published INTEGER NOT NULL,
    year INTEGER NOT NULL,
    picture TEXT NOT NULL,
    name TEXT NOT NULL COLLATE NOCASE,  -- of its place
    north INTEGER,
    east INTEGER
);
CREATE INDEX listings_by_year ON listings (year, book_id) WHERE published;
CREATE INDEX listings_by_picture ON listings (picture, year, book_id) WHERE published;
CREATE INDEX places_by_name ON listings (name) WHERE published AND north NOT NULL;
CREATE INDEX places_by_north ON listings (north, east) WHERE published AND north NOT NULL;
CREATE INDEX places_by_east ON listings (east) WHERE published AND north NOT NULL;
CREATE INDEX places_by_book ON listings (book_id, name) WHERE north NOT NULL;
CREATE INDEX subjects_by_name ON illustration_subjects (name COLLATE NOCASE, subject_key);

-- The published places, counted in grids of square cells, so that a map costs the same in any library.
-- At each level a cell is 360 / 2^level degrees wide.
CREATE TABLE map_cells (
    level INTEGER NOT NULL,
    x INTEGER NOT NULL,
    y INTEGER NOT NULL,
    count INTEGER NOT NULL,
    north INTEGER NOT NULL,  -- the sums of the places' coordinates
    east INTEGER NOT NULL,
    PRIMARY KEY (level, x, y)
) WITHOUT ROWID;

-- SQLite has no procedures. Inserting here adds a place to its cells, or with a count of -1 takes it away.
CREATE VIEW count_place (north, east, count) AS SELECT NULL, NULL, NULL;
CREATE TRIGGER store_place INSTEAD OF INSERT ON count_place BEGIN
    INSERT INTO map_cells
    SELECT value, ((new.east + 180000000) << value) / 360000000, ((new.north + 90000000) << value) / 360000000,
           new.count, new.count * new.north, new.count * new.east
    FROM json_each('[4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20]') WHERE TRUE
    ON CONFLICT (level, x, y) DO UPDATE
    SET count = count + excluded.count, north = north + excluded.north, east = east + excluded.east;
END;

CREATE TRIGGER map_new_listing AFTER INSERT ON listings WHEN new.published AND new.north NOT NULL
BEGIN INSERT INTO count_place VALUES (new.north, new.east, 1); END;

CREATE TRIGGER map_removed_listing AFTER DELETE ON listings WHEN old.published AND old.north NOT NULL
BEGIN INSERT INTO count_place VALUES (old.north, old.east, -1); END;

INSERT INTO listings SELECT * FROM current_listings;

-- Inserting an illustration's id here refreshes its row of `listings`.
CREATE VIEW refresh_listing (id) AS SELECT NULL;
CREATE TRIGGER store_listing INSTEAD OF INSERT ON refresh_listing BEGIN
    DELETE FROM listings WHERE id = new.id;
    INSERT INTO listings SELECT * FROM current_listings WHERE id = new.id;
END;

CREATE TRIGGER list_new_illustration AFTER INSERT ON illustrations
BEGIN INSERT INTO refresh_listing VALUES (new.id); END;

CREATE TRIGGER list_changed_illustration
AFTER UPDATE OF page_id, caption, subjects, picture, stated_picture, pin, deleted ON illustrations
BEGIN INSERT INTO refresh_listing VALUES (new.id); END;

CREATE TRIGGER list_removed_illustration AFTER DELETE ON illustrations
BEGIN DELETE FROM listings WHERE id = old.id; END;

CREATE TRIGGER list_moved_page AFTER UPDATE OF book_id ON pages WHEN new.book_id != old.book_id BEGIN
    INSERT INTO refresh_listing SELECT id FROM illustrations WHERE page_id = new.id;
    UPDATE textless_pages SET book_id = new.book_id WHERE page_id = new.id;
END;

CREATE TRIGGER list_changed_book AFTER UPDATE OF published, year ON books
WHEN (new.published, new.year) IS NOT (old.published, old.year) BEGIN
    INSERT INTO refresh_listing
    SELECT illustrations.id FROM illustrations JOIN pages ON pages.id = page_id WHERE book_id = new.id;
END;

-- A caption is searched with its figure's number.
DROP VIEW searchable_captions;
CREATE VIEW searchable_captions AS
SELECT illustrations.id, book_id,
       replace(replace(replace(replace(replace(replace(replace(replace(replace(replace(
           coalesce(figure_number || ' ', '') || coalesce(caption, heading, ''),
           'ß', 'ss'), 'ẞ', 'ss'), 'æ', 'ae'), 'Æ', 'ae'), 'œ', 'oe'), 'Œ', 'oe'),
           'ø', 'o'), 'Ø', 'o'), 'ł', 'l'), 'Ł', 'l') AS caption,
       title AS book
FROM illustrations JOIN pages ON pages.id = page_id JOIN books ON books.id = book_id;

CREATE TRIGGER index_changed_number AFTER UPDATE OF figure_number ON illustrations
WHEN new.figure_number IS NOT old.figure_number BEGIN
    UPDATE caption_words SET caption = (SELECT caption FROM searchable_captions WHERE id = new.id)
    WHERE rowid = new.id;
END;

DELETE FROM caption_words;
INSERT INTO caption_words (rowid, caption, book) SELECT id, caption, book FROM searchable_captions;

-- Its row id is the book's. Words are spelt as in `caption_words`.
CREATE VIRTUAL TABLE book_words USING fts5(words, tokenize = 'porter unicode61 remove_diacritics 2');

CREATE VIEW searchable_books AS
SELECT id, replace(replace(replace(replace(replace(replace(replace(replace(replace(replace(
               title || ' ' || coalesce(author, ''),
               'ß', 'ss'), 'ẞ', 'ss'), 'æ', 'ae'), 'Æ', 'ae'), 'œ', 'oe'), 'Œ', 'oe'),
               'ø', 'o'), 'Ø', 'o'), 'ł', 'l'), 'Ł', 'l') AS words
FROM books;
INSERT INTO book_words (rowid, words) SELECT * FROM searchable_books;

CREATE TRIGGER index_new_book AFTER INSERT ON books
BEGIN INSERT INTO book_words (rowid, words) SELECT * FROM searchable_books WHERE id = new.id; END;

CREATE TRIGGER index_changed_book AFTER UPDATE OF title, author ON books
BEGIN UPDATE book_words SET words = (SELECT words FROM searchable_books WHERE id = new.id) WHERE rowid = new.id; END;

CREATE TRIGGER forget_book_words AFTER DELETE ON books
BEGIN DELETE FROM book_words WHERE rowid = old.id; END;

-- The pages whose text has not been read, so that a search can say what it did not look in.
CREATE TABLE textless_pages (
    page_id INTEGER PRIMARY KEY,
    book_id INTEGER NOT NULL
);
CREATE INDEX textless_pages_by_book ON textless_pages (book_id);
INSERT INTO textless_pages SELECT id, book_id FROM pages WHERE id NOT IN (SELECT page_id FROM page_texts);

CREATE TRIGGER note_new_page AFTER INSERT ON pages
BEGIN INSERT INTO textless_pages VALUES (new.id, new.book_id); END;

CREATE TRIGGER note_removed_page AFTER DELETE ON pages
BEGIN DELETE FROM textless_pages WHERE page_id = old.id; END;

CREATE TRIGGER note_new_text AFTER INSERT ON page_texts
BEGIN DELETE FROM textless_pages WHERE page_id = new.page_id; END;

CREATE TRIGGER note_removed_text AFTER DELETE ON page_texts
BEGIN INSERT OR IGNORE INTO textless_pages SELECT id, book_id FROM pages WHERE id = old.page_id; END;
