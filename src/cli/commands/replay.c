// stagelab replay: recomputes what a controller gathered, and says whether it agrees.
#include "report/present/replay.h"
#include "base/numeric.h"
#include "cli/call.h"
#include "formats/table/table.h"

static const double LARGEST_VALUE = 1e30;

static bool find_divisor(Call *call, const Capture *capture, ReplayResult *result) {
    const Axis *axis = result->axis;
    Stage *stage = result->stage;
    if (!(axis->period_s > 0))
        return true;
    double period_s = job_capture_period(call->job, stage, axis);
    result->divisor = evidence_divisor(axis, period_s);
    return result->divisor > 0 ||
           FAIL(&call->job->error,
                "%s: rows %g s apart are not a whole number of servo cycles of %g s (%s): give "
                "--set CorrectorISRPeriod=SECONDS or --period",
                capture->name, axis->period_s, period_s, stage_where(stage, "CorrectorISRPeriod"));
}

// Without a type the voltage corrector stands in, since it has every term that the others have.
static bool judge(Call *call, ReplayResult *result) {
    Corrector corrector;
    Judgement *judgement = NEW(call->job->arena, Judgement, 1);
    stage_assume(result->stage, "CorrectorType", "PIDDualFFVoltage");
    if (!corrector_from_partial_stage(result->stage, &corrector, &result->gains_given,
                                      &call->job->error) ||
        !(result->gains_given ? judge_output : judge_unknown_output)(
            call->job->arena, &corrector, result->axis, judgement, &call->job->error))
        return false;
    const Replay *replay = &judgement->replay;
    for (Share share = 0; share < SHARE_COUNT; share++)
        result->shares[share] = NEW(call->job->arena, double, replay->evidence.rows);
    trial_play(&replay->evidence, &replay->trial, replay->output, result->shares);
    result->judgement = judgement;
    call->job->negative = result->gains_given && judgement_is_negative(judgement);
    return true;
}

static void add_column(Arena *arena, Capture *table, const Axis *axis, const char *prefix,
                       const char *name, const double *values) {
    LIST_PUSH(arena, &table->columns,
              (Column){.name = text_format(arena, "%s.%s%s", axis->name, prefix, name),
                       .values = values});
}

static void write_signals(Call *call, const ReplayResult *result) {
    Arena *arena = call->job->arena;
    const Axis *axis = result->axis;
    Capture table = {.rows = evidence_rows(axis, result->divisor), .period_s = axis->period_s};
    if (result->judgement) {
        add_column(arena, &table, axis, "", "CorrectorOutput", axis->signal[ROLE_OUTPUT]);
        add_column(arena, &table, axis, "Replayed", "CorrectorOutput",
                   result->judgement->replay.output);
        for (Share share = 0; share < SHARE_COUNT; share++)
            add_column(arena, &table, axis, share_name(share), "Share", result->shares[share]);
    }
    for (const SignalReplay *signal = result->signals;
         signal < result->signals + result->signal_count; signal++) {
        add_column(arena, &table, axis, "", signal->name, signal->recorded);
        add_column(arena, &table, axis, "Replayed", signal->name, signal->replayed);
    }
    Text text = {.arena = arena};
    gathering_write(&text, &table);
    job_add_file(call->job, "replay.dat", &text);
}

static bool refuse_if_hidden(Call *call, const ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    bool hidden =
        judgement &&
        (result->gains_given ? judgement->outcome == OUTCOME_EXCITED && judgement->quiet_rows == 0
                             : !judgement->gains_known && result->divisor == 1);
    if (!hidden || call->job->negative)
        return true;
    if (!result->gains_given)
        return REFUSE(&call->job->error, "output-hidden",
                      "gains alone do not explain the output: give --config for the filters and "
                      "limits that were in force. If an excitation ran and was not gathered, "
                      "gather a move instead");
    return REFUSE(
        &call->job->error, "output-hidden",
        "the output holds a signal that the error does not explain, most likely an excitation that "
        "was not gathered, so the capture cannot test the gains: gather a move, or go on gathering "
        "for half a second after the excitation ends");
}

// A corrector's memory would carry one missing value into all that follow.
static bool check_whole(Call *call, const Capture *capture, const Axis *axis) {
    for (Role role = ROLE_SETPOINT; role <= ROLE_ACCELERATION; role++)
        for (size_t i = 0; axis->signal[role] && i < axis->rows; i++)
            if (!(fabs(axis->signal[role][i]) <= LARGEST_VALUE))
                return FAIL(
                    &call->job->error,
                    "%s: the %s has no usable number in row %zu, and a replay needs every one",
                    capture->name, role_name(role), i + 1);
    return true;
}

static bool run(Call *call) {
    const Capture *capture = job_capture(call->job, call->job->inputs.items[0]);
    bool has_output = false;
    for (size_t i = 0; capture && i < capture->axes.count; i++)
        has_output |= capture->axes.items[i].signal[ROLE_OUTPUT] != NULL;
    const Axis *axis =
        capture ? job_axis(call->job, capture, has_output ? ROLE_OUTPUT : ROLE_SETPOINT) : NULL;
    ReplayResult result = {.axis = axis,
                           .stage = axis ? job_stage_of(call->job, capture, axis) : NULL};
    if (!result.stage || !check_whole(call, capture, axis))
        return false;
    if (!find_divisor(call, capture, &result))
        return false;
    if (axis->signal[ROLE_OUTPUT] && result.divisor > 0 && axis_error(call->job->arena, axis) &&
        !judge(call, &result))
        return false;
    result.signal_count = replay_derived_signals(call->job->arena, axis, result.stage,
                                                 result.divisor, result.signals);
    if (!result.judgement && result.signal_count == 0)
        return REFUSE(
            &call->job->error, "nothing-to-replay",
            "%s holds no signal that can be recomputed from the others: gather CorrectorOutput, "
            "FollowingError and the three Setpoint types at every servo cycle%s",
            capture->name, result.divisor ? "" : ", and give --period if the file states none");
    for (size_t i = 0; i < result.signal_count; i++)
        call->job->negative |= signal_contradicts(&result.signals[i]);
    present_replay(call->document, &result);
    write_signals(call, &result);
    return refuse_if_hidden(call, &result);
}

const Command COMMAND_REPLAY = {
    .name = "replay",
    .rank = 50,
    .summary = "Recompute a capture cycle by cycle, to test the gains and the equations",
    .inputs = "CAPTURE",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Recomputes every signal that the capture allows: CorrectorOutput, FollowingError, "
        "CurrentVelocity and CurrentAcceleration. Where the output does not match, it tries other "
        "gains, filters and forms of the equations, and says which the controller really ran. "
        "Without a configuration it fits the gains. Exits 1 on a mismatch.",
    .options = (const Option[]){{0}},
    .examples =
        (const char *const[]){
            "stagelab replay datasets/moves/Gathering.dat --config configs/example",
            "stagelab replay datasets/excitation/Gathering.dat", NULL},
    .run = run,
};
