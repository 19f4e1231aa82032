#include "cli/plants.h"

#include "base/numeric.h"
#include "engine/motion/profile.h"
#include "formats/frf_file.h"
#include "formats/json_file.h"
#include "formats/plant_file.h"
#include "identify/identify.h"

#include <string.h>

typedef struct {
    Call *call;
    bool need_law;
    LoadedPlants *loaded;
} Loader;

static bool refuse_lawless(Call *call, const Stage *stage) {
    Text laws = {.arena = call->job->arena};
    for (size_t i = 0; law_at(i); i++)
        if (law_at(i)->gains[0])
            text_printf(&laws, "%s%s", i ? ", " : "", law_at(i)->name);
    const StageValue *type = stage_find(stage, "CorrectorType");
    if (type)
        return FAIL(&call->job->error,
                    "CorrectorType %s has no loop that can be tuned; these have: %s", type->text,
                    laws.bytes);
    return FAIL(
        &call->job->error,
        "the corrector is not known: give --config PATH, or --set CorrectorType= with one of %s",
        laws.bytes);
}

static Units units_of(Arena *arena, Stage *stage, const Law *law, const Axis *axis) {
    const char *position = axis && axis->unit[ROLE_POSITION] ? axis->unit[ROLE_POSITION]
                           : stage_has(stage, "Unit")        ? stage_text(stage, "Unit")
                                                             : "units";
    if (axis && axis->unit[ROLE_OUTPUT])
        return (Units){position, axis->unit[ROLE_OUTPUT]};
    if (!law)
        return (Units){position, "output units"};
    bool derived = strncmp(law->output_unit, "units", strlen("units")) == 0;
    return (Units){
        position, derived ? text_format(arena, "%s%s", position, law->output_unit + strlen("units"))
                          : law->output_unit};
}

// The first input settles the stage; `period_s` is the stage's by then.
static bool take_stage(Loader *loader, Stage *stage, double period_s, const Axis *axis) {
    Call *call = loader->call;
    LoadedPlants *loaded = loader->loaded;
    const Law *law = law_find(stage_text(stage, "CorrectorType"));
    loaded->stage = stage;
    loaded->period_s = period_s;
    if (!(period_s >= 1e-7 && period_s <= 10))
        return FAIL(&call->job->error, "%s: CorrectorISRPeriod must be from 1e-7 to 10 s",
                    stage_where(stage, "CorrectorISRPeriod"));
    if (law && law->gains[0]) {
        if (!corrector_from_partial_stage(stage, &loaded->corrector, &loaded->gains_known,
                                          &call->job->error))
            return false;
    } else if (loader->need_law) {
        return refuse_lawless(call, stage);
    }
    loaded->units = units_of(call->job->arena, stage, loaded->corrector.law, axis);
    call->document->subject = stage->positioner ? stage->positioner
                              : stage->name     ? stage->name
                                                : call->job->sources.items[0]->name;
    return true;
}

static bool take_stage_with_period(Loader *loader, double period_s) {
    if (loader->loaded->stage)
        return true;
    Stage *stage = job_stage(loader->call->job, NULL);
    if (stage && fixed_servo_period(stage) > 0)
        period_s = fixed_servo_period(stage);
    return stage &&
           take_stage(loader, stage, stage_number_or(stage, "CorrectorISRPeriod", period_s), NULL);
}

static TestConditions conditions_of(const LoadedPlants *loaded, const char *name,
                                    const Axis *axis) {
    const Corrector *corrector = &loaded->corrector;
    Stage *stage = loaded->stage;
    return (TestConditions){
        .name = name,
        .positioner = stage->positioner,
        .axis = axis,
        .law = corrector->law,
        .corrector = loaded->gains_known ? corrector : NULL,
        .period_s = loaded->period_s,
        .output_limit = corrector->law && isfinite(corrector->limit) ? corrector->limit : 0,
        .encoder_step = encoder_resolution(stage),
        .cogging_period = fmax(stage_number_or(stage, "MagneticTrackPeriod", NAN), 0)};
}

static bool add_plant(Loader *loader, bool identified, const Identification *plant) {
    if (!identified) {
        present_failed_measurement(loader->call->document, &plant->known, loader->loaded->units);
        return false;
    }
    identification_judge(plant, loader->call->job->findings);
    LIST_PUSH(loader->call->job->arena, &loader->loaded->plants, *plant);
    return true;
}

static bool load_plant_file(Loader *loader, const Source *source) {
    Call *call = loader->call;
    PlantSet set;
    if (!plant_file_read(call->job->arena, source, &set, &call->job->error) ||
        !take_stage_with_period(loader, set.items[0].plant.period_s))
        return false;
    double period_s = loader->loaded->period_s, step = encoder_resolution(loader->loaded->stage);
    for (KnownPlant *known = set.items; known < set.items + set.count; known++) {
        if (known->measured.count > 0 && fabs(known->plant.period_s / period_s - 1) > 1e-6)
            return FAIL(
                &call->job->error,
                "%s was measured at a servo period of %g s, but CorrectorISRPeriod is %g s (%s)",
                source->name, known->plant.period_s, period_s,
                stage_where(loader->loaded->stage, "CorrectorISRPeriod"));
        if (known->plant.delay_s > PLANT_MAX_DELAY_CYCLES * period_s)
            return FAIL(&call->job->error, "%s: the delay is above the limit of %d servo cycles",
                        source->name, PLANT_MAX_DELAY_CYCLES);
        known->plant.period_s = period_s;
        known->plant.encoder_step = step > 0 ? step : known->plant.encoder_step;
        known->name = known->name ? known->name : source->name;
        Identification plant = identification_of_known(known);
        add_plant(loader, true, &plant);
    }
    return true;
}

static bool load_response(Loader *loader, const Capture *table) {
    static const double USUAL_PERIOD_S = 100e-6;
    Call *call = loader->call;
    if (!take_stage_with_period(loader, call_given(call, "period") ? call_number(call, "period")
                                                                   : USUAL_PERIOD_S))
        return false;
    Frf frf;
    if (!frf_table_read(call->job->arena, table, 0.5 / loader->loaded->period_s, &frf,
                        call->job->findings, &call->job->error))
        return false;

    findings_add(
        call->job->findings, SEVERITY_NOTE, "response-table",
        "%s is taken as position over corrector output in the controller's units, hold and "
        "delay included, at a servo period of %g s.",
        table->name, loader->loaded->period_s);
    TestConditions conditions = conditions_of(loader->loaded, table->name, NULL);
    Identification plant;
    return add_plant(
        loader, identify_response(call->job->arena, &conditions, &frf, &plant, &call->job->error),
        &plant);
}

static bool check_axis(Call *call, const Capture *capture, const Axis *axis) {
    if (!axis_position(call->job->arena, axis) &&
        !job_need(call->job, capture, axis, ROLE_POSITION))
        return false;
    // A gathering may lack its output, which can be replayed; a plain table has not named it.
    if (!strchr(axis->name, '.') && !call_given(call, "config") &&
        !job_need(call->job, capture, axis, ROLE_OUTPUT))
        return false;
    const Finding *uneven = findings_find(call->job->findings, "uneven-time");
    if (axis->period_s > 0)
        return true;
    if (uneven)
        return FAIL(&call->job->error, "%s A frequency response needs evenly spaced rows",
                    uneven->message);
    return FAIL(&call->job->error,
                "%s does not state the time between its rows: give --period SECONDS",
                capture->name);
}

static const Axis *at_standstill(Call *call, const Capture *capture, const Axis *axis) {
    Axis *still = arena_copy(call->job->arena, axis, 1, sizeof *axis);
    still->signal[ROLE_SETPOINT] = NEW(call->job->arena, double, axis->rows);
    findings_add(call->job->findings, SEVERITY_WARNING, "standstill-assumed",
                 "%s has the following error but no position, so the setpoint is taken to stand "
                 "still. If the stage moved, gather CurrentPosition too.",
                 capture->name);
    return still;
}

static bool load_capture(Loader *loader, const Capture *capture) {
    Call *call = loader->call;
    LoadedPlants *loaded = loader->loaded;
    const Axis *axis = job_axis(call->job, capture, ROLE_OUTPUT);
    if (axis && axis->signal[ROLE_ERROR] && !axis_position(call->job->arena, axis))
        axis = at_standstill(call, capture, axis);
    if (!axis || !check_axis(call, capture, axis))
        return false;
    if (!loaded->stage) {
        Stage *stage = job_stage_of(call->job, capture, axis);
        if (!stage || !take_stage(loader, stage, job_capture_period(call->job, stage, axis), axis))
            return false;
    }
    const char *positioner = loaded->stage->positioner;
    if (positioner && strchr(axis->name, '.') && !text_same(positioner, axis->name))
        return FAIL(
            &call->job->error,
            "%s is of %s, but the first input is of %s: several inputs must be of one stage",
            capture->name, axis->name, positioner);
    TestConditions conditions = conditions_of(loaded, capture->name, axis);
    Identification plant;
    return add_plant(loader,
                     identify_capture(call->job->arena, &conditions, &plant, call->job->findings,
                                      &call->job->error),
                     &plant);
}

bool load_plants(Call *call, bool need_law, LoadedPlants *loaded) {
    Loader loader = {call, need_law, loaded};
    *loaded = (LoadedPlants){0};
    for (size_t i = 0; i < call->job->inputs.count; i++) {
        const Source *source =
            source_open(&call->job->sources, call->job->inputs.items[i], &call->job->error);
        if (source && json_file_detect(source)) {
            if (!load_plant_file(&loader, source))
                return false;
            continue;
        }
        const Capture *capture = source ? job_capture(call->job, call->job->inputs.items[i]) : NULL;
        if (!capture ||
            !(frf_table_detect(capture) ? load_response : load_capture)(&loader, capture))
            return false;
    }
    return loaded->plants.count <= PLANT_SET_MAX ||
           FAIL(&call->job->error, "a set may have at most %d plants", PLANT_SET_MAX);
}

void save_plants(Call *call, const LoadedPlants *loaded) {
    PlantSet set = {0};
    for (size_t i = 0; i < loaded->plants.count; i++)
        LIST_PUSH(call->job->arena, &set, loaded->plants.items[i].known);
    Text text = {.arena = call->job->arena};
    plant_file_write(&text, &set);
    job_add_file(call->job, "plant.json", &text);
}
