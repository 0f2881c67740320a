-- Format 1. Once released this file does not change: add to `migrations` in schema.c instead.
-- A table WITHOUT ROWID lists its key first, or SQLite 3.40's quick_check finds false faults.
-- Users query the views at the end. Times are Unix milliseconds.

CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;

CREATE TABLE feed (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    source TEXT NOT NULL DEFAULT 'import',
    state TEXT NOT NULL DEFAULT 'unused',
    detail TEXT,
    since_ms INTEGER,     -- in that state
    alive_ms INTEGER,     -- when a daemon last had the feed
    last_line_ms INTEGER,
    lines INTEGER NOT NULL DEFAULT 0,
    events INTEGER NOT NULL DEFAULT 0,
    ignored INTEGER NOT NULL DEFAULT 0,
    rejects INTEGER NOT NULL DEFAULT 0,
    orphans INTEGER NOT NULL DEFAULT 0,
    missing INTEGER NOT NULL DEFAULT 0,
    dropped INTEGER NOT NULL DEFAULT 0,
    bytes INTEGER NOT NULL DEFAULT 0,
    bytes_squared REAL NOT NULL DEFAULT 0,
    baud INTEGER NOT NULL DEFAULT 0,
    character_bits INTEGER NOT NULL DEFAULT 0,
    position TEXT,        -- in a followed file
    parser_state TEXT
);

CREATE TABLE switch (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    first_ms INTEGER,
    last_ms INTEGER
);

CREATE TABLE feed_switch (switch INTEGER, feed INTEGER, PRIMARY KEY (switch, feed)) WITHOUT ROWID;

-- An event without a class belongs to the class '' of its switch.
CREATE TABLE class (
    id INTEGER PRIMARY KEY,
    switch INTEGER NOT NULL,
    name TEXT NOT NULL,
    longest_ms INTEGER NOT NULL DEFAULT 0, -- bounds the search for sessions in progress at a time
    UNIQUE (name, switch)
);

-- Running totals of ended sessions, which pruning leaves alone. tally.h has the slots.
CREATE TABLE tally (
    class INTEGER, slot INTEGER, total INTEGER NOT NULL, PRIMARY KEY (class, slot)
) WITHOUT ROWID;

-- No event after until_ms has the name. The id 0 stands for none, and has no row.
CREATE TABLE terminal (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, until_ms INTEGER NOT NULL
);
CREATE TABLE port (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, until_ms INTEGER NOT NULL
);

-- seq counts events in the order of their storing.
CREATE TABLE event (
    at_ms INTEGER, seq INTEGER, feed INTEGER, class INTEGER, kind INTEGER, terminal INTEGER,
    port INTEGER, units INTEGER,
    PRIMARY KEY (at_ms, seq)
) WITHOUT ROWID;

-- Ended sessions, in the order that the analysis reads them. The id is the first event's seq.
-- wait_ms is null if it never had a port; length_ms runs from the request to the end.
CREATE TABLE session (
    class INTEGER, requested_ms INTEGER, id INTEGER, terminal INTEGER, port INTEGER, units INTEGER,
    outcome INTEGER, wait_ms INTEGER, length_ms INTEGER,
    PRIMARY KEY (class, requested_ms, id)
) WITHOUT ROWID;

-- An index by terminal alone would have every commit touch a page for each terminal. These are
-- cut into runs, so that writing touches only the last. A search skips from run to run, which the
-- planner does only if it has statistics: they are fixed below.
CREATE INDEX event_by_terminal ON event (seq >> 12, terminal);
CREATE INDEX session_by_terminal ON session (id >> 12, terminal);

-- Sessions that a later event may still change. ledger.h explains the last five columns.
CREATE TABLE open_session (
    class INTEGER, requested_ms INTEGER, id INTEGER PRIMARY KEY, terminal INTEGER, port INTEGER,
    units INTEGER, outcome INTEGER, wait_ms INTEGER, length_ms INTEGER,
    pairing INTEGER, key INTEGER, returned INTEGER, dequeued INTEGER, linger_ms INTEGER
);
CREATE INDEX open_session_by_class ON open_session (class);

CREATE TABLE reject (
    id INTEGER PRIMARY KEY, received_ms INTEGER, feed INTEGER, line TEXT, reason TEXT
);

CREATE TABLE gap (
    id INTEGER PRIMARY KEY, feed INTEGER, started_ms INTEGER, ended_ms INTEGER, reason TEXT
);
CREATE INDEX gap_by_end ON gap (ended_ms);

-- What import knows of a log that it has read, which it finds by its first event's line.
CREATE TABLE saved_log (
    fingerprint INTEGER PRIMARY KEY,
    zone TEXT NOT NULL,
    first_ms INTEGER NOT NULL,
    lines INTEGER NOT NULL,
    unended_hash INTEGER NOT NULL -- of the last line, if it gave events without a line end; or 0
);

CREATE TABLE estimate (
    minute INTEGER, class INTEGER, computed_ms INTEGER, arrivals_per_hour REAL, mean_hold_s REAL,
    busiest_per_hour REAL, in_use INTEGER, waiting INTEGER,
    PRIMARY KEY (minute, class)
) WITHOUT ROWID;

CREATE TABLE run (
    id INTEGER PRIMARY KEY AUTOINCREMENT, run_ms INTEGER, cause TEXT, headline TEXT
);
CREATE TABLE advice (
    class INTEGER, run INTEGER, basis TEXT, ports INTEGER, p_no_wait REAL, mean_wait_s REAL,
    chosen INTEGER,
    PRIMARY KEY (class, run, basis)
) WITHOUT ROWID;
CREATE INDEX advice_by_run ON advice (run);

-- The outbox. The body is dropped once the message is delivered or given up.
CREATE TABLE delivery (
    id INTEGER PRIMARY KEY, message_id TEXT NOT NULL UNIQUE, webhook TEXT NOT NULL,
    type TEXT NOT NULL, run INTEGER, created_ms INTEGER, attempts INTEGER NOT NULL DEFAULT 0,
    due_ms INTEGER, delivered_ms INTEGER, last_error TEXT, body TEXT
);
CREATE INDEX delivery_pending ON delivery (webhook) WHERE body IS NOT NULL;

ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 VALUES
    ('event', 'event', '10000000 2 1'),
    ('event', 'event_by_terminal', '10000000 4096 8'),
    ('session', 'session', '5000000 100000 1 1'),
    ('session', 'session_by_terminal', '5000000 2048 4'),
    ('class', 'sqlite_autoindex_class_1', '50 1 1'),
    ('switch', 'sqlite_autoindex_switch_1', '2 1'),
    ('feed', 'sqlite_autoindex_feed_1', '2 1'),
    ('open_session', 'open_session_by_class', '500 10');
ANALYZE sqlite_schema;

CREATE VIEW events AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', at_ms / 1e3, 'unixepoch') AS occurred_at,
    feed.name AS feed, switch.name AS switch,
    CAST(CASE kind WHEN 0 THEN 'connect' WHEN 1 THEN 'queue' WHEN 2 THEN 'disconnect'
        WHEN 3 THEN 'abandon' WHEN 4 THEN 'busy' ELSE 'restart' END AS TEXT) AS kind,
    terminal.name AS terminal, CAST(nullif(class.name, '') AS TEXT) AS class, port.name AS port,
    units, at_ms AS occurred_ms, seq
FROM event
    LEFT JOIN terminal ON terminal.id = event.terminal
    LEFT JOIN port ON port.id = event.port
    LEFT JOIN feed ON feed.id = event.feed
    LEFT JOIN class ON class.id = event.class
    LEFT JOIN switch ON switch.id = class.switch;

CREATE VIEW any_session AS
SELECT class, requested_ms, id, terminal, port, units, outcome, wait_ms, length_ms FROM session
UNION ALL
SELECT class, requested_ms, id, terminal, port, units, outcome, wait_ms, length_ms FROM open_session;

CREATE VIEW sessions AS
SELECT switch.name AS switch, class.name AS class, terminal.name AS terminal, port.name AS port,
    units,
    strftime('%Y-%m-%dT%H:%M:%fZ', requested_ms / 1e3, 'unixepoch') AS requested_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', (requested_ms + wait_ms) / 1e3, 'unixepoch') AS connected_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', (requested_ms + length_ms) / 1e3, 'unixepoch') AS ended_at,
    CASE outcome WHEN 3 THEN length_ms ELSE wait_ms END / 1e3 AS wait_s,
    CASE outcome WHEN 2 THEN (length_ms - wait_ms) / 1e3 END AS hold_s,
    CASE outcome WHEN 0 THEN 'waiting' WHEN 1 THEN 'open' WHEN 2 THEN 'completed'
        WHEN 3 THEN 'abandoned' WHEN 4 THEN 'refused' ELSE 'cut' END AS outcome,
    requested_ms, requested_ms + wait_ms AS connected_ms, requested_ms + length_ms AS ended_ms
FROM any_session AS s
    JOIN class ON class.id = s.class
    JOIN switch ON switch.id = class.switch
    LEFT JOIN terminal ON terminal.id = s.terminal
    LEFT JOIN port ON port.id = s.port;

CREATE VIEW estimates AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', computed_ms / 1e3, 'unixepoch') AS computed_at,
    switch.name AS switch, class.name AS class, arrivals_per_hour,
    3600 / mean_hold_s AS services_per_hour, mean_hold_s, busiest_per_hour, in_use, waiting,
    computed_ms
FROM estimate JOIN class ON class.id = estimate.class JOIN switch ON switch.id = class.switch;

CREATE VIEW recommendations AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', run_ms / 1e3, 'unixepoch') AS run_at,
    switch.name AS switch, class.name AS class, basis, ports, p_no_wait, mean_wait_s, run_ms, chosen
FROM advice JOIN run ON run.id = advice.run
    JOIN class ON class.id = advice.class JOIN switch ON switch.id = class.switch;

CREATE VIEW runs AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', run_ms / 1e3, 'unixepoch') AS run_at, cause, headline, run_ms
FROM run;

CREATE VIEW rejects AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', received_ms / 1e3, 'unixepoch') AS received_at,
    feed.name AS feed, line, reason, received_ms
FROM reject LEFT JOIN feed ON feed.id = reject.feed;

CREATE VIEW gaps AS
SELECT feed.name AS feed,
    strftime('%Y-%m-%dT%H:%M:%fZ', started_ms / 1e3, 'unixepoch') AS started_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', ended_ms / 1e3, 'unixepoch') AS ended_at,
    reason, started_ms, ended_ms
FROM gap LEFT JOIN feed ON feed.id = gap.feed;

CREATE VIEW deliveries AS
SELECT strftime('%Y-%m-%dT%H:%M:%fZ', created_ms / 1e3, 'unixepoch') AS created_at,
    webhook, attempts,
    strftime('%Y-%m-%dT%H:%M:%fZ', delivered_ms / 1e3, 'unixepoch') AS delivered_at,
    last_error, created_ms, delivered_ms, type, message_id
FROM delivery;
