// One sweep up the frequency axis gives peaks, crossings and both norms. Its step is halved
// wherever L or 1 + L changes quickly, and it lands on every resonance of plant and closed loop,
// so no narrow feature falls between two points.
#include "loop/margins.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "loop/poles.h"

static const double LOWEST_CYCLES = 1e-7; // of the servo rate
static const double COARSE_RATIO = 1.06;
static const double LARGEST_CHANGE = 0.06; // of L and of 1 + L from one point to the next

typedef struct {
    double hz;
    double complex plant, corrector, loop;
} Point;

typedef struct {
    const Response *response;
    const Transfer *corrector;
    Margins margins;
    double error_squares, noise_squares;
    int encirclements; // of -1, clockwise, so far
} Sweep;

static Point point_at(const Sweep *sweep, double hz) {
    Point point = {hz, response_value(sweep->response, hz), transfer_response(sweep->corrector, hz),
                   0};
    point.loop = point.plant * point.corrector;
    return point;
}

static bool above_unity(const Point *point) {
    return norm_squared(point->loop) > 1;
}

static bool above_axis(const Point *point) {
    return cimag(point->loop) > 0;
}

static Point bisect(const Sweep *sweep, Point low, Point high, bool (*side)(const Point *)) {
    for (int i = 0; i < 24; i++) {
        Point middle = point_at(sweep, (low.hz + high.hz) / 2);
        *(side(&middle) == side(&low) ? &low : &high) = middle;
    }
    return low;
}

static void add_crossover(Margins *margins, const Point *point, bool falling) {
    double margin_deg = 180 - fabs(carg(point->loop)) * 180 / PI;
    if (falling && isnan(margins->crossover_hz))
        margins->crossover_hz = point->hz;
    margins->phase_margin_deg = fmin(margins->phase_margin_deg, margin_deg);
    // Falling in above the axis, or rising out below it, L passes -1 on the unstable side.
    if (falling == (cimag(point->loop) > 0))
        margin_deg = -margin_deg;
    if (margins->crossover_count < MARGINS_MAX_CROSSINGS)
        margins->crossovers[margins->crossover_count++] = (Crossing){point->hz, margin_deg};
}

static void add_phase_crossing(Margins *margins, const Point *point) {
    static const double BEYOND_INTEREST_DB = 120;
    double margin_db = -decibels(magnitude(point->loop));
    if (creal(point->loop) >= 0 || !(fabs(margin_db) < BEYOND_INTEREST_DB))
        return;
    if (margin_db >= 0 && !(margins->gain_margin_up_db <= margin_db)) {
        margins->gain_margin_up_db = margin_db;
        margins->gain_margin_up_hz = point->hz;
    }
    if (margin_db < 0 && !(margins->gain_margin_down_db <= -margin_db)) {
        margins->gain_margin_down_db = -margin_db;
        margins->gain_margin_down_hz = point->hz;
    }
    if (margins->phase_crossing_count < MARGINS_MAX_CROSSINGS)
        margins->phase_crossings[margins->phase_crossing_count++] =
            (Crossing){point->hz, margin_db};
}

static double error_density(const Point *point) {
    return norm_squared(point->plant) / norm_squared(1 + point->loop) / square(TWO_PI * point->hz);
}

static double noise_density(const Point *point) {
    return norm_squared(point->corrector) / norm_squared(1 + point->loop);
}

static void note_peaks(Margins *margins, const Point *point) {
    double s = 1 / magnitude(1 + point->loop), t = s * magnitude(point->loop);
    if (s > margins->ms) {
        margins->ms = s;
        margins->ms_hz = point->hz;
    }
    if (t > margins->mt) {
        margins->mt = t;
        margins->mt_hz = point->hz;
    }
}

// Simpson's rule for the norms; by Parseval each is twice its integral over positive frequencies.
static void take_step(Sweep *sweep, const Point *low, const Point *middle, const Point *high) {
    double weight = 2 * (high->hz - low->hz) / 6;
    sweep->error_squares +=
        weight * (error_density(low) + 4 * error_density(middle) + error_density(high));
    sweep->noise_squares +=
        weight * (noise_density(low) + 4 * noise_density(middle) + noise_density(high));
    const Point *points[] = {low, middle, high};
    for (size_t i = 0; i < 2; i++) {
        const Point *from = points[i], *to = points[i + 1];
        note_peaks(&sweep->margins, to);
        if (above_unity(from) != above_unity(to)) {
            Point crossing = bisect(sweep, *from, *to, above_unity);
            add_crossover(&sweep->margins, &crossing, above_unity(from));
        }
        if (above_axis(from) != above_axis(to) && creal(from->loop) < 0) {
            Point crossing = bisect(sweep, *from, *to, above_axis);
            add_phase_crossing(&sweep->margins, &crossing);
            if (creal(crossing.loop) < -1)
                sweep->encirclements += above_axis(to) ? 1 : -1;
        }
    }
}

static bool changes_quickly(const Point *a, const Point *b) {
    double distance = norm_squared(1 + a->loop), size = norm_squared(a->loop);
    // A coarse step alone changes L by a few times LARGEST_CHANGE; only near -1 does that matter.
    return norm_squared(b->loop - a->loop) >
           square(LARGEST_CHANGE) * fmin(distance > 9 ? 16 * distance : distance, 25 * size);
}

static void sweep_between(Sweep *sweep, const Point *low, const Point *high, int depth) {
    Point middle = point_at(sweep, (low->hz + high->hz) / 2);
    if (depth > 0 && (changes_quickly(low, high) || changes_quickly(low, &middle))) {
        sweep_between(sweep, low, &middle, depth - 1);
        sweep_between(sweep, &middle, high, depth - 1);
    } else {
        take_step(sweep, low, &middle, high);
    }
}

// The next coarse point: no further than the next resonance or measured point.
static double next_stop_hz(const Response *response, const ClosedLoopPoles *poles, double hz) {
    const Plant *plant = &response->plant;
    double next_hz = fmin(hz * COARSE_RATIO, response_next_point_hz(response, hz));
    for (size_t i = 0; i < plant->mode_count + poles->count; i++) {
        double stop_hz = i < poles->count ? carg(poles->poles[i]) / (TWO_PI * plant->period_s)
                                          : plant->modes[i - poles->count].frequency_hz;
        stop_hz = (float)stop_hz; // drops the last bits, which differ between processors
        if (stop_hz > hz * (1 + 1e-6) && stop_hz < next_hz)
            next_hz = stop_hz;
    }
    return next_hz;
}

// With integral action the error's density is flat towards 0 Hz, however slowly it gets there.
// Without, it rises as 1/f^2 for ever.
static double error_squares_below(const Sweep *sweep, Point upper) {
    enum { MOST_HALVINGS = 20 };
    double squares = 0;
    for (int i = 0; i < MOST_HALVINGS; i++) {
        Point lower = point_at(sweep, upper.hz / 2);
        if (error_density(&lower) < 1.02 * error_density(&upper))
            return squares + 2 * upper.hz * error_density(&upper);
        squares += M_LN2 * (lower.hz * error_density(&lower) + upper.hz * error_density(&upper));
        upper = lower;
    }
    return INFINITY;
}

Margins response_margins(const Response *response, const Transfer *corrector) {
    const Plant *plant = &response->plant;
    enum { MOST_HALVINGS = 12 };
    Arena scratch = {0};
    ClosedLoopPoles poles = closed_loop_poles(&scratch, plant, corrector);
    Sweep sweep = {.response = response,
                   .corrector = corrector,
                   .margins = {.stable = poles_are_stable(&poles),
                               .pole_radius = poles.radius,
                               .crossover_hz = NAN,
                               .phase_margin_deg = NAN,
                               .gain_margin_up_db = NAN,
                               .gain_margin_up_hz = NAN,
                               .gain_margin_down_db = NAN,
                               .gain_margin_down_hz = NAN}};
    double top_hz = (0.5 - 1e-9) / plant->period_s;
    Point low = point_at(&sweep, LOWEST_CYCLES / plant->period_s);
    sweep.error_squares = error_squares_below(&sweep, low);
    note_peaks(&sweep.margins, &low);
    // A third integrator starts L beyond -180 degrees, which is one crossing made already.
    sweep.encirclements = above_unity(&low) && cimag(low.loop) > fmax(creal(low.loop), 0);
    while (low.hz < top_hz) {
        Point high = point_at(&sweep, fmin(next_stop_hz(response, &poles, low.hz), top_hz));
        sweep_between(&sweep, &low, &high, MOST_HALVINGS);
        low = high;
    }
    add_phase_crossing(&sweep.margins, &low); // L is real at half the servo rate
    arena_free(&scratch);

    Margins margins = sweep.margins;
    if (response->correction) {
        margins.stable = sweep.encirclements == 0 && creal(low.loop) > -1;
        margins.pole_radius = NAN;
    }
    for (size_t i = 0; i < margins.crossover_count && margins.stable; i++)
        margins.crossovers[i].margin = fabs(margins.crossovers[i].margin);
    margins.disturbance_error = margins.stable ? sqrt(sweep.error_squares) : INFINITY;
    margins.noise_gain = margins.stable ? sqrt(sweep.noise_squares * plant->period_s) : INFINITY;
    if (!margins.stable) {
        margins.phase_margin_deg = -margins.phase_margin_deg;
        margins.gain_margin_up_db = margins.gain_margin_down_db = NAN;
    }
    return margins;
}

Margins loop_margins(const Plant *plant, const Transfer *corrector) {
    return response_margins(&(Response){*plant, NULL, 1}, corrector);
}
