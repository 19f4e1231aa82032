// Whether inputs that were not gathered, and had to be inferred, can be why a replay is off.
#pragma once

#include "engine/replay/replay.h"

// For a replay of `axis` at every servo cycle. False when it is also off by more than
// `harmless_rms` while the setpoint stands, or by far more than the ways to infer differ among
// themselves.
bool inference_may_explain(const Replay *replay, const Axis *axis, double harmless_rms);
