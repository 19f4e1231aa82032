# shellcheck shell=bash
printf '\n### Scorecard\n\n'
build/bench-scorecard 2>build/bench-data/scorecard-stages.txt
