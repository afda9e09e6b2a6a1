-- The history of each illustration, undos that are undone, curators' pins, and the queue of plates.

ALTER TABLE decisions ADD COLUMN redoes INTEGER NOT NULL DEFAULT 0;  -- it undoes an undo

-- The illustrations that each decision bears on. A verdict of bulk review has many.
CREATE TABLE decided_illustrations (
    illustration_id INTEGER NOT NULL,
    decision_id INTEGER NOT NULL,
    PRIMARY KEY (illustration_id, decision_id)
) WITHOUT ROWID;
CREATE INDEX illustrations_by_decision ON decided_illustrations (decision_id);

CREATE VIEW changed_illustrations AS
SELECT illustration_id, id AS decision_id FROM decisions
UNION ALL
SELECT CASE json_extract(value, '$[0]')
           WHEN 'illustrations' THEN json_extract(value, '$[1]')
           WHEN 'links' THEN (SELECT illustration_id FROM links WHERE id = json_extract(value, '$[1]'))
       END, decisions.id
FROM decisions, json_each(changes);

INSERT OR IGNORE INTO decided_illustrations SELECT * FROM changed_illustrations WHERE illustration_id NOT NULL;

CREATE TRIGGER index_decision AFTER INSERT ON decisions BEGIN
    INSERT OR IGNORE INTO decided_illustrations
    SELECT * FROM changed_illustrations WHERE decision_id = new.id AND illustration_id NOT NULL;
END;

ALTER TABLE illustrations ADD COLUMN pin TEXT;  -- JSON: the latitude and longitude that a curator gave it

-- The subjects that readers see. A Wikidata id that a curator typed is no name until it has been looked up.
CREATE VIEW public_subjects AS
SELECT *, coalesce(json_extract(fields, '$.label'), json_extract(fields, '$.name')) AS name FROM sure_subjects
WHERE json_extract(fields, '$.name') IS NOT json_extract(fields, '$.id') OR json_extract(fields, '$.label') NOT NULL;

DELETE FROM illustration_subjects WHERE name = subject_key AND name GLOB 'Q[0-9]*';
DROP TRIGGER index_subjects;
CREATE TRIGGER index_subjects AFTER UPDATE OF subjects ON illustrations
WHEN new.subjects != old.subjects BEGIN
    DELETE FROM illustration_subjects WHERE illustration_id = new.id;
    INSERT OR IGNORE INTO illustration_subjects
    SELECT subject_key, new.id, position, name FROM public_subjects WHERE illustration_id = new.id;
END;

-- Which filters of the queue hold an illustration. A plate waits while one of its subjects has suggestions
-- on show and no approved link. "None fits" lasts until a later search has something new to show to readers.
-- A copy that another link stands for is on no screen, so its reports do not count.
DROP VIEW current_standings;
CREATE VIEW current_standings AS
SELECT id, book_id, number, y, x,
       open OR reported AS waiting, reported, open AND shown AS suggested, open AND NOT shown AS unmatched,
       open AND uncaptioned AS uncaptioned, NOT open AS reviewed, open AND unnamed AS unnamed
FROM (SELECT *, iif(approved, unsettled, NOT none_fits OR shown) AS open FROM (
    SELECT illustrations.id, book_id, number, y, x, none_fits, caption IS NULL AS uncaptioned,
        NOT EXISTS (SELECT 1 FROM json_each(subjects)
                    WHERE coalesce(json_extract(value, '$.confidence'), 1) >= 0.5) AS unnamed,
        EXISTS (SELECT 1 FROM links WHERE illustration_id = illustrations.id AND status = 'approved') AS approved,
        EXISTS (SELECT 1 FROM reader_links WHERE illustration_id = illustrations.id) AS shown,
        EXISTS (SELECT 1 FROM reader_links WHERE illustration_id = illustrations.id AND slot NOT IN (
                    SELECT slot FROM links WHERE illustration_id = illustrations.id AND status = 'approved'
                ) AND subject NOT NULL) AS unsettled,
        EXISTS (SELECT 1 FROM credited_links WHERE illustration_id = illustrations.id
                AND EXISTS (SELECT 1 FROM reports WHERE link_id = credited_links.id AND NOT answered)) AS reported
    FROM illustrations JOIN pages ON pages.id = page_id WHERE NOT deleted
));

ALTER TABLE standings ADD COLUMN unnamed INTEGER NOT NULL DEFAULT 0;
DELETE FROM standings;
INSERT INTO standings SELECT * FROM current_standings;
CREATE INDEX unnamed_queue ON standings (book_id, number, y, x) WHERE unnamed;

CREATE TRIGGER queue_changed_subjects AFTER UPDATE OF subjects ON illustrations WHEN new.subjects != old.subjects
BEGIN INSERT INTO refresh_standing VALUES (new.id); END;

-- Triggers on one table run in no stated order, so the slots may follow the subjects only afterwards.
CREATE TRIGGER queue_changed_slot AFTER UPDATE OF position, wording ON slots
WHEN (new.position IS NULL, new.wording = '') != (old.position IS NULL, old.wording = '')
BEGIN INSERT INTO refresh_standing VALUES (new.illustration_id); END;
