// plant.json: one plant or a set of them, each with the measurement that it was fitted to.
#pragma once

#include "base/text.h"
#include "formats/source.h"
#include "identify/plant_set.h"

bool plant_file_read(Arena *arena, const Source *source, PlantSet *set, Error *error);
void plant_file_write(Text *text, const PlantSet *set);
