# shellcheck shell=bash
# What the cases in bench/cases/ share: captures of a given size, timing, and the rows of a table.
# shellcheck disable=SC2034 # the cases use these

export LC_ALL=C
data=build/bench-data
config=configs/example
python=${BENCH_PYTHON:-/usr/bin/python3}
octave=(octave-cli --quiet --no-history --path bench/peers)
read -ra sizes <<<"${BENCH_SIZES:-1000000 10000000}"

describe_machine() {
    echo "$(lscpu | sed -n 's/^Model name: *//p' | head -n 1), $(nproc) cores;" \
        "$(cc --version | head -n 1);" \
        "$("$python" -c 'import pandas as p, scipy as s
print(f"pandas {p.__version__}, SciPy {s.__version__}")' 2>/dev/null || echo "no pandas or SciPy");" \
        "$("${octave[@]}" --eval 'printf("Octave %s, control %s", version, ver("control").Version)' \
            2>/dev/null || echo "no Octave control package")."
}

# simulate_moves ROWS FOLDER: a command that gathers at least so many rows of moves, there and back.
simulate_moves() {
    local moves=() i
    for ((i = 0; i < $1 / 3600 + 1; i++)); do
        moves+=(--move 10 --move -10)
    done
    build/stagelab simulate --plant $config/plant.json --config $config "${moves[@]}" \
        --no-report -o "$2"
}

simulate_excitation() {
    build/stagelab simulate --plant $config/plant.json --config $config \
        --excite "noise,1500,2500,$(($1 / 10000 + 1))" \
        --gather setpoint,position,output,excitation --no-report -o "$2"
}

# capture moves|excitation VALUES: the path of a synthetic gathering of exactly so many values.
capture() {
    local path=$data/$1-$2.dat rows=$(($2 / 4))
    [[ $1 == moves ]] && rows=$(($2 / 8))
    if [[ ! -f $path ]]; then
        "simulate_$1" $rows $data/made >/dev/null
        head -n $((rows + 2)) $data/made/Gathering.dat >"$path"
        rm -r $data/made
        (($(wc -l <"$path") == rows + 2)) || fail "$path is too short"
    fi
    echo "$path"
}

# measure RUNS COMMAND...: sets `seconds` to the best time and `megabytes` to the peak memory. A
# command whose last line is "seconds=T" has timed itself, which leaves out a peer's start-up. A slow
# command is run only once.
measure() {
    local runs=$1 start elapsed own
    shift
    seconds=
    for ((; runs > 0; runs--)); do
        start=$EPOCHREALTIME
        /usr/bin/time -f %M -o $data/memory "$@" >$data/output 2>$data/errors || return 1
        elapsed=$(awk "BEGIN { print $EPOCHREALTIME - $start }")
        own=$(sed -n '$s/^seconds=//p' $data/output)
        seconds=$(printf '%s\n' "${own:-$elapsed}" ${seconds:+"$seconds"} | sort -g | head -n 1)
        ((${elapsed%.*} < 2)) || break
    done
    megabytes=$(($(<$data/memory) * 1024 / 1000000))
}

# table TITLE TEXT
table() {
    printf '\n### %s\n\n%s\n\n' "$1" "$2"
    echo "| Values | Program | Seconds | Peak MB | Time over stagelab's |"
    echo "|---:|---|---:|---:|---:|"
}

# ours VALUES ARGUMENT...: times stagelab as a whole process; the peers that follow compare with it.
ours() {
    values=$1
    shift
    measure 5 build/stagelab "$@" --no-report -o $data/results ||
        fail "stagelab $*: $(cat $data/errors $data/output)"
    our_seconds=$seconds
    row "stagelab $1"
}

# peer LABEL COMMAND...: one that is not installed, or fails, is listed as such.
peer() {
    local label=$1
    shift
    if measure 3 "$@"; then
        row "$label"
    else
        echo "| $values | $label | did not run | | |"
        tail -n 3 $data/errors >&2
    fi
}

row() {
    printf '| %s | %s | %.3f | %s | %.1f |\n' "$values" "$1" "$seconds" "$megabytes" \
        "$(awk "BEGIN { print $seconds / $our_seconds }")"
}
