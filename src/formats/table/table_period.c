// In order of trust: --period, a time column, the controller's first line, the setpoints. The
// controller writes its first line over event-triggered rows too, so the setpoints can overrule it.
#include "formats/table/table_period.h"

#include "formats/table/table.h"
#include "formats/table/time_base.h"

#include <math.h>
#include <string.h>

#define PERIODS_AGREE 0.01 // relative
#define ROWS_SKIPPED 1.5   // setpoints this many periods apart contradict the first line

typedef struct {
    Arena *arena;
    Capture *capture;
    const Layout *layout;
    const Rows *rows;
    double given_s;
    Findings *findings;
} Evidence;

static const Controller CONTROLLERS[] = {
    {"XCD", {"RPOS", "FPOS", "PE", "DOUT"}, 50e-6, "ms"},
    {"Agito", {"PosRef", "PosErr", "CurrRef", "dPosRef"}, 1.0 / 16384, NULL},
};

// A simulated capture has the controller's name for a group, as in "XCD.Pos.CurrentPosition".
static bool is_group_of(const Capture *capture, const char *group) {
    const char *name = capture->columns.count ? capture->columns.items[0].name : "";
    return strncmp(name, group, strlen(group)) == 0 && name[strlen(group)] == '.';
}

const Controller *table_find_controller(const Capture *capture) {
    for (size_t i = 0; i < COUNT_OF(CONTROLLERS); i++) {
        size_t found = 0;
        for (size_t k = 0; k < COUNT_OF(CONTROLLERS[i].signals); k++)
            found += capture_column(capture, CONTROLLERS[i].signals[k]) != NULL;
        if (found >= 2 || is_group_of(capture, CONTROLLERS[i].name))
            return &CONTROLLERS[i];
    }
    return NULL;
}

const char *table_controller(const Capture *capture) {
    const Controller *controller = table_find_controller(capture);
    return controller ? controller->name : NULL;
}

static void settle(const Evidence *evidence, double period_s, const char *origin) {
    evidence->capture->period_s = period_s;
    evidence->capture->period_origin = origin;
}

static void report_uneven(const Evidence *evidence, const char *message) {
    evidence->capture->uneven_time = message;
    findings_add(evidence->findings, SEVERITY_WARNING, "uneven-time", "%s", message);
}

static const char *consequence(const Evidence *evidence) {
    return evidence->given_s > 0 ? "They are taken as even all the same, because of --period."
                                 : "There is no even time base; nothing was filled in.";
}

static void use_time_column(const Evidence *evidence, const Axis *axis) {
    const char *name = evidence->capture->name;
    Spacing spacing = spacing_of_times(axis->signal[ROLE_TIME], axis->rows);
    if (spacing.kind == SPACING_UNEVEN) {
        const char *fault = spacing.step_s < 0                        ? "time runs backward"
                            : spacing.step_s == 0                     ? "a time is repeated"
                            : spacing.step_s > 1.5 * spacing.period_s ? "a gap in time"
                                                                      : "an uneven time step";
        report_uneven(
            evidence,
            text_format(
                evidence->arena,
                "%s:%zu: %s: the step is %.6g s where %.6g s is usual, so the rows are uneven. %s",
                name, rows_line(evidence->rows, evidence->layout, spacing.row), fault,
                spacing.step_s, spacing.period_s, consequence(evidence)));
        settle(evidence, 0, "none: the time column is uneven");
    } else if (spacing.kind == SPACING_EVEN) {
        bool stated = text_same(axis->unit[ROLE_TIME], "s");
        settle(evidence, spacing.period_s,
               stated ? "the time column" : "the time column, assumed to be in seconds");
        if (!stated && spacing.period_s >= 0.1 && evidence->given_s == 0 &&
            !evidence->layout->period_origin)
            findings_add(
                evidence->findings, SEVERITY_WARNING, "time-unit-assumed",
                "%s: the time column has no known unit and was read as seconds, which puts the "
                "rows %g s apart. If that is wrong, name it time_ms or give --period.",
                name, spacing.period_s);
    }
}

// Beside a stated sample time, a time column without a unit may count samples or milliseconds.
static void compare_with_stated(const Evidence *evidence) {
    Capture *capture = evidence->capture;
    double stated_s = evidence->layout->native_period_s, step = capture->period_s;
    const char *origin = evidence->layout->period_origin;
    if (!origin || !(step > 0) || fabs(step / stated_s - 1) <= PERIODS_AGREE)
        return;
    bool explained = step == 1 || fabs(step / stated_s / 1e3 - 1) <= PERIODS_AGREE ||
                     fabs(step / stated_s / 1e6 - 1) <= PERIODS_AGREE;
    if (!explained || capture->axes.items[0].unit[ROLE_TIME]) {
        findings_add(evidence->findings, SEVERITY_WARNING, "period-differs",
                     "%s: the time column has rows %g s apart, which was used, but %s gives %g s.",
                     capture->name, step, origin, stated_s);
        return;
    }
    double *time_s = NEW(evidence->arena, double, capture->rows);
    for (size_t row = 0; row < capture->rows; row++)
        time_s[row] = capture->axes.items[0].signal[ROLE_TIME][row] * (stated_s / step);
    for (size_t i = 0; i < capture->axes.count; i++)
        capture->axes.items[i].signal[ROLE_TIME] = time_s;
    settle(evidence, stated_s, origin);
}

// A velocity gives a time only if it is in the setpoint's unit a second.
static bool units_agree(const Axis *axis) {
    const char *position = axis->unit[ROLE_SETPOINT],
               *velocity = axis->unit[ROLE_SETPOINT_VELOCITY];
    if (!position || !velocity)
        return !velocity || !axis->signal[ROLE_SETPOINT] || strstr(velocity, "/s") != NULL;
    size_t size = strlen(position);
    return strncmp(position, velocity, size) == 0 && strcmp(velocity + size, "/s") == 0;
}

// Uneven if any positioner shows it; else what the first one that moves shows.
static Spacing setpoint_spacing(const Capture *capture) {
    Spacing found = {.kind = SPACING_UNKNOWN};
    for (size_t i = 0; i < capture->axes.count && found.kind != SPACING_UNEVEN; i++) {
        if (!units_agree(&capture->axes.items[i]))
            continue;
        Spacing spacing = spacing_of_setpoints(&capture->axes.items[i]);
        found = spacing.kind > found.kind ? spacing : found;
    }
    return found;
}

// False when the setpoints show nothing.
static bool use_setpoints(const Evidence *evidence) {
    const Capture *capture = evidence->capture;
    Spacing spacing = setpoint_spacing(capture);
    double stated_s = capture->period_s;
    // No row comes sooner than the first line says; shorter steps are pauses between two rows.
    if (spacing.kind == SPACING_UNEVEN &&
        fmax(spacing.step_s, spacing.period_s) > (1 + 10 * PERIODS_AGREE) * stated_s) {
        report_uneven(
            evidence,
            text_format(
                evidence->arena,
                "%s:%zu: by the setpoint and its velocity, this row comes %.3g s after the one "
                "before, where %.3g s is usual: the rows are uneven (event-triggered, or with a "
                "gap). "
                "%s",
                capture->name, rows_line(evidence->rows, evidence->layout, spacing.row),
                spacing.step_s, spacing.period_s, consequence(evidence)));
        settle(evidence, 0, "none: the setpoints show uneven rows");
    } else if (spacing.kind == SPACING_EVEN && spacing.period_s > ROWS_SKIPPED * stated_s) {
        if (stated_s > 0)
            findings_add(evidence->findings, SEVERITY_WARNING, "period-differs",
                         "%s: the first line gives a period of %g s, but the setpoint and its "
                         "velocity show rows %g s apart, as when a timer event triggers them.",
                         capture->name, stated_s, spacing.period_s);
        settle(evidence, spacing.period_s, "inferred from the setpoint and its velocity");
    }
    return spacing.kind != SPACING_UNKNOWN;
}

static void assume_servo_cycle(const Evidence *evidence) {
    const Controller *controller = table_find_controller(evidence->capture);
    if (!controller || evidence->given_s > 0 || evidence->capture->period_s > 0)
        return;
    settle(evidence, controller->cycle_s, "assumed: one row a servo cycle");
    findings_add(evidence->findings, SEVERITY_WARNING, "period-assumed",
                 "%s: states no period, so the rows were assumed to be one %s servo cycle (%g s) "
                 "apart. If cycles were skipped, every time and frequency is wrong: give --period.",
                 evidence->capture->name, controller->name, controller->cycle_s);
}

static bool is_external(const Capture *capture) {
    for (size_t i = 0; i < capture->columns.count; i++)
        if (strcasestr(capture->columns.items[i].name, "ExternalLatch"))
            return true;
    return false;
}

static void use_file(const Evidence *evidence) {
    const Capture *capture = evidence->capture;
    settle(evidence, 0, "none: the file does not state it");
    if (capture->axes.items[0].signal[ROLE_TIME]) {
        use_time_column(evidence, &capture->axes.items[0]);
        compare_with_stated(evidence);
    } else if (evidence->layout->period_origin) {
        settle(evidence, evidence->layout->native_period_s, evidence->layout->period_origin);
        if (evidence->given_s == 0)
            findings_add(
                evidence->findings, SEVERITY_NOTE, "period-from-variable",
                "%s: %s puts the rows %g s apart. If it means something else, give --period.",
                capture->name, capture->period_origin, capture->period_s);
    } else if (is_external(capture)) {
        settle(evidence, 0, "none: an external gathering");
        if (evidence->given_s == 0)
            findings_add(evidence->findings, SEVERITY_NOTE, "external-gathering",
                         "%s: an external trigger latched these rows, so they have no time base. "
                         "If the trigger was regular, give --period.",
                         capture->name);
    } else {
        if (evidence->layout->native_period_s > 0)
            settle(evidence, evidence->layout->native_period_s, "the file's first line");
        if (!use_setpoints(evidence))
            assume_servo_cycle(evidence);
    }
}

void table_find_period(Arena *arena, Capture *capture, const Layout *layout, const Rows *rows,
                       double given_s, Findings *findings) {
    Evidence evidence = {arena, capture, layout, rows, given_s, findings};
    use_file(&evidence);
    if (given_s > 0) {
        if (capture->period_s > 0 && fabs(capture->period_s / given_s - 1) > PERIODS_AGREE)
            findings_add(findings, SEVERITY_WARNING, "period-differs",
                         "%s: --period %g was used, but the file gives %g s (%s).", capture->name,
                         given_s, capture->period_s, capture->period_origin);
        settle(&evidence, given_s, "--period");
    }
    for (size_t i = 0; i < capture->axes.count; i++)
        capture->axes.items[i].period_s = capture->period_s;
}
