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

-- A total whose place a greater one has taken. It comes back if that one is withdrawn.
CREATE TABLE former_total (
    class INTEGER, start_ms INTEGER, length_ms INTEGER, offered INTEGER, abandoned INTEGER,
    hold_ms INTEGER, pass INTEGER
);
CREATE INDEX former_total_by_start ON former_total (class, start_ms);

-- The zone that an import gave for a span of a switch, and the logs that it read. A daemon's has
-- only the name. The last row counts.
CREATE TABLE zone (
    id INTEGER PRIMARY KEY, switch INTEGER, from_ms INTEGER, to_ms INTEGER, first_log INTEGER,
    last_log INTEGER, name TEXT NOT NULL
);
INSERT INTO zone (name) SELECT value FROM meta WHERE key = 'zone';
DELETE FROM meta WHERE key = 'zone';

-- Whether the count was configured for long enough to be history. If not, the next one corrects it.
ALTER TABLE class_ports ADD COLUMN lasting INTEGER NOT NULL DEFAULT 1;

-- A denial that more ports would not cure is an event of kind 6, with its reason as its port.
CREATE INDEX event_denied ON event (class, at_ms) WHERE kind = 6;

DROP VIEW events;
CREATE VIEW events AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', at_ms / 1e3, 'unixepoch') AS occurred_at,
    feed.name AS feed, switch.name AS switch,
    CAST(CASE kind WHEN 0 THEN 'connect' WHEN 1 THEN 'queue' WHEN 2 THEN 'disconnect'
        WHEN 3 THEN 'abandon' WHEN 4 THEN 'busy' WHEN 5 THEN 'restart' ELSE 'denied' END AS TEXT)
        AS kind,
    terminal.name AS terminal, CAST(nullif(class.name, '') AS TEXT) AS class, port.name AS port,
    units, at_ms AS occurred_ms, seq
FROM event
    LEFT JOIN terminal ON terminal.id = event.terminal
    LEFT JOIN port ON port.id = event.port
    LEFT JOIN feed ON feed.id = event.feed
    LEFT JOIN class ON class.id = event.class
    LEFT JOIN switch ON switch.id = class.switch;
