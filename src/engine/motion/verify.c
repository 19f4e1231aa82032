#include "engine/motion/verify.h"

#include "base/numeric.h"
#include "base/text.h"

// As LIMIT_SLACK, of the position farthest from 0.
static const double TRAVEL_SLACK = 1e-11;

static const struct {
    const char *key, *finding, *quantity, *side;
} LIMITS[LIMIT_COUNT] = {
    [LIMIT_LOW] = {"MinimumTargetPosition", "travel-exceeded", "position", "below"},
    [LIMIT_HIGH] = {"MaximumTargetPosition", "travel-exceeded", "position", "above"},
    [LIMIT_VELOCITY] = {"MaximumVelocity", "velocity-exceeded", "velocity", "above"},
    [LIMIT_ACCELERATION] = {"MaximumAcceleration", "acceleration-exceeded", "acceleration",
                            "above"},
};

const char *limit_key(LimitKind kind) {
    return LIMITS[kind].key;
}

// fmin and fmax pass over the NaN of a key that is absent.
void limits_from_stage(Stage *stage, AxisLimits *limits) {
    limits->low = fmax(limits->low, stage_number(stage, limit_key(LIMIT_LOW)));
    limits->high = fmin(limits->high, stage_number(stage, limit_key(LIMIT_HIGH)));
    limits->velocity = fmin(limits->velocity, stage_number(stage, limit_key(LIMIT_VELOCITY)));
    limits->acceleration =
        fmin(limits->acceleration, stage_number(stage, limit_key(LIMIT_ACCELERATION)));
}

void trajectory_check_backlash(Trajectory *trajectory) {
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        const TrajectoryAxis *axis = &trajectory->axes[i];
        if (stage_has(axis->stage, "Backlash") && stage_number(axis->stage, "Backlash") > 0)
            findings_add(&trajectory->findings, SEVERITY_WARNING, "backlash-on",
                         "%s: %s has a Backlash. While that compensation is enabled, the "
                         "controller runs no trajectory, jog or tracking.",
                         stage_where(axis->stage, "Backlash"), axis->name);
    }
}

static double excess(const Violation *violation) {
    double over = violation->value - violation->limit;
    return violation->kind == LIMIT_LOW ? -over : over;
}

static Violation judge(const AxisLimits *limits, LimitKind kind, Extreme extreme) {
    const double bounds[] = {limits->low, limits->high, limits->velocity, limits->acceleration};
    return (Violation){
        .kind = kind, .time_s = extreme.time_s, .value = extreme.value, .limit = bounds[kind]};
}

static Extreme piece_extreme(const Trajectory *trajectory, size_t piece, size_t axis,
                             LimitKind kind) {
    if (kind == LIMIT_VELOCITY || kind == LIMIT_ACCELERATION)
        return range_peak(piece_range(trajectory, piece, axis,
                                      kind == LIMIT_VELOCITY ? OF_VELOCITY : OF_ACCELERATION));
    Range travel = piece_range(trajectory, piece, axis, OF_POSITION);
    return kind == LIMIT_LOW ? travel.low : travel.high;
}

// One limit of one axis that is broken somewhere.
typedef struct {
    Violation worst;
    double slack;
    size_t elements;
    size_t first_element;
    size_t newest; // in the list of violations
} Breach;

static void check_piece(const Trajectory *trajectory, size_t piece, Breach *breach,
                        Verification *verification) {
    size_t axis = breach->worst.axis;
    LimitKind kind = breach->worst.kind;
    Violation violation =
        judge(&trajectory->axes[axis].limits, kind, piece_extreme(trajectory, piece, axis, kind));
    if (!(excess(&violation) > breach->slack))
        return;
    violation.axis = axis;
    violation.place = trajectory->pieces.items[piece].place;

    Violation *newest =
        breach->elements > 0 ? &verification->violations.items[breach->newest] : NULL;
    if (newest && newest->place.element == violation.place.element &&
        newest->place.line == violation.place.line) {
        if (excess(&violation) > excess(newest))
            *newest = violation;
        return;
    }
    breach->newest = verification->violations.count;
    if (breach->elements++ == 0)
        breach->first_element = violation.place.element;
    LIST_PUSH(trajectory->arena, &verification->violations, violation);
}

// A short SGamma move, whose pieces are all alike, exceeds its acceleration by what rounding them
// to the nearest tick makes. The controller judges only the acceleration that was set.
static double sgamma_slack(const Trajectory *trajectory, size_t index, double limit) {
    if (trajectory->ticks != TICKS_SMOOTH || index == 0 || index + 1 >= trajectory->pieces.count)
        return 0;
    const Piece *piece = &trajectory->pieces.items[index];
    bool alike =
        piece[-1].duration_s == piece->duration_s && piece[1].duration_s == piece->duration_s;
    return alike ? limit * (square(1 + trajectory->tick_s / 2 / piece->duration_s) - 1) : 0;
}

static size_t find_breaches(const Trajectory *trajectory, size_t axis, const AxisExtent *extent,
                            Breach *breaches) {
    const Extreme extremes[] = {extent->position.low, extent->position.high, extent->velocity,
                                extent->acceleration};
    size_t count = 0;
    for (LimitKind kind = 0; kind < LIMIT_COUNT; kind++) {
        Violation worst = judge(&trajectory->axes[axis].limits, kind, extremes[kind]);
        double slack = kind == LIMIT_LOW || kind == LIMIT_HIGH
                           ? TRAVEL_SLACK * range_peak(extent->position).value
                           : LIMIT_SLACK * worst.value;
        if (kind == LIMIT_ACCELERATION)
            slack += sgamma_slack(trajectory, extremes[kind].piece, worst.limit);
        if (!(excess(&worst) > slack))
            continue;
        worst.axis = axis;
        if (trajectory->pieces.count > 0)
            worst.place = trajectory->pieces.items[extremes[kind].piece].place;
        breaches[count++] = (Breach){.worst = worst, .slack = slack};
    }
    return count;
}

static void report(Trajectory *trajectory, const Breach *breach) {
    const Violation *worst = &breach->worst;
    const char *others = "";
    if (breach->elements > 1)
        others = text_format(trajectory->arena, " In all, %zu elements break it, from element %zu.",
                             breach->elements, breach->first_element);
    findings_add(&trajectory->findings, SEVERITY_ERROR, LIMITS[worst->kind].finding,
                 "%s: the %s of %s reaches %.7g at %.6g s, %s its %s of %.7g.%s",
                 trajectory_where(trajectory, worst->place), LIMITS[worst->kind].quantity,
                 trajectory->axes[worst->axis].name, worst->value, worst->time_s,
                 LIMITS[worst->kind].side, limit_key(worst->kind), worst->limit, others);
}

// A relative trajectory is judged from 0, but may well fit from somewhere else.
static void advise_start(Trajectory *trajectory, size_t index, Range travel) {
    const TrajectoryAxis *axis = &trajectory->axes[index];
    double lowest = axis->limits.low - (travel.low.value - axis->start);
    double highest = axis->limits.high - (travel.high.value - axis->start);
    if (lowest <= highest)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "start-assumed",
                     "%s was taken to start at %g. It stays within its travel from any start "
                     "between %.7g and %.7g; give yours with --start.",
                     axis->name, axis->start, lowest, highest);
}

Verification trajectory_verify(Trajectory *trajectory) {
    Verification verification = {.length = trajectory_length(trajectory), .speed_factor = INFINITY};
    Breach breaches[TRAJECTORY_MAX_AXES * LIMIT_COUNT];
    size_t count = 0;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        const AxisLimits *limits = &trajectory->axes[axis].limits;
        AxisExtent extent = verification.extents[axis] = trajectory_extent(trajectory, axis);
        double headroom = fmin(limits->velocity / extent.velocity.value,
                               sqrt(limits->acceleration / extent.acceleration.value));
        verification.speed_factor = fmin(verification.speed_factor, headroom);
        size_t found = find_breaches(trajectory, axis, &extent, breaches + count);
        if (found > 0 && breaches[count].worst.kind <= LIMIT_HIGH && !trajectory->absolute)
            advise_start(trajectory, axis, extent.position);
        count += found;
    }
    for (size_t piece = 0; piece < trajectory->pieces.count; piece++)
        for (size_t i = 0; i < count; i++)
            check_piece(trajectory, piece, &breaches[i], &verification);
    for (size_t i = 0; i < count; i++)
        report(trajectory, &breaches[i]);
    return verification;
}
