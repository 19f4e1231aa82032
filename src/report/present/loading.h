// The steps by which a result gets into a controller.
#pragma once

#include "report/document.h"

// Numbered, under a heading, and as `loading[]` in result.json. Nothing for no steps.
void present_loading(Document *document, Words steps);
