#include "engine/motion/pvt.h"

#include "base/numeric.h"
#include "engine/motion/extent.h"

static const double DIGITAL_MOST = 4294967295.0;
// Of an element's travel or velocity: less backward motion than this is the rounding of its
// numbers.
static const double TURN_BACK_SHARE = 1e-3;

// One element of the run, and the one after it.
typedef struct {
    const PvtTable *table;
    const double *row, *next; // `next` is NULL at the end
    Place place;
} Element;

static double end_velocity(const Element *element, size_t column) {
    const double *row = element->row, *next = element->next;
    if (element->table->with_velocities)
        return row[column + 1];
    if (!next)
        return 0;
    return (next[column] * square(row[0]) + row[column] * square(next[0])) /
           (row[0] * next[0] * (row[0] + next[0]));
}

static bool is_bits(double number) {
    return number >= 0 && number <= DIGITAL_MOST && number == floor(number);
}

static bool add_outputs(Trajectory *trajectory, const Element *element, size_t column,
                        Error *error) {
    const double *row = element->row;
    for (size_t i = 0; i < trajectory->outputs.count; i++) {
        TrajectoryOutput *output = &trajectory->outputs.items[i];
        size_t count = output->points.count;
        OutputPoint point = {trajectory->duration_s,
                             count > 0 ? output->points.items[count - 1].value : 0, 0};
        if (!output->digital) {
            point.value += row[column];
            point.rate = end_velocity(element, column);
        } else if (is_bits(row[column]) && is_bits(row[column + 1])) {
            unsigned mask = (unsigned)row[column];
            point.value = ((unsigned)point.value & ~mask) | ((unsigned)row[column + 1] & mask);
            output->mask |= mask;
        } else {
            return FAIL(error, "%s: the mask and value of %s must be whole numbers, not %g and %g",
                        trajectory_where(trajectory, element->place), output->name, row[column],
                        row[column + 1]);
        }
        LIST_PUSH(trajectory->arena, &output->points, point);
        column += output->digital || element->table->with_velocities ? 2 : 1;
    }
    return true;
}

// `states` holds each axis at the start of the element, and then at its end.
static bool add_element(Trajectory *trajectory, const Element *element, Kinematics *states,
                        Error *error) {
    double duration_s = element->row[0];
    if (!(duration_s > 0))
        return FAIL(error, "%s: its duration, the first number, must be above 0, not %g",
                    trajectory_where(trajectory, element->place), duration_s);
    Quintic curves[TRAJECTORY_MAX_AXES];
    size_t column = 1;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        // From 0, so that a short element far from the start loses no digits.
        Kinematics end = {.position = element->row[column],
                          .velocity = end_velocity(element, column)};
        curves[axis] = quintic_through_velocities((Kinematics){.velocity = states[axis].velocity},
                                                  end, duration_s);
        curves[axis].c[0] = states[axis].position;
        end.position += states[axis].position;
        states[axis] = end;
        column += element->table->with_velocities ? 2 : 1;
    }
    trajectory_add(trajectory, element->place, duration_s, curves, NULL);
    return add_outputs(trajectory, element, column, error);
}

static void check_pvt_end(Trajectory *trajectory, const Kinematics *states, Place last) {
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        if (states[axis].velocity != 0)
            findings_add(&trajectory->findings, SEVERITY_ERROR, "end-velocity",
                         "%s: %s ends at a velocity of %.7g; the controller requires 0.",
                         trajectory_where(trajectory, last), trajectory->axes[axis].name,
                         states[axis].velocity);
}

static void check_pt_end(Trajectory *trajectory, const PvtTable *table, Place last) {
    bool still = table->rows >= 2;
    for (size_t back = 1; back <= 2 && still; back++)
        for (size_t axis = 0; axis < trajectory->axis_count; axis++)
            still = still && table->numbers[(table->rows - back) * table->width + 1 + axis] == 0;
    if (!still)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "end-not-still",
                     "%s: a PT file must end in two elements without displacement, or the "
                     "controller may not end at rest. An end velocity of 0 was assumed; add them.",
                     trajectory_where(trajectory, last));
}

// How far an axis goes beyond the two ends of a piece, although neither end's velocity asks it to.
static double backward_travel(const Trajectory *trajectory, size_t piece, size_t axis) {
    Kinematics start = piece_at(trajectory, piece, axis, 0);
    Kinematics end = piece_at(trajectory, piece, axis, trajectory->pieces.items[piece].duration_s);
    Range velocity = piece_range(trajectory, piece, axis, OF_VELOCITY);
    double heading = start.velocity + end.velocity;
    double against = heading > 0 ? -velocity.low.value : velocity.high.value;
    if (start.velocity * end.velocity < 0 || heading == 0 ||
        against <= TURN_BACK_SHARE * fabs(heading))
        return 0;
    Range travel = piece_range(trajectory, piece, axis, OF_POSITION);
    double span = travel.high.value - travel.low.value;
    double beyond = span - fabs(end.position - start.position);
    return beyond > TURN_BACK_SHARE * span ? beyond : 0;
}

static void note_turning_back(Trajectory *trajectory, size_t rows) {
    size_t elements = 0, worst_piece = 0, worst_axis = 0;
    double worst = 0;
    for (size_t piece = 0; piece < rows; piece++) {
        bool turns = false;
        for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
            double beyond = backward_travel(trajectory, piece, axis);
            turns = turns || beyond > 0;
            if (beyond > worst) {
                worst = beyond;
                worst_piece = piece;
                worst_axis = axis;
            }
        }
        elements += turns;
    }
    if (elements > 0)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "element-turns-back",
                     "%s: %s turns back, %.4g beyond the element's ends, because its velocities "
                     "do not suit its displacement (%zu of %zu elements do).",
                     trajectory_where(trajectory, trajectory->pieces.items[worst_piece].place),
                     trajectory->axes[worst_axis].name, worst, elements, rows);
}

bool pvt_plan(Trajectory *trajectory, const PvtTable *table, size_t executions, Error *error) {
    if (table->rows > TRAJECTORY_MAX_PIECES / executions)
        return FAIL(error, "%s: more than the limit of %d elements", trajectory->name,
                    TRAJECTORY_MAX_PIECES);
    Kinematics states[TRAJECTORY_MAX_AXES] = {0};
    Element element = {.table = table};
    size_t count = table->rows * executions;
    for (size_t i = 0; i < count; i++) {
        size_t row = i % table->rows, next = (i + 1) % table->rows;
        element.row = table->numbers + row * table->width;
        element.next = i + 1 < count ? table->numbers + next * table->width : NULL;
        element.place = (Place){row + 1, table->lines[row]};
        if (!add_element(trajectory, &element, states, error))
            return false;
    }
    if (table->with_velocities) {
        check_pvt_end(trajectory, states, element.place);
        note_turning_back(trajectory, table->rows);
    } else {
        check_pt_end(trajectory, table, element.place);
    }
    return true;
}
