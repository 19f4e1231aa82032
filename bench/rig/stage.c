#include "rig/stage.h"

#include "rig/files.h"

#include <jansson.h>
#include <string.h>

const char *const RIG_CORRECTOR_TYPES[RIG_DRIVES] = {"PIDFFAcceleration", "PIDFFVelocity",
                                                     "PIDDualFFVoltage"};

double rig_full_scale(const RigStage *stage) {
    return stage->drive == RIG_VOLTAGE ? stage->limit : 2 * stage->limit;
}

static int index_of(const char *name, const char *const *names, int count) {
    while (count-- > 0 && strcmp(name, names[count]) != 0)
        ;
    return count;
}

static bool unpack_modes(json_t *modes, RigPlant *plant) {
    if (json_array_size(modes) > RIG_MOST_MODES)
        return false;
    for (size_t i = 0; i < json_array_size(modes); i++) {
        RigMode *mode = &plant->modes[plant->mode_count++];
        if (json_unpack(json_array_get(modes, i), "[FFFF]", &mode->hz, &mode->damping,
                        &mode->zero_hz, &mode->zero_damping))
            return false;
    }
    return true;
}

static bool unpack(json_t *root, RigStage *stage) {
    RigPlant *plant = &stage->plant;
    json_t *modes, *carriage = NULL, *best = NULL, *number;
    const char *kind, *form = "assumed", *key;
    if (json_unpack(root, "{s:{s:s,s:F,s:F,s:F,s?F,s:F,s:i,s:o,s:F,s:F},s?o,s?s,s?o,s?F}", "plant",
                    "kind", &kind, "period", &plant->period_s, "gain", &plant->gain, "drag",
                    &plant->drag, "stiffness", &plant->stiffness, "lag_hz", &plant->lag_hz, "delay",
                    &plant->delay, "modes", &modes, "resolution", &stage->resolution, "limit",
                    &stage->limit, "carriage", &carriage, "notch_form", &form, "best", &best,
                    "best_error", &stage->best_error))
        return false;
    int drive = index_of(kind, RIG_CORRECTOR_TYPES, RIG_DRIVES);
    int form_index = index_of(form, RIG_FORM_NAMES, RIG_FORMS);
    if (drive < 0 || form_index < 0 || plant->delay < 0 || plant->delay > RIG_MOST_DELAY ||
        !(plant->period_s > 0 && plant->drag > 0))
        return false;
    stage->drive = (RigDrive)drive;
    stage->form = (RigForm)form_index;
    json_object_foreach(best, key, number) {
        double *value = rig_tuning_value(&stage->best, key);
        if (value)
            *value = json_number_value(number);
    }
    stage->converter_step = carriage ? rig_full_scale(stage) / 32768 : 0;
    return unpack_modes(modes, plant) &&
           (!carriage || !json_unpack(carriage, "{s:F,s:F,s:F,s:F}", "coulomb", &stage->coulomb,
                                      "presliding", &stage->presliding, "cogging", &stage->cogging,
                                      "magnet_period", &stage->magnet_period));
}

bool rig_stage_read(const char *folder, RigStage *stage) {
    RigPath path = rig_text("%s/truth.json", folder);
    *stage = (RigStage){.best = RIG_BLANK_TUNING};
    json_t *root = json_load_file(path.text, 0, NULL);
    bool read = root && unpack(root, stage);
    json_decref(root);
    return read || rig_complain(path.text, "is missing, or does not describe a stage");
}

static bool save(const char *path, json_t *root) {
    bool saved = root && json_dump_file(root, path, JSON_INDENT(1)) == 0;
    json_decref(root);
    return saved || rig_complain(path, "cannot be written");
}

bool rig_stage_write(const char *folder, const RigStage *stage, const char *origin) {
    const RigPlant *plant = &stage->plant;
    json_t *modes = json_array();
    for (const RigMode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++)
        json_array_append_new(
            modes, json_pack("[ffff]", mode->hz, mode->damping, mode->zero_hz, mode->zero_damping));
    json_t *root = json_pack("{s:s,s:{s:s,s:f,s:f,s:f,s:f,s:f,s:i,s:o,s:f,s:f},s:s}", "synthetic",
                             origin, "plant", "kind", RIG_CORRECTOR_TYPES[stage->drive], "period",
                             plant->period_s, "gain", plant->gain, "drag", plant->drag, "stiffness",
                             plant->stiffness, "lag_hz", plant->lag_hz, "delay", plant->delay,
                             "modes", modes, "resolution", stage->resolution, "limit", stage->limit,
                             "notch_form", RIG_FORM_NAMES[stage->form]);
    if (stage->converter_step > 0)
        json_object_set_new(root, "carriage",
                            json_pack("{s:f,s:f,s:f,s:f}", "coulomb", stage->coulomb, "presliding",
                                      stage->presliding, "cogging", stage->cogging, "magnet_period",
                                      stage->magnet_period));
    return save(rig_text("%s/truth.json", folder).text, root);
}

bool rig_stage_export(const char *path, const RigStage *stage, bool with_forces) {
    const RigPlant *plant = &stage->plant;
    json_t *modes = json_array();
    for (const RigMode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++)
        json_array_append_new(modes, json_pack("{s:f,s:f,s:f,s:f}", "frequency_hz", mode->hz,
                                               "damping", mode->damping, "zero_hz", mode->zero_hz,
                                               "zero_damping", mode->zero_damping));
    json_t *root = json_pack("{s:i,s:s,s:f,s:f,s:f,s:f,s:f,s:f,s:f,s:o}", "format", 1, "name",
                             "synthetic", "period_s", plant->period_s, "gain", plant->gain,
                             "drag_per_s", plant->drag, "stiffness_per_s2", plant->stiffness,
                             "lag_hz", plant->lag_hz, "delay_s", plant->delay * plant->period_s,
                             "encoder_step", stage->resolution, "modes", modes);
    // The disturbance is that of the rig's own captures: 0.3 % of the limit, in 2 % of the band.
    if (with_forces)
        json_object_update_new(
            root, json_pack("{s:i,s:f,s:f,s:f,s:{s:f},s:[{s:f,s:f}]}", "format", 2,
                            "disturbance_rms", 0.0004 * stage->limit, "coulomb", stage->coulomb,
                            "static_friction", stage->coulomb, "bearings", "presliding",
                            stage->coulomb > 0 ? stage->presliding : 0, "cogging", "period",
                            stage->magnet_period, "amplitude", stage->cogging));
    return save(path, root);
}
