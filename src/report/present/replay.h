// The result of a replay for people: what to change, and the signals side by side.
#pragma once

#include "report/document.h"
#include "workflow/replay.h"

void present_replay(Document *document, const ReplayResult *result);
