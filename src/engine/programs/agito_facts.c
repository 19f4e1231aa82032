// The figures of a planned CNC program: the controller's counters, a row for each segment and each
// corner, and every setting and assumption behind them.
#include "engine/programs/agito_plan.h"

#include "base/numeric.h"
#include "base/text.h"

// A path converted from G-code has far more; its findings name the segments that matter.
enum { MAX_ROWS = 2000 };

static const TrajectoryFact SEGMENT_COLUMNS[] = {
    {.key = "segment", .label = "Segment"},
    {.key = "line", .label = "Line"},
    {.key = "type", .label = "Type"},
    {.key = "start_s", .label = "Start", .unit = "s"},
    {.key = "duration_s", .label = "Time", .unit = "s"},
    {.key = "length", .label = "Length", .unit = "counts"},
    {.key = "top_speed", .label = "Top speed", .unit = "counts/s"},
    {.key = "end_speed", .label = "End speed", .unit = "counts/s"},
};

static const TrajectoryFact CORNER_COLUMNS[] = {
    {.key = "segment", .label = "Segment"},
    {.key = "line", .label = "Line"},
    {.key = "angle_deg", .label = "Turn", .unit = "deg"},
    {.key = "radius", .label = "Least radius", .unit = "counts"},
    {.key = "deviation", .label = "Deviation", .unit = "counts"},
    {.key = "speed", .label = "Speed", .unit = "counts/s"},
};

static void add_row(Arena *arena, FactTable *table, const double *row) {
    for (size_t i = 0; i < table->width && table->numbers.count < MAX_ROWS * table->width; i++)
        LIST_PUSH(arena, &table->numbers, row[i]);
}

static void add_figure(Trajectory *trajectory, const char *key, const char *label, const char *unit,
                       double number) {
    trajectory_add_fact(trajectory, (TrajectoryFact){key, label, unit, .number = number});
}

static void tabulate_segments(const AgitoFifo *fifo, const AgitoTiming *timings,
                              Trajectory *trajectory) {
    FactTable table = {"Segments that move or wait (1 line, 2 arc, 4 delay, 14 corner)",
                       "agito.segments", COUNT_OF(SEGMENT_COLUMNS), .columns = SEGMENT_COLUMNS};
    double top_speed = 0;
    for (size_t i = 0; i < fifo->segments.count; i++) {
        const AgitoSegment *segment = &fifo->segments.items[i];
        const AgitoTiming *timing = &timings[i];
        top_speed = fmax(top_speed, timing->top_speed);
        add_row(trajectory->arena, &table,
                (double[]){(double)segment->id, (double)segment->line, segment->type,
                           timing->start_s, timing->duration_s, segment->curve.length,
                           timing->top_speed, timing->end_speed});
    }
    LIST_PUSH(trajectory->arena, &trajectory->tables, table);
    add_figure(trajectory, "agito.segments_accepted", "Segments accepted", NULL,
               (double)fifo->pushed);
    add_figure(trajectory, "agito.top_speed", "Top vector speed", "counts/s", top_speed);
}

static void tabulate_corners(const AgitoFifo *fifo, const AgitoTiming *timings,
                             Trajectory *trajectory) {
    FactTable table = {"Automatic corners", "agito.corners", COUNT_OF(CORNER_COLUMNS),
                       .columns = CORNER_COLUMNS};
    double deviation = NAN;
    for (size_t i = 0; i < fifo->segments.count; i++) {
        const AgitoSegment *corner = &fifo->segments.items[i];
        if (corner->corner != AGITO_CORNER_MADE)
            continue;
        double turn = fabs(corner->curve.turn_rad);
        double radius = corner->curve.length / turn / (corner->curve.shape == AGITO_ROUND ? 1 : 2);
        deviation = fmax(deviation, corner->deviation);
        add_row(trajectory->arena, &table,
                (double[]){(double)corner->id, (double)corner->line, turn * 180 / PI, radius,
                           corner->deviation, timings[i].top_speed});
    }
    LIST_PUSH(trajectory->arena, &trajectory->tables, table);
    add_figure(trajectory, "agito.corner_deviation",
               isnan(deviation) ? NULL : "Largest corner deviation", "counts", deviation);
}

static void add_counters(const AgitoController *controller, Trajectory *trajectory) {
    const size_t *count = controller->fifo.reductions;
    add_figure(trajectory, "agito.acceleration_counter", "Corners slowed, CNCAStatus[13]", NULL,
               (double)count[AGITO_FOR_ACCELERATION]);
    add_figure(trajectory, "agito.velocity_jump_counter", "Junctions slowed, CNCAStatus[14]", NULL,
               (double)count[AGITO_FOR_JUMP]);
    add_figure(trajectory, "agito.end_error_counter", "Stops forced, CNCAEndErrCnt", NULL,
               (double)count[AGITO_FOR_CONTINUITY]);
    const AgitoMessage *rejected = controller->rejected;
    add_figure(trajectory, "agito.rejected_line", rejected ? "Line of the rejected push" : NULL,
               NULL, rejected ? (double)rejected->line : NAN);
}

// A value from --set is listed with the stage's own.
static void add_setting(Trajectory *trajectory, const char *key, double number, size_t line,
                        double fallback) {
    const char *origin =
        line ? text_format(trajectory->arena, "%s:%zu", trajectory->name, line) : "assumed";
    if (line || isnan(number))
        trajectory_add_fact(
            trajectory,
            (TrajectoryFact){.key = key, .number = line ? number : fallback, .origin = origin});
}

static void add_settings(const AgitoController *controller, Trajectory *trajectory) {
    static const char *const ASSUMED[][2] = {
        {"agito_profile", "continuous time, no look-ahead, no acceleration at junctions"},
        {"agito_speed_factor", "k scales speed by k, acceleration by k^2 and jerk by k^3"},
        {"agito_short_segment", "the speed jumps down where it cannot brake in time"},
        {"agito_closed_arc", "an arc that ends at its start is a whole circle"},
        {"agito_smooth_corner", "two clothoids that peak at CornerAxisAcceleration"},
        {"agito_corner_room", "a corner may take up all that is left of its lines"},
        {"agito_waits", "every condition is met at once"},
    };
    const AgitoFifo *fifo = &controller->fifo;
    const AgitoSettings *settings = &controller->settings;
    add_setting(trajectory, "CNCAPercents", settings->percents, controller->percents_line, 100);
    add_setting(trajectory, "CNCAEndSegMod", settings->end_segment_mode, controller->mode_line, 0);
    add_setting(trajectory, "agito_radius_tolerance", NAN, 0, AGITO_RADIUS_TOLERANCE);
    if (fifo->dynamics_guessed)
        add_setting(trajectory, "agito_first_acceleration", settings->acceleration, 0,
                    fifo->segments.items[0].dynamics.acceleration);
    if (fifo->guessed_axes && !settings->start)
        add_setting(trajectory, "agito_start", NAN, 0, 0);
    for (size_t i = 0; i < COUNT_OF(ASSUMED); i++)
        trajectory_add_fact(
            trajectory,
            (TrajectoryFact){.key = ASSUMED[i][0], .text = ASSUMED[i][1], .origin = "assumed"});
}

void agito_tabulate(const AgitoController *controller, const AgitoTiming *timings,
                    Trajectory *trajectory) {
    tabulate_segments(&controller->fifo, timings, trajectory);
    tabulate_corners(&controller->fifo, timings, trajectory);
    add_counters(controller, trajectory);
    add_settings(controller, trajectory);
}
