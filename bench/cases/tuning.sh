# shellcheck shell=bash disable=SC2154 # bench/helpers.sh sets the variables
table Tuning "From the same capture to gains and notches. Octave runs one local search with one notch."
for size in "${sizes[@]}"; do
    file=$(capture excitation "$size")
    ours "$size" tune "$file" --config "$config"
    peer "pandas, SciPy differential_evolution" "$python" bench/peers/tune_scipy.py "$file"
    peer "Octave freqresp, fminsearch" "${octave[@]}" --eval "tune_octave('$file')"
done
