// The position compare output (Features 9.1): by distance, by time, from a list, or as A and B.
// It watches the encoder, which is taken to run straight from one servo cycle to the next.
#include "engine/controller/api.h"

#include "base/numeric.h"
#include "engine/controller/cycle.h"
#include "engine/controller/motion.h"
#include "engine/controller/pulse_train.h"

#include <string.h>

typedef enum { COMPARE_OFF, BY_DISTANCE, BY_TIME, BY_LIST, AS_QUADRATURE } CompareMode;

// Features 9.1.1 and 9.1.3.
static const double CLOCK_S = 5e-9, SHORTEST_FLASH_S = 50e-9, LONGEST_FLASH_S = 21.47483648;
static const double SHORT_BURST_S = 200e-9, LONG_BURST_S = 625e-9;
static const double NARROWEST_US = 0.035, WIDEST_US = 327.68, USUAL_WIDTH_US = 2;
enum { FIFO_PULSES = 4096 };
// Of a step: a position this near a pulse's is on it.
static const double SLACK = 1e-6;

struct Compare {
    CompareMode mode;
    PulseSetting settings[BY_TIME + 1];
    double anchor;  // the end of the window by which the stage came in
    double flash_s; // the time of the next flash; NaN outside the window
    double shape[3], prescaler;
    LIST(double) offsets;
    double start, way; // of the list; `way` is 0 until it is prepared
    size_t next;
};

static Compare *compare_of(ApiCall *call) {
    if (!call->axes->compare) {
        call->axes->compare = NEW(call->controller->arena, Compare, 1);
        call->axes->compare->shape[0] = USUAL_WIDTH_US;
    }
    return call->axes->compare;
}

// One cycle of the encoder.
typedef struct {
    double from, to, start_s, period_s;
} Sweep;

static double time_at(const Sweep *sweep, double position) {
    return sweep->start_s +
           sweep->period_s * clamp((position - sweep->from) / (sweep->to - sweep->from), 0, 1);
}

static void fire(Controller *controller, const LiveAxis *axis, PulseBurst burst) {
    const PulseTrain *train = pulse_train_add(controller, axis->name, burst);
    double allowed_s =
        fmax(1e-6 * axis->compare->shape[0], axis->compare->mode == BY_TIME ? SHORTEST_FLASH_S
                                             : train->count < FIFO_PULSES   ? SHORT_BURST_S
                                                                            : LONG_BURST_S);
    if (train->shortest_s < allowed_s * (1 - SLACK) &&
        !findings_find(controller->findings, "pulse-rate"))
        findings_add(
            controller->findings, SEVERITY_WARNING, "pulse-rate",
            "At %.4f s the pulses of %s are %.3g s apart; their width and the hardware need "
            "%.3g s. All are counted here, but a controller would lose some.",
            burst.time_s, axis->name, train->shortest_s, allowed_s);
}

static void step_by_distance(Controller *controller, LiveAxis *axis, const Sweep *sweep) {
    Compare *compare = axis->compare;
    PulseSetting window = compare->settings[BY_DISTANCE];
    double way = sign_of(sweep->to - sweep->from), slack = SLACK * window.step;
    if (sweep->from < window.from - slack || sweep->from > window.to + slack)
        compare->anchor = sweep->from < window.from ? window.from : window.to;
    // In steps from the anchor, counted along the way.
    double scale = way / window.step, anchor = compare->anchor;
    double entry = ((way > 0 ? window.from : window.to) - anchor) * scale;
    double leave = ((way > 0 ? window.to : window.from) - anchor) * scale;
    double first = fmax(floor((sweep->from - anchor) * scale + SLACK) + 1, ceil(entry - SLACK));
    double last = floor(fmin((sweep->to - anchor) * scale, leave) + SLACK);
    double position = anchor + way * first * window.step;
    if (way != 0 && last >= first)
        fire(controller, axis,
             (PulseBurst){last - first + 1, time_at(sweep, position),
                          sweep->period_s * window.step / fabs(sweep->to - sweep->from), position,
                          way * window.step});
    if (sweep->to >= window.from && sweep->to <= window.to && axis->run.kind == RUN_PLAN &&
        fabs(axis->now.error) > axis->warning_error) {
        axis->outcome = CODE_WARNING_ERROR;
        axis->group->cause =
            "the following error passed its warning level within the window of pulses";
    }
}

static void step_by_time(Controller *controller, const LiveAxis *axis, const Sweep *sweep) {
    Compare *compare = axis->compare;
    PulseSetting window = compare->settings[BY_TIME];
    if (fmax(sweep->from, sweep->to) < window.from || fmin(sweep->from, sweep->to) > window.to)
        return;
    double entry = clamp(sweep->from, window.from, window.to),
           leave = clamp(sweep->to, window.from, window.to);
    if (isnan(compare->flash_s))
        compare->flash_s = entry == sweep->from ? sweep->start_s : time_at(sweep, entry);
    double end_s = leave == sweep->to ? sweep->start_s + sweep->period_s : time_at(sweep, leave);
    double count = floor((end_s - compare->flash_s) / window.step) + 1;
    double velocity = (sweep->to - sweep->from) / sweep->period_s;
    if (count > 0)
        fire(controller, axis,
             (PulseBurst){count, compare->flash_s, window.step,
                          sweep->from + velocity * (compare->flash_s - sweep->start_s),
                          velocity * window.step});
    compare->flash_s = leave == sweep->to ? compare->flash_s + fmax(0, count) * window.step : NAN;
}

static void step_by_list(Controller *controller, const LiveAxis *axis, const Sweep *sweep) {
    Compare *compare = axis->compare;
    double way = compare->way, slack = SLACK * axis->resolution;
    for (; compare->next < compare->offsets.count; compare->next++) {
        double position = compare->start + way * compare->offsets.items[compare->next];
        if (way * (sweep->to - sweep->from) <= 0 || way * (position - sweep->from) < -slack ||
            way * (position - sweep->to) > slack)
            return;
        fire(controller, axis, (PulseBurst){1, time_at(sweep, position), .position = position});
    }
    compare->mode = COMPARE_OFF;
}

// Each edge of A or B counts as a pulse.
static void step_quadrature(Controller *controller, LiveAxis *axis, const Sweep *sweep) {
    double count = axis->compare->prescaler > 0
                       ? axis_value(axis, "EncoderScalePitch") / axis->compare->prescaler
                       : 0;
    count = count > 0 ? count : axis->resolution;
    double edges = fabs(round(sweep->to / count) - round(sweep->from / count));
    double spacing = copysign(count, sweep->to - sweep->from);
    double first = round(sweep->from / count) * count + spacing / 2;
    if (count > 0 && edges > 0)
        pulse_train_add(controller, axis->name,
                        (PulseBurst){edges, time_at(sweep, first),
                                     sweep->period_s * count / fabs(sweep->to - sweep->from), first,
                                     spacing});
}

void compare_step(Controller *controller, LiveAxis *axis) {
    double period_s = controller->period_s;
    Sweep sweep = {axis->position - axis->step, axis->position,
                   controller_time_s(controller) - period_s, period_s};
    CompareMode mode = axis->compare->mode;
    if (mode == BY_DISTANCE)
        step_by_distance(controller, axis, &sweep);
    else if (mode == BY_TIME)
        step_by_time(controller, axis, &sweep);
    else if (mode == BY_LIST)
        step_by_list(controller, axis, &sweep);
    else if (mode == AS_QUADRATURE)
        step_quadrature(controller, axis, &sweep);
}

static int refuse_busy(ApiCall *call) {
    return call_refuse(call, CODE_STATE,
                       "the position compare output of %s is enabled; disable it first",
                       call->axes->name);
}

static int set_window(ApiCall *call) {
    Compare *compare = compare_of(call);
    const LiveAxis *axis = call->axes;
    const double *given = call->numbers;
    bool timed = call->function->variant == BY_TIME;
    double grid = pulses_trigger_resolution(axis->stage, false);
    PulseSetting window = {pulses_on_grid(given[0], grid), pulses_on_grid(given[1], grid),
                           pulses_on_grid(given[2], timed ? CLOCK_S : grid)};
    if (compare->mode != COMPARE_OFF)
        return refuse_busy(call);
    if (!(given[0] >= axis->limits.low && window.from < window.to && given[1] <= axis->limits.high))
        return call_refuse(call, CODE_RANGE, "the window must rise, and lie within the travel");
    if (timed ? window.step < SHORTEST_FLASH_S * (1 - SLACK) || window.step > LONGEST_FLASH_S
              : !(window.step > 0))
        return call_refuse(call, CODE_RANGE, "%s",
                           timed ? "the interval must be from 50 ns to 21.47 s"
                                 : "the step must be one count of the trigger or more");
    compare->settings[call->function->variant] = window;
    return 0;
}

static int get_window(ApiCall *call) {
    const Compare *compare = compare_of(call);
    PulseSetting window = compare->settings[call->function->variant];
    if (!(window.step > 0))
        return call_refuse(call, CODE_COMPARE_NOT_SET, "no window has been set");
    return call_reply_all(call, (double[]){window.from, window.to, window.step,
                                           (int)compare->mode == call->function->variant});
}

static int enable(ApiCall *call) {
    Compare *compare = compare_of(call);
    CompareMode mode = (CompareMode)call->function->variant;
    if (!state_is_ready(call->group->state))
        return call_wrong_state(call, "ready");
    if (compare->mode != COMPARE_OFF && compare->mode != mode)
        return refuse_busy(call);
    if (mode == BY_LIST ? compare->way == 0
                        : mode != AS_QUADRATURE && !(compare->settings[mode].step > 0))
        return call_refuse(call, mode == BY_LIST ? CODE_STATE : CODE_COMPARE_NOT_SET,
                           "the pulses have not been %s", mode == BY_LIST ? "prepared" : "set");
    compare->mode = mode;
    compare->anchor = compare->settings[BY_DISTANCE].from;
    compare->flash_s = NAN;
    compare->next = 0;
    return 0;
}

static int disable(ApiCall *call) {
    compare_of(call)->mode = COMPARE_OFF;
    return 0;
}

static int use_shape(ApiCall *call) {
    Compare *compare = compare_of(call);
    if (call->result_names.count)
        return call_reply_all(call, compare->shape);
    if (call->numbers[0] < NARROWEST_US || call->numbers[0] > WIDEST_US)
        return call_refuse(call, CODE_RANGE, "the width must be from %g to %g us", NARROWEST_US,
                           WIDEST_US);
    memcpy(compare->shape, call->numbers,
           min_size(call->texts.count, COUNT_OF(compare->shape)) * sizeof(double));
    return 0;
}

static int use_prescaler(ApiCall *call) {
    Compare *compare = compare_of(call);
    if (call->result_names.count)
        return call_reply(call, compare->prescaler);
    if (call->numbers[0] < 1)
        return call_refuse(call, CODE_RANGE, "the factor must be 1 or more");
    compare->prescaler = call->numbers[0];
    return 0;
}

enum { LIST_RESET, LIST_EVEN, LIST_FILE, LIST_LINES };

// The first number of each line; lines may also end in a semicolon.
static int add_offsets(ApiCall *call, const char *text) {
    Compare *compare = compare_of(call);
    Words lines = words_of(call->arena, text, "\n;");
    for (size_t i = 0; i < lines.count; i++) {
        Words cells = words_of(call->arena, lines.items[i], " \t,");
        double offset = 0;
        if (!cells.count)
            continue;
        if (!text_to_number(cells.items[0], &offset) || compare->offsets.count == PULSES_MAX_LISTED)
            return call_refuse(call, CODE_RANGE, "\"%s\" is no position, or there are over %d",
                               lines.items[i], PULSES_MAX_LISTED);
        LIST_PUSH(call->controller->arena, &compare->offsets, offset);
    }
    return 0;
}

static int fill_list(ApiCall *call) {
    Compare *compare = compare_of(call);
    const ControllerHost *host = &call->controller->host;
    const double *given = call->numbers;
    int how = call->function->variant;
    if (compare->mode == BY_LIST)
        return refuse_busy(call);
    compare->way = 0;
    if (how == LIST_LINES)
        return add_offsets(call, call->texts.items[0]);
    compare->offsets.count = 0;
    if (how == LIST_FILE) {
        Error error = {0};
        const char *text = host->read(host->context, call->arena, call->texts.items[0], &error);
        return text ? add_offsets(call, text) : call_refuse(call, CODE_READ, "%s", error.message);
    }
    if (how == LIST_RESET)
        return 0;
    double steps = floor((given[1] - given[0]) / given[2] + SLACK);
    if (!(given[2] > 0 && steps >= 0 && steps < PULSES_MAX_LISTED))
        return call_refuse(call, CODE_RANGE,
                           "start, stop and step must give 1 to %d rising positions",
                           PULSES_MAX_LISTED);
    for (size_t k = 0; k <= (size_t)steps; k++)
        LIST_PUSH(call->controller->arena, &compare->offsets, given[0] + (double)k * given[2]);
    return 0;
}

// The offsets count from the start, along the scan.
static int prepare(ApiCall *call) {
    Compare *compare = compare_of(call);
    if (compare->mode == BY_LIST)
        return refuse_busy(call);
    if (call->texts.count != 1 + call->group->count)
        return call_refuse(call, CODE_COUNT,
                           "it takes a start for each of the %zu positioners of %s",
                           call->group->count, call->group->name);
    if (!compare->offsets.count)
        return call_refuse(call, CODE_STATE, "no firing positions have been given");
    for (size_t k = 1; k < compare->offsets.count; k++)
        if (compare->offsets.items[k] <= compare->offsets.items[k - 1])
            return call_refuse(call, CODE_RANGE,
                               "the firing positions must rise, and number %zu does not", k + 1);
    if (fabs(call->numbers[0]) != 1)
        return call_refuse(call, CODE_RANGE, "the direction must be 1 or -1");
    compare->way = call->numbers[0];
    compare->start = call->numbers[1 + (call->axes - call->group->axes)];
    return 0;
}

static int get_list_status(ApiCall *call) {
    return call_reply(call, compare_of(call)->mode == BY_LIST);
}

// Features 9.1.2.1: from the user's coordinates to the machine's, and on to the encoders'.
static int convert_point(ApiCall *call) {
    double point[TRAJECTORY_MAX_AXES];
    if (!text_same(call->function->kind, call->group->kind) ||
        call->axis_count != call->texts.count)
        return call_refuse(call, CODE_OBJECT, "it is for a group of the kind %s",
                           call->function->kind);
    memcpy(point, call->numbers, call->axis_count * sizeof *point);
    group_compensation_apply(&call->group->mapping, point);
    for (size_t i = 0; i < call->axis_count && call->function->variant; i++)
        point[i] = compensation_to_encoder(&call->axes[i].compensation, point[i]);
    return call_reply_all(call, point);
}

#define COMPENSATED(stem, even)                                                                    \
    {stem "Set", even, fill_list, .variant = LIST_EVEN},                                           \
        {stem "FromFile", "Ps", fill_list, .variant = LIST_FILE},                                  \
        {stem "LoadToMemory", "Ps", fill_list, .variant = LIST_LINES},                             \
        {stem "MemoryReset", "P", fill_list, .variant = LIST_RESET},                               \
        {stem "Prepare", "Pi*d", .run = prepare},                                                  \
        {stem "Enable", "P", enable, .variant = BY_LIST}, {stem "Abort", "P", .run = disable}, {   \
        stem "CurrentStatusGet", "Po", .run = get_list_status                                      \
    }

const ApiFunction COMPARE_CALLS[] = {
    {"PositionerPositionCompareSet", "Pddd", set_window, .variant = BY_DISTANCE},
    {"PositionerPositionCompareGet", "P4o", get_window, .variant = BY_DISTANCE},
    {"PositionerPositionCompareEnable", "P", enable, .variant = BY_DISTANCE},
    {"PositionerPositionCompareDisable", "P", .run = disable},
    {"PositionerPositionComparePulseParametersSet", "P*d", .run = use_shape},
    {"PositionerPositionComparePulseParametersGet", "Poo", .run = use_shape},
    {"PositionerPositionCompareAquadBAlwaysEnable", "P", enable, .variant = AS_QUADRATURE},
    {"PositionerPositionCompareAquadBPrescalerSet", "Pd", .run = use_prescaler},
    {"PositionerPositionCompareAquadBPrescalerGet", "Po", .run = use_prescaler},
    {"PositionerTimeFlasherSet", "Pddd", set_window, .variant = BY_TIME},
    {"PositionerTimeFlasherGet", "P4o", get_window, .variant = BY_TIME},
    {"PositionerTimeFlasherEnable", "P", enable, .variant = BY_TIME},
    {"PositionerTimeFlasherDisable", "P", .run = disable},
    {"PositionerCompensatedFastPCOPulseParametersSet", "Pdib", .run = use_shape},
    {"PositionerCompensatedFastPCOPulseParametersGet", "Pooo", .run = use_shape},
    {"XYGroupPositionCorrectedProfilerGet", "G2d2o", convert_point, .kind = "XY"},
    {"XYZGroupPositionCorrectedProfilerGet", "G3d3o", convert_point, .kind = "XYZ"},
    {"XYGroupPositionPCORawEncoderGet", "G2d2o", convert_point, 1, .kind = "XY"},
    {"XYZGroupPositionPCORawEncoderGet", "G3d3o", convert_point, 1, .kind = "XYZ"},
    COMPENSATED("PositionerCompensatedPCO", "P4d"),
    COMPENSATED("PositionerCompensatedFastPCO", "Pddd"),
    {0},
};
