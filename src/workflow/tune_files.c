#include "workflow/tune_files.h"

#include "formats/config/xcd_commands.h"
#include "formats/config/xps_calls.h"
#include "tune/changeover.h"

#include <math.h>
#include <string.h>

typedef struct {
    Job *job;
    const LoadedPlants *loaded;
    const Tuning *tuning;
    const char *folder; // "" or "gentle/"
    const Corrector *corrector;
} Delivery;

static void add_file(const Delivery *delivery, const char *name, const Text *text) {
    job_add_file(delivery->job, text_format(delivery->job->arena, "%s%s", delivery->folder, name),
                 text);
}

// A value from --set is written too, since the proposal was proved with it.
static bool must_be_written(const Delivery *delivery, size_t index) {
    const Corrector *present = &delivery->loaded->corrector;
    const StageValue *value = stage_find(delivery->loaded->stage, present->law->keys[index]);
    return delivery->corrector->values[index] != present->values[index] || !value ||
           value->origin == ORIGIN_OPTION;
}

static const char *text_of_value(Arena *arena, const char *key, double value) {
    if (text_same(key, "ClosedLoopStatus"))
        return value != 0 ? "Closed" : "Opened";
    return text_format(arena, "%.12g", value);
}

static bool write_ini(const Delivery *delivery) {
    static const char HEAD[] = "; Copy these into the stage's section of stages.ini.\n";
    Job *job = delivery->job;
    const Stage *stage = delivery->loaded->stage;
    const Law *law = delivery->corrector->law;
    const char *section = stage->name ? stage->name : "STAGE";
    const Ini *old = job_config(job)->stages;
    LIST(IniChange) changes = {0};
    Ini empty;
    if (!old) {
        if (!ini_read(job->arena,
                      source_from_memory(job->arena, "stages.ini", HEAD, sizeof HEAD - 1), &empty,
                      &job->error))
            return false;
        old = &empty;
        LIST_PUSH(job->arena, &changes, (IniChange){section, "CorrectorType", law->name});
    }
    for (size_t i = 0; law->keys[i]; i++)
        if (must_be_written(delivery, i))
            LIST_PUSH(job->arena, &changes,
                      (IniChange){
                          section, law->keys[i],
                          text_of_value(job->arena, law->keys[i], delivery->corrector->values[i])});
    Text text = {.arena = job->arena};
    if (!ini_write(&text, old, changes.items, changes.count, &job->error))
        return false;
    add_file(delivery, "stages.ini", &text);
    return true;
}

// The running tuning may be the present one or the gentle step.
static Changeover changeover_to(const Delivery *delivery, const Corrector *goal) {
    const Tuning *tuning = delivery->tuning;
    const Corrector *starts[2];
    size_t count = 0;
    if (goal == &delivery->loaded->corrector)
        starts[count++] = delivery->corrector;
    else if (delivery->loaded->gains_known)
        starts[count++] = &delivery->loaded->corrector;
    if (tuning->gentle.exists && delivery->corrector != &tuning->gentle.assessment.corrector &&
        goal == delivery->corrector)
        starts[count++] = &tuning->gentle.assessment.corrector;
    return changeover_plan(&tuning->plants, starts, count, goal);
}

// A script makes its calls within milliseconds, and outruns a slow instability. A person does not.
static XpsSetting setting_of(const Delivery *delivery, const Corrector *goal,
                             const Changeover *changeover, bool by_hand) {
    static const double OUTRUN_S = 0.003;
    const Stage *stage = delivery->loaded->stage;
    bool bridged = changeover->has_bridge && (by_hand || changeover->doubling_s < OUTRUN_S);
    return (XpsSetting){
        stage->positioner ? stage->positioner : "POSITIONER", goal,
        .has_jerk_feedforward = !stage->name || stage_has(stage, "KFeedForwardJerk"),
        .notches_first = changeover->notches_first, .bridge = bridged ? &changeover->bridge : NULL};
}

static Changeover write_xps_script(const Delivery *delivery, const char *name,
                                   const Corrector *goal, const char *purpose) {
    Job *job = delivery->job;
    Changeover changeover = changeover_to(delivery, goal);
    XpsSetting setting = setting_of(delivery, goal, &changeover, false);
    Text script = {.arena = job->arena};
    xps_write_script(&script, &setting, purpose);
    add_file(delivery, name, &script);
    if (isfinite(changeover.doubling_s) && !changeover.has_bridge &&
        !findings_find(job->findings, "unstable-between-calls"))
        findings_add(
            job->findings, SEVERITY_WARNING, "unstable-between-calls",
            "Between the two calls of %s%s the loop is unstable, and an error doubles every "
            "%.2g ms. Support the load and call GroupMotionDisable first, and "
            "GroupMotionEnable after.",
            delivery->folder, name, 1e3 * changeover.doubling_s);
    return changeover;
}

static const char *write_xps_scripts(const Delivery *delivery) {
    Changeover forth = write_xps_script(delivery, "apply.tcl", delivery->corrector,
                                        delivery->folder[0] ? "Sets the gentle first step."
                                                            : "Sets the proposed tuning.");
    if (delivery->loaded->gains_known)
        write_xps_script(delivery, "revert.tcl", &delivery->loaded->corrector,
                         "Sets the tuning that was in force before.");
    XpsSetting by_hand = setting_of(delivery, delivery->corrector, &forth, true);
    Text calls = {.arena = delivery->job->arena};
    xps_write_calls(&calls, &by_hand);
    return calls.bytes;
}

static const char *write_xcd_files(const Delivery *delivery) {
    Arena *arena = delivery->job->arena;
    const Corrector *present = &delivery->loaded->corrector;
    XcdValue forth[CORRECTOR_MAX_VALUES], back[CORRECTOR_MAX_VALUES];
    size_t count = 0;
    for (size_t i = 0; present->law->keys[i]; i++)
        if (must_be_written(delivery, i)) {
            forth[count] = (XcdValue){present->law->keys[i], delivery->corrector->values[i]};
            back[count++] = (XcdValue){present->law->keys[i], present->values[i]};
        }
    for (size_t i = 0; i < count; i++)
        if (strstr(forth[i].name, "Enable") && forth[i].value > back[i].value &&
            !delivery->folder[0])
            findings_add(delivery->job->findings, SEVERITY_WARNING, "enable-biquad",
                         "The proposal needs %s, a bit of the configuration word that neither the "
                         "script nor the frames set. Set it by hand before you enable the motor.",
                         forth[i].name);
    Text script = {.arena = arena}, frames = {.arena = arena}, revert = {.arena = arena};
    xcd_write_script(&script, forth, count);
    add_file(delivery, "apply.xms", &script);
    xcd_write_frames(&frames, forth, count);
    add_file(delivery, "frames.txt", &frames);
    if (delivery->loaded->gains_known) {
        xcd_write_script(&revert, back, count);
        add_file(delivery, "revert.xms", &revert);
    }
    return text_string(&script);
}

// `calls` gets what can be pasted into the controller, or NULL.
static bool deliver(const Delivery *delivery, const char **calls) {
    const Law *law = delivery->corrector->law;
    if (text_same(law->name, "XCD")) {
        *calls = write_xcd_files(delivery);
        return true;
    }
    *calls = xps_can_set(law) ? write_xps_scripts(delivery) : NULL;
    return write_ini(delivery);
}

static const char *loading_in_words(Job *job, const LoadedPlants *loaded) {
    const Law *law = loaded->corrector.law;
    if (!loaded->gains_known)
        findings_add(job->findings, SEVERITY_WARNING, "present-unknown",
                     "The present gains are not known, so there is no comparison and no script to "
                     "go back: note them down, and disable the group while you load anything.");
    if (text_same(law->name, "XCD"))
        return "Run apply.xms with the motor disabled, or send the frames in frames.txt; "
               "revert.xms goes back.";
    if (!xps_can_set(law)) {
        findings_add(job->findings, SEVERITY_WARNING, "gain-scale-unpublished",
                     "The values are in physical units. The firmware's integer scale is not "
                     "published, so they cannot be typed in as they are: scale them by the ratio "
                     "between your present settings and the gains that \"stagelab replay\" fits to "
                     "a capture.");
        return "stages.ini holds the values in physical units, for --config.";
    }
    if (!loaded->stage->positioner)
        findings_add(
            job->findings, SEVERITY_NOTE, "positioner-unknown",
            "The scripts say POSITIONER in place of its name: give --positioner GROUP.NAME.");
    return "Run apply.tcl on the controller, or paste the calls below into its terminal page in "
           "the order given. Where there are three, the first sets soft gains that keep the loop "
           "stable while the notches change. revert.tcl goes back. To keep the values over a "
           "reboot, upload stages.ini.";
}

bool write_tuning_files(Job *job, const LoadedPlants *loaded, const Tuning *tuning,
                        Loading *loading) {
    Delivery proposal = {job, loaded, tuning, "", &tuning->after.assessment.corrector};
    Delivery gentle = {job, loaded, tuning, "gentle/", &tuning->gentle.assessment.corrector};
    loading->steps = loading_in_words(job, loaded);
    return deliver(&proposal, &loading->calls) &&
           (!tuning->gentle.exists || deliver(&gentle, &loading->gentle_calls));
}
