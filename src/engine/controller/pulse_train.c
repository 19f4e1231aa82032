#include "engine/controller/pulse_train.h"

#include <math.h>

static PulseTrain *train_of(Controller *controller, const char *name) {
    for (size_t i = 0; i < controller->trains.count; i++)
        if (controller->trains.items[i]->name == name)
            return controller->trains.items[i];
    PulseTrain *train = NEW(controller->arena, PulseTrain, 1);
    *train = (PulseTrain){name, .last_s = -INFINITY, .shortest_s = INFINITY};
    LIST_PUSH(controller->arena, &controller->trains, train);
    return train;
}

const PulseTrain *pulse_train_add(Controller *controller, const char *name, PulseBurst burst) {
    PulseTrain *train = train_of(controller, name);
    train->shortest_s = fmin(train->shortest_s, burst.time_s - train->last_s);
    if (burst.count > 1)
        train->shortest_s = fmin(train->shortest_s, burst.interval_s);
    for (size_t k = 0; (double)k < burst.count && train->times_s.count < PULSES_MAX_LISTED; k++) {
        LIST_PUSH(controller->arena, &train->times_s, burst.time_s + (double)k * burst.interval_s);
        LIST_PUSH(controller->arena, &train->positions, burst.position + (double)k * burst.spacing);
    }
    train->count += burst.count;
    train->last_s = burst.time_s + (burst.count - 1) * burst.interval_s;
    return train;
}
