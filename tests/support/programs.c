#include "support/programs.h"

#include <math.h>

double plan_largest_gap(const Trajectory *trajectory) {
    double gap = 0;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        double reached = trajectory->axes[axis].start;
        for (size_t i = 0; i < trajectory->pieces.count; i++) {
            gap = fmax(gap, fabs(piece_at(trajectory, i, axis, 0).position - reached));
            reached =
                piece_at(trajectory, i, axis, trajectory->pieces.items[i].duration_s).position;
        }
    }
    return gap;
}

const char *agito_messages(const char *shorthand) {
    Text text = {.arena = test_arena()};
    bool inside = false;
    for (const char *at = shorthand; *at; at++) {
        if (*at == '[' || *at == ']')
            text_printf(&text, "%s", (inside = *at == '[') ? "ACNCAPushType," : "\n");
        else if (*at == ' ' && inside)
            text_printf(&text, "\nACNCAPushParam,");
        else
            text_append(&text, at, 1);
    }
    return text_string(&text);
}
