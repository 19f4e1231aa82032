// Fuzz targets for Agito programs, MCS2 streams and XMS scripts: each is read and planned.
#pragma once

#include "fuzz/targets.h"

bool fuzz_agito(Arena *arena, const Source *source, Error *error);
bool fuzz_mcs2(Arena *arena, const Source *source, Error *error);
bool fuzz_xms(Arena *arena, const Source *source, Error *error);
