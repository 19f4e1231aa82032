# shellcheck shell=bash disable=SC2154 # bench/helpers.sh sets the variables
# One batch of many gatherings, with their reports, on one core and on two. BENCH_JOBS sets how many.
count=${BENCH_JOBS:-500}
few=$((count / 10 + 1))

mkdir -p "$data/few" "$data/all"
for ((i = 1; i <= count; i++)); do
    build/stagelab simulate --plant "$config/plant.json" --config "$config" --seed $i \
        --move $((i % 20 + 1)) --move -$((i % 20 + 1)) --divisor 4 --no-report -o "$data/made" >/dev/null
    mv "$data/made/Gathering.dat" "$data/all/$i.dat"
    ((i > few)) || cp "$data/all/$i.dat" "$data/few/"
done

# batch_row LABEL FOLDER CORES
batch_row() {
    measure 1 build/stagelab batch "$data/$2" --jobs "$3" -o "$data/out-$2-$3" ||
        fail "stagelab batch: $(cat "$data/errors" "$data/output")"
    printf '| %s | %s | %.2f | %s |\n' "$1" "$3" "$seconds" "$megabytes"
}

printf '\n### Batch\n\n%s\n\n' "Synthetic gatherings of two moves, each analysed with its report and \
workbook. The memory is that of the largest process."
echo "| Gatherings | Cores | Seconds | Peak MB |"
echo "|---|---:|---:|---:|"
batch_row "$few" few 2
batch_row "$count" all 1
one_core=$seconds
batch_row "$count" all 2
speed_up=$(awk "BEGIN { print $one_core / $seconds }")
batch_row "$count, unchanged" all 2
diff -r "$data/out-all-1" "$data/out-all-2" >&2 || fail "one core and two give different bytes"
printf '\nTwo cores are %.2f times as fast as one, and give the same bytes.\n' "$speed_up"
rm -r "$data"/{few,all,made,out-*}
