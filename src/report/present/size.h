// The document of `size`: the section, and the worksheet that shows each formula with its numbers.
#pragma once

#include "report/document.h"
#include "workflow/size.h"

void present_size(Document *document, const SizeResult *result);
