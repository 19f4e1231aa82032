# shellcheck shell=bash disable=SC2154,SC2034 # bench/helpers.sh sets and reads the variables
table "A whole tune" "A capture of 6 s to gains and notches. stagelab also identifies a model, finds the
gentle step, simulates a move and writes both reports; the peer's start-up is not counted."
values=240000
file=$(capture excitation $values)
measure 7 build/stagelab tune "$file" --config "$config" -o "$data/results" || fail "stagelab tune"
our_seconds=$seconds
row "stagelab tune, with reports"
peer "pandas, Welch, 4 × differential_evolution" "$python" bench/peers/tune_scipy.py "$file"
