# Turns configuration.md into pacxd.yaml(5). Each row of a table becomes a tagged paragraph.

function text(s) {
    gsub(/\\/, "\\\\e", s)
    gsub(/\]\([^)]*\)/, "]", s)
    while (match(s, /\[[A-Za-z][A-Za-z -]*\]/))
        s = substr(s, 1, RSTART - 1) substr(s, RSTART + 1, RLENGTH - 2) substr(s, RSTART + RLENGTH)
    while (sub(/`/, "\\fB", s))
        sub(/`/, "\\fR", s)
    return "\\&" s
}

BEGIN { print ".TH PACXD.YAML 5 2026-12-01 pacxd\n.SH NAME\npacxd.yaml \\- configuration of pacxd" }
/^```/ { print (example = !example) ? ".PP\n.RS\n.nf" : ".fi\n.RE"; fresh = 1; next }
example { print text($0); next }
/^# / { print ".SH DESCRIPTION"; heading = 1; next }
/^## / { gsub(/`/, ""); print ".SH " toupper(substr($0, 4)); heading = 1; next }
/^\| Key|^\|-/ { next }
/^\|/ {
    split($0, cell, / *\| */)
    print ".TP\n" text(cell[2] (cell[3] == "" ? "" : " (default: " cell[3] ")")) "\n" text(cell[4])
    heading = 0
    next
}
/^$/ { fresh = 1; next }
{ print (fresh && !heading ? ".PP\n" : "") text($0); fresh = heading = 0 }
END { print ".SH SEE ALSO\n.BR pacxd (8)" }
