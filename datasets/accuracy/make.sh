#!/bin/sh
# Writes the synthetic samples of this folder again. README.md has their true values.
set -eu
cd "$(dirname "$0")"

awk '
# Park and Miller, so that every awk gives the same numbers.
function uniform() { seed = seed * 16807 % 2147483647; return seed / 2147483647 }
function noise() { return 0.05 * sqrt(-2 * log(uniform())) * cos(2 * pi * uniform()) }
# In micrometres, for x in millimetres.
function error(x, way) { return 0.04 * x + 2 * sin(x / 11) + 1.2 * cos(x / 6) - 1.2 - 0.15 * way }
BEGIN {
    pi = atan2(0, -1); seed = 20241

    out = "linear_runs.csv"
    print "run,direction,target_mm,measured_mm" > out
    for (run = 1; run <= 5; run++)
        for (way = 1; way >= -1; way -= 2)
            for (i = 0; i <= 20; i++) {
                x = way * (5 * i - 50)
                printf "%d,%d,%d,%.6f\n", run, way, x, x + (error(x, way) + noise()) / 1000 > out
            }

    out = "linear_runs.rtl"
    print "HEADER::\nFile type: rtl\n\nTARGET DATA::\nTarget-count: 21\nTargets :" > out
    for (i = 0; i <= 20; i++)
        printf "%.6f%s", 5 * i - 50, (i % 5 == 4 || i == 20 ? "\n" : "  ") > out
    print "Flags: 0\n\nRUNS::\nRun-count: 6\n\nDEVIATIONS::\nRun Target Data:" > out
    for (run = 1; run <= 6; run++)
        for (i = 0; i <= 20; i++) {
            way = run % 2 ? 1 : -1
            target = way > 0 ? i : 20 - i
            printf "%d %d %.3f\n", run, target + 1, error(5 * target - 50, way) + noise() > out
        }
    print "\nEOF::" > out

    out = "xy_grid.csv"
    print "target_x_mm,target_y_mm,error_x_um,error_y_um" > out
    for (x = -50; x <= 50; x += 10)
        for (y = -50; y <= 50; y += 10) {
            ex = 0.03 * x + 0.04 * y + 2 * sin(x / 20) + 0.0004 * x * y + noise()
            ey = -0.02 * y + 1.5 * sin(y / 15) + 0.001 * x * x + noise()
            printf "%d,%d,%.3f,%.3f\n", x, y, ex, ey > out
        }
}'
