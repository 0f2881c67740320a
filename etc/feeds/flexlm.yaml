# A FlexLM (FlexNet) licence server, by its debug log: start lmgrd with `-l +/var/log/lmgrd.log`.
# A class is a feature, and a port is one licence of it.
#
#>  8:00:00 (lmgrd) TIMESTAMP 4/7/2026
#>  8:15:00 (acme) OUT: "solver" ana@ws1  (4 licenses)
#>  9:15:00 (acme) IN: "solver" ana@ws1  (4 licenses)
#
# Load older logs before the daemon first starts:
#
#   pacxd import -c flexlm.yaml --feed licences /var/log/lmgrd.log.*
database: /var/lib/pacxd/pacxd.db
timezone: Europe/Madrid             # the licence server's
feeds:
  - name: licences
    file: /var/log/lmgrd.log        # followed through rotation; pacxd must be able to read it
    format: flexlm
switches:
  licences:                         # the feed's name
    # licence_file: /opt/flexlm     # a file, or a folder of *.lic; it gives the counts below
    classes:                        # the log does not tell how many licences you own
      solver: {ports: 32}
      viewer: {ports: 10, target: 0.95}
model:
  hours: Mon-Fri 08:00-18:00
  target: 0.99
