// Identified plants as tables and figures, for `identify` and for `tune`.
#pragma once

#include "report/document.h"
#include "workflow/plants.h"

// The keys of the first plant go at `path` in result.json, and those of the others in `variants`.
void present_plant_tables(Document *document, Show show, const char *path,
                          const Identification *plants, size_t count, Units units);
// Measurement, uncertainty and model.
void present_plant_figure(Document *document, const Identification *identification, Units units);
// The whole result of `identify`.
void present_identify(Document *document, const LoadedPlants *loaded, bool answered);
// What was measured of a capture that was refused.
void present_failed_measurement(Document *document, const KnownPlant *known, Units units);
