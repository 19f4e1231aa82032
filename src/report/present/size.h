// The document of `size`: the section, and the worksheet that shows each formula with its numbers.
#pragma once

#include "report/document.h"
#include "tune/check/check.h"
#include "tune/size/size.h"

// After the findings are complete. `section` is the text of stages.ini.
void present_size(Document *document, const SizedStage *sized, const NominalLoop *loop,
                  const char *section);
