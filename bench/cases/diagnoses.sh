# shellcheck shell=bash
# shellcheck disable=SC2154 # from helpers.sh
printf '\n### Diagnoses on the bearing family\n\n'
build/bench-diagnoses 51 7000 "$data" 2>build/diagnoses.txt ||
    fail "the diagnoses could not be counted; see build/diagnoses.txt"
