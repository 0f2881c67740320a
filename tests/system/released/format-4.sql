-- A database of format 4, as the sqlite3 shell dumps it. Once released this file never changes.
PRAGMA application_id = 1346454360;
PRAGMA user_version = 4;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
INSERT INTO meta VALUES('format csv','csv');
INSERT INTO meta VALUES('format lmstat','lmstat');
INSERT INTO meta VALUES('format totals','totals');
INSERT INTO meta VALUES('load_commit_us',39844);
INSERT INTO meta VALUES('load_commits',6);
INSERT INTO meta VALUES('load_line_us',402);
INSERT INTO meta VALUES('load_lines',9);
INSERT INTO meta VALUES('load_longest_commit_us',16362);
INSERT INTO meta VALUES('load_peak_burst_s',1);
INSERT INTO meta VALUES('load_peak_lines',9);
INSERT INTO meta VALUES('load_running_s',1);
INSERT INTO meta VALUES('next_seq',11);
INSERT INTO meta VALUES('port_count',1);
INSERT INTO meta VALUES('revision',5);
INSERT INTO meta VALUES('scheduled_ms',1772442000000);
INSERT INTO meta VALUES('terminal_count',6);
INSERT INTO meta VALUES('writer','''pacxd run'', process 17050');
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
, pass INTEGER, follows TEXT, sender_lost INTEGER NOT NULL DEFAULT 0);
INSERT INTO feed VALUES(1,'main','listen 127.0.0.1:21700','up','listening on 127.0.0.1:21700',1772442000000,1772442000000,1772442000000,9,8,0,1,1,0,0,384,18030.0,0,0,NULL,replace('pacx 1772438419000 auto\n','\n',char(10)),1,NULL,0);
INSERT INTO feed VALUES(2,'absent','serial /dev/ttyUSB9','down','cannot open /dev/ttyUSB9: No such file or directory',1772442000000,1772442000000,NULL,0,0,0,0,0,0,0,0,0.0,9600,10,NULL,NULL,NULL,NULL,0);
INSERT INTO feed VALUES(3,'lmstat','import','unused',NULL,NULL,NULL,1798206101515,11,2,8,0,0,0,0,502,32118.0,0,0,NULL,NULL,NULL,NULL,0);
INSERT INTO feed VALUES(4,'totals','import','unused',NULL,NULL,NULL,1798206101540,3,2,1,0,0,0,0,78,2046.0,0,0,NULL,NULL,NULL,NULL,0);
INSERT INTO feed VALUES(5,'csv','import','unused',NULL,NULL,NULL,1772442000000,4,2,1,2,0,0,0,90,2042.0,0,0,NULL,NULL,NULL,NULL,0);
CREATE TABLE switch (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE, paired_ms INTEGER, sealed_ms INTEGER, unsettled_from_ms INTEGER, unsettled_to_ms INTEGER, most_lag_ms INTEGER NOT NULL DEFAULT 0, since_checkpoint INTEGER NOT NULL DEFAULT 0, keeps INTEGER NOT NULL DEFAULT 0);
INSERT INTO switch VALUES(1,'main',1772438419000,NULL,NULL,NULL,0,8,0);
INSERT INTO switch VALUES(2,'seats',NULL,NULL,NULL,NULL,0,0,1);
INSERT INTO switch VALUES(3,'phones',NULL,NULL,NULL,NULL,0,0,2);
INSERT INTO switch VALUES(4,'office',NULL,NULL,NULL,NULL,0,0,0);
CREATE TABLE feed_switch (switch INTEGER, feed INTEGER, PRIMARY KEY (switch, feed)) WITHOUT ROWID;
INSERT INTO feed_switch VALUES(1,1);
INSERT INTO feed_switch VALUES(3,4);
INSERT INTO feed_switch VALUES(4,5);
CREATE TABLE class (
    id INTEGER PRIMARY KEY,
    switch INTEGER NOT NULL,
    name TEXT NOT NULL,
    longest_ms INTEGER NOT NULL DEFAULT 0, revision INTEGER NOT NULL DEFAULT 1, polled_peak INTEGER NOT NULL DEFAULT 0, -- bounds the search for sessions in progress at a time
    UNIQUE (name, switch)
);
INSERT INTO class VALUES(1,1,'2',10000,2,0);
INSERT INTO class VALUES(2,1,'',0,1,0);
INSERT INTO class VALUES(3,2,'solver',0,3,7);
INSERT INTO class VALUES(4,2,'',0,1,0);
INSERT INTO class VALUES(5,3,'all',1940000,4,0);
INSERT INTO class VALUES(6,4,'all',60000,5,0);
CREATE TABLE tally (
    class INTEGER, slot INTEGER, total INTEGER NOT NULL, PRIMARY KEY (class, slot)
) WITHOUT ROWID;
INSERT INTO tally VALUES(1,2,2);
INSERT INTO tally VALUES(1,3,1);
INSERT INTO tally VALUES(1,6,10000);
INSERT INTO tally VALUES(1,7,2);
INSERT INTO tally VALUES(1,12,1);
INSERT INTO tally VALUES(6,2,1);
INSERT INTO tally VALUES(6,7,1);
CREATE TABLE terminal (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, until_ms INTEGER NOT NULL
);
INSERT INTO terminal VALUES(1,'open',1777968000000);
INSERT INTO terminal VALUES(2,'1',1777968001000);
INSERT INTO terminal VALUES(3,'2',1777968002000);
INSERT INTO terminal VALUES(4,'3',1777968009000);
INSERT INTO terminal VALUES(5,'4',1777968019000);
INSERT INTO terminal VALUES(6,'Zoë',1777964460000);
CREATE TABLE port (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, until_ms INTEGER NOT NULL
);
INSERT INTO port VALUES(1,'1',1777968000000);
CREATE TABLE event (
    at_ms INTEGER, seq INTEGER, feed INTEGER, class INTEGER, kind INTEGER, terminal INTEGER,
    port INTEGER, units INTEGER, pass INTEGER, role INTEGER, pairing INTEGER, inherited INTEGER, lag_ms INTEGER, key INTEGER, wait_ms INTEGER, hold_ms INTEGER,
    PRIMARY KEY (at_ms, seq)
) WITHOUT ROWID;
INSERT INTO event VALUES(1772434800000,9,5,6,0,6,0,1,4,1,3,12,0,0,0,NULL);
INSERT INTO event VALUES(1772434860000,10,5,6,2,6,0,1,4,0,3,12,0,0,60000,NULL);
INSERT INTO event VALUES(1772438400000,1,1,1,0,1,1,1,1,1,0,8,NULL,NULL,NULL,NULL);
INSERT INTO event VALUES(1772438401000,2,1,1,0,2,0,1,1,1,0,12,NULL,NULL,NULL,NULL);
INSERT INTO event VALUES(1772438401500,3,1,1,2,2,0,1,1,0,0,13,NULL,NULL,NULL,NULL);
INSERT INTO event VALUES(1772438402000,4,1,1,0,3,0,1,1,1,0,12,NULL,NULL,NULL,NULL);
INSERT INTO event VALUES(1772438402500,5,1,1,2,3,0,1,1,0,0,13,NULL,NULL,NULL,NULL);
INSERT INTO event VALUES(1772438409000,6,1,1,1,4,0,1,1,1,0,12,NULL,NULL,NULL,NULL);
INSERT INTO event VALUES(1772438419000,7,1,1,3,4,0,1,1,0,0,13,NULL,NULL,NULL,NULL);
INSERT INTO event VALUES(1772438419000,8,1,2,2,5,0,1,1,2,0,13,NULL,NULL,NULL,NULL);
CREATE TABLE session (
    class INTEGER, requested_ms INTEGER, id INTEGER, terminal INTEGER, port INTEGER, units INTEGER,
    outcome INTEGER, wait_ms INTEGER, length_ms INTEGER,
    PRIMARY KEY (class, requested_ms, id)
) WITHOUT ROWID;
INSERT INTO session VALUES(1,1772438401000,2,2,0,1,2,0,500);
INSERT INTO session VALUES(1,1772438402000,4,3,0,1,2,0,500);
INSERT INTO session VALUES(1,1772438409000,6,4,0,1,3,NULL,10000);
INSERT INTO session VALUES(6,1772434800000,9,6,0,1,2,0,60000);
CREATE TABLE open_session (
    class INTEGER, requested_ms INTEGER, id INTEGER PRIMARY KEY, terminal INTEGER, port INTEGER,
    units INTEGER, outcome INTEGER, wait_ms INTEGER, length_ms INTEGER,
    pairing INTEGER, key INTEGER, returned INTEGER, dequeued INTEGER, linger_ms INTEGER
, begun_ms INTEGER);
INSERT INTO open_session VALUES(1,1772438400000,1,1,1,1,1,0,NULL,0,0,0,0,NULL,1772438400000);
CREATE TABLE reject (
    id INTEGER PRIMARY KEY, received_ms INTEGER, feed INTEGER, line TEXT, reason TEXT
);
INSERT INTO reject VALUES(1,1772442000000,1,'noise','an unknown action; use CONNECT, QUEUE, DISCONNECT, ABANDON, BUSY or RESTART');
INSERT INTO reject VALUES(2,1772442000000,5,'2026-03-02 08:01,x,b','the wait or the hold is not a length of time from 0 up');
INSERT INTO reject VALUES(3,1772442000000,5,'2026-03-02 08:02,36','fewer cells than the header has');
CREATE TABLE gap (
    id INTEGER PRIMARY KEY, feed INTEGER, started_ms INTEGER, ended_ms INTEGER, reason TEXT
);
INSERT INTO gap VALUES(1,2,1772442000000,NULL,'cannot open /dev/ttyUSB9: No such file or directory');
CREATE TABLE saved_log (
    fingerprint INTEGER PRIMARY KEY,
    zone TEXT NOT NULL,
    first_ms INTEGER NOT NULL,
    lines INTEGER NOT NULL,
    unended_hash INTEGER NOT NULL -- of the last line, if it gave events without a line end; or 0
, switch TEXT);
INSERT INTO saved_log VALUES(1411643252058362984,'UTC',1772438700000,11,0,'seats');
INSERT INTO saved_log VALUES(4131496047276479215,'Etc/UTC',1772434800000,3,0,'phones');
CREATE TABLE estimate (
    minute INTEGER, class INTEGER, computed_ms INTEGER, arrivals_per_hour REAL, mean_hold_s REAL,
    busiest_per_hour REAL, in_use INTEGER, waiting INTEGER,
    PRIMARY KEY (minute, class)
) WITHOUT ROWID;
INSERT INTO estimate VALUES(29540700,1,1772442000000,757.89473684210531701,0.5,8.0,1,0);
CREATE TABLE run (
    id INTEGER PRIMARY KEY AUTOINCREMENT, run_ms INTEGER, cause TEXT, headline TEXT
);
INSERT INTO run VALUES(1,1772442000000,'requested','No change is advised.');
CREATE TABLE advice (
    class INTEGER, run INTEGER, basis TEXT, ports INTEGER, p_no_wait REAL, mean_wait_s REAL,
    chosen INTEGER,
    PRIMARY KEY (class, run, basis)
) WITHOUT ROWID;
INSERT INTO advice VALUES(1,1,'average',2,0.99473684210526314153,0.0013888888888888891587,0);
INSERT INTO advice VALUES(1,1,'busiest',1,0.99888888888888893724,0.00055617352614015572436,0);
INSERT INTO advice VALUES(1,1,'forecast',3,1.0,0.0,1);
INSERT INTO advice VALUES(1,1,'replay',2,1.0,0.0,0);
CREATE TABLE delivery (
    id INTEGER PRIMARY KEY, message_id TEXT NOT NULL UNIQUE, webhook TEXT NOT NULL,
    type TEXT NOT NULL, run INTEGER, created_ms INTEGER, attempts INTEGER NOT NULL DEFAULT 0,
    due_ms INTEGER, delivered_ms INTEGER, last_error TEXT, body TEXT
);
INSERT INTO delivery VALUES(1,'msg_bae68958138cd58ab9c9a725c10bc273','json-1','recommendation',1,1772442000000,1,1772442000000,1772442000000,NULL,NULL);
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 VALUES('event','event','10000000 2 1');
INSERT INTO sqlite_stat1 VALUES('event','event_by_terminal','10000000 4096 8 sz=100');
INSERT INTO sqlite_stat1 VALUES('session','session','5000000 100000 1 1');
INSERT INTO sqlite_stat1 VALUES('session','session_by_terminal','5000000 2048 4');
INSERT INTO sqlite_stat1 VALUES('class','sqlite_autoindex_class_1','50 1 1');
INSERT INTO sqlite_stat1 VALUES('switch','sqlite_autoindex_switch_1','20 1');
INSERT INTO sqlite_stat1 VALUES('feed','sqlite_autoindex_feed_1','20 1');
INSERT INTO sqlite_stat1 VALUES('open_session','open_session_by_class','500 10');
CREATE TABLE class_ports (
    switch TEXT, class TEXT, since_ms INTEGER, ports INTEGER NOT NULL, recorded_ms INTEGER, lasting INTEGER NOT NULL DEFAULT 1,
    PRIMARY KEY (switch, class, since_ms)
) WITHOUT ROWID;
INSERT INTO class_ports VALUES('main','2',0,3,1772442000000,1);
CREATE TABLE pass (
    id INTEGER PRIMARY KEY AUTOINCREMENT, log INTEGER, turn INTEGER NOT NULL DEFAULT 0,
    told_ms INTEGER, repeat_ms INTEGER, alias INTEGER, gap INTEGER
);
INSERT INTO pass VALUES(1,1,0,1772438419000,NULL,0,0);
INSERT INTO pass VALUES(2,2,0,1772439000000,NULL,0,0);
INSERT INTO pass VALUES(3,3,0,1772436600000,NULL,0,0);
INSERT INTO pass VALUES(4,4,0,1772434860000,NULL,0,0);
CREATE TABLE stretch (
    id INTEGER PRIMARY KEY, switch INTEGER, kind INTEGER, feed INTEGER, log INTEGER, pass INTEGER,
    from_ms INTEGER, to_ms INTEGER, events INTEGER, order_ms INTEGER, read_ms INTEGER
);
INSERT INTO stretch VALUES(1,1,0,1,1,1,1772438400000,1772438419000,8,1772438419000,1772442000000);
INSERT INTO stretch VALUES(2,2,0,3,0,0,1772438700000,1772439000000,2,NULL,1798206101516);
INSERT INTO stretch VALUES(3,3,0,4,3,3,1772434800000,1772438399999,2,NULL,1798206101541);
INSERT INTO stretch VALUES(4,4,0,5,4,4,1772434800000,1772434860000,2,NULL,1772442000000);
CREATE TABLE orphan (
    class INTEGER, at_ms INTEGER, seq INTEGER, PRIMARY KEY (class, at_ms, seq)
) WITHOUT ROWID;
INSERT INTO orphan VALUES(2,1772438419000,8);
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
CREATE TABLE class_hour (
    class INTEGER, hour INTEGER, sessions INTEGER, revision INTEGER, PRIMARY KEY (class, hour)
) WITHOUT ROWID;
INSERT INTO class_hour VALUES(1,492344,4,2);
INSERT INTO class_hour VALUES(3,492344,1,3);
INSERT INTO class_hour VALUES(5,492343,12,4);
INSERT INTO class_hour VALUES(6,492343,1,5);
CREATE TABLE poll_hour (
    class INTEGER, hour INTEGER, first_ms INTEGER, last_ms INTEGER, peak INTEGER, polls TEXT,
    PRIMARY KEY (class, hour)
) WITHOUT ROWID;
INSERT INTO poll_hour VALUES(3,492344,1772438700000,1772439000000,7,'[[300,3,8,4,2],[600,0,8,0,0]]');
INSERT INTO poll_hour VALUES(4,492344,1772438700000,1772439000000,0,'[[300,0],[600,0]]');
CREATE TABLE total (
    class INTEGER, start_ms INTEGER, length_ms INTEGER, offered INTEGER, abandoned INTEGER,
    hold_ms INTEGER, pass INTEGER,
    PRIMARY KEY (class, start_ms)
) WITHOUT ROWID;
INSERT INTO total VALUES(5,1772434800000,1800000,12,1,97000,3);
INSERT INTO total VALUES(5,1772436600000,1800000,0,0,NULL,3);
CREATE TABLE checkout (
    class INTEGER, start_ms INTEGER, handle INTEGER, holder TEXT, units INTEGER, first_ms INTEGER,
    last_ms INTEGER,
    PRIMARY KEY (class, start_ms, handle, holder)
) WITHOUT ROWID;
INSERT INTO checkout VALUES(3,1772438160000,101,'ann@pc1',3,1772438700000,1772438700000);
CREATE TABLE capacity (
    class INTEGER, at_ms INTEGER, ports INTEGER, PRIMARY KEY (class, at_ms)
) WITHOUT ROWID;
INSERT INTO capacity VALUES(3,1772438700000,8);
CREATE TABLE reading (
    id INTEGER PRIMARY KEY AUTOINCREMENT, log INTEGER, options TEXT, class TEXT, file TEXT,
    followed INTEGER, forgotten INTEGER NOT NULL DEFAULT 0,
    cut_after INTEGER, cut_line INTEGER, cut_bytes INTEGER, cut_start INTEGER, cut_length INTEGER
);
INSERT INTO reading VALUES(1,4,'--format csv --timezone Europe/Oslo','','calls.csv',0,0,8340587662442045148,2700296421935493709,2700296421935493709,2700296421935493709,19);
CREATE TABLE receipt_block (
    id INTEGER PRIMARY KEY, reading INTEGER, from_ms INTEGER, to_ms INTEGER, receipts BLOB
);
INSERT INTO receipt_block VALUES(1,1,1772434800000,1772434800000,X'657d113406ebcd92dff098eecf0c80f6c5d595671242dc1edde549b8bf73000000000080f4ee060d424d32b9f94961792500000000000002');
CREATE TABLE former_total (
    class INTEGER, start_ms INTEGER, length_ms INTEGER, offered INTEGER, abandoned INTEGER,
    hold_ms INTEGER, pass INTEGER
);
CREATE TABLE zone (
    id INTEGER PRIMARY KEY, switch INTEGER, from_ms INTEGER, to_ms INTEGER, first_log INTEGER,
    last_log INTEGER, name TEXT NOT NULL
);
INSERT INTO zone VALUES(1,NULL,NULL,NULL,NULL,NULL,'UTC');
INSERT INTO zone VALUES(2,4,1772434800000,1772434860000,4,4,'Europe/Oslo');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('pass',4);
INSERT INTO sqlite_sequence VALUES('terminal',6);
INSERT INTO sqlite_sequence VALUES('port',1);
INSERT INTO sqlite_sequence VALUES('run',1);
INSERT INTO sqlite_sequence VALUES('reading',1);
CREATE INDEX event_by_terminal ON event (seq >> 12, terminal);
CREATE INDEX session_by_terminal ON session (id >> 12, terminal);
CREATE INDEX open_session_by_class ON open_session (class);
CREATE INDEX gap_by_end ON gap (ended_ms);
CREATE INDEX advice_by_run ON advice (run);
CREATE INDEX delivery_pending ON delivery (webhook) WHERE body IS NOT NULL;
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
CREATE VIEW configured_ports AS
SELECT switch, class, ports,
    strftime('%Y-%m-%dT%H:%M:%fZ', since_ms / 1e3, 'unixepoch') AS since_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', recorded_ms / 1e3, 'unixepoch') AS recorded_at,
    since_ms, recorded_ms
FROM class_ports;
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
CREATE INDEX checkpoint_session_by_id ON checkpoint_session (id);
CREATE VIEW counts AS
SELECT switch, class,
    strftime('%Y-%m-%dT%H:%M:%fZ', polled_ms / 1e3, 'unixepoch') AS polled_at,
    poll ->> 1 AS in_use, poll ->> 2 AS capacity, poll ->> 3 AS queued, poll ->> 4 AS reserved,
    polled_ms
FROM (SELECT switch.name AS switch, class.name AS class, each.value AS poll,
        hour * 3600000 + CAST(round((each.value ->> 0) * 1000) AS INTEGER) AS polled_ms
    FROM class JOIN switch ON switch.id = class.switch
        CROSS JOIN poll_hour ON poll_hour.class = class.id
        CROSS JOIN json_each(polls) AS each
    WHERE class.name != '');
CREATE VIEW totals AS
SELECT switch.name AS switch, class.name AS class,
    strftime('%Y-%m-%dT%H:%M:%fZ', start_ms / 1e3, 'unixepoch') AS started_at,
    length_ms / 1e3 AS length_s, offered, abandoned, hold_ms / 1e3 AS mean_hold_s,
    start_ms AS started_ms
FROM total JOIN class ON class.id = total.class JOIN switch ON switch.id = class.switch;
CREATE VIEW checkouts AS
SELECT switch.name AS switch, class.name AS class, holder AS terminal, units,
    strftime('%Y-%m-%dT%H:%M:%fZ', start_ms / 1e3, 'unixepoch') AS started_at,
    strftime('%Y-%m-%dT%H:%M:%fZ', last_ms / 1e3, 'unixepoch') AS last_seen_at,
    start_ms AS started_ms, first_ms AS first_seen_ms, last_ms AS last_seen_ms
FROM checkout JOIN class ON class.id = checkout.class JOIN switch ON switch.id = class.switch;
CREATE VIEW capacities AS
SELECT switch.name AS switch, class.name AS class, ports,
    strftime('%Y-%m-%dT%H:%M:%fZ', at_ms / 1e3, 'unixepoch') AS stated_at, at_ms AS stated_ms
FROM capacity JOIN class ON class.id = capacity.class JOIN switch ON switch.id = class.switch;
CREATE INDEX reading_by_log ON reading (log);
CREATE INDEX former_total_by_start ON former_total (class, start_ms);
CREATE INDEX event_denied ON event (class, at_ms) WHERE kind = 6;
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
COMMIT;
