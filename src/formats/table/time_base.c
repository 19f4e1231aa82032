#include "formats/table/time_base.h"

#include "base/numeric.h"

#include <float.h>

enum { STEPS_FOR_MEDIAN = 4096, FEWEST_STEADY_ROWS = 5 };

// As fractions of the period:
#define JITTER 0.01          // always allowed in a step
#define COARSEST_DIGIT 0.45  // beyond this, the rounding of times could hide a missing row
#define COARSEST_SINGLE 0.1  // the most that is put down to single precision
#define DRIFT 0.5            // allowed between a row's time and its place on the even grid
#define SETPOINT_GAP 1.5     // a setpoint step this long shows missing rows
#define SETPOINT_SCATTER 0.2 // steps that differ by more than this,
#define SCATTERED_SHARE 0.2  // in more than this share of the rows, are uneven
#define SETPOINT_ACCURACY 0.002

// Motion is steady above this share of the peak velocity, changing by less than this in a row.
#define STEADY_LEVEL 0.05
#define STEADY_CHANGE 0.3
#define FEWEST_GRAINS 10 // a shorter step is too much rounding to give a time
#define SEVEN_DIGITS 1e-6
#define RESIDUE 1e-10
#define SHORTEST_PERIOD_S 1e-12

// The number with the fewest digits within `tolerance` of x.
static double simplest_near(double x, double tolerance) {
    for (int digits = 1; digits < DBL_DIG; digits++)
        if (fabs(round_to_digits(x, digits) - x) <= tolerance)
            return round_to_digits(x, digits);
    return x;
}

static bool all_multiples_of(const double *x, size_t count, double unit) {
    for (size_t i = 0; i < count; i++)
        if (fabs(x[i] / unit - nearbyint(x[i] / unit)) > JITTER)
            return false;
    return true;
}

static double allowed_jitter(const double *time_s, size_t rows, double period_s) {
    double allowed = JITTER * period_s, single = 2 * FLT_EPSILON * array_peak(time_s, rows);
    if (single <= COARSEST_SINGLE * period_s)
        allowed = fmax(allowed, single);
    double digit = pow(10, floor(log10(COARSEST_DIGIT * period_s)));
    for (int tries = 0; tries < 2 && digit > allowed; tries++, digit /= 10)
        if (all_multiples_of(time_s, rows, digit))
            return digit * (1 + JITTER);
    return allowed;
}

static Spacing first_uneven_time(const double *time_s, size_t rows, size_t most_adrift) {
    double steps[STEPS_FOR_MEDIAN] = {0};
    size_t count = min_size(rows - 1, STEPS_FOR_MEDIAN), row = 1;
    for (size_t i = 0; i < count; i++)
        steps[i] = time_s[i + 1] - time_s[i];
    double usual = array_quantile(steps, count, 0.5);
    double allowed = usual > 0 ? allowed_jitter(time_s, rows, usual) : 0;
    while (row < rows && time_s[row] > time_s[row - 1] &&
           fabs(time_s[row] - time_s[row - 1] - usual) <= allowed)
        row++;
    row = row < rows ? row : most_adrift;
    return (Spacing){SPACING_UNEVEN, usual, row, time_s[row] - time_s[row - 1]};
}

Spacing spacing_of_times(const double *time_s, size_t rows) {
    if (rows < 2)
        return (Spacing){.kind = SPACING_UNKNOWN};
    double period_s = (time_s[rows - 1] - time_s[0]) / (double)(rows - 1), jitter = 0, drift = 0;
    size_t most_adrift = 1;
    for (size_t row = 1; row < rows; row++) {
        double off_step = fabs(time_s[row] - time_s[row - 1] - period_s);
        double off_grid = fabs(time_s[row] - time_s[0] - (double)row * period_s);
        jitter = off_step > jitter ? off_step : jitter;
        most_adrift = off_grid > drift ? row : most_adrift;
        drift = off_grid > drift ? off_grid : drift;
    }
    if (!(period_s >= SHORTEST_PERIOD_S) || drift > DRIFT * period_s ||
        (jitter > JITTER * period_s && jitter > allowed_jitter(time_s, rows, period_s)))
        return first_uneven_time(time_s, rows, most_adrift);
    double doubt = 2 * jitter / (double)(rows - 1) + 4 * DBL_EPSILON * period_s;
    return (Spacing){.kind = SPACING_EVEN, .period_s = simplest_near(period_s, doubt)};
}

typedef struct {
    const double *position, *velocity;
    size_t rows;
    double peak_velocity;
    double grain; // what the positions may be rounded to
} Motion;

// The smallest step far from zero, but no more than seven digits leave.
static double grain_of(const double *position, size_t rows) {
    double peak = array_peak(position, rows), grain = SEVEN_DIGITS * peak;
    for (size_t row = 1; row < rows; row++)
        if (position[row] != position[row - 1] && 2 * fabs(position[row]) > peak)
            grain = fmin(grain, fabs(position[row] - position[row - 1]));
    return grain;
}

// The time from the row before, where the velocity is steady over both and their neighbours; else
// NaN. A setpoint that goes against its velocity is a spindle passing 360 degrees.
static inline double steady_step(const Motion *motion, size_t row) {
    const double *v = motion->velocity + row;
    double mean = (v[-1] + v[0]) / 2, change = STEADY_CHANGE * fabs(mean);
    if (fabs(mean) <= STEADY_LEVEL * motion->peak_velocity || fabs(v[0] - v[-1]) > change ||
        fabs(v[-1] - v[-2]) > change || fabs(v[1] - v[0]) > change)
        return NAN;
    double moved = motion->position[row] - motion->position[row - 1], step_s = moved / mean;
    return step_s >= SHORTEST_PERIOD_S && fabs(moved) >= FEWEST_GRAINS * motion->grain ? step_s
                                                                                       : NAN;
}

// Distance over the sum of velocities. Over whole moves this is exact, however the controller
// shifts one signal against the other.
static double refined_period(const Motion *motion, double rough_s) {
    double distance = 0, speeds = 0;
    for (size_t row = 1; row < motion->rows; row++) {
        double mean = (motion->velocity[row - 1] + motion->velocity[row]) / 2;
        double moved = motion->position[row] - motion->position[row - 1];
        if (fabs(moved) <= 2 * rough_s * motion->peak_velocity) {
            distance += sign_of(mean) * moved;
            speeds += fabs(mean);
        }
    }
    double period_s = distance / speeds;
    period_s = fabs(period_s / rough_s - 1) < SETPOINT_SCATTER ? period_s : rough_s;
    return simplest_near(period_s, SETPOINT_ACCURACY * period_s);
}

static Spacing first_uneven_setpoint(const Motion *motion, double usual_s) {
    size_t steady = 0, scattered = 0, first = 0;
    for (size_t row = 2; row + 1 < motion->rows; row++) {
        double step_s = steady_step(motion, row);
        if (step_s > SETPOINT_GAP * usual_s)
            return (Spacing){SPACING_UNEVEN, usual_s, row, step_s};
        steady += !isnan(step_s);
        if (fabs(step_s - usual_s) > SETPOINT_SCATTER * usual_s && scattered++ == 0)
            first = row;
    }
    if ((double)scattered > SCATTERED_SHARE * (double)steady)
        return (Spacing){SPACING_UNEVEN, usual_s, first, steady_step(motion, first)};
    return (Spacing){.kind = SPACING_EVEN};
}

Spacing spacing_of_setpoints(const Axis *axis) {
    Motion motion = {axis->signal[ROLE_SETPOINT], axis->signal[ROLE_SETPOINT_VELOCITY], axis->rows,
                     0, 0};
    if (!motion.position || !motion.velocity)
        return (Spacing){.kind = SPACING_UNKNOWN};
    motion.peak_velocity = array_peak(motion.velocity, motion.rows);
    motion.grain = grain_of(motion.position, motion.rows);
    double steps[STEPS_FOR_MEDIAN] = {0};
    size_t count = 0, moving = 0;
    for (size_t row = 2; row + 1 < motion.rows && count < STEPS_FOR_MEDIAN; row++) {
        steps[count] = steady_step(&motion, row);
        count += !isnan(steps[count]);
        moving += fabs(motion.velocity[row]) > STEADY_LEVEL * motion.peak_velocity;
    }
    // Where steady rows are rare, the rows are too far apart to follow the moves. A stage at rest
    // shows residues such as 4e-16, which are no motion.
    if (count < FEWEST_STEADY_ROWS || 3 * count < moving || motion.peak_velocity < RESIDUE)
        return (Spacing){.kind = SPACING_UNKNOWN};
    double usual_s = array_quantile(steps, count, 0.5);
    Spacing spacing = first_uneven_setpoint(&motion, usual_s);
    if (spacing.kind == SPACING_EVEN)
        spacing.period_s = refined_period(&motion, usual_s);
    return spacing;
}
