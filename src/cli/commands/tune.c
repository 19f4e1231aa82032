// stagelab tune: from a capture or a plant to values that can be loaded.
#include "base/numeric.h"
#include "cli/tune_files.h"
#include "engine/parameters/parameters.h"

#include <string.h>

#define CAPTURE_AGAIN                                                                              \
    "Gather SetpointPosition, CurrentPosition and CorrectorOutput at every servo cycle during "    \
    "strong, wide excitation: PositionerExcitationSignalSet in mode 2, at 2000 Hz, for 6 s"

static bool read_kept(Call *call, const LoadedPlants *loaded, TuneRequest *request) {
    LIST(const char *) kept = {0};
    Text listed = {.arena = call->job->arena};
    const char *list = NULL;
    for (size_t i = 0; (list = call_nth(call, "keep", i)); i++)
        for (const char *at = list; *at; at += strcspn(at, ","), at += *at == ',') {
            const char *key = parameter_key(text_slice(call->job->arena, at, strcspn(at, ",")));
            if (law_key_index(loaded->corrector.law, key) < 0 && !stage_has(loaded->stage, key))
                return FAIL(&call->job->error, "--keep: %s has no key %s%s%s",
                            loaded->corrector.law->name, key,
                            parameter_nearest(key) ? "; the nearest is " : "",
                            parameter_nearest(key) ? parameter_nearest(key) : "");
            if (!stage_find(loaded->stage, key))
                return FAIL(&call->job->error,
                            "--keep %s: it has no value to keep; give --set %s=VALUE", key, key);
            LIST_PUSH(call->job->arena, &kept, key);
            text_printf(&listed, "%s%s", listed.size ? "," : "", key);
        }
    LIST_PUSH(call->job->arena, &kept, NULL);
    request->kept = kept.items;
    job_setting(call->job, (Setting){"keep", cell_text(listed.bytes), NULL,
                                     listed.size ? "option" : "default"});
    return true;
}

// Without a configured limit, the most that the captures show the driver to take stands in.
static void set_noise_limit(Call *call, const LoadedPlants *loaded, TuneRequest *request) {
    const Corrector *corrector = &loaded->corrector;
    double seen = 0;
    for (const Identification *it = request->plants; it < request->plants + request->plant_count;
         it++) {
        const Plant *plant = &it->known.plant;
        seen = fmax(seen, it->output_peak);
        request->position_noise =
            fmax(request->position_noise,
                 sqrt(square(plant->encoder_step) / 12 + square(plant->sensor_noise_rms)));
    }
    if (!corrector->law->limit_key)
        return;
    request->output_limit =
        isfinite(corrector->limit) ? corrector->limit : round_to_digits(seen, 3);
    if (request->output_limit == 0 || request->position_noise == 0)
        findings_add(
            call->job->findings, SEVERITY_WARNING, "noise-unlimited",
            "The noise in the output is not limited, because %s is not known: give it with --set.",
            request->output_limit == 0 ? corrector->law->limit_key : "EncoderResolution");
    else if (!isfinite(corrector->limit))
        findings_add(call->job->findings, SEVERITY_NOTE, "limit-assumed",
                     "%s is not known. For the limit on noise, the largest output in the capture, "
                     "%g, stands in for it.",
                     corrector->law->limit_key, request->output_limit);
    job_setting(call->job,
                (Setting){"noise_output_limit", cell_number(request->output_limit),
                          loaded->units.output,
                          isfinite(corrector->limit) ? corrector->law->limit_key : "assumed"});
    job_setting(call->job, (Setting){"position_noise_rms",
                                     cell_precise(round_to_digits(request->position_noise, 4), 4),
                                     loaded->units.position, "encoder step and capture"});
}

// A move that was asked for must be possible; the typical one is left out where it is not.
static bool plan_move(Call *call, const LoadedPlants *loaded, TuneRequest *request) {
    TestMove *move = NEW(call->job->arena, TestMove, 1);
    Error error;
    if (test_move_plan(call->job->arena, loaded->stage, &loaded->corrector,
                       &request->plants[0].known.plant, call_number(call, "move"),
                       call_number(call, "window"), move, &error)) {
        request->move = move;
        job_setting(call->job,
                    (Setting){"move", cell_precise(move->distance, 10), loaded->units.position,
                              call_given(call, "move") ? "option" : "assumed"});
        job_setting(call->job,
                    (Setting){"window", cell_precise(move->window, 10), loaded->units.position,
                              call_given(call, "window") ? "option" : "assumed"});
        return true;
    }
    if (request->settle || call_given(call, "move"))
        return FAIL(&call->job->error, "%s", error.message);
    findings_add(call->job->findings, SEVERITY_NOTE, "no-test-move",
                 "The proposal was not tried on a simulated move: %s.", error.message);
    return true;
}

static bool check_plants(Call *call, const TuneRequest *request) {
    for (const Identification *it = request->plants; it < request->plants + request->plant_count;
         it++)
        if (it->known.band_hz[1] > 0 && isnan(it->departure.typical))
            return REFUSE(&call->job->error, "rigid-body-only",
                          "%s gives only the rigid body, and tuning needs the delay and the "
                          "resonances too. " CAPTURE_AGAIN,
                          it->known.name);
        else if (it->known.plant.gain < 0)
            return REFUSE(&call->job->error, "reversed-sign",
                          "the plant in %s moves against its output, and no positive gains hold "
                          "that: record the position with the sign that the controller sees",
                          it->known.name);
    return true;
}

// Kept values or a given plant make a negative verdict; a measurement may just be too poor.
static bool report_failure(Call *call, const TuneRequest *request, const Tuning *tuning) {
    const Design *nearest = &tuning->best;
    if (tuning->outcome == TUNING_UNSUPPORTED)
        return REFUSE(&call->job->error, "no-better-tuning",
                      "The measurement is too narrow or too uncertain to vouch for anything better "
                      "than the present tuning. " CAPTURE_AGAIN);
    const char *cause = nearest->obstacle_count
                            ? obstacle_in_words(call->job->arena, &nearest->obstacles[0])
                            : "stability itself";
    const char *message =
        tuning->outcome == TUNING_TRIPS
            ? "Every tuning that meets the limits saturates the output or passes the fatal "
              "following error on the test move. Slow the profile, or try another --move"
            : text_format(call->job->arena, "No tuning meets the limits; in the way is %s", cause);
    if (tuning->outcome == TUNING_NONE && !request->kept[0] &&
        tuning->plants.items[0].band_hz[1] > 0)
        return REFUSE(&call->job->error, "no-tuning",
                      "%s. Loosen --ms, --drift or --noise, or capture again. " CAPTURE_AGAIN,
                      message);
    findings_add(call->job->findings, SEVERITY_ERROR, "no-tuning", "%s.", message);
    job_verdict(call->job, VERDICT_BAD, "Nothing is proposed. %s.", message);
    call->job->negative = true;
    return true;
}

static bool run(Call *call) {
    LoadedPlants loaded;
    call->document->title = "Servo tuning";
    if (!load_plants(call, true, &loaded))
        return false;
    TuneRequest request = {.plants = loaded.plants.items,
                           .plant_count = loaded.plants.count,
                           .present = loaded.corrector,
                           .present_known = loaded.gains_known,
                           .peak = call_number(call, "ms"),
                           .drift = call_number(call, "drift"),
                           .noise_share = call_number(call, "noise"),
                           .jerk_feedforward =
                               stage_has(loaded.stage, "KFeedForwardJerk") &&
                               law_key_index(loaded.corrector.law, "KFeedForwardJerk") >= 0,
                           .settle = strcmp(call_text(call, "goal"), "settle") == 0,
                           .effort = call_number(call, "effort")};
    if (!read_kept(call, &loaded, &request) || !check_plants(call, &request) ||
        !plan_move(call, &loaded, &request))
        return false;
    set_noise_limit(call, &loaded, &request);
    Tuning tuning = tune(call->job->arena, &request);
    TuneReport report = {&request, &tuning, loaded.stage, loaded.units, .calls = NULL};
    if (tuning_has_proposal(&tuning) && !write_tuning_files(call, &loaded, &report))
        return false;
    save_plants(call, &loaded);
    present_tune(call->document, &report);
    return tuning_has_proposal(&tuning) || report_failure(call, &request, &tuning);
}

const Command COMMAND_TUNE = {
    .name = "tune",
    .rank = 10,
    .summary = "Propose gains and notches that are safe to load, from a capture or a plant",
    .inputs = "CAPTURE... | plant.json",
    .least_inputs = 1,
    .most_inputs = PLANT_SET_MAX,
    .description =
        "Identifies the plant, then searches for the gains, derivative filter and notches that "
        "leave the least following error after a disturbance, while the loop stays stable and "
        "within --ms under drift and measurement error. Writes stages.ini, scripts to apply and to "
        "revert, and a gentler first step. Several inputs are tuned for together.",
    .options =
        (const Option[]){
            {"ms", OPTION_NUMBER, "PEAK", "Highest peak of |S| and |T|; lower is safer", "2",
             .low = 1.05, .high = 10},
            {"drift", OPTION_NUMBER, "SHARE", "How far the resonances may move, either way", "0.03",
             .low = 0, .high = 0.3},
            {"noise", OPTION_NUMBER, "SHARE",
             "RMS output from encoder noise, over the output limit", "0.02", .low = 1e-6,
             .high = 1},
            {"keep", OPTION_TEXT, "KEY", "Leave this value alone", .repeatable = true},
            {"goal", OPTION_TEXT, "GOAL",
             "What to minimise: the error after a disturbance, or the test move's settling time",
             "disturbance", .choices = "disturbance|settle"},
            {"move", OPTION_NUMBER, "D",
             "Length of the test move (default: one that reaches full speed)", .low = -1e15,
             .high = 1e15},
            {"window", OPTION_NUMBER, "W",
             "Error within which the move has settled (default: from MotionDone, or ten encoder "
             "steps)",
             .low = 1e-18, .high = 1e15},
            {"effort", OPTION_NUMBER, "FACTOR", "Search this many times as long", "1", .low = 0.05,
             .high = 200},
            {0}},
    .examples =
        (const char *const[]){
            "stagelab tune datasets/excitation/Gathering.dat --config configs/example",
            "stagelab tune configs/example/plant.json --config configs/example --ms 1.6 --keep KI",
            NULL},
    .run = run,
};
