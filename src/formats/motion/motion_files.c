#include "formats/motion/motion_files.h"

#include "base/printable.h"
#include "engine/motion/setpoints.h"
#include "formats/table/table.h"

#include <string.h>

enum { SIGNALS_PER_AXIS = 3 };
// In periods: an output that changes at the end of an element shows in the cycle that ends it.
static const double TIME_SLACK = 1e-6;

double setpoints_file_values(const Trajectory *trajectory, double period_s) {
    size_t columns = SIGNALS_PER_AXIS * trajectory->axis_count + trajectory->outputs.count;
    return (double)columns * (whole_periods(setpoints_duration(trajectory), period_s) + 1);
}

static void add_axis(Arena *arena, Capture *capture, const char *name, const Setpoints *setpoints) {
    static const char *const types[SIGNALS_PER_AXIS] = {"Position", "Velocity", "Acceleration"};
    const double *signals[] = {setpoints->position, setpoints->velocity, setpoints->acceleration};
    for (size_t i = 0; i < SIGNALS_PER_AXIS; i++) {
        const char *column = text_format(arena, "%s%s.Setpoint%s",
                                         strchr(name, '.') ? "" : "Group.", name, types[i]);
        LIST_PUSH(arena, &capture->columns, (Column){.name = column, .values = signals[i]});
    }
    capture->rows = setpoints->cycles;
    arena_release(arena, setpoints->jerk);
    arena_release(arena, setpoints->target);
}

static void add_output(Arena *arena, Capture *capture, const TrajectoryOutput *output) {
    double *values = NEW(arena, double, capture->rows), late = output->digital ? TIME_SLACK : 0;
    for (size_t row = 0; row < capture->rows; row++)
        values[row] =
            trajectory_output_at(output, ((double)row + late) * capture->period_s).position;
    LIST_PUSH(arena, &capture->columns, (Column){.name = output->name, .values = values});
}

bool setpoints_file_write(Text *text, const Trajectory *trajectory, double period_s, Error *error) {
    Arena scratch = {0};
    Capture capture = {.period_s = period_s};
    bool sampled = true;
    for (size_t axis = 0; sampled && axis < trajectory->axis_count; axis++) {
        Setpoints setpoints;
        sampled = setpoints_sample(&scratch, trajectory, axis, (Sampling){.period_s = period_s},
                                   &setpoints, error);
        if (sampled)
            add_axis(&scratch, &capture, trajectory->axes[axis].name, &setpoints);
    }
    for (size_t i = 0; sampled && i < trajectory->outputs.count; i++)
        add_output(&scratch, &capture, &trajectory->outputs.items[i]);
    if (sampled)
        gathering_write(text, &capture);
    arena_free(&scratch);
    return sampled;
}

void pulses_file_write(Text *text, const Trajectory *trajectory, const Pulses *pulses) {
    text_printf(text, "pulse,time_s");
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        text_printf(text, ",%s", printable_column_name(text->arena, trajectory->axes[axis].name));
    for (size_t i = 0; i < pulses->times_s.count; i++) {
        double time_s = pulses->times_s.items[i];
        text_printf(text, "\n%zu,%.12g", i + 1, time_s);
        for (size_t axis = 0; axis < trajectory->axis_count; axis++)
            text_printf(text, ",%.12g", trajectory_at(trajectory, axis, time_s).position);
    }
    text_printf(text, "\n");
}
