#include "workflow/identify.h"

#include "base/numeric.h"
#include "formats/frf_file.h"
#include "identify/mode_kind.h"
#include "workflow/plant_export.h"

static const char *modes_in_words(Arena *arena, const Plant *plant) {
    double hz[PLANT_MAX_MODES];
    size_t count = 0;
    for (size_t i = 0; i < plant->mode_count; i++)
        if (mode_is_resonance(&plant->modes[i]))
            hz[count++] = plant->modes[i].frequency_hz;
    Text text = {.arena = arena};
    text_printf(&text, "%s",
                count == 0   ? "no resonance"
                : count == 1 ? "a resonance at "
                             : "resonances at ");
    for (size_t i = 0; i < count; i++)
        text_printf(&text, "%.4g%s", hz[i],
                    i + 1 == count   ? " Hz"
                    : i + 2 == count ? " and "
                                     : ", ");
    return text.bytes;
}

static void give_verdict(Job *job, const Identification *plants, size_t count) {
    const KnownPlant *known = &plants[0].known;
    bool warned = findings_count(job->findings, SEVERITY_WARNING) > 0;
    if (isnan(plants[0].departure.typical)) {
        job_verdict(job, VERDICT_CAUTION,
                    "Only the rigid body is known, from the motion in time. The capture shows "
                    "nothing of lag, delay or resonances.");
        return;
    }
    if (known->model_misses) {
        job_verdict(
            job, VERDICT_CAUTION,
            "The response is measured from %.3g to %.4g Hz, but no model follows all of it. "
            "Rely on the points; the model only comes nearest.",
            known->band_hz[0], known->band_hz[1]);
        return;
    }
    const char *spring = known->plant.stiffness_per_s2 > 0
                             ? text_format(job->arena, "an inertia on a spring at %.3g Hz, with ",
                                           sqrt(known->plant.stiffness_per_s2) / TWO_PI)
                             : "";
    job_verdict(
        job, warned ? VERDICT_CAUTION : VERDICT_GOOD,
        "%s measured from %.3g to %.4g Hz, and shows %s%s. The model follows it to %.2g %%.%s",
        count > 1 ? text_format(job->arena, "Of a set of %zu plants, the first is", count)
                  : "The plant is",
        known->band_hz[0], known->band_hz[1], spring, modes_in_words(job->arena, &known->plant),
        100 * plants[0].departure.typical,
        warned ? " Read the warnings before you rely on it." : "");
}

bool workflow_identify(Job *job, LoadedPlants *result) {
    if (!load_plants(job, false, result))
        return false;
    give_verdict(job, result->plants.items, result->plants.count);
    save_plants(job, result);
    save_state_space(job, result, NULL);
    for (size_t i = 0; i < result->plants.count; i++) {
        Text table = {.arena = job->arena};
        frf_table_write(&table, &result->plants.items[i].known);
        job_add_file(job, i ? text_format(job->arena, "frf-%zu.csv", i + 1) : "frf.csv", &table);
    }
    return true;
}
