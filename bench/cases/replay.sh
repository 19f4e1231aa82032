# shellcheck shell=bash disable=SC2154 # bench/helpers.sh sets the variables
table Replay "Reading the same gathering, recomputing output, error, velocity and acceleration, and \
writing them. The peers have no limits on the integral or the output."
for size in "${sizes[@]}"; do
    file=$(capture moves "$size")
    ours "$size" replay "$file" --config "$config"
    peer "pandas, SciPy lfilter" "$python" bench/peers/replay_scipy.py "$file" "$data/peer.dat"
    peer "Octave c2d, filter" "${octave[@]}" --eval "replay_octave('$file', '$data/peer.dat')"
done
