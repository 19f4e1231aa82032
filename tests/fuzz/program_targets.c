#include "fuzz/program_targets.h"

#include "formats/motion/trajectory_file.h"

#include <math.h>

static bool plans(Arena *arena, const Source *source, const char *type, Error *error) {
    TrajectoryOptions options = {type, .time_limit_s = 0.05,
                                 .assume = "NegativeStop=-1,Index=0.01"};
    const Trajectory *trajectory = trajectory_read(arena, source, &options, error);
    if (!trajectory)
        return false;
    PROMISE(trajectory->axis_count > 0 && isfinite(trajectory->duration_s));
    for (size_t i = 0; i < trajectory->pieces.count; i++)
        PROMISE(trajectory->pieces.items[i].duration_s > 0);
    for (size_t i = 1; i < trajectory->pulse_times_s.count; i++)
        PROMISE(trajectory->pulse_times_s.items[i] >= trajectory->pulse_times_s.items[i - 1]);
    return true;
}

bool fuzz_agito(Arena *arena, const Source *source, Error *error) {
    return plans(arena, source, "agito", error);
}

bool fuzz_mcs2(Arena *arena, const Source *source, Error *error) {
    return plans(arena, source, "mcs2", error);
}

bool fuzz_xms(Arena *arena, const Source *source, Error *error) {
    return plans(arena, source, "xms", error);
}
