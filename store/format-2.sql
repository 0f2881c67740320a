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
