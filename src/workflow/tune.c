#include "workflow/tune.h"

#include "base/numeric.h"
#include "engine/laws/filters.h"
#include "engine/parameters/parameters.h"
#include "workflow/option_lengths.h"
#include "workflow/plant_export.h"
#include "workflow/tune_verdict.h"

#include <string.h>

// Only the XPS's three PID correctors have the excitation call.
static const char *capture_again(const TuningProblem *problem) {
    return word_matches("PID*", problem->present.law->name)
               ? "Gather SetpointPosition, CurrentPosition and CorrectorOutput at every servo "
                 "cycle during "
                 "strong, wide excitation: \"stagelab capture\" writes the script, or call "
                 "PositionerExcitationSignalSet in mode 2, at 2000 Hz, for 6 s"
               : "Measure position against output again, with a stronger signal and from well "
                 "below the wanted bandwidth to beyond the resonances";
}

static bool read_kept(Job *job, Words lists, const LoadedPlants *loaded, TuningProblem *problem) {
    LIST(const char *) kept = {0};
    Text listed = {.arena = job->arena};
    for (size_t i = 0; i < lists.count; i++)
        for (const char *at = lists.items[i]; *at; at += strcspn(at, ","), at += *at == ',') {
            const char *key = parameter_key(text_slice(job->arena, at, strcspn(at, ",")));
            if (law_key_index(loaded->corrector.law, key) < 0 && !stage_has(loaded->stage, key))
                return FAIL(&job->error, "--keep: %s has no key %s%s%s",
                            loaded->corrector.law->name, key,
                            parameter_nearest(key) ? "; the nearest is " : "",
                            parameter_nearest(key) ? parameter_nearest(key) : "");
            if (!stage_find(loaded->stage, key))
                return FAIL(&job->error, "--keep %s: it has no value to keep; give --set %s=VALUE",
                            key, key);
            LIST_PUSH(job->arena, &kept, key);
            text_printf(&listed, "%s%s", listed.size ? "," : "", key);
        }
    LIST_PUSH(job->arena, &kept, NULL);
    problem->kept = kept.items;
    job_setting(
        job, (Setting){"keep", cell_text(listed.bytes), NULL, listed.size ? "option" : "default"});
    return true;
}

// Without a configured limit, the most that the captures show the driver to take stands in.
static void set_noise_limit(Job *job, const LoadedPlants *loaded, TuningProblem *problem) {
    const Corrector *corrector = &loaded->corrector;
    double seen = 0;
    for (const Identification *it = problem->plants; it < problem->plants + problem->plant_count;
         it++) {
        const Plant *plant = &it->known.plant;
        seen = fmax(seen, it->output_peak);
        problem->position_noise =
            fmax(problem->position_noise,
                 sqrt(square(plant->encoder_step) / 12 + square(plant->sensor_noise_rms)));
    }
    if (!corrector->law->limit_key)
        return;
    problem->output_limit =
        isfinite(corrector->limit) ? corrector->limit : round_to_digits(seen, 3);
    if (problem->output_limit == 0 || problem->position_noise == 0)
        findings_add(
            job->findings, SEVERITY_WARNING, "noise-unlimited",
            "The noise in the output is not limited, because %s is not known: give it with --set.",
            problem->output_limit == 0 ? corrector->law->limit_key : "EncoderResolution");
    else if (!isfinite(corrector->limit))
        findings_add(job->findings, SEVERITY_NOTE, "limit-assumed",
                     "%s is not known. For the limit on noise, the largest output in the capture, "
                     "%g, stands in for it.",
                     corrector->law->limit_key, problem->output_limit);
    job_setting(job, (Setting){"noise_output_limit", cell_number(problem->output_limit),
                               loaded->units.output,
                               isfinite(corrector->limit) ? corrector->law->limit_key : "assumed"});
    job_setting(job, (Setting){"position_noise_rms",
                               cell_precise(round_to_digits(problem->position_noise, 4), 4),
                               loaded->units.position, "encoder step and capture"});
}

static bool has_models(const TuningProblem *problem, Error *error) {
    for (size_t i = 0; i < problem->plant_count; i++)
        if (problem->plants[i].known.model_misses)
            return FAIL(error, "a move is simulated on a model, and none fits %s",
                        problem->plants[i].known.name);
    return true;
}

// A move that was asked for must be possible; the typical one is left out where it is not.
static bool plan_move(Job *job, const TuneRequest *request, const LoadedPlants *loaded,
                      TuningProblem *problem) {
    TestMove *move = NEW(job->arena, TestMove, 1);
    double window, distance;
    if (!option_length(job, &request->window, loaded->units.position, &window) ||
        !option_length(job, &request->move, loaded->units.position, &distance))
        return false;
    Error error;
    if (has_models(problem, &error) &&
        test_move_plan(job->arena, loaded->stage, &loaded->corrector,
                       &problem->plants[0].known.plant, distance, window, move, &error)) {
        problem->move = move;
        job_setting(job, (Setting){"move", cell_precise(move->distance, 10), loaded->units.position,
                                   request->move.given ? "option" : "assumed"});
        job_setting(job, (Setting){"window", cell_precise(move->window, 10), loaded->units.position,
                                   request->window.given ? "option" : "assumed"});
        return true;
    }
    if (problem->settle || request->move.given)
        return FAIL(&job->error, "%s", error.message);
    findings_add(job->findings, SEVERITY_NOTE, "no-test-move",
                 "The proposal was not tried on a simulated move: %s.", error.message);
    return true;
}

static bool check_plants(Job *job, const TuningProblem *problem) {
    for (const Identification *it = problem->plants; it < problem->plants + problem->plant_count;
         it++)
        if (it->known.band_hz[1] > 0 && isnan(it->departure.typical))
            return REFUSE(&job->error, "rigid-body-only",
                          "%s gives only the rigid body, and tuning needs the delay and the "
                          "resonances too. %s",
                          it->known.name, capture_again(problem));
        else if (it->known.plant.gain < 0)
            return REFUSE(&job->error, "reversed-sign",
                          "the plant in %s moves against its output, and no positive gains hold "
                          "that: record the position with the sign that the controller sees",
                          it->known.name);
    return true;
}

static const char *failure_in_words(Arena *arena, const Tuning *tuning) {
    const Design *nearest = &tuning->best;
    if (tuning->outcome == TUNING_TRIPS)
        return "Every tuning that meets the limits saturates the output or passes the fatal "
               "following error on the test move. Slow the profile, or try another --move";
    const char *lack = tuning->no_gentle_step ? "No tuning is gentle enough for a first step"
                                              : "No tuning meets the limits";
    if (nearest->broken == CLAUSE_KNOCK ||
        (nearest->broken != CLAUSE_NONE && nearest->obstacle_count == 0))
        return text_format(arena, "%s; the nearest %s", lack, clause_in_words(nearest->broken));
    return text_format(arena, "%s; in the way is %s", lack,
                       nearest->obstacle_count ? obstacle_in_words(arena, &nearest->obstacles[0])
                                               : "stability itself");
}

// Kept values or a given plant make a negative verdict; a measurement may just be too poor.
static bool report_failure(Job *job, const TuningProblem *problem, const Tuning *tuning) {
    const Design *nearest = &tuning->best;
    if (tuning->outcome == TUNING_UNSUPPORTED)
        return REFUSE(&job->error, "no-better-tuning",
                      "The measurement is too narrow or too uncertain to vouch for anything better "
                      "than the present tuning. %s",
                      capture_again(problem));
    if (nearest->broken == CLAUSE_MEASUREMENT)
        return REFUSE(&job->error, "measurement-contradicts-model",
                      "The tunings that keep the limits on the model do not keep them on the "
                      "measured points near "
                      "%.4g Hz, so the model cannot be trusted there. %s",
                      nearest->assessment.contradicted_hz, capture_again(problem));
    const char *message = failure_in_words(job->arena, tuning);
    if (tuning->outcome == TUNING_NONE && !problem->kept[0] &&
        tuning->plants.items[0].band_hz[1] > 0)
        return REFUSE(&job->error, "no-tuning",
                      "%s. Loosen --ms, --drift or --noise, or capture again. %s", message,
                      capture_again(problem));
    findings_add(job->findings, SEVERITY_ERROR, "no-tuning", "%s.", message);
    job_verdict(job, VERDICT_BAD, "Nothing is proposed. %s.", message);
    job->negative = true;
    return true;
}

// What a capture shows outweighs the option.
static bool settle_notch_form(Job *job, const TuneRequest *request, LoadedPlants *loaded) {
    const char *name = job_text(job, &request->notch_form);
    NotchEvidence shown = loaded->notch.evidence;
    for (size_t form = 0; name && form < NOTCH_FORM_COUNT; form++) {
        if (!text_same(name, NOTCH_FORMS[form].name))
            continue;
        if (!corrector_rival_notch_forms(&loaded->corrector))
            return FAIL(&job->error, "--notch-form: the notches of %s have only one form",
                        loaded->corrector.law->name);
        if (shown.status == NOTCH_UNKNOWN || shown.excluded & 1U << form) {
            findings_add(job->findings, SEVERITY_WARNING, "notch-form-contradicted",
                         "--notch-form %s is left aside: that form does not reproduce %s.", name,
                         loaded->notch.capture);
            continue;
        }
        shown.excluded = NOTCH_FORMS_ALL & ~(1U << form);
        loaded->corrector = corrector_in_notch_form(&loaded->corrector, form);
        stage_set(loaded->stage, "Conventions",
                  conventions_text(job->arena, loaded->corrector.conventions));
        stage_text(loaded->stage, "Conventions"); // lists it among the settings
        if (shown.status != NOTCH_CONFIRMED)
            findings_add(job->findings, SEVERITY_NOTE, "notch-form-given",
                         "The notch form \"%s\" is taken on trust from --notch-form. Under another "
                         "form the tuning may be unstable.",
                         name);
    }
    for (size_t i = 0; i < loaded->plants.count; i++)
        loaded->plants.items[i].excluded_forms = shown.excluded;
    return true;
}

static void conclude_notch_form(Job *job, const TuneRequest *request, const LoadedPlants *loaded) {
    if (!corrector_rival_notch_forms(&loaded->corrector))
        return;
    if (request->notch_form.given && loaded->notch.evidence.status == NOTCH_OFF)
        job_verdict(job, job->verdict,
                    "%s The notch form is untested here, and taken to be \"%s\".",
                    job->verdict_text, request->notch_form.text);
    else
        notch_finding_conclude(job, &loaded->notch);
}

static bool state_problem(Job *job, const TuneRequest *request, const LoadedPlants *loaded,
                          TuningProblem *problem) {
    *problem = (TuningProblem){.plants = loaded->plants.items,
                               .plant_count = loaded->plants.count,
                               .present = loaded->corrector,
                               .present_known = loaded->gains_known,
                               .jerk_feedforward =
                                   stage_has(loaded->stage, "KFeedForwardJerk") &&
                                   law_key_index(loaded->corrector.law, "KFeedForwardJerk") >= 0};
    problem->peak = job_number(job, &request->peak);
    problem->drift = job_number(job, &request->drift);
    problem->noise_share = job_number(job, &request->noise_share);
    problem->settle = text_same(job_text(job, &request->goal), "settle");
    problem->effort = job_number(job, &request->effort);
    if (!read_kept(job, request->kept, loaded, problem) || !check_plants(job, problem) ||
        !plan_move(job, request, loaded, problem))
        return false;
    set_noise_limit(job, loaded, problem);
    return true;
}

static TuneAdvice advice_of(const BodySummary *body, const Law *law, Stage *stage) {
    TuneAdvice advice = {.scaling_factor = scaling_correction(body, law->drive),
                         .scaling_key = law->drive == DRIVE_VELOCITY ? "ScalingVelocity"
                                                                     : "ScalingAcceleration",
                         .scaling = NAN,
                         .mode_hz = law->trapezoid_moves ? NAN : body->first_mode_hz,
                         .jerk_keys = {"MinimumJerkTime", "MaximumJerkTime"}};
    if (isfinite(advice.scaling_factor) && stage_has(stage, advice.scaling_key))
        advice.scaling = advice.scaling_factor * stage_number(stage, advice.scaling_key);
    for (size_t i = 0; i < COUNT_OF(advice.jerk_keys) && isfinite(advice.mode_hz); i++) {
        const char *key = advice.jerk_keys[i];
        advice.jerk_times_s[i] =
            quiet_jerk_time_s(advice.mode_hz, stage_has(stage, key) ? stage_number(stage, key) : 0);
    }
    return advice;
}

bool workflow_tune(Job *job, const TuneRequest *request, TuneResult *result) {
    *result = (TuneResult){0};
    LoadedPlants *loaded = &result->loaded;
    TuningProblem *problem = NEW(job->arena, TuningProblem, 1);
    if (!load_plants(job, true, loaded) || !settle_notch_form(job, request, loaded) ||
        !state_problem(job, request, loaded, problem))
        return false;
    Tuning tuning = tune(job->arena, problem);
    result->problem = problem;
    result->tuning = arena_copy(job->arena, &tuning, 1, sizeof tuning);
    if (tuning_has_proposal(&tuning) &&
        !write_tuning_files(job, loaded, problem, &tuning, &result->loading))
        return false;
    save_plants(job, loaded);
    save_state_space(job, loaded,
                     tuning_has_proposal(&tuning) ? &tuning.after.assessment.corrector : NULL);
    result->advice = advice_of(&tuning.body, loaded->corrector.law, loaded->stage);
    judge_tuning(job, problem, &tuning, loaded->units);
    if (!tuning_has_proposal(&tuning))
        return report_failure(job, problem, &tuning);
    conclude_notch_form(job, request, loaded);
    return true;
}
