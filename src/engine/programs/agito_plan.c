// From a program to a trajectory, by way of the state in which it leaves the controller.
#include "engine/programs/agito_plan.h"

#include "base/numeric.h"
#include "base/text.h"

enum { MAX_SEGMENTS = 200000 };

// Of all arcs together. Finding their peaks takes time in proportion.
static const double MAX_CIRCLES = 100000;

void agito_add_axes(const AgitoProgram *program, Trajectory *trajectory) {
    unsigned mask = agito_program_axes(trajectory->arena, program);
    for (int axis = 0; axis < AGITO_AXES; axis++)
        if (mask >> axis & 1)
            trajectory_add_axis(trajectory, text_format(trajectory->arena, "%c", 'A' + axis))
                ->unit = "counts";
    trajectory->absolute = trajectory->geometric = true;
    trajectory->period_s = AGITO_PERIOD_S;
}

static bool within_size(const AgitoFifo *fifo, const char *name, Error *error) {
    double circles = 0;
    for (size_t i = 0; i < fifo->segments.count; i++) {
        const AgitoSegment *segment = &fifo->segments.items[i];
        circles += segment->type == AGITO_ARC ? fabs(segment->curve.turn_rad) / TWO_PI : 0;
        if (circles > MAX_CIRCLES || i == MAX_SEGMENTS)
            return FAIL(error, "%s:%zu: the limit is %d segments, and %.0f circles in all arcs",
                        name, segment->line, MAX_SEGMENTS, MAX_CIRCLES);
    }
    return true;
}

bool agito_plan(const AgitoProgram *program, AgitoSettings settings, Trajectory *trajectory,
                Error *error) {
    AgitoController controller = agito_execute(program, settings, &trajectory->findings);
    if (!within_size(&controller.fifo, program->name, error))
        return false;
    const AgitoTiming *timings = agito_run(&controller, trajectory);
    agito_review(&controller, timings, trajectory);
    agito_tabulate(&controller, timings, trajectory);
    return true;
}
