#include "workflow/map_files.h"

#include "workflow/delivery_check.h"

static bool act_as_fitted(Delivery *delivery, const MapSubject *subject, const Correction *fitted) {
    CorrectionPlace read = subject->place;
    for (size_t axis = 0; axis < fitted->axes; axis++) {
        read.stage[axis] = delivery_stage(delivery, subject->place.stage[axis]);
        if (!read.stage[axis])
            return false;
    }
    Error problem;
    return correction_files_verify(&delivery->sources, &delivery->checked.config, &read, fitted,
                                   &subject->survey, &problem) ||
           delivery_mismatch(delivery, problem.message);
}

static void explain(const Delivery *delivery, MapResult *result) {
    Arena *arena = delivery->job->arena;
    Words tables = {0};
    for (size_t i = 0; i < result->files.tables; i++)
        LIST_PUSH(arena, &tables, result->files.name[i]);
    if (tables.count)
        LIST_PUSH(arena, &result->loading,
                  text_format(arena,
                              "Copy %s into the controller's admin/config folder. Keep a copy of "
                              "any table that this replaces.",
                              words_joined(arena, tables, "and")));
    delivery_steps(delivery, &result->loading);
    LIST_PUSH(arena, &result->loading,
              "Measure again, and give those runs to stagelab map with the new configuration as "
              "--config: that checks the sign and refines the result.");
}

bool write_map_files(Job *job, const MapSubject *subject, MapResult *result) {
    const CorrectionFiles *files = &result->files;
    const Correction *fitted = &result->calibration.proposal;
    Delivery *delivery = delivery_new(job, "");
    for (size_t i = 0; i < files->tables; i++)
        delivery_add_file(delivery, files->name[i], &files->contents[i]);
    for (size_t i = 0; i < files->keys.count; i++)
        delivery_set(delivery, fitted->axes == 1 ? CONFIG_STAGES : CONFIG_SYSTEM,
                     files->keys.items[i], VALUE_RESULT);
    for (size_t axis = 0; axis < fitted->axes; axis++)
        if (!delivery_add_stage(delivery, subject->place.stage[axis]))
            return false;
    if (!delivery_check(delivery) || !act_as_fitted(delivery, subject, fitted))
        return false;
    delivery_hand_over(delivery);
    explain(delivery, result);
    return true;
}
