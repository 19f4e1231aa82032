#include "workflow/replay.h"

#include "base/numeric.h"
#include "formats/table/table.h"
#include "workflow/load.h"
#include "workflow/recorded_values.h"
#include "workflow/replay_verdict.h"

#include <string.h>

static const double LARGEST_VALUE = 1e30;

const char *share_name(Share share) {
    static const char *const NAMES[SHARE_COUNT] = {"Proportional", "Integral", "Derivative",
                                                   "Feedforward"};
    return NAMES[share];
}

static bool find_divisor(Job *job, const Capture *capture, ReplayResult *result) {
    const Axis *axis = result->axis;
    Stage *stage = result->stage;
    if (!(axis->period_s > 0))
        return true;
    double period_s = job_capture_period(job, stage, axis);
    result->divisor = evidence_divisor(axis, period_s);
    return result->divisor > 0 ||
           FAIL(&job->error,
                "%s: rows %g s apart are not a whole number of servo cycles of %g s (%s): give "
                "--set CorrectorISRPeriod=SECONDS or --period",
                capture->name, axis->period_s, period_s, stage_where(stage, "CorrectorISRPeriod"));
}

// A form that the user named is a claim to be tested, like a gain, so it is not replaced.
static void find_notch_form(ReplayResult *result, const char *name, Corrector *corrector) {
    notch_finding_add(&result->notch, corrector, result->axis, name);
    result->form_adopted = !(corrector->conventions & CONVENTIONS_OF_NOTCHES) &&
                           notch_finding_adopt(&result->notch, result->stage, corrector);
}

// Without a type the voltage corrector stands in, since it has every term that the others have.
static bool judge(Job *job, const char *name, ReplayResult *result) {
    Corrector corrector;
    Judgement *judgement = NEW(job->arena, Judgement, 1);
    stage_assume(result->stage, "CorrectorType", "PIDDualFFVoltage");
    if (!corrector_from_partial_stage(result->stage, &corrector, &result->gains_given, &job->error))
        return false;
    find_notch_form(result, name, &corrector);
    if (!(result->gains_given ? judge_output : judge_unknown_output)(
            job->arena, &corrector, result->axis, judgement, &job->error))
        return false;
    if (result->notch.evidence.status == NOTCH_UNKNOWN && result->gains_given &&
        !judgement_is_negative(judgement) && judgement->outcome != OUTCOME_CLOSE)
        judgement->outcome = OUTCOME_UNEXPLAINED;
    const Replay *replay = &judgement->replay;
    for (Share share = 0; share < SHARE_COUNT; share++)
        result->shares[share] = NEW(job->arena, double, replay->evidence.rows);
    trial_play(&replay->evidence, &replay->trial, replay->output, result->shares);
    result->judgement = judgement;
    job->negative = result->gains_given && judgement_is_negative(judgement);
    return true;
}

static void add_column(Arena *arena, Capture *table, const Axis *axis, const char *prefix,
                       const char *name, const double *values) {
    LIST_PUSH(arena, &table->columns,
              (Column){.name = text_format(arena, "%s.%s%s", axis->name, prefix, name),
                       .values = values});
}

static void write_signals(Job *job, const ReplayResult *result) {
    Arena *arena = job->arena;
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
    job_add_file(job, "replay.dat", &text);
}

static bool refuse_if_hidden(Job *job, const ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    bool hidden =
        judgement &&
        (result->gains_given ? judgement->outcome == OUTCOME_EXCITED && judgement->quiet_rows == 0
                             : !judgement->gains_known && result->divisor == 1);
    if (!hidden || job->negative)
        return true;
    if (!result->gains_given)
        return REFUSE(&job->error, "output-hidden",
                      "gains alone do not explain the output: give --config for the filters and "
                      "limits that were in force. If an excitation ran and was not gathered, "
                      "gather a move instead");
    return REFUSE(
        &job->error, "output-hidden",
        "the output holds a signal that the error does not explain, most likely an excitation that "
        "was not gathered, so the capture cannot test the gains: gather a move, or go on gathering "
        "for half a second after the excitation ends");
}

// A corrector's memory would carry one missing value into all that follow.
static bool check_whole(Job *job, const Capture *capture, const Axis *axis) {
    for (Role role = ROLE_SETPOINT; role <= ROLE_ACCELERATION; role++)
        for (size_t i = 0; axis->signal[role] && i < axis->rows; i++)
            if (!(fabs(axis->signal[role][i]) <= LARGEST_VALUE))
                return FAIL(
                    &job->error,
                    "%s: the %s has no usable number in row %zu, and a replay needs every one",
                    capture->name, role_name(role), i + 1);
    return true;
}

static const char *output_standing(const Judgement *judgement) {
    if (judgement_is_approximate(judgement))
        return "approximate";
    if (judgement->outcome == OUTCOME_EXCITED)
        return "hidden by the excitation";
    return judgement_is_negative(judgement) ? "differs" : "matches";
}

static const char *signal_standing(const SignalReplay *signal) {
    if (signal->outcome == SIGNAL_APPROXIMATE)
        return "approximate";
    if (signal->outcome == SIGNAL_WITHIN_COUNT)
        return "matches to a count";
    return signal_contradicts(signal) ? "differs" : "matches";
}

static double output_departure_s(const ReplayResult *result) {
    const Replay *replay = &result->judgement->replay;
    bool departs = replay->departure < replay->evidence.rows && result->divisor == 1;
    return departs ? (double)replay->departure * result->axis->period_s : NAN;
}

static double signal_departure_s(const ReplayResult *result, const SignalReplay *signal) {
    return signal->departure < signal->rows ? (double)signal->departure * result->axis->period_s
                                            : NAN;
}

// "units/s" as "mm/s", where the capture or the configuration names the unit.
static const char *in_stage_units(Arena *arena, const ReplayResult *result, const char *unit) {
    const StageValue *configured = stage_find(result->stage, "Unit");
    const char *own = result->axis->unit[ROLE_POSITION];
    own = own ? own : configured ? configured->text : "units";
    size_t length = strlen("units");
    return strncmp(unit, "units", length) == 0 ? text_format(arena, "%s%s", own, unit + length)
                                               : unit;
}

static bool is_listed(const char *const *keys, const char *key) {
    for (; *keys; keys++)
        if (text_same(*keys, key))
            return true;
    return false;
}

static void list_fitted_values(Arena *arena, ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    const Corrector *given = &judgement->replay.trial.corrector;
    for (size_t i = 0; given->law->keys[i]; i++) {
        FittedValue value = {.key = given->law->keys[i],
                             .configured = result->gains_given ? given->values[i] : NAN,
                             .within = judgement->fitted.uncertainty[i]};
        bool changed = is_listed(judgement->changes.names, value.key);
        value.differs = changed && result->gains_given;
        value.exercised = value.differs || !isinf(value.within);
        value.fitted = value.exercised ? judgement->fitted.corrector.values[i] : NAN;
        if (changed || is_listed(given->law->gains, value.key))
            LIST_PUSH(arena, &result->values, value);
    }
}

static void compare_output(Arena *arena, ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    const Replay *replay = &judgement->replay;
    const Law *law = replay->trial.corrector.law;
    result->output =
        (ComparedSignal){.name = "CorrectorOutput",
                         .unit = in_stage_units(arena, result, law->output_unit),
                         .rows = replay->evidence.rows,
                         .recorded = replay->evidence.output,
                         .replayed = replay->output,
                         .residual = relative_residual(replay->residual_rms, replay->recorded_rms),
                         .departure_s = output_departure_s(result),
                         .standing = output_standing(judgement)};
    if (judgement->outcome == OUTCOME_EXPLAINED || judgement->outcome == OUTCOME_DISAGREES)
        result->output_as_found = judgement->best.output;
    for (Share share = 0; share < SHARE_COUNT; share++)
        result->share_rms[share] = array_rms(result->shares[share], replay->evidence.rows);
    if (judgement->gains_known && law->gains[0])
        list_fitted_values(arena, result);
}

static void compare(Arena *arena, ReplayResult *result) {
    result->approximate =
        result->divisor > 1 || (result->judgement && judgement_is_approximate(result->judgement));
    if (result->judgement)
        compare_output(arena, result);
    for (size_t i = 0; i < result->signal_count; i++) {
        const SignalReplay *signal = &result->signals[i];
        const char *unit = signal->role == ROLE_ERROR      ? "units"
                           : signal->role == ROLE_VELOCITY ? "units/s"
                                                           : "units/s²";
        result->compared[i] = (ComparedSignal){.name = signal->name,
                                               .unit = in_stage_units(arena, result, unit),
                                               .rows = signal->rows,
                                               .recorded = signal->recorded,
                                               .replayed = signal->replayed,
                                               .residual = signal->residual,
                                               .departure_s = signal_departure_s(result, signal),
                                               .standing = signal_standing(signal)};
    }
}

static bool take_recorded_values(Job *job, const char *path, const Capture *capture,
                                 ReplayResult *result) {
    const CaptureRecord *record = NULL;
    return recorded_values_find(job, path, &record) &&
           (!record || (recorded_values_check(job, record, capture) &&
                        recorded_values_enter(job, record, result->axis, result->stage) &&
                        recorded_values_during(job, record, result->stage)));
}

bool workflow_replay(Job *job, const ReplayRequest *request, ReplayResult *result) {
    *result = (ReplayResult){0};
    const Capture *capture = job_capture(job, request->capture_path);
    bool has_output = false;
    for (size_t i = 0; capture && i < capture->axes.count; i++)
        has_output |= capture->axes.items[i].signal[ROLE_OUTPUT] != NULL;
    const Axis *axis =
        capture ? job_axis(job, capture, has_output ? ROLE_OUTPUT : ROLE_SETPOINT) : NULL;
    if (!axis)
        return false;
    *result = (ReplayResult){.axis = axis, .stage = job_stage_of(job, capture, axis)};
    if (!result->stage || !check_whole(job, capture, axis))
        return false;
    if (!take_recorded_values(job, request->capture_path, capture, result) ||
        !find_divisor(job, capture, result))
        return false;
    if (axis->signal[ROLE_OUTPUT] && result->divisor > 0 && axis_error(job->arena, axis) &&
        !judge(job, capture->name, result))
        return false;
    result->signal_count =
        replay_derived_signals(job->arena, axis, result->stage, result->divisor, result->signals);
    if (!result->judgement && result->signal_count == 0)
        return REFUSE(
            &job->error, "nothing-to-replay",
            "%s holds no signal that can be recomputed from the others: gather CorrectorOutput, "
            "FollowingError and the three Setpoint types at every servo cycle%s",
            capture->name, result->divisor ? "" : ", and give --period if the file states none");
    for (size_t i = 0; i < result->signal_count; i++)
        job->negative |= signal_contradicts(&result->signals[i]);
    compare(job->arena, result);
    replay_verdict(job, result);
    result->replayed = true;
    write_signals(job, result);
    return refuse_if_hidden(job, result);
}
