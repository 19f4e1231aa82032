// The job of `identify`: from captures, response tables or plant files to plants.
#pragma once

#include "workflow/plants.h"

// The request is the job's inputs and common options alone.
bool workflow_identify(Job *job, LoadedPlants *result);
