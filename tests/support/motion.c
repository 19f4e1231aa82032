#include "support/motion.h"

#include "formats/table/table.h"

#include <string.h>

static Trajectory *try_plan(const char *name, const char *text, const TrajectoryOptions *options,
                            Error *error) {
    const Source *source = source_from_memory(test_arena(), name, text, strlen(text));
    return trajectory_read(test_arena(), source, options, error);
}

Trajectory *planned(const char *name, const char *text, TrajectoryOptions options) {
    Error error;
    Trajectory *trajectory = try_plan(name, text, &options, &error);
    CHECK_OK(trajectory, error);
    return trajectory;
}

const char *rejection(const char *name, const char *text, TrajectoryOptions options) {
    Error *error = NEW(test_arena(), Error, 1);
    CHECK(!try_plan(name, text, &options, error));
    return error->message;
}

const char *remark(const Trajectory *trajectory, const char *id) {
    const Finding *finding = findings_find(&trajectory->findings, id);
    return finding ? finding->message : NULL;
}

double fact_number(const Trajectory *trajectory, const char *key) {
    for (size_t i = 0; i < trajectory->facts.count; i++)
        if (strcmp(trajectory->facts.items[i].key, key) == 0)
            return trajectory->facts.items[i].number;
    check_failed(key, __FILE__, __LINE__);
}

const Capture *table_from(const char *path, double period_s) {
    Error error;
    Sources sources = {.arena = test_arena()};
    Capture *capture = NEW(test_arena(), Capture, 1);
    const Source *source = source_open(&sources, path, &error);
    CHECK_OK(source && table_read(test_arena(), source, &(TableOptions){.period_s = period_s},
                                  capture, NULL, &error),
             error);
    return capture;
}
