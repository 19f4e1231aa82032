#include "report/present/bode.h"

#include "base/numeric.h"
#include "base/portable_math.h"

BodeCurve bode_like(Arena *arena, size_t count, double *hz) {
    double *room = NEW(arena, double, 4 * count);
    return (BodeCurve){count, hz, room, room + count, room + 2 * count, room + 3 * count};
}

static double step_from(const Plant *plant, double hz) {
    static const double OF_FREQUENCY = 0.025, OF_DISTANCE = 0.15;
    double step = OF_FREQUENCY * hz;
    for (const Mode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++) {
        step = fmin(step,
                    OF_DISTANCE * hypot(hz - mode->frequency_hz, fmax(mode->damping, 1e-3) * hz));
        step = fmin(step, OF_DISTANCE *
                              hypot(hz - mode->zero_hz, fmax(fabs(mode->zero_damping), 1e-3) * hz));
    }
    return step;
}

BodeCurve bode_new(Arena *arena, const Plant *plant, double low_hz, double high_hz) {
    LIST(double) frequencies = {0};
    double hz = low_hz;
    while (hz < high_hz) {
        LIST_PUSH(arena, &frequencies, hz);
        hz += step_from(plant, hz);
    }
    LIST_PUSH(arena, &frequencies, high_hz);
    return bode_like(arena, frequencies.count, frequencies.items);
}

double bode_phase_near(double complex response, double near_degrees) {
    double degrees = carg(response) * 180 / PI;
    return degrees + 360 * round((near_degrees - degrees) / 360);
}

void bode_set(BodeCurve *curve, size_t index, double complex response) {
    curve->re[index] = creal(response);
    curve->im[index] = cimag(response);
    curve->db[index] = response != 0 ? decibels(magnitude(response)) : NAN;
    curve->degrees[index] = bode_phase_near(response, index ? curve->degrees[index - 1] : -135);
}

Scale bode_axis(const KnownPlant *known) {
    const Frf *frf = &known->measured;
    Scale axis = {"Frequency (Hz)", true, 1e-4 / known->plant.period_s,
                  0.49 / known->plant.period_s};
    if (frf->count > 1) {
        axis.low = frf->frequency_hz[0] / 1.2;
        axis.high =
            fmin(axis.high, fmin(frf->frequency_hz[frf->count - 1] * 1.2, 4 * known->band_hz[1]));
    }
    return axis;
}

void bode_mark_band(Figure *figure, const KnownPlant *known, const char *label) {
    if (known->band_hz[1] == 0)
        return;
    if (figure->x.low < known->band_hz[0])
        figure_mark(figure, (Mark){MARK_SPAN, .x = figure->x.low, .x_end = known->band_hz[0]});
    if (figure->x.high > known->band_hz[1])
        figure_mark(figure,
                    (Mark){MARK_SPAN, label, .x = known->band_hz[1], .x_end = figure->x.high});
}
