# shellcheck shell=bash disable=SC2154 # bench/helpers.sh sets the variables
table Reading "A gathering of moves, eight columns. stagelab reads, hashes and analyses it; the peers \
only read it."
for size in "${sizes[@]}"; do
    file=$(capture moves "$size")
    ours "$size" analyze "$file"
    peer "pandas read_csv" "$python" bench/peers/read_pandas.py "$file"
    peer "Octave dlmread" "${octave[@]}" --eval "read_octave('$file')"
done
