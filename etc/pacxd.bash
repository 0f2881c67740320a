# shellcheck shell=bash
# Completion for pacxd(8). Commands, flags and choices are read from --help.

_pacxd() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} words

    if ((COMP_CWORD == 1)); then
        words=$("$program" --help | sed -n '/^Example/q; s/^  \([a-z-]\+\)  .*/\1/p')
    elif [[ $current == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | grep -oE '^  (-., )?--[a-z-]+' | grep -o -- '--.*')
    elif [[ $previous =~ ^--[a-z-]+$ ]]; then
        words=$("$program" "$command" --help 2>/dev/null |
            sed -n "s/ \[.*//; s/,\| or / /g; s/^  $previous WORD .*: //p")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _pacxd pacxd
