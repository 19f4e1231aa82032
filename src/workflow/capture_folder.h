// A folder among the inputs of tune and identify stands for the captures in it.
#pragma once

#include "workflow/job.h"

// The job's inputs, with each folder replaced by its captures in the order of their names. Without
// --config, a folder that holds a stages.ini is the configuration too.
bool inputs_with_folders_opened(Job *job, Words *paths);
