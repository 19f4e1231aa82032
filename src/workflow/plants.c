#include "workflow/plants.h"

#include "base/numeric.h"
#include "engine/motion/profile.h"
#include "formats/frf_file.h"
#include "formats/json_file.h"
#include "formats/plant_file.h"
#include "identify/identify.h"
#include "identify/join.h"
#include "identify/sliding.h"
#include "workflow/capture_folder.h"
#include "workflow/option_numbers.h"
#include "workflow/recorded_values.h"

#include <string.h>

// A capture of moves, which waits for the excited captures that it may belong to.
typedef struct {
    TestConditions conditions;
    Experiment experiment;
    Findings findings;
} Moves;

typedef struct {
    Job *job;
    bool need_law;
    LoadedPlants *loaded;
    bool several; // inputs
    LIST(Moves) moves;
    const CaptureRecord *latest; // of the inputs that capture.tcl saved: it has the present tuning
} Loader;

static bool refuse_lawless(Job *job, const Stage *stage) {
    Text laws = {.arena = job->arena};
    for (size_t i = 0; law_at(i); i++)
        if (law_at(i)->gains[0])
            text_printf(&laws, "%s%s", i ? ", " : "", law_at(i)->name);
    const StageValue *type = stage_find(stage, "CorrectorType");
    if (type)
        return FAIL(&job->error, "CorrectorType %s has no loop that can be tuned; these have: %s",
                    type->text, laws.bytes);
    return FAIL(
        &job->error,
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
    Job *job = loader->job;
    LoadedPlants *loaded = loader->loaded;
    const Law *law = law_find(stage_text(stage, "CorrectorType"));
    loaded->stage = stage;
    loaded->period_s = period_s;
    if (!(period_s >= 1e-7 && period_s <= 10))
        return FAIL(&job->error, "%s: CorrectorISRPeriod must be from 1e-7 to 10 s",
                    stage_where(stage, "CorrectorISRPeriod"));
    if (law && law->gains[0]) {
        if (!corrector_from_partial_stage(stage, &loaded->corrector, &loaded->gains_known,
                                          &job->error))
            return false;
    } else if (loader->need_law) {
        return refuse_lawless(job, stage);
    }
    loaded->units = units_of(job->arena, stage, loaded->corrector.law, axis);
    loaded->subject = stage->positioner ? stage->positioner
                      : stage->name     ? stage->name
                                        : job->sources.items[0]->name;
    return true;
}

static bool take_stage_with_period(Loader *loader, double period_s) {
    if (loader->loaded->stage)
        return true;
    Stage *stage = job_stage(loader->job, NULL);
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
        .cogging_period = fmax(stage_number_or(stage, "MagneticTrackPeriod", NAN), 0),
        .fit_hz = {loaded->fit_hz[0], loaded->fit_hz[1]}};
}

static bool add_plant(Loader *loader, bool identified, const Identification *plant) {
    if (!identified) {
        loader->loaded->refused = plant->known;
        return false;
    }
    identification_judge(plant, loader->job->findings);
    LIST_PUSH(loader->job->arena, &loader->loaded->plants, *plant);
    return true;
}

static bool load_plant_file(Loader *loader, const Source *source) {
    Job *job = loader->job;
    PlantSet set;
    if (loader->loaded->fit_hz[1] > 0)
        return FAIL(&job->error,
                    "--band limits a fit, and %s is a model already: give the capture or the "
                    "response that it came from",
                    source->name);
    if (!plant_file_read(job->arena, source, &set, &job->error) ||
        !take_stage_with_period(loader, set.items[0].plant.period_s))
        return false;
    double period_s = loader->loaded->period_s, step = encoder_resolution(loader->loaded->stage);
    for (KnownPlant *known = set.items; known < set.items + set.count; known++) {
        if (known->measured.count > 0 && fabs(known->plant.period_s / period_s - 1) > 1e-6)
            return FAIL(
                &job->error,
                "%s was measured at a servo period of %g s, but CorrectorISRPeriod is %g s (%s)",
                source->name, known->plant.period_s, period_s,
                stage_where(loader->loaded->stage, "CorrectorISRPeriod"));
        if (known->plant.delay_s > PLANT_MAX_DELAY_CYCLES * period_s)
            return FAIL(&job->error, "%s: the delay is above the limit of %d servo cycles",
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
    Job *job = loader->job;
    if (!take_stage_with_period(loader, job->options.period_s.given
                                            ? job_number(job, &job->options.period_s)
                                            : DEFAULT_SERVO_PERIOD_S))
        return false;
    Frf frf;
    if (!frf_table_read(job->arena, table, 0.5 / loader->loaded->period_s, &frf, &job->columns,
                        job->findings, &job->error))
        return false;

    findings_add(
        job->findings, SEVERITY_NOTE, "response-table",
        "%s is taken as position over corrector output in the controller's units, hold and "
        "delay included, at a servo period of %g s.",
        table->name, loader->loaded->period_s);
    TestConditions conditions = conditions_of(loader->loaded, table->name, NULL);
    Identification plant;
    bool identified = identify_response(job->arena, &conditions, &frf, &plant, &job->error);
    // An analyser measures at standstill, and its table does not say how far the stage moved.
    plant.spring_in_doubt = sliding_spring_hz(&plant.known.plant, conditions.law) > 0;
    return add_plant(loader, identified, &plant);
}

static bool check_axis(Job *job, const Capture *capture, const Axis *axis) {
    if (!axis_position(job->arena, axis) && !job_need(job, capture, axis, ROLE_POSITION))
        return false;
    // A gathering may lack its output, which can be replayed; a plain table has not named it.
    if (!strchr(axis->name, '.') && !job->options.config_path &&
        !job_need(job, capture, axis, ROLE_OUTPUT))
        return false;
    if (axis->period_s > 0)
        return true;
    if (capture->uneven_time)
        return FAIL(&job->error, "%s A frequency response needs evenly spaced rows",
                    capture->uneven_time);
    return FAIL(&job->error, "%s does not state the time between its rows: give --period SECONDS",
                capture->name);
}

static const Axis *at_standstill(Job *job, const Capture *capture, const Axis *axis) {
    Axis *still = arena_copy(job->arena, axis, 1, sizeof *axis);
    still->signal[ROLE_SETPOINT] = NEW(job->arena, double, axis->rows);
    findings_add(job->findings, SEVERITY_WARNING, "standstill-assumed",
                 "%s has the following error but no position, so the setpoint is taken to stand "
                 "still. If the stage moved, gather CurrentPosition too.",
                 capture->name);
    return still;
}

static bool add_capture(Loader *loader, const TestConditions *conditions) {
    Job *job = loader->job;
    Identification plant;
    return add_plant(loader,
                     identify_capture(job->arena, conditions, &plant, job->findings, &job->error),
                     &plant);
}

// Gives the conditions the corrector that ran during the capture, in the form that it shows.
static bool find_corrector(Loader *loader, const CaptureRecord *record,
                           TestConditions *conditions) {
    Job *job = loader->job;
    LoadedPlants *loaded = loader->loaded;
    if (!conditions->corrector)
        return true;
    Corrector *ran = arena_copy(job->arena, &loaded->corrector, 1, sizeof *ran);
    Stage *then = stage_copy(job->arena, loaded->stage);
    if (record && !(recorded_values_during(job, record, then) &&
                    corrector_from_stage(then, ran, &job->error)))
        return false;
    notch_finding_add(&loaded->notch, ran, conditions->axis, conditions->name);
    notch_finding_adopt(&loaded->notch, loaded->stage, &loaded->corrector);
    ran->conventions = loaded->corrector.conventions;
    conditions->corrector = ran;
    conditions->output_limit = isfinite(ran->limit) ? ran->limit : 0;
    return true;
}

static bool load_capture(Loader *loader, const Capture *capture, const CaptureRecord *record) {
    Job *job = loader->job;
    LoadedPlants *loaded = loader->loaded;
    const Axis *axis = job_axis(job, capture, ROLE_OUTPUT);
    if (axis && axis->signal[ROLE_ERROR] && !axis_position(job->arena, axis))
        axis = at_standstill(job, capture, axis);
    if (!axis || !check_axis(job, capture, axis) || !recorded_values_check(job, record, capture))
        return false;
    if (!loaded->stage) {
        Stage *stage = job_stage_of(job, capture, axis);
        if (!stage || (record && !recorded_values_enter(job, loader->latest, axis, stage)) ||
            !take_stage(loader, stage, job_capture_period(job, stage, axis), axis))
            return false;
    }
    const char *positioner = loaded->stage->positioner;
    if (positioner && strchr(axis->name, '.') && !text_same(positioner, axis->name))
        return FAIL(
            &job->error,
            "%s is of %s, but the first input is of %s: several inputs must be of one stage",
            capture->name, axis->name, positioner);
    Moves moves = {conditions_of(loaded, capture->name, axis), .findings = {.arena = job->arena}};
    if (!find_corrector(loader, record, &moves.conditions))
        return false;
    if (record && record->probe && loader->several)
        return true;
    if (!loader->several ||
        !join_read_moves(job->arena, &moves.conditions, &moves.experiment, &moves.findings))
        return add_capture(loader, &moves.conditions);
    LIST_PUSH(job->arena, &loader->moves, moves);
    return true;
}

static void pass_on(const Findings *from, Findings *to) {
    for (const Finding *it = from->items; it < from->items + from->count; it++)
        findings_add(to, it->severity, it->id, "%s", it->message);
}

// Moves that join nothing. The first `excited` plants serve without them, so they may stand in the
// way only by showing another stage, which `differ` says that they have.
static bool add_lone_moves(Loader *loader, const Moves *moves, size_t excited, bool differ) {
    Job *job = loader->job;
    const Identification *others = loader->loaded->plants.items;
    Identification plant;
    if (differ && join_borrow_modes(job->arena, &moves->conditions, &moves->experiment, others,
                                    excited, &plant)) {
        pass_on(&moves->findings, job->findings);
        findings_add(job->findings, SEVERITY_NOTE, "resonances-borrowed",
                     "The set gains the plant \"%s\", so that a tuning holds for both inertias.",
                     plant.known.name);
        LIST_PUSH(job->arena, &loader->loaded->plants, plant);
        return true;
    }
    if (differ || excited == 0)
        return add_capture(loader, &moves->conditions);
    Findings said = {.arena = job->arena};
    Error error = {0};
    bool identified = identify_capture(job->arena, &moves->conditions, &plant, &said, &error);
    bool contradicts = identified;
    for (size_t i = 0; i < excited; i++)
        contradicts = contradicts && join_contradicts(&plant, &others[i]);
    if (identified && (contradicts || !isnan(plant.departure.typical))) {
        pass_on(&said, job->findings);
        return add_plant(loader, true, &plant);
    }
    findings_add(job->findings, SEVERITY_WARNING, "moves-set-aside",
                 "The moves in %s could not be joined to another input, and are not used. %s.",
                 moves->conditions.name,
                 identified ? "They give only a rigid body, and show no other stage"
                            : error.message);
    return true;
}

// Moves join every excited capture that they agree with. Beside a capture that they join, it is no
// fault that they differ from another.
static bool place_moves(Loader *loader) {
    Job *job = loader->job;
    LoadedPlants *loaded = loader->loaded;
    size_t excited = loaded->plants.count;
    for (size_t i = 0; i < loader->moves.count; i++) {
        Moves *moves = &loader->moves.items[i];
        Findings differences = {.arena = job->arena};
        bool joined = false;
        for (size_t j = 0; j < excited; j++) {
            Findings said = {.arena = job->arena};
            bool agree = join_moves(job->arena, &moves->conditions, &moves->experiment,
                                    &loaded->plants.items[j], &said);
            pass_on(&said, agree ? &moves->findings : &differences);
            joined |= agree;
        }
        pass_on(joined ? &moves->findings : &differences, job->findings);
        if (!joined && !add_lone_moves(loader, moves, excited, differences.count > 0))
            return false;
    }
    return true;
}

// A tuning that leans on the bearings' spring is unstable once the stage moves.
static void doubt_springs(Job *job, LoadedPlants *loaded) {
    for (size_t i = 0, count = loaded->plants.count; i < count; i++) {
        const Identification *sprung = &loaded->plants.items[i];
        if (!sprung->spring_in_doubt)
            continue;
        findings_add(
            job->findings, SEVERITY_NOTE, "spring-in-doubt",
            "%s shows a spring, which resonates at %.3g Hz. At standstill a flexure cannot "
            "be told from bearings, whose spring vanishes as soon as the stage moves. So "
            "the set has the plant without it too. A capture of ordinary moves, given as "
            "well, decides.",
            sprung->known.name, sliding_spring_hz(&sprung->known.plant, loaded->corrector.law));
        Identification sliding = sliding_without_spring(job->arena, sprung);
        LIST_PUSH(job->arena, &loaded->plants, sliding);
    }
}

static bool read_band(Job *job, double *fit_hz) {
    const char *text = job_text(job, &job->options.band);
    size_t count = 0;
    if (!text)
        return true;
    if (!option_numbers(job, "band", text, 2, 2, fit_hz, &count))
        return false;
    return (fit_hz[0] >= 0 && fit_hz[1] > NARROWEST_BAND * fit_hz[0]) ||
           FAIL(&job->error,
                "--band takes LOW,HIGH in hertz, with HIGH over %g times LOW, not \"%s\"",
                NARROWEST_BAND, text);
}

static bool load_input(Loader *loader, const char *path, const CaptureRecord *record) {
    Job *job = loader->job;
    const Source *source = source_open(&job->sources, path, &job->error);
    if (source && json_file_detect(source))
        return load_plant_file(loader, source);
    const Capture *capture = source ? job_capture(job, path) : NULL;
    return capture && (frf_table_detect(capture) ? load_response(loader, capture)
                                                 : load_capture(loader, capture, record));
}

// Those that capture.tcl saved go first, since they settle the stage.
static bool load_inputs(Loader *loader, Words paths) {
    Job *job = loader->job;
    const CaptureRecord **records = NEW(job->arena, const CaptureRecord *, paths.count);
    for (size_t i = 0; i < paths.count; i++) {
        if (!recorded_values_find(job, paths.items[i], &records[i]))
            return false;
        if (records[i] && (!loader->latest || strcmp(records[i]->name, loader->latest->name) > 0))
            loader->latest = records[i];
    }
    for (size_t i = 0; i < 2 * paths.count; i++) {
        size_t at = i % paths.count;
        if ((records[at] != NULL) == (i < paths.count) &&
            !load_input(loader, paths.items[at], records[at]))
            return false;
    }
    return loader->loaded->plants.count + loader->moves.count > 0 ||
           REFUSE(&job->error, "probe-alone",
                  "a probe shows only the form of the notch: give the "
                  "moves and the noise that the script saved too");
}

bool load_plants(Job *job, bool need_law, LoadedPlants *loaded) {
    Words paths;
    *loaded = (LoadedPlants){0};
    if (!read_band(job, loaded->fit_hz) || !inputs_with_folders_opened(job, &paths))
        return false;
    Loader loader = {job, need_law, loaded, .several = paths.count > 1};
    if (!load_inputs(&loader, paths) || !place_moves(&loader))
        return false;
    doubt_springs(job, loaded);
    notch_finding_report(job, &loaded->notch);
    return loaded->plants.count <= PLANT_SET_MAX ||
           FAIL(&job->error, "a set may have at most %d plants", PLANT_SET_MAX);
}

void save_plants(Job *job, const LoadedPlants *loaded) {
    PlantSet set = {0};
    for (size_t i = 0; i < loaded->plants.count; i++)
        LIST_PUSH(job->arena, &set, loaded->plants.items[i].known);
    Text text = {.arena = job->arena};
    plant_file_write(&text, &set);
    job_add_file(job, "plant.json", &text);
}
