#include "configure/check/loop_curve.h"

#include "base/numeric.h"

const LoopCurve *loop_curve(Arena *arena, const NominalLoop *loop) {
    static const double LOWEST_HZ = 0.2;
    LoopCurve *curve = NEW(arena, LoopCurve, 1);
    Transfer corrector;
    loop->corrector.law->feedback(&loop->corrector, &corrector);
    double span = 0.49 / loop->plant.period_s / LOWEST_HZ, last_deg = NAN;
    for (size_t i = 0; i < LOOP_CURVE_POINTS; i++) {
        double hz = LOWEST_HZ * pow(span, (double)i / (LOOP_CURVE_POINTS - 1));
        double complex response =
            plant_response(&loop->plant, hz) * transfer_response(&corrector, hz);
        double phase_deg = carg(-response) * 180 / PI - 180;
        curve->frequency_hz[i] = hz;
        curve->gain_db[i] = decibels(cabs(response));
        curve->phase_deg[i] = fabs(phase_deg - last_deg) > 180 ? NAN : phase_deg;
        last_deg = phase_deg;
    }
    return curve;
}
