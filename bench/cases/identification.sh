# shellcheck shell=bash disable=SC2154 # bench/helpers.sh sets the variables
table Identification "From an excitation capture of four columns to a frequency response and a model. \
The peers are told the model's order, and SciPy roughly where its modes lie."
for size in "${sizes[@]}"; do
    file=$(capture excitation "$size")
    ours "$size" identify "$file" --config "$config"
    peer "pandas, SciPy csd, least_squares" "$python" bench/peers/identify_scipy.py "$file"
    peer "Octave fft, fitfrd" "${octave[@]}" --eval "identify_octave('$file')"
done
