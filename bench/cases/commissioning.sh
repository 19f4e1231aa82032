# shellcheck shell=bash
# shellcheck disable=SC2154 # from helpers.sh
printf '\n### Commissioning\n\n'
build/bench-scorecard bearing "${BENCH_STAGES:-50}" 3000 --commission --data "$data" \
    2>build/scorecard-commissioning.txt ||
    fail "a target is missed; build/scorecard-commissioning.txt has a line for each stage"
