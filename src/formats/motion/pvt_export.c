// Writes any trajectory as an XPS PVT or PT file, then reads that back to say how far it strays
// from the original and whether it still keeps the limits.
#include "formats/motion/xps_trajectory.h"

#include "base/numeric.h"
#include "engine/motion/setpoints.h"
#include "engine/motion/verify.h"

static const double DEFAULT_PT_RATE_HZ = 100;
// Without a rate, a PVT element is halved until it strays by under this share of the travel, or
// until it lasts about a millisecond.
static const double PVT_TOLERANCE = 1e-7, SHORTEST_ELEMENT_S = 1e-3;
// Off centre, so that a symmetry cannot hide an element's error.
static const double PROBE_SHARE = 0.382;
static const double TIME_SLACK_S = 1e-9;
// Numbers are written to this share of the power of ten above the largest.
static const double WRITTEN_SHARE = 1e-12;
enum { MOST_ELEMENTS = 1000000, PT_STILL_ROWS = 2, ERROR_PROBES = 8 };

typedef LIST(double) Times;

// Where the velocity steps, a knot takes the mean of both sides.
static Kinematics knot_at(const Trajectory *trajectory, size_t axis, double time_s) {
    if (time_s <= 0 || time_s >= trajectory->duration_s - TIME_SLACK_S)
        return (Kinematics){.position = time_s <= 0 ? trajectory->axes[axis].start
                                                    : trajectory_end(trajectory, axis)};
    Kinematics sides[2];
    for (int side = 0; side < 2; side++) {
        size_t piece = trajectory_piece_at(trajectory, time_s + (2 * side - 1) * TIME_SLACK_S);
        sides[side] = piece_judged_at(trajectory, piece, axis,
                                      time_s - trajectory->pieces.items[piece].start_s);
    }
    return (Kinematics){.position = sides[0].position,
                        .velocity = (sides[0].velocity + sides[1].velocity) / 2};
}

static bool one_cubic_serves(const Trajectory *trajectory, double from_s, double to_s,
                             double tolerance) {
    double t = PROBE_SHARE * (to_s - from_s);
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        Quintic cubic = quintic_through_velocities(knot_at(trajectory, axis, from_s),
                                                   knot_at(trajectory, axis, to_s), to_s - from_s);
        double wanted = trajectory_at(trajectory, axis, from_s + t).position;
        if (fabs(quintic_at(&cubic, t) - wanted) > tolerance)
            return false;
    }
    return true;
}

static void add_knots(const Trajectory *trajectory, double from_s, double to_s, double tolerance,
                      Times *ends) {
    if (to_s - from_s < 2 * SHORTEST_ELEMENT_S || trajectory->framed ||
        ends->count > MOST_ELEMENTS || one_cubic_serves(trajectory, from_s, to_s, tolerance)) {
        LIST_PUSH(trajectory->arena, ends, to_s);
        return;
    }
    add_knots(trajectory, from_s, (from_s + to_s) / 2, tolerance, ends);
    add_knots(trajectory, (from_s + to_s) / 2, to_s, tolerance, ends);
}

static double largest_travel(const Trajectory *trajectory) {
    double travel = 0;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        Range range = trajectory_extent(trajectory, axis).position;
        travel = fmax(travel, range.high.value - range.low.value);
    }
    return travel;
}

static Times ends_of_pieces(const Trajectory *trajectory) {
    Times ends = {0};
    double tolerance = PVT_TOLERANCE * largest_travel(trajectory), from_s = 0;
    for (size_t i = 0; i < trajectory->pieces.count; i++) {
        double to_s = trajectory->pieces.items[i].start_s + trajectory->pieces.items[i].duration_s;
        double room_s = fmin(to_s - from_s, trajectory->duration_s - to_s) + TIME_SLACK_S;
        if (room_s < SHORTEST_ELEMENT_S && i + 1 < trajectory->pieces.count)
            continue;
        add_knots(trajectory, from_s, to_s, tolerance, &ends);
        from_s = to_s;
    }
    return ends;
}

static Times ends_at_rate(const Trajectory *trajectory, double rate_hz, size_t still_rows) {
    Times ends = {0};
    double moving = fmin(whole_periods(trajectory->duration_s, 1 / rate_hz), MOST_ELEMENTS + 1);
    for (size_t i = 1; i <= (size_t)fmax(moving, 1) + still_rows; i++)
        LIST_PUSH(trajectory->arena, &ends, (double)i / rate_hz);
    return ends;
}

// A file holds differences. Taking them between rounded values keeps their sum from drifting.
typedef struct {
    double grid, reached;
} Odometer;

static Odometer odometer_for(double largest) {
    return (Odometer){WRITTEN_SHARE * pow(10, ceil(log10(largest > 0 ? largest : 1))), 0};
}

static double odometer_step(Odometer *odometer, double value) {
    double before = odometer->reached;
    odometer->reached = round(value / odometer->grid);
    return (odometer->reached - before) * odometer->grid + 0.0;
}

static void write_outputs(Text *text, const Trajectory *trajectory, double from_s, double to_s,
                          bool with_velocities) {
    for (size_t i = 0; i < trajectory->outputs.count; i++) {
        const TrajectoryOutput *output = &trajectory->outputs.items[i];
        if (output->digital) {
            text_printf(text, ", %u, %.0f", output->mask,
                        trajectory_output_at(output, to_s + TIME_SLACK_S).position);
            continue;
        }
        Kinematics end = trajectory_output_at(output, to_s);
        text_printf(text, ", %.12g", end.position - trajectory_output_at(output, from_s).position);
        if (with_velocities)
            text_printf(text, ", %.12g", end.velocity);
    }
}

static void write_rows(Text *text, const Trajectory *trajectory, const Times *ends,
                       bool with_velocities) {
    for (size_t i = 0; i < trajectory->outputs.count; i++)
        text_printf(text, "%s%s", trajectory->outputs.items[i].name,
                    i + 1 < trajectory->outputs.count ? ", " : "\n");
    Odometer odometers[TRAJECTORY_MAX_AXES], at_start = odometer_for(largest_travel(trajectory));
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        odometers[axis] = at_start;
    for (size_t i = 0; i < ends->count; i++) {
        double from_s = i > 0 ? ends->items[i - 1] : 0, to_s = ends->items[i];
        text_printf(text, "%.10g", to_s - from_s);
        for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
            Kinematics end = knot_at(trajectory, axis, to_s);
            double moved = end.position - trajectory->axes[axis].start;
            text_printf(text, ", %.13g", odometer_step(&odometers[axis], moved));
            if (with_velocities)
                text_printf(text, ", %.12g", end.velocity + 0.0);
        }
        write_outputs(text, trajectory, from_s, to_s, with_velocities);
        text_printf(text, "\n");
    }
}

static double largest_distance(const Trajectory *copy, const Trajectory *original) {
    double largest = 0;
    for (size_t i = 0; i < copy->pieces.count; i++)
        for (int probe = 1; probe <= ERROR_PROBES; probe++) {
            const Piece *piece = &copy->pieces.items[i];
            double t = piece->duration_s * probe / ERROR_PROBES, squares = 0;
            for (size_t axis = 0; axis < copy->axis_count; axis++)
                squares += square(original->axes[axis].to_path *
                                  (piece_at(copy, i, axis, t).position -
                                   trajectory_at(original, axis, piece->start_s + t).position));
            largest = squares <= largest ? largest : squares; // NaN without a common unit
        }
    return sqrt(largest);
}

static bool check_file(Trajectory *trajectory, const char *type, const ExportedFile *file,
                       Error *error) {
    Arena *arena = trajectory->arena;
    const Source *source =
        source_from_memory(arena, file->name, file->contents.bytes, file->contents.size);
    Trajectory *copy = trajectory_read(arena, source, &(TrajectoryOptions){.type = type}, error);
    if (!copy)
        return false;
    for (size_t axis = 0; axis < copy->axis_count; axis++) {
        trajectory_shift(copy, axis, trajectory->axes[axis].start);
        copy->axes[axis] = trajectory->axes[axis];
    }
    trajectory_verify(copy);
    for (size_t i = 0; i < copy->findings.count; i++) {
        const Finding *finding = &copy->findings.items[i];
        if (finding->severity == SEVERITY_ERROR &&
            !findings_find(&trajectory->findings, finding->id))
            findings_add(&trajectory->findings, SEVERITY_WARNING, "export-exceeds-limit",
                         "The exported file breaks a limit that the original keeps, as its cubics "
                         "overshoot; plan with more margin. %s",
                         finding->message);
    }
    trajectory_add_fact(trajectory, (TrajectoryFact){"export.elements", "Elements exported",
                                                     .number = (double)copy->pieces.count});
    trajectory_add_fact(trajectory,
                        (TrajectoryFact){"export.path_error", "Largest error of the export", "path",
                                         .number = largest_distance(copy, trajectory)});
    return true;
}

static bool write_file(Trajectory *trajectory, const TrajectoryFormat *format, Times ends,
                       ExportedFiles *files, Error *error) {
    if (ends.count == 0 || trajectory->axis_count == 0)
        return FAIL(error, "%s: there is no motion to export", trajectory->name);
    if (ends.count > MOST_ELEMENTS)
        return FAIL(error, "%s: the export takes more than the limit of %d elements; lower --rate",
                    trajectory->name, MOST_ELEMENTS);
    ExportedFile file = {text_format(trajectory->arena, "trajectory.%s", format->name),
                         {.arena = trajectory->arena}};
    write_rows(&file.contents, trajectory, &ends, format == &FORMAT_PVT);
    LIST_PUSH(trajectory->arena, files, file);
    if (trajectory->absolute)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "export-relative",
                     "%s holds displacements, not positions: bring the axes to the start of this "
                     "motion before you run it.",
                     file.name);
    return check_file(trajectory, format->name, &file, error);
}

bool pvt_write(Trajectory *trajectory, const TrajectoryOptions *options, ExportedFiles *files,
               Error *error) {
    Times ends = options->rate_hz > 0 ? ends_at_rate(trajectory, options->rate_hz, 0)
                                      : ends_of_pieces(trajectory);
    return write_file(trajectory, &FORMAT_PVT, ends, files, error);
}

bool pt_write(Trajectory *trajectory, const TrajectoryOptions *options, ExportedFiles *files,
              Error *error) {
    double rate_hz = options->rate_hz > 0 ? options->rate_hz : DEFAULT_PT_RATE_HZ;
    trajectory_add_fact(trajectory,
                        (TrajectoryFact){"rate", NULL, "Hz", rate_hz,
                                         .origin = options->rate_hz > 0 ? "option" : "default"});
    return write_file(trajectory, &FORMAT_PT, ends_at_rate(trajectory, rate_hz, PT_STILL_ROWS),
                      files, error);
}
