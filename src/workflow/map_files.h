// The files that load a correction into an XPS.
#pragma once

#include "workflow/map_subject.h"

// Writes the tables and the configuration that names them. It reads them back as a controller would
// and fails unless they send each measured target where the fit does.
bool write_map_files(Job *job, const MapSubject *subject, MapResult *result);
