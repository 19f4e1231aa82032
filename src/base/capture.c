#include "base/capture.h"

#include "base/text.h"

void column_uses_add(ColumnUses *uses, ColumnUse use) {
    if (!uses)
        return;
    for (size_t i = 0; i < uses->count; i++) {
        const ColumnUse *old = &uses->items[i];
        if (old->file == use.file && old->axis == use.axis && text_same(old->role, use.role) &&
            text_same(old->name, use.name))
            return;
    }
    LIST_PUSH(uses->arena, uses, use);
}

void column_uses_drop(ColumnUses *uses, const char *file, const char *kept_axis) {
    size_t kept = 0;
    for (size_t i = 0; uses && i < uses->count; i++)
        if (uses->items[i].file != file || text_same(uses->items[i].axis, kept_axis))
            uses->items[kept++] = uses->items[i];
    if (uses)
        uses->count = kept;
}

const char *role_name(Role role) {
    static const char *const names[ROLE_COUNT] = {
        [ROLE_TIME] = "time",
        [ROLE_SETPOINT] = "setpoint",
        [ROLE_POSITION] = "position",
        [ROLE_ERROR] = "error",
        [ROLE_OUTPUT] = "output",
        [ROLE_EXCITATION] = "excitation",
        [ROLE_SETPOINT_VELOCITY] = "setpoint-velocity",
        [ROLE_SETPOINT_ACCELERATION] = "setpoint-acceleration",
        [ROLE_VELOCITY] = "velocity",
        [ROLE_ACCELERATION] = "acceleration",
        [ROLE_SIN] = "sin",
        [ROLE_COS] = "cos",
        [ROLE_REFERENCE] = "reference",
        [ROLE_TARGET] = "target",
        [ROLE_MEASURED] = "measured",
        [ROLE_DIRECTION] = "direction",
        [ROLE_RUN] = "run",
        [ROLE_FREQUENCY] = "frequency",
        [ROLE_MAGNITUDE] = "magnitude",
        [ROLE_PHASE] = "phase",
        [ROLE_RE] = "re",
        [ROLE_IM] = "im",
    };
    return names[role];
}

const Column *capture_column(const Capture *capture, const char *name) {
    for (size_t i = 0; i < capture->columns.count; i++)
        if (text_same(capture->columns.items[i].name, name))
            return &capture->columns.items[i];
    return NULL;
}

// The signal `wanted` where it was recorded, else first + sign * second.
static const double *recorded_or_sum(Arena *arena, const Axis *axis, Role wanted, Role first,
                                     double sign, Role second) {
    if (axis->signal[wanted] || !axis->signal[first] || !axis->signal[second])
        return axis->signal[wanted];
    double *sum = NEW(arena, double, axis->rows);
    for (size_t i = 0; i < axis->rows; i++)
        sum[i] = axis->signal[first][i] + sign * axis->signal[second][i];
    return sum;
}

const double *axis_error(Arena *arena, const Axis *axis) {
    return recorded_or_sum(arena, axis, ROLE_ERROR, ROLE_SETPOINT, -1, ROLE_POSITION);
}

const double *axis_position(Arena *arena, const Axis *axis) {
    return recorded_or_sum(arena, axis, ROLE_POSITION, ROLE_SETPOINT, -1, ROLE_ERROR);
}

const double *axis_setpoint(Arena *arena, const Axis *axis) {
    return recorded_or_sum(arena, axis, ROLE_SETPOINT, ROLE_POSITION, 1, ROLE_ERROR);
}
