-- Each sure subject of an illustration has searches and links of its own.

-- The entries of `illustrations.subjects` that are searched for, and that readers see.
CREATE VIEW sure_subjects AS
SELECT illustrations.id AS illustration_id, entry.key AS position, entry.value AS fields,
       json_extract(entry.value, '$.key') AS subject_key,
       json_extract(entry.value, '$.name', '$.part', '$.qualifiers') AS wording
FROM illustrations, json_each(illustrations.subjects) AS entry
WHERE coalesce(json_extract(entry.value, '$.confidence'), 1) >= 0.5;

DROP TRIGGER index_subjects;
CREATE TRIGGER index_subjects AFTER UPDATE OF subjects ON illustrations
WHEN new.subjects != old.subjects BEGIN
    DELETE FROM illustration_subjects WHERE illustration_id = new.id;
    INSERT OR IGNORE INTO illustration_subjects
    SELECT subject_key, new.id, position, coalesce(json_extract(fields, '$.label'), json_extract(fields, '$.name'))
    FROM sure_subjects WHERE illustration_id = new.id;
END;

DROP TRIGGER index_subject_words;
CREATE TRIGGER index_subject_words AFTER UPDATE OF subjects ON illustrations
WHEN new.subjects != old.subjects BEGIN
    DELETE FROM subject_words WHERE rowid = new.id;
    INSERT INTO subject_words (rowid, words)
    SELECT new.id,
           replace(replace(replace(replace(replace(replace(replace(replace(replace(
               group_concat(atom, ' '),
               'ß', 'ss'), 'æ', 'ae'), 'Æ', 'ae'), 'œ', 'oe'), 'Œ', 'oe'),
               'ø', 'o'), 'Ø', 'o'), 'ł', 'l'), 'Ł', 'l')
    FROM sure_subjects, json_tree(fields)
    WHERE illustration_id = new.id
    AND (key IN ('name', 'part', 'latin', 'id', 'label', 'description') OR path LIKE '%qualifiers%');
END;

-- Subjects that an illustration has had, so that the URL of a name that was mended can redirect.
CREATE TABLE former_subjects (
    subject_key TEXT NOT NULL,
    illustration_id INTEGER NOT NULL REFERENCES illustrations ON DELETE CASCADE,
    name TEXT NOT NULL,
    PRIMARY KEY (subject_key, illustration_id)
) WITHOUT ROWID;
CREATE INDEX former_subjects_by_illustration ON former_subjects (illustration_id);

CREATE TRIGGER remember_former_subjects AFTER UPDATE OF subjects ON illustrations
WHEN new.subjects != old.subjects BEGIN
    INSERT OR IGNORE INTO former_subjects
    SELECT json_extract(value, '$.key'), new.id, json_extract(value, '$.name') FROM json_each(old.subjects)
    WHERE coalesce(json_extract(value, '$.confidence'), 1) >= 0.5
    AND json_extract(value, '$.key') NOT IN (SELECT subject_key FROM sure_subjects WHERE illustration_id = new.id);
END;

-- A slot is a subject's lasting number within its illustration. Links and searches belong to slots, and so
-- stay with their subject wherever it stands in the list, and whatever it is called. An illustration with
-- no sure subject is searched for as a whole, in a slot whose wording is empty.
CREATE TABLE slots (
    illustration_id INTEGER NOT NULL REFERENCES illustrations ON DELETE CASCADE,
    slot INTEGER NOT NULL,
    wording TEXT NOT NULL,  -- as in `sure_subjects`
    position INTEGER,  -- in `illustrations.subjects`; NULL once the subject has been removed
    leaving INTEGER,  -- only while `follow_subjects` runs: the position of a subject that is gone from the list
    PRIMARY KEY (illustration_id, slot)
) WITHOUT ROWID;

INSERT INTO slots (illustration_id, slot, wording, position)
SELECT id, 0, '', 0 FROM illustrations WHERE json_array_length(subjects) = 0;
-- Format 2 kept the links of several subjects in one list. Those stay in slot 0, with no subject.
INSERT INTO slots (illustration_id, slot, wording, position)
SELECT id, min(position) + (json_array_length(subjects) > 1), wording, min(position)
FROM sure_subjects JOIN illustrations ON id = illustration_id GROUP BY id, wording;

CREATE TRIGGER give_first_slot AFTER INSERT ON illustrations BEGIN
    INSERT INTO slots (illustration_id, slot, wording, position) VALUES (new.id, 0, '', 0);
END;

-- SQLite cannot change a constraint, so `links` is made anew. Dropping it empties the tables that refer to it.
CREATE TEMP TABLE old_links AS SELECT * FROM links;
CREATE TEMP TABLE old_reports AS SELECT * FROM reports;
CREATE TEMP TABLE old_claims AS SELECT * FROM claims;
CREATE TEMP TABLE old_sequence AS SELECT * FROM sqlite_sequence WHERE name = 'links';
DROP TABLE links;

CREATE TABLE links (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    illustration_id INTEGER NOT NULL REFERENCES illustrations ON DELETE CASCADE,
    slot INTEGER NOT NULL DEFAULT 0,
    image_id INTEGER NOT NULL REFERENCES images,
    candidate_id INTEGER NOT NULL REFERENCES candidates,
    spec TEXT,  -- the source that found it; NULL if a curator added it
    -- What the ranker found. A link is weak until it is ranked, and no verdict changes its `match`.
    score REAL NOT NULL DEFAULT 0,
    base_score REAL NOT NULL DEFAULT 0,  -- `score`, before verdicts move it
    gold_score REAL,
    confidence REAL,
    match TEXT NOT NULL DEFAULT 'weak' CHECK (match IN ('same', 'similar', 'weak')),
    reasons TEXT NOT NULL DEFAULT '[]',  -- JSON: short sentences
    medium TEXT NOT NULL DEFAULT 'photograph',
    is_copy INTEGER NOT NULL DEFAULT 0,  -- another link stands for the same photograph
    -- What curators decided.
    status TEXT NOT NULL DEFAULT 'suggested' CHECK (status IN ('suggested', 'approved', 'rejected')),
    only_alike INTEGER NOT NULL DEFAULT 0,  -- qualifies an approval
    lead INTEGER NOT NULL DEFAULT 0,
    alignment TEXT,  -- JSON: four points that a curator marked on both pictures
    curated INTEGER NOT NULL DEFAULT 0,  -- the log speaks of it, so no new search removes it
    weak INTEGER AS (match = 'weak'),
    shown_match TEXT AS (CASE WHEN status != 'approved' THEN match WHEN only_alike THEN 'similar' ELSE 'same' END),
    UNIQUE (illustration_id, slot, image_id)
);

INSERT INTO sqlite_sequence SELECT * FROM old_sequence;
INSERT INTO links (id, illustration_id, image_id, candidate_id, spec, score, base_score, gold_score, confidence,
                   match, reasons, medium, is_copy, status, only_alike, lead, alignment, curated)
SELECT id, illustration_id, image_id, candidate_id, spec, score, base_score, gold_score, confidence,
       match, reasons, medium, is_copy, status, only_alike, lead, alignment, curated FROM old_links;

CREATE INDEX links_by_image ON links (image_id);
CREATE INDEX links_by_candidate ON links (candidate_id);
CREATE INDEX approved_links ON links (illustration_id) WHERE status = 'approved';
CREATE INDEX strong_links ON links (illustration_id) WHERE status = 'approved' OR NOT weak;
CREATE INDEX strong_links_by_image ON links (image_id) WHERE status = 'approved' OR NOT weak;

INSERT INTO reports SELECT * FROM old_reports;
INSERT INTO claims SELECT * FROM old_claims;
DROP TABLE old_links;
DROP TABLE old_reports;
DROP TABLE old_claims;
DROP TABLE old_sequence;

-- One more suggestion changes nothing where there is one already, and a folder brings hundreds.
CREATE TRIGGER queue_new_link AFTER INSERT ON links
WHEN new.status = 'approved' OR NOT (new.weak OR (SELECT suggested FROM standings WHERE id = new.illustration_id))
BEGIN INSERT INTO refresh_standing VALUES (new.illustration_id); END;

CREATE TRIGGER queue_changed_link AFTER UPDATE ON links
WHEN (new.status, new.weak, new.is_copy, new.candidate_id) != (old.status, old.weak, old.is_copy, old.candidate_id)
BEGIN INSERT INTO refresh_standing VALUES (new.illustration_id); END;

CREATE TRIGGER queue_removed_link AFTER DELETE ON links
WHEN old.status = 'approved' OR NOT old.weak OR (SELECT reported FROM standings WHERE id = old.illustration_id)
BEGIN INSERT INTO refresh_standing VALUES (old.illustration_id); END;

DROP VIEW credited_links;
CREATE VIEW credited_links AS
SELECT links.*, url, revision, source, title, page_url, author, licence, licence_url, gone,
       images.hash AS image_hash, images.width AS image_width, images.height AS image_height,
       (SELECT position FROM slots
        WHERE (slots.illustration_id, slots.slot) = (links.illustration_id, links.slot) AND wording != '') AS subject
FROM links
JOIN candidates ON candidates.id = links.candidate_id
JOIN images ON images.id = links.image_id
WHERE NOT is_copy OR status != 'suggested';

-- Only searches that went through whole stand here, so a failed one is made again.
CREATE TEMP TABLE old_searches AS SELECT * FROM searches;
DROP TABLE searches;
CREATE TABLE searches (
    illustration_id INTEGER NOT NULL REFERENCES illustrations ON DELETE CASCADE,
    slot INTEGER NOT NULL,
    spec TEXT NOT NULL,
    recipe TEXT NOT NULL,
    PRIMARY KEY (illustration_id, slot, spec)
) WITHOUT ROWID;
INSERT INTO searches SELECT illustration_id, 0, spec, recipe FROM old_searches;
DROP TABLE old_searches;

-- What needs a slot: each sure subject, or else the illustration as a whole.
CREATE VIEW wanted_slots AS
SELECT illustration_id, wording, position FROM sure_subjects
UNION ALL
SELECT id, '', 0 FROM illustrations WHERE NOT EXISTS (SELECT 1 FROM sure_subjects WHERE illustration_id = id);

CREATE VIEW subjects_without_slot AS
SELECT * FROM wanted_slots AS wanted WHERE wording NOT IN (
    SELECT wording FROM slots WHERE illustration_id = wanted.illustration_id
);

CREATE TRIGGER follow_subjects AFTER UPDATE OF subjects ON illustrations
WHEN new.subjects != old.subjects BEGIN
    -- A subject that is worded as before keeps its slot, or gets it back.
    UPDATE slots SET leaving = position, position = (
        SELECT min(position) FROM wanted_slots WHERE illustration_id = new.id AND wording = slots.wording
    ) WHERE illustration_id = new.id;
    UPDATE slots SET leaving = NULL WHERE illustration_id = new.id AND position NOT NULL;

    -- Where as many subjects come as go, they have been renamed, in the order of the list.
    UPDATE slots SET wording = coming.wording, position = coming.position, leaving = NULL
    FROM (SELECT slot, row_number() OVER (ORDER BY leaving) AS turn, count(*) OVER () AS total
          FROM slots WHERE illustration_id = new.id AND leaving NOT NULL) AS going
    JOIN (SELECT wording, min(position) AS position,
                 row_number() OVER (ORDER BY min(position)) AS turn, count(*) OVER () AS total
          FROM subjects_without_slot WHERE illustration_id = new.id GROUP BY wording) AS coming
    USING (turn, total)
    WHERE illustration_id = new.id AND slots.slot = going.slot;

    INSERT INTO slots (illustration_id, slot, wording, position)
    SELECT new.id, (SELECT max(slot) FROM slots WHERE illustration_id = new.id) + 1 + min(position),
           wording, min(position)
    FROM subjects_without_slot WHERE illustration_id = new.id GROUP BY wording;

    -- A subject that is removed takes its suggestions with it. The links that curators have touched stay.
    DELETE FROM links WHERE illustration_id = new.id AND status = 'suggested' AND NOT curated
    AND slot IN (SELECT slot FROM slots WHERE illustration_id = new.id AND leaving NOT NULL);
    DELETE FROM searches WHERE illustration_id = new.id
    AND slot IN (SELECT slot FROM slots WHERE illustration_id = new.id AND leaving NOT NULL);
    DELETE FROM slots WHERE illustration_id = new.id AND wording = '' AND position IS NULL;
    UPDATE slots SET leaving = NULL WHERE illustration_id = new.id;
END;
