#include "formats/plant_file.h"
#include "support/support.h"

#include <string.h>

static bool read_text(const char *text, PlantSet *set, Error *error) {
    return plant_file_read(test_arena(),
                           source_from_memory(test_arena(), "plant.json", text, strlen(text)), set,
                           error);
}

Test(plant_file, a_stored_file_of_format_1_opens_whole) {
    const char *stored = file_contents(project_path("tests/stored/plant-format-1.json"), NULL);
    PlantSet set;
    Error error;
    CHECK_OK(read_text(stored, &set, &error), error);
    const KnownPlant *first = &set.items[0];
    CHECK(set.count == 2 && set.items[1].plant.body == BODY_STIFF && first->measured.count == 2);
    CHECK(first->plant.modes[0].zero_hz == 185 && first->plant.cogging[0].period == 16 &&
          first->plant.coulomb == 8);
    CHECK(first->band_hz[1] == 1200 && first->model_std[1] == 2e-10 &&
          strcmp(first->name, "synthetic \"A\"") == 0);
    Text again = {.arena = test_arena()};
    plant_file_write(&again, &set);
    CHECK(json_equal(json_file(scratch_write("again.json", again.bytes)),
                     json_file(project_path("tests/stored/plant-format-1.json"))));
}

Test(plant_file, a_stored_file_of_format_2_opens_whole) {
    const char *path = project_path("tests/stored/plant-format-2.json");
    PlantSet set;
    Error error;
    CHECK_OK(read_text(file_contents(path, NULL), &set, &error), error);
    const KnownPlant *known = &set.items[0];
    CHECK(known->plant.presliding == 0.003 && known->plant.coulomb == 60);
    CHECK(known->bearing_stiffness_per_s2 == 14000 && known->bearing_drag_per_s == 70);
    CHECK(known->inertia_std == 0.001 && known->viscous_std == 0.5 && known->coulomb_std == 0.4);
    Text again = {.arena = test_arena()};
    plant_file_write(&again, &set);
    CHECK(json_equal(json_file(scratch_write("again.json", again.bytes)), json_file(path)));
}

Test(plant_file, each_fault_is_named) {
    static const char *const CASES[][2] = {
        {"{\"format\": 3, \"period_s\": 1e-4, \"gain\": 1}", "from a newer stagelab"},
        {"{\"period_s\": 1e-4,\n\"gain\": }", "plant.json:2: not valid JSON"},
        {"{\"period_s\": 1e-4}", "\"gain\" is missing"},
        {"{\"period_s\": 1e-4, \"gain\": 1,\n\"mode\": []}", "plant.json:2: \"mode\" is not a key"},
        {"{\"period_s\": 1e-4, \"gain\": 1, \"modes\": [{\"frequency_hz\": 9, \"damping\": -1}]}",
         "\"damping\" must be"},
        {"{\"period_s\": 1e-4, \"gain\": 1, \"delay_s\": 1}", "limit of 200 servo cycles"},
        {"{\"period_s\": 1e-4, \"gain\": 1, \"body\": \"stiff\"}", "needs \"lag_hz\""},
        {"{\"period_s\": 1e-4, \"gain\": 1, \"bearings\": 3}", "must be an object"},
        {"{\"period_s\": 1e-4, \"gain\": 1, \"bearings\": {\"slip\": 1}}", "\"slip\" is not a key"},
        {"{\"period_s\": 1e-4, \"gain\": 1, \"bearings\": {\"presliding\": 1}}",
         "needs a \"coulomb\""},
        {"{\"period_s\": 1e-4, \"gain\": 1, \"body\": \"stiff\", \"lag_hz\": 9, "
         "\"bearings\": {\"drag_per_s\": 1}}",
         "a stiff plant has no"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        PlantSet set;
        Error error;
        CHECK(!read_text(CASES[i][0], &set, &error));
        CHECK_CONTAINS(error.message, CASES[i][1]);
    }
}
