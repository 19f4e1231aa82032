// The parameter dump of a Nanomotion XCD: `NAME (id) = value` lines under `[Variables section for
// axis N]`. The INI reader takes it apart; this makes it read like any other configuration.
#pragma once

#include "base/findings.h"
#include "formats/config/ini.h"

// Leaves one section an axis, named "axis0" and so on, with CorrectorType = XCD and the variables
// that are modelled under their bare names. Such an Ini is for reading only. Any other is left as
// it is.
void xcd_dump_translate(Arena *arena, Ini *ini);
// Warns of what is switched on in a translated section and is not modelled.
void xcd_dump_warn(const Ini *ini, const IniSection *section, Findings *findings);
