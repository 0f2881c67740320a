-- From format 3 to format 4. Once released this file does not change.

-- A log of files, as it was read with one set of options. store/ingest/receipts.h explains both.
CREATE TABLE reading (
    id INTEGER PRIMARY KEY AUTOINCREMENT, log INTEGER, options TEXT, class TEXT, file TEXT,
    followed INTEGER, forgotten INTEGER NOT NULL DEFAULT 0,
    cut_after INTEGER, cut_line INTEGER, cut_bytes INTEGER, cut_start INTEGER, cut_length INTEGER
);
CREATE INDEX reading_by_log ON reading (log);

CREATE TABLE receipt_block (
    id INTEGER PRIMARY KEY, reading INTEGER, from_ms INTEGER, to_ms INTEGER, receipts BLOB
);

-- The zone that an import gave for a span of a switch. A daemon's has no switch. The last row counts.
CREATE TABLE zone (
    id INTEGER PRIMARY KEY, switch INTEGER, from_ms INTEGER, to_ms INTEGER, name TEXT NOT NULL
);
INSERT INTO zone (name) SELECT value FROM meta WHERE key = 'zone';
DELETE FROM meta WHERE key = 'zone';

-- Whether the count was configured for long enough to be history. If not, the next one corrects it.
ALTER TABLE class_ports ADD COLUMN lasting INTEGER NOT NULL DEFAULT 1;
