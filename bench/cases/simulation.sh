# shellcheck shell=bash disable=SC2154 # bench/helpers.sh sets the variables
table Simulation "The example's closed loop under noise, written as four columns. The peers run only \
its linear part; stagelab adds friction, cogging and encoder steps, and analyses the result."
for size in "${sizes[@]}"; do
    rows=$((size / 4))
    ours "$size" simulate --plant "$config/plant.json" --config "$config" \
        --excite "noise,1500,2500,${rows}e-4" --gather setpoint,position,output,excitation
    peer "SciPy dlsim" "$python" bench/peers/simulate_scipy.py $rows "$data/peer.dat"
    peer "Octave lsim" "${octave[@]}" --eval "simulate_octave($rows, '$data/peer.dat')"
done
