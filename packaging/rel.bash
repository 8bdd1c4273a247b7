# Bash completion for rel.
_rel() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} command=${COMP_WORDS[1]} words
  case $previous in
    --format) words="text json markdown html csv" ;;
    -o | --output) compopt -o default 2>/dev/null; return ;;
    --set | --seed | --threads | --limit) return ;;
    doc) words=$("$1" doc | sed -n 's/{}//g; s/^  //p') ;;
    *)
      if [[ $word == -* ]]; then
        case $command in
          fmt) words="--check --stdout --help" ;;
          doc) words="--markdown --help" ;;
          check) words="--format --set --seed --threads --limit --help" ;;
          *) words="--format --output --set --seed --threads --limit --help --version" ;;
        esac
      else
        ((COMP_CWORD == 1)) && words="run check fmt doc repl"
        compopt -o filenames -o plusdirs 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -X '!*.rel' -- "$word")
      fi
      ;;
  esac
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -F _rel rel
