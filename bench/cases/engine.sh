# shellcheck shell=bash disable=SC2154 # bench/helpers.sh sets the variables
build/bench-engine >"$data/engine" || fail "bench-engine did not run"
"$python" bench/peers/engine.py | sed 's/^/peer_/' >>"$data/engine" || true
printf '\n### The engine alone\n\n%s\n\n' "One thread, CPU time, no files. The linear loop is the \
same in stagelab and in dlsim; the replay includes the estimate of its starting state."
awk '
    function row(label, rate, compared) {
        ratio = compared && peer ? sprintf("%.0f", rate / peer) : ""
        printf "| %s | %.3g | %s |\n", label, rate / 1e6, ratio
    }
    { value[$1] = $2 }
    END {
        peer = value["peer_simulate_cycles_per_s"]
        print "| Work | Million cycles a second | Times as fast as dlsim |"
        print "|---|---:|---:|"
        row("Replay", value["replay_cycles_per_s"], 0)
        row("Linear closed loop", value["simulate_cycles_per_s"], 1)
        row("With friction, cogging, noise and steps", value["simulate_nonlinear_cycles_per_s"], 1)
        if (peer)
            row("SciPy dlsim, linear", peer, 1)
        exit peer && (value["simulate_position_rms"] / value["peer_simulate_position_rms"] - 1) ^ 2 > 1e-12
    }' "$data/engine" || fail "stagelab and dlsim disagree on the closed loop"
