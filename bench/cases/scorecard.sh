# shellcheck shell=bash
# shellcheck disable=SC2154 # from helpers.sh
printf '\n### Scorecard\n\n'
missed=0
for family in linear bearing multisine sweep spring modes 'bearing --identify' moves; do
    read -ra words <<<"$family"
    build/bench-scorecard "${words[@]}" "${BENCH_STAGES:-100}" 3000 --data "$data" \
        2>"build/scorecard-${family/ --/-}.txt" || missed=1
done
((missed == 0)) || fail "a target is missed; build/scorecard-*.txt has a line for each stage"
