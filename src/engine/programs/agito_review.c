// What the user must know about a planned CNC program: what the controller would refuse, what it
// would change without a word, and where the plan rests on a guess.
#include "engine/programs/agito_plan.h"

#include "base/numeric.h"
#include "base/text.h"
#include "engine/motion/extent.h"

// Relative to the speed: a smaller difference is rounding.
static const double SAME_SPEED = 1e-6;

typedef struct {
    const AgitoController *controller;
    const AgitoSegment *segments;
    const AgitoTiming *timings;
    size_t count;
    Trajectory *trajectory;
} Review;

// Says what is remarkable about one segment; false where nothing is. `text` is NULL when only the
// answer is wanted.
typedef bool SegmentTest(const Review *review, size_t index, Text *text);

static bool brakes_late(const Review *review, size_t i, Text *text) {
    const AgitoTiming *timing = &review->timings[i];
    if (timing->start_speed >= timing->arrival_speed * (1 - SAME_SPEED))
        return false;
    if (text)
        text_printf(text,
                    "it is entered at %.6g counts/s and is too short to brake to its end speed. "
                    "The controller does not look ahead; the plan lets the speed jump to %.6g. "
                    "Lower the end speed of the segment before",
                    timing->arrival_speed, timing->start_speed);
    return true;
}

static bool falls_short(const Review *review, size_t i, Text *text) {
    const AgitoTiming *timing = &review->timings[i];
    if (timing->end_speed >= timing->wanted_end_speed * (1 - SAME_SPEED))
        return false;
    if (text)
        text_printf(text,
                    "it is too short to reach its end speed of %.6g counts/s. The plan goes on "
                    "from the %.6g that it reaches",
                    timing->wanted_end_speed, timing->end_speed);
    return true;
}

static bool corner_fails(const Review *review, size_t i, Text *text) {
    AgitoCornerState state = review->segments[i].corner;
    if (state != AGITO_CORNER_TOO_SHARP && state != AGITO_CORNER_NO_ROOM)
        return false;
    if (text)
        text_printf(text, "it stays empty, because %s. The lines meet sharply at full end speed",
                    state == AGITO_CORNER_TOO_SHARP ? "the angle is above 160 degrees"
                                                    : "one of its lines is too short for it");
    return true;
}

static bool corner_needless(const Review *review, size_t i, Text *text) {
    static const char *const WHY[] = {[AGITO_CORNER_NO_LINE] = "no line follows it",
                                      [AGITO_CORNER_AT_REST] = "the line before it ends at rest",
                                      [AGITO_CORNER_TOO_FLAT] =
                                          "the angle is not above MinimalAngleForCorner"};
    const AgitoSegment *segment = &review->segments[i];
    if (segment->type != AGITO_CORNER || segment->corner >= COUNT_OF(WHY))
        return false;
    if (text)
        text_printf(text, "it stays empty, because %s", WHY[segment->corner]);
    return true;
}

static bool forced_to_stop(const Review *review, size_t i, Text *text) {
    if (review->segments[i].reduction != AGITO_FOR_CONTINUITY)
        return false;
    if (text)
        text_printf(text, "CNCAEndSegMod 1 forces its end speed from %.0f to 0",
                    review->segments[i].pushed_end_speed);
    return true;
}

static bool slowed_down(const Review *review, size_t i, Text *text) {
    const AgitoSegment *segment = &review->segments[i];
    if (segment->reduction < AGITO_FOR_JUMP)
        return false;
    if (text)
        text_printf(text, "its end speed is lowered from %.0f to %.6g to keep an axis's %s",
                    segment->pushed_end_speed, segment->end_speed,
                    segment->reduction == AGITO_FOR_JUMP ? "velocity jump within MaxDV"
                                                         : "acceleration within MaxAcc");
    return true;
}

static bool waits(const Review *review, size_t i, Text *text) {
    const AgitoSegment *segment = &review->segments[i];
    if (segment->type != AGITO_WAIT && segment->type != AGITO_WRITE_FOUR_AND_WAIT)
        return false;
    if (text)
        text_printf(text, "its condition is taken as met at once, so it waits for one sample");
    return true;
}

static bool ends_moving(const Review *review, size_t i, Text *text) {
    if (i + 1 < review->count || review->timings[i].end_speed == 0 || review->controller->rejected)
        return false;
    if (text)
        text_printf(text,
                    "the program ends here at %.6g counts/s. Unless more is pushed in time, the "
                    "axes stop dead; give the last motion an end speed of 0",
                    review->timings[i].end_speed);
    return true;
}

static const struct {
    const char *id;
    Severity severity;
    SegmentTest *test;
} SEGMENT_TESTS[] = {
    {"too-short-to-brake", SEVERITY_WARNING, brakes_late},
    {"ends-moving", SEVERITY_WARNING, ends_moving},
    {"end-speed-forced", SEVERITY_WARNING, forced_to_stop},
    {"corner-skipped", SEVERITY_WARNING, corner_fails},
    {"corner-empty", SEVERITY_NOTE, corner_needless},
    {"end-speed-not-reached", SEVERITY_NOTE, falls_short},
    {"end-speed-lowered", SEVERITY_NOTE, slowed_down},
    {"wait-assumed", SEVERITY_NOTE, waits},
};

// One finding for each test: its first segment, and how many more there are.
static void review_segments(const Review *review) {
    Trajectory *trajectory = review->trajectory;
    for (size_t t = 0; t < COUNT_OF(SEGMENT_TESTS); t++) {
        size_t hits = 0, first = 0;
        for (size_t i = 0; i < review->count; i++)
            if (SEGMENT_TESTS[t].test(review, i, NULL) && hits++ == 0)
                first = i;
        if (!hits)
            continue;
        Text text = {.arena = trajectory->arena};
        SEGMENT_TESTS[t].test(review, first, &text);
        if (hits > 1)
            text_printf(&text, " (%zu such segments in all)", hits);
        const AgitoSegment *segment = &review->segments[first];
        findings_add(&trajectory->findings, SEGMENT_TESTS[t].severity, SEGMENT_TESTS[t].id,
                     "%s:%zu: segment %zu (%s): %s.", trajectory->name, segment->line, segment->id,
                     agito_type_name(segment->type), text.bytes);
    }
}

static void review_pushes(const AgitoController *controller, Trajectory *trajectory) {
    const AgitoMessage *rejected = controller->rejected;
    const AgitoPush *open = &controller->fifo.open;
    Findings *findings = &trajectory->findings;
    if (rejected) {
        bool closing = open->needed && rejected->keyword == AGITO_PUSH_PARAMETER;
        const char *what = closing ? text_format(trajectory->arena,
                                                 "the last parameter of segment %zu (%s, from "
                                                 "line %zu)",
                                                 controller->fifo.pushed + 1,
                                                 agito_type_name(open->type), open->line)
                                   : "this message";
        findings_add(findings, SEVERITY_ERROR, "push-rejected",
                     "%s:%zu: the controller would reject %s: %s. The plan stops before it.",
                     trajectory->name, rejected->line, what, controller->reason);
    } else if (open->needed) {
        findings_add(findings, SEVERITY_ERROR, "segment-incomplete",
                     "%s:%zu: the last segment (%s) has only %zu of its %zu parameters, so it "
                     "would never run.",
                     trajectory->name, open->line, agito_type_name(open->type), open->count,
                     open->needed);
    } else if (!controller->fifo.motions) {
        findings_add(findings, SEVERITY_WARNING, "no-motion", "%s: no segment moves an axis.",
                     trajectory->name);
    }
}

// The members are the axes that are on and in CNC mode at Begin. What the program does not set is
// taken to be right.
static void review_members(const AgitoController *controller, Trajectory *trajectory) {
    const AgitoFifo *fifo = &controller->fifo;
    Arena *arena = trajectory->arena;
    unsigned members = fifo->initial_axes ? fifo->initial_axes : fifo->moved_axes;
    if (controller->begin) {
        members = controller->modes_set ? controller->cnc_axes : members;
        members &= controller->motors_set ? controller->enabled_axes : ~0U;
        if (fifo->initial_axes ? members != fifo->initial_axes : fifo->moved_axes && !members)
            findings_add(
                &trajectory->findings, SEVERITY_ERROR, "begin-rejected",
                "%s:%zu: Begin would fail: the motion is for the axes %s, but the axes "
                "that this program leaves with MotorOn 1 and MotionMode 11 are %s.",
                trajectory->name, controller->begin->line,
                agito_axes_text(arena, fifo->initial_axes ? fifo->initial_axes : fifo->moved_axes),
                agito_axes_text(arena, members));
    }
    if (fifo->moved_axes & ~members && !findings_find(&trajectory->findings, "begin-rejected"))
        findings_add(&trajectory->findings, SEVERITY_WARNING, "axis-not-member",
                     "%s: segments move %s, outside the member axes %s. The controller does not "
                     "check this and may move it.",
                     trajectory->name, agito_axes_text(arena, fifo->moved_axes & ~members),
                     agito_axes_text(arena, members));
}

static void review_start(const AgitoController *controller, Trajectory *trajectory) {
    for (int axis = 0; axis < AGITO_AXES && controller->settings.start; axis++) {
        if (!(controller->fifo.initial_axes >> axis & 1))
            continue;
        double stands = agito_given_start(controller, axis);
        if (stands != controller->fifo.start[axis])
            findings_add(
                &trajectory->findings, SEVERITY_ERROR, "start-jump",
                "%s: %c stands at %.0f counts, but Set Initial Positions expects it at %.0f. "
                "Move it there before Begin.",
                trajectory->name, 'A' + axis, stands, controller->fifo.start[axis]);
    }
}

static void review_guesses(const AgitoController *controller, Trajectory *trajectory) {
    const AgitoFifo *fifo = &controller->fifo;
    Findings *findings = &trajectory->findings;
    if (fifo->guessed_axes && !controller->settings.start)
        findings_add(findings, SEVERITY_WARNING, "start-assumed",
                     "%s: no Set Initial Positions segment gives the start of %s. The plan starts "
                     "from 0; say where the axes stand with --start.",
                     trajectory->name, agito_axes_text(trajectory->arena, fifo->guessed_axes));
    if (fifo->dynamics_guessed && !(controller->settings.acceleration > 0))
        findings_add(findings, SEVERITY_WARNING, "acceleration-assumed",
                     "%s: motion starts before any Set Vector Parameters segment. The plan "
                     "assumes %.0f counts/s^2 until then; push one, or give --acceleration.",
                     trajectory->name, fifo->segments.items[0].dynamics.acceleration);
    if (controller->step_mode)
        findings_add(findings, SEVERITY_NOTE, "step-mode",
                     "In step mode every segment ends at rest. The time until each CNCADoStep is "
                     "not in the plan.");
    for (int axis = 0; axis < AGITO_AXES; axis++)
        if (fifo->origin[axis] != 0)
            findings_add(findings, SEVERITY_NOTE, "origin-changed",
                         "Set Positions renumbers %c by %.0f counts without moving it. The whole "
                         "path is given in the last numbering.",
                         'A' + axis, -fifo->origin[axis]);
}

static void review_jumps(const AgitoController *controller, Trajectory *trajectory) {
    Extreme worst = {0};
    size_t worst_axis = 0;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        for (size_t i = 1; i < trajectory->pieces.count; i++) {
            double before_s = trajectory->pieces.items[i - 1].duration_s;
            double jump = fabs(piece_at(trajectory, i, axis, 0).velocity -
                               piece_at(trajectory, i - 1, axis, before_s).velocity) /
                          controller->settings.count_size[axis];
            if (jump > worst.value) {
                worst = (Extreme){jump, trajectory->pieces.items[i].start_s, i};
                worst_axis = axis;
            }
        }
    }
    // The vector acceleration itself changes the speed by this much from one sample to the next.
    if (worst.value <= controller->fifo.dynamics.acceleration * AGITO_PERIOD_S)
        return;
    findings_add(&trajectory->findings,
                 controller->fifo.limit_jumps ? SEVERITY_NOTE : SEVERITY_WARNING, "velocity-jump",
                 "%s: the velocity of %s jumps by %.6g counts/s at %.6g s, the largest jump of the "
                 "program. A corner segment or a lower end speed softens it.",
                 trajectory_where(trajectory, trajectory->pieces.items[worst.piece].place),
                 trajectory->axes[worst_axis].name, worst.value, worst.time_s);
}

void agito_review(const AgitoController *controller, const AgitoTiming *timings,
                  Trajectory *trajectory) {
    const AgitoFifo *fifo = &controller->fifo;
    review_pushes(controller, trajectory);
    review_members(controller, trajectory);
    review_start(controller, trajectory);
    review_segments(
        &(Review){controller, fifo->segments.items, timings, fifo->segments.count, trajectory});
    review_jumps(controller, trajectory);
    review_guesses(controller, trajectory);
}
