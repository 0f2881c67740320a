# The "Anonymous Bank" call centre data of Ilan Guedj and Avi Mandelbaum, Technion: one call a row,
# separated by tabs. The data does not come with pacxd. These made-up rows show the columns used:
#
#> type	date	vru_exit	q_time	outcome	ser_time
#> PS	990307	9:00:00	20	AGENT	140
#> NW	990307	9:01:30	45	HANG	0
#> PS	990307	9:02:00	3	PHANTOM	0
#
#   pacxd import -c bank-calls.yaml --feed bank --db bank.db february.txt
#   pacxd report -c bank-calls.yaml --db bank.db
database: /var/lib/pacxd/pacxd.db
timezone: Asia/Jerusalem
feeds:
  - name: bank
    file: /var/log/calls.tsv        # followed by `pacxd run`; `import` names its own files
    format: csv
    time_format: '%y%m%d %H:%M:%S'  # of the date and the start, with a blank between them
    columns:
      date: date
      start: vru_exit               # the caller leaves the voice menu and asks for an agent
      wait: q_time                  # seconds
      hold: ser_time
      class: type
    outcomes:                       # the words in the column headed `outcome`
      AGENT: completed
      HANG: abandoned
      PHANTOM: ignore               # not calls
model:
  hours: Sun-Thu 07:00-24:00
  target: 80% within 20s
