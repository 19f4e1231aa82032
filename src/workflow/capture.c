#include "workflow/capture.h"

#include "base/numeric.h"
#include "formats/config/capture_script.h"
#include "workflow/load.h"

#include <string.h>

#define SAY(words, ...) LIST_PUSH(arena, words, text_format(arena, __VA_ARGS__))

static void describe_actions(Arena *arena, CaptureResult *result) {
    const CapturePlan *plan = &result->plan;
    const CaptureMove *moves = plan->moves;
    const char *unit = result->unit;
    Words *actions = &result->actions;
    SAY(actions,
        "It checks that the group is ready, the loop closed and quiet, and that the user travel "
        "limits "
        "leave %g %s to one side of the present position and %g %s to the other. It takes the "
        "positive "
        "side where it can. If a check fails, nothing moves.",
        plan->travel, unit, plan->margin, unit);
    SAY(actions,
        "It saves the gains, notches, firmware version and gathering types that the controller "
        "reports. It never changes a gain.");
    SAY(actions,
        "It moves out and back, first by %g %s, and doubles that up to %g %s at %g %s/s and %g "
        "%s/s^2, "
        "never faster than the present SGamma parameters. It stops doubling before the following "
        "error "
        "would pass %g %s, or the output %g %% of its limit. Then it gathers that move, a shorter "
        "one "
        "and a slower one, each out and back.",
        plan->move_error, unit, moves[0].distance, unit, moves[0].velocity, unit,
        moves[0].acceleration, unit, plan->move_error, unit, 100 * plan->output_share);
    SAY(actions,
        "At the start position it adds noise up to %g Hz to the output, and the stage hisses. In "
        "steps "
        "of %g s the amplitude doubles from %.2g %% to at most %g %% of %s, and stops before the "
        "following error would swing by %g %s. Then it gathers %g s of that noise.",
        plan->noise_hz, plan->step_s, 100 * plan->first_amplitude, 100 * plan->amplitude,
        plan->law->limit_key, plan->noise_error, unit, plan->noise_s);
    SAY(actions,
        "It turns on a notch that is off, at %g Hz, %g Hz wide and with a gain of %g, and gathers "
        "the "
        "shorter move again. In any of its six forms that notch changes the loop by at most %.2f "
        "dB and "
        "%.1f degrees, which cannot upset a loop that amplifies less than %.0f times. If both "
        "notches "
        "are on, they stay as they are.",
        plan->probe.frequency_hz, plan->probe.bandwidth_hz, plan->probe.gain,
        -decibels(plan->probe.gain), probe_most_phase_deg(&plan->probe),
        1 / probe_most_change(&plan->probe));
    SAY(actions,
        "It restores the notches, the position, the SGamma parameters and the gathering types, "
        "after an error too.");
}

static void describe_cautions(Arena *arena, CaptureResult *result) {
    Words *cautions = &result->cautions;
    SAY(cautions,
        "Clear the way on both sides, and keep the other groups still: the controller must not "
        "save a gathering while one moves.");
    SAY(cautions,
        "To stop it, kill or disable the group: after an abort it still moves back. It never "
        "enables a group, so a group that is off stays where it is. Do not kill the script, "
        "which could then restore nothing.");
    SAY(cautions, "Copy it to the controller's Public/Scripts folder and run it with "
                  "TCLScriptExecuteAndWait, which shows its report: Done, REFUSED or FAILED.");
    SAY(cautions,
        "It leaves capture-NAME-NN.ini and three gatherings of that name among the controller's "
        "gatherings, and overwrites no file. Download the four into one folder, and run "
        "\"stagelab tune FOLDER\".");
}

static void add_script(Job *job, const Stage *stage, const CaptureResult *result) {
    Arena *arena = job->arena;
    Words header = {0};
    SAY(&header, "%s Written by stagelab, and never tried on a controller.", job->verdict_text);
    for (size_t i = 0; i < result->actions.count; i++)
        SAY(&header, "%zu. %s", i + 1, result->actions.items[i]);
    for (size_t i = 0; i < result->cautions.count; i++)
        LIST_PUSH(arena, &header, result->cautions.items[i]);
    Text script = {.arena = arena};
    capture_script_write(&script, &result->plan, stage, header);
    job_add_file(job, "capture.tcl", &script);
}

bool workflow_capture(Job *job, const CaptureRequest *request, CaptureResult *result) {
    Stage *stage = job_stage(job, NULL);
    CapturePlan wanted = {.travel = job_number(job, &request->travel)};
    wanted.amplitude = job_number(job, &request->amplitude);
    wanted.noise_s = job_number(job, &request->seconds);
    *result = (CaptureResult){0};
    if (!stage || !capture_plan(stage, &wanted, &result->plan, &job->error))
        return false;
    if (!stage->positioner || !strchr(stage->positioner, '.'))
        return FAIL(&job->error,
                    "the script needs the positioner's name: give --positioner GROUP.NAME");
    result->positioner = stage->positioner;
    result->unit = stage_has(stage, "Unit") ? stage_text(stage, "Unit") : "units";
    describe_actions(job->arena, result);
    describe_cautions(job->arena, result);
    job_verdict(
        job, VERDICT_CAUTION,
        "capture.tcl MOVES %s by up to %g %s from where it stands, and shakes it. That takes up "
        "to %g s, and the time to save its files.",
        result->positioner, result->plan.travel, result->unit, result->plan.duration_s);
    add_script(job, stage, result);
    return true;
}
