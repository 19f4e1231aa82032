// The document of `size`: the section, and the worksheet that shows each formula with its numbers.
#pragma once

#include "configure/check/check.h"
#include "configure/size/size.h"
#include "report/document.h"

// After the findings are complete. `section` is the text of stages.ini.
void present_size(Document *document, const SizedStage *sized, const NominalLoop *loop,
                  const char *section);
