# shellcheck shell=bash
# Completion for bash. It asks the program for its commands, options, keys and names.

# _cachenet_words PROGRAM COMMAND PREVIOUS CURRENT: prints the words that could stand for CURRENT.
# Where it prints none, a file is meant.
_cachenet_words() {
    case $2,$3,$4 in
    ,*) "$1" --help | sed -n 's/^  cachenet \([a-z]*\).*/\1/p' ;;
    *,--set,cache.policy=*) "$1" list policies ;;
    *,--set,strategy.name=*) "$1" list strategies ;;
    *,--set,*=*) ;;
    *,--set,*) "$1" list keys | sed '1d; s/ .*/=/' ;;
    *,-*) "$1" "$2" --help | sed -n 's/^  \(-. \[ \)\{0,1\}\(--[a-z-]*\).*/\2/p' ;;
    list,list,*) "$1" list --help | sed -n '1s/.* list \([a-z|]*\).*/\1/p' | tr '|' '\n' ;;
    esac 2>/dev/null
}

_cachenet() {
    # Bash splits words at "=", so they are taken from the line itself.
    local line=${COMP_LINE:0:COMP_POINT} words current command=
    read -ra words <<<"$line"
    [[ $line != *' ' ]] || words+=('')
    current=${words[-1]}
    ((${#words[@]} <= 2)) || command=${words[1]}
    mapfile -t COMPREPLY < <(compgen -W \
        "$(_cachenet_words "$1" "$command" "${words[-2]}" "$current")" -- "${current##*=}")
    [[ ${COMPREPLY[0]:-} != *= ]] || compopt -o nospace 2>/dev/null
}

complete -o default -F _cachenet cachenet
