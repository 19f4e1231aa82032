// What sets a tuning in a controller that is running: scripts, and calls to type.
#pragma once

#include "formats/config/xps_script.h"
#include "workflow/delivery.h"
#include "workflow/tune_files.h"
#include "workflow/tune_values.h"

// The proposal is the plan's last tuning and the gentle step the one before; the old tuning, if it
// is known, is the first. NULL where no script can set the tuning.
const XpsPlan *plan_xps_scripts(const TunedStage *tuned);
// These two add the scripts, and put the values that their bytes give into `set`.
bool add_xps_scripts(const TunedStage *tuned, const XpsPlan *plan, bool gentle, Delivery *delivery,
                     Corrector *set);
bool add_xcd_scripts(const TunedStage *tuned, const Corrector *corrector, Delivery *delivery,
                     Corrector *set);

// These two add the steps for running them.
void explain_xps_scripts(const TunedStage *tuned, const XpsPlan *plan, Loading *loading);
void explain_xcd_scripts(const TunedStage *tuned, Loading *loading);
