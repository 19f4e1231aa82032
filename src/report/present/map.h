// The results of `map`, as a document.
#pragma once

#include "report/document.h"
#include "workflow/map.h"

// Also after a refusal, which gets its title.
void present_map(Document *document, const MapResult *result);
