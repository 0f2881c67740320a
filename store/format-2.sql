-- From format 1 to format 2. Once released this file does not change.

-- Each class's configured ports, by name, since a pool is no class of the log. A row holds from
-- since_ms until the next. A class's first row also stands for all the time before it.
CREATE TABLE class_ports (
    switch TEXT, class TEXT, since_ms INTEGER, ports INTEGER NOT NULL, recorded_ms INTEGER,
    PRIMARY KEY (switch, class, since_ms)
) WITHOUT ROWID;

CREATE VIEW configured_ports AS
SELECT switch, class, ports,
    strftime('%Y-%m-%dT%H:%M:%fZ', since_ms / 1e3, 'unixepoch') AS since_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', recorded_ms / 1e3, 'unixepoch') AS recorded_at,
    since_ms, recorded_ms
FROM class_ports;

-- One reading of one file, or all that a stream has sent. The passes of a followed file share a
-- log, which is the id of the first of them. passes.h explains the other columns.
CREATE TABLE pass (
    id INTEGER PRIMARY KEY AUTOINCREMENT, log INTEGER, turn INTEGER NOT NULL DEFAULT 0,
    told_ms INTEGER, repeat_ms INTEGER, alias INTEGER, gap INTEGER
);
INSERT INTO pass (id, log) SELECT id, id FROM feed;

ALTER TABLE feed ADD COLUMN pass INTEGER;
ALTER TABLE feed ADD COLUMN follows TEXT; -- a file and its switch, which a renamed feed keeps
ALTER TABLE feed ADD COLUMN sender_lost INTEGER NOT NULL DEFAULT 0;
UPDATE feed SET pass = id, sender_lost = state = 'down' AND coalesce(detail, '') GLOB 'lost the sender*';

ALTER TABLE saved_log ADD COLUMN switch TEXT;

-- Coverage: the time that has been read. stretches.h explains the columns.
CREATE TABLE stretch (
    id INTEGER PRIMARY KEY, switch INTEGER, kind INTEGER, feed INTEGER, log INTEGER, pass INTEGER,
    from_ms INTEGER, to_ms INTEGER, events INTEGER, order_ms INTEGER, read_ms INTEGER
);
CREATE INDEX stretch_by_switch ON stretch (switch, from_ms);

CREATE VIEW coverage AS
SELECT switch.name AS switch, feed.name AS feed,
    strftime('%Y-%m-%dT%H:%M:%fZ', from_ms / 1e3, 'unixepoch') AS started_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', to_ms / 1e3, 'unixepoch') AS ended_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', read_ms / 1e3, 'unixepoch') AS read_at,
    from_ms AS started_ms, to_ms AS ended_ms, read_ms
FROM stretch JOIN switch ON switch.id = stretch.switch LEFT JOIN feed ON feed.id = stretch.feed
WHERE kind = 0;

CREATE INDEX class_by_switch ON class (switch);

-- How far pairing has got; classes.h explains the columns.
ALTER TABLE switch DROP COLUMN first_ms;
ALTER TABLE switch DROP COLUMN last_ms;
ALTER TABLE switch ADD COLUMN paired_ms INTEGER;
ALTER TABLE switch ADD COLUMN sealed_ms INTEGER;
ALTER TABLE switch ADD COLUMN unsettled_from_ms INTEGER;
ALTER TABLE switch ADD COLUMN unsettled_to_ms INTEGER;
ALTER TABLE switch ADD COLUMN most_lag_ms INTEGER NOT NULL DEFAULT 0;
ALTER TABLE switch ADD COLUMN since_checkpoint INTEGER NOT NULL DEFAULT 0;

-- What it takes to pair an event again; events.h explains the columns. In an event of format 1
-- they are null.
ALTER TABLE event ADD COLUMN pass INTEGER;
ALTER TABLE event ADD COLUMN role INTEGER;
ALTER TABLE event ADD COLUMN pairing INTEGER;
ALTER TABLE event ADD COLUMN inherited INTEGER;
ALTER TABLE event ADD COLUMN lag_ms INTEGER;
ALTER TABLE event ADD COLUMN key INTEGER;
ALTER TABLE event ADD COLUMN wait_ms INTEGER;
ALTER TABLE event ADD COLUMN hold_ms INTEGER;

ALTER TABLE open_session ADD COLUMN begun_ms INTEGER; -- the order of its first event

-- The events that are ends without a start.
CREATE TABLE orphan (
    class INTEGER, at_ms INTEGER, seq INTEGER, PRIMARY KEY (class, at_ms, seq)
) WITHOUT ROWID;

-- The sessions that were open on a switch after its events up to order_ms. See checkpoints.h.
CREATE TABLE checkpoint (
    switch INTEGER, order_ms INTEGER, paired_ms INTEGER, digest INTEGER,
    PRIMARY KEY (switch, order_ms)
) WITHOUT ROWID;
CREATE TABLE checkpoint_session (
    switch INTEGER, order_ms INTEGER, id INTEGER, class INTEGER, requested_ms INTEGER,
    terminal INTEGER, port INTEGER, units INTEGER, outcome INTEGER, wait_ms INTEGER,
    length_ms INTEGER, pairing INTEGER, key INTEGER, returned INTEGER, dequeued INTEGER,
    linger_ms INTEGER, begun_ms INTEGER,
    PRIMARY KEY (switch, order_ms, id)
) WITHOUT ROWID;
CREATE INDEX checkpoint_session_by_id ON checkpoint_session (id);

-- The sessions requested in each hour since 1970, ended or not. A revision is the number of the
-- last transaction that changed one of them; a class has the greatest of its hours'.
CREATE TABLE class_hour (
    class INTEGER, hour INTEGER, sessions INTEGER, revision INTEGER, PRIMARY KEY (class, hour)
) WITHOUT ROWID;
ALTER TABLE class ADD COLUMN revision INTEGER NOT NULL DEFAULT 1;
REPLACE INTO meta VALUES ('revision', 1);

-- With wider events the planner would scan them through the index, out of their order; and with
-- a narrower switch it would scan that for each event.
UPDATE sqlite_stat1 SET stat = stat || ' sz=100' WHERE idx = 'event_by_terminal';
UPDATE sqlite_stat1 SET stat = '20 1' WHERE tbl IN ('switch', 'feed');
ANALYZE sqlite_schema;
