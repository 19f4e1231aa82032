#include "analyze/columns.h"

#include "analyze/trace.h"

enum { PROBES = 2048, MOST_SHIFT_ROWS = 8, MOST_GLITCH_ROWS = 4, BLOCK_ROWS = 8, LEAST_ROWS = 32 };
static const double ALLOWED_STEPS = 2.5;  // a real XPS differs by one count
static const double SIX_DIGITS = 2e-5;    // the rounding of two positions printed with %g
static const double OF_USUAL_ERROR = 0.2; // less changes no finding
static const double EXPLAINED = 0.02;     // of the rows that disagreed, still doing so
static const double SAME_SHAPE = 0.8;     // squared correlation
static const double SAME_RATE = 0.1;
static const double SMOOTH = 0.1; // the squares of a velocity's changes over its own

typedef struct {
    size_t rows;
    const double *setpoint, *position, *error;
    double allowed;
} Triple;

// How the columns would agree: one of them taken some rows later, or the error scaled.
typedef struct {
    Role late;
    ptrdiff_t rows;
    double scale;
} Reading;

static const Reading AS_RECORDED = {ROLE_ERROR, 0, 1};

static double gap_at(const Triple *t, Reading reading, size_t row) {
    size_t other = (size_t)clamp((double)row + (double)reading.rows, 0, (double)t->rows - 1);
    return t->setpoint[reading.late == ROLE_SETPOINT ? other : row] -
           t->position[reading.late == ROLE_POSITION ? other : row] -
           reading.scale * t->error[reading.late == ROLE_ERROR ? other : row];
}

static double allowed_at(const Triple *t, size_t row) {
    return t->allowed + SIX_DIGITS * fabs(t->setpoint[row]);
}

static bool disagrees(const Triple *t, Reading reading, size_t row) {
    return fabs(gap_at(t, reading, row)) > allowed_at(t, row);
}

static size_t count_disagreeing(const Triple *t, Reading reading, size_t margin) {
    size_t count = 0;
    for (size_t row = margin; row + margin < t->rows; row++)
        count += disagrees(t, reading, row);
    return count;
}

// Of the recorded and the computed error, the smaller upper quartile: either may be the wrong one.
static double usual_error(const Triple *t) {
    double recorded[PROBES], computed[PROBES];
    size_t count = 0;
    for (size_t row = 0; row < t->rows; row += t->rows / PROBES + 1, count++) {
        recorded[count] = fabs(t->error[row]);
        computed[count] = fabs(t->setpoint[row] - t->position[row]);
    }
    return fmin(array_quantile(recorded, count, 0.75), array_quantile(computed, count, 0.75));
}

static bool explains(const Triple *t, Reading reading, size_t disagreeing) {
    return (double)count_disagreeing(t, reading, MOST_SHIFT_ROWS) < EXPLAINED * (double)disagreeing;
}

static bool mend_scale(Axis *axis, const Triple *t, size_t disagreeing, const char *who,
                       Findings *findings) {
    double products = 0, squares = 0;
    for (size_t row = 0; row < t->rows; row++) {
        products += t->error[row] * (t->setpoint[row] - t->position[row]);
        squares += square(t->error[row]);
    }
    if (squares > 0 && !explains(t, (Reading){ROLE_ERROR, 0, products / squares}, disagreeing))
        return false;
    if (fabs(products / squares + 1) < SAME_RATE) {
        double *turned = NEW(findings->arena, double, t->rows);
        for (size_t row = 0; row < t->rows; row++)
            turned[row] = -t->error[row];
        axis->signal[ROLE_ERROR] = turned;
        findings_add(findings, SEVERITY_NOTE, "error-sign",
                     "%sThe recorded error is position less setpoint. Its sign is turned here, so "
                     "that a stage that lags has a positive error.",
                     who);
        return true;
    }
    axis->signal[ROLE_ERROR] = NULL;
    axis->unit[ROLE_ERROR] = NULL;
    findings_add(findings, SEVERITY_WARNING, "columns-disagree",
                 "%sThe recorded error is %.4g times setpoint less position, as if in another unit "
                 "or not gathered. It is left out, and setpoint less position is used.",
                 who, squares > 0 ? squares / products : 0);
    return true;
}

static bool mend_shift(Axis *axis, const Triple *t, size_t disagreeing, const char *who,
                       Findings *findings) {
    static const Role ROLES[] = {ROLE_ERROR, ROLE_POSITION, ROLE_SETPOINT};
    for (ptrdiff_t tried = 2; tried < 2 * MOST_SHIFT_ROWS + 2; tried++)
        for (size_t i = 0; i < COUNT_OF(ROLES); i++) {
            ptrdiff_t rows = tried / 2;
            if (!explains(t, (Reading){ROLES[i], tried % 2 ? -rows : rows, 1}, disagreeing))
                continue;
            axis->signal[ROLES[i]] = NULL;
            findings_add(findings, SEVERITY_WARNING, "rows-shifted",
                         "%sThe %s column is shifted: it is %td row%s %s against the other two. "
                         "It is left out, and worked out from them.",
                         who, role_name(ROLES[i]), rows, rows > 1 ? "s" : "",
                         tried % 2 ? "early" : "late");
            return true;
        }
    return false;
}

// Values in the wrong place start with a jump or end at once. A compensation, or columns sampled at
// different instants, makes a gap that grows.
static bool starts_abruptly(const Triple *t) {
    size_t first = 0;
    while (!disagrees(t, AS_RECORDED, first))
        first++;
    size_t end = first;
    while (end < t->rows && disagrees(t, AS_RECORDED, end))
        end++;
    double gap = gap_at(t, AS_RECORDED, first);
    return fabs(gap) > 4 * allowed_at(t, first) &&
           (end - first <= MOST_GLITCH_ROWS ||
            (first > 0 && fabs(gap_at(t, AS_RECORDED, first + 1) - gap) < fabs(gap) / 2));
}

void check_error_column(Axis *axis, const char *who, bool *shifted, Findings *findings) {
    Triple t = {axis->rows, axis->signal[ROLE_SETPOINT], axis->signal[ROLE_POSITION],
                axis->signal[ROLE_ERROR], 0};
    if (!t.setpoint || !t.position || !t.error || t.rows < LEAST_ROWS)
        return;
    t.allowed = OF_USUAL_ERROR * usual_error(&t);
    if (count_disagreeing(&t, AS_RECORDED, 0) == 0)
        return;
    t.allowed = fmax(t.allowed, ALLOWED_STEPS * count_size(t.position, t.rows));
    size_t count = count_disagreeing(&t, AS_RECORDED, 0);
    size_t inner = count_disagreeing(&t, AS_RECORDED, MOST_SHIFT_ROWS);
    bool widespread = inner > 2 * MOST_GLITCH_ROWS;
    if (count == 0 || (widespread && (mend_scale(axis, &t, inner, who, findings) ||
                                      mend_shift(axis, &t, inner, who, findings))))
        return;
    if (starts_abruptly(&t)) {
        for (size_t row = 0; row < t.rows; row++)
            shifted[row] |= disagrees(&t, AS_RECORDED, row);
        return;
    }
    double largest = 0;
    for (size_t row = 0; row < t.rows; row++)
        largest = fmax(largest, fabs(gap_at(&t, AS_RECORDED, row)));
    axis->signal[ROLE_POSITION] = NULL;
    findings_add(findings, SEVERITY_WARNING, "columns-disagree",
                 "%sIn %zu of %zu rows the recorded error is not setpoint less position, by up to "
                 "%.3g. The position is left out; check that the columns are what their names say.",
                 who, count, t.rows, largest);
}

// Sums over blocks of rows, so that counts and a filter's lag matter little.
typedef struct {
    double travel_squares, summed_squares, products;
    bool smooth; // rows follow the velocity closely enough to sum it
} Travel;

static Travel compare_travel(const Axis *axis, const double *x, const double *velocity) {
    Travel sums = {0};
    double changes = 0, squares = 0;
    for (size_t first = 0; first + BLOCK_ROWS < axis->rows; first += BLOCK_ROWS) {
        double travel = x[first + BLOCK_ROWS] - x[first], summed = 0;
        for (size_t row = first; row < first + BLOCK_ROWS; row++) {
            summed += axis->period_s * (velocity[row] + velocity[row + 1]) / 2;
            changes += square(velocity[row + 1] - velocity[row]);
            squares += square(velocity[row]);
        }
        sums.travel_squares += square(travel);
        sums.summed_squares += square(summed);
        sums.products += travel * summed;
    }
    sums.smooth = squares > 0 && changes < SMOOTH * squares;
    return sums;
}

void check_velocity_column(Axis *axis, const char *who, Findings *findings) {
    bool of_setpoint = axis->signal[ROLE_SETPOINT_VELOCITY] != NULL;
    const double *velocity = axis->signal[of_setpoint ? ROLE_SETPOINT_VELOCITY : ROLE_VELOCITY];
    if (!velocity || axis->period_s == 0 || axis->rows < LEAST_ROWS)
        return;
    const double *x =
        of_setpoint ? axis_setpoint(findings->arena, axis) : axis_position(findings->arena, axis);
    if (!array_varies(x, axis->rows))
        return;
    Travel sums = compare_travel(axis, x, velocity);
    double ratio = sums.products / sums.summed_squares;
    bool alike = square(sums.products) > SAME_SHAPE * sums.travel_squares * sums.summed_squares;
    // A measured velocity at rest is filtered noise, and like nothing.
    if (!sums.smooth || (alike ? fabs(ratio - 1) < SAME_RATE : !of_setpoint))
        return;
    axis->signal[ROLE_SETPOINT_VELOCITY] = axis->signal[ROLE_SETPOINT_ACCELERATION] = NULL;
    if (alike && ratio > 0)
        findings_add(findings, SEVERITY_WARNING, "velocity-mismatch",
                     "%sThe stage travels %.3g times as far as its recorded velocity says. Either "
                     "that has another unit, or the rows are %.4g s apart and not %.4g: then every "
                     "time and frequency here is wrong, and --period mends it.",
                     who, ratio, ratio * axis->period_s, axis->period_s);
    else
        findings_add(findings, SEVERITY_WARNING, "velocity-mismatch",
                     "%sThe recorded velocity is not the rate of the %s, and is left out. Check "
                     "that the columns are what their names say.",
                     who, of_setpoint ? "setpoint" : "position");
}
