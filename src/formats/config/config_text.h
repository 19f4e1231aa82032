// What our readers take in their stride and a controller probably does not: the encoding, the line
// ends and the typographic characters of a configuration's files, and files with nothing in them.
#pragma once

#include "formats/config/config_check.h"

// After config_check, which has then opened the mapping files too. Judges all of `sources`.
void config_check_text(const Sources *sources, CheckedConfig *checked);
