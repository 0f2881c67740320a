-- From format 2 to format 3. Once released this file does not change.

ALTER TABLE switch ADD COLUMN keeps INTEGER NOT NULL DEFAULT 0; -- enum history_kind
ALTER TABLE class ADD COLUMN polled_peak INTEGER NOT NULL DEFAULT 0;

-- The polls of one hour since 1970, as a JSON array in order of time. Each is an array of the
-- seconds into the hour, the number in use, and then the capacity, the number queued and the number
-- reserved as far as they are known. The class '' has the times at which its switch was polled.
CREATE TABLE poll_hour (
    class INTEGER, hour INTEGER, first_ms INTEGER, last_ms INTEGER, peak INTEGER, polls TEXT,
    PRIMARY KEY (class, hour)
) WITHOUT ROWID;

CREATE TABLE total (
    class INTEGER, start_ms INTEGER, length_ms INTEGER, offered INTEGER, abandoned INTEGER,
    hold_ms INTEGER, pass INTEGER,
    PRIMARY KEY (class, start_ms)
) WITHOUT ROWID;

-- A holder that polls have listed, from the first of them to the last.
CREATE TABLE checkout (
    class INTEGER, start_ms INTEGER, handle INTEGER, holder TEXT, units INTEGER, first_ms INTEGER,
    last_ms INTEGER,
    PRIMARY KEY (class, start_ms, handle, holder)
) WITHOUT ROWID;

-- The ports that a source says a class has. There is a row for each change, and one for each day,
-- so that logs may be read in any order.
CREATE TABLE capacity (
    class INTEGER, at_ms INTEGER, ports INTEGER, PRIMARY KEY (class, at_ms)
) WITHOUT ROWID;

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
