#compdef rel
_arguments \
  '--format[the report format]:format:(text json markdown html csv)' \
  '(-o --output)'{-o,--output}'[write the report to a file]:file:_files' \
  '*--set[replace a declared value]:name=expression:' \
  '--seed[the seed of all sampling]:seed:' \
  '--threads[the most threads to use]:threads:' \
  '*--limit[raise a limit]:name=n:' \
  '--check[for fmt: change nothing]' \
  '--stdout[for fmt: print the result]' \
  '--help[show the usage]' \
  '--version[show the version]' \
  '1: :{_alternative "commands:command:(run check fmt doc repl)" "studies:study:_files -g \*.rel"}' \
  '*:study:_files -g "*.rel"'
