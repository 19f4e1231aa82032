// The events of Features 7.1: what each name means, and whether it holds in this cycle.
#pragma once

#include "engine/controller/api.h"

// An event or an action is a name and four parameters.
enum { EVENT_WORDS = 5 };

typedef struct {
    const struct TriggerKind *kind;
    const LiveAxis *axis;
    const Port *port;
    const char *category;
    size_t timer;
    double values[EVENT_WORDS - 1];
    size_t start;
    bool before;
} Trigger;

// Gives 0 or the call's refusal.
int trigger_read(ApiCall *call, const char *const *words, Trigger *trigger);
void trigger_arm(const Controller *controller, Trigger *trigger);
// Call it once a cycle.
bool trigger_holds(const Controller *controller, Trigger *trigger);
// Always and Timer keep their rule for ever.
bool trigger_is_permanent(const Trigger *trigger);
// A state of the profiler acts once a tick, unless an instant is asked for along with it.
bool trigger_is_profiler_state(const Trigger *trigger);
bool trigger_is_instant(const Trigger *trigger);
