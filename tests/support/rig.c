#include "support/rig.h"

#include "support/support.h"

const char *rig_path(int stage, const char *name) {
    return shared_path(text_format(test_arena(), "rig/stage%d/%s", stage, name));
}

Plant rig_plant(int stage) {
    json_t *truth = json_at(json_file(rig_path(stage, "truth.json")), "plant");
    json_t *modes = json_at(truth, "modes");
    Plant plant = {.period_s = json_number_at(truth, "period"),
                   .gain = json_number_at(truth, "gain"),
                   .drag_per_s = json_number_at(truth, "drag"),
                   .lag_hz = json_number_at(truth, "lag_hz"),
                   .encoder_step = json_number_at(truth, "resolution"),
                   .mode_count = json_array_size(modes)};
    plant.delay_s = json_number_at(truth, "delay") * plant.period_s;
    for (size_t i = 0; i < plant.mode_count; i++) {
        json_t *mode = json_array_get(modes, i);
        plant.modes[i] = (Mode){json_number_at(mode, "[0]"), json_number_at(mode, "[1]"),
                                json_number_at(mode, "[2]"), json_number_at(mode, "[3]")};
    }
    return plant;
}
