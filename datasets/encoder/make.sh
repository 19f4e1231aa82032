#!/bin/sh
# Writes the synthetic samples of this folder again. README.md has their true values.
set -eu
cd "$(dirname "$0")"

awk '
# Park and Miller, so that every awk gives the same numbers.
function uniform() { seed = seed * 16807 % 2147483647; return seed / 2147483647 }
function normal() { return sqrt(-2 * log(uniform())) * cos(2 * pi * uniform()) }
function sine(a) { return 0.012 + 0.5 * (sin(a) + 0.002 * sin(3 * a)) }
function cosine(a) { a += 1.5 * pi / 180; return -0.008 + 0.5 / 1.03 * (cos(a) - 0.002 * cos(3 * a)) }
BEGIN {
    pi = atan2(0, -1); seed = 20240; pitch = 0.02

    out = "scope.csv"
    print "time_s,sin_V,cos_V" > out
    for (i = 0; i < 1500; i++) {
        a = 2 * pi * (i / 330 + (i / 900) ^ 2)
        level = i >= 700 && i < 712 ? 0.3 : 1
        s = level * sine(a) + 0.0015 * normal()
        c = level * cosine(a) + 0.0015 * normal()
        printf "%.4f,%.4f,%.4f\n", i * 1e-4, s, c > out
    }

    out = "constant_velocity.dat"
    printf "0.0001\t0\t\nX.Pos.SetpointPosition\tX.Pos.CurrentPosition\t\n" > out
    for (i = 0; i < 1000; i++) {
        x = i * 1e-4 * 13
        a = 2 * pi * x / pitch
        wrong = atan2(sine(a), cosine(a)) - a
        wrong = atan2(sin(wrong), cos(wrong))
        printf "%.4f\t%.7f\t\n", x, x + wrong * pitch / (2 * pi) + 1e-5 * normal() > out
    }
}'
