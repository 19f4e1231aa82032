// A positioner's parameters: its corrector and notches, its profile and limits; and its excitation.
#include "engine/controller/api.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "engine/controller/motion.h"
#include "engine/excitation.h"
#include "engine/parameters/parameters.h"

#include <string.h>

static Words keys_of(ApiCall *call) {
    return words_of(call->arena, call->function->keys, " ");
}

static int check_corrector(ApiCall *call) {
    const LiveAxis *axis = call->axes;
    const char *kind = call->function->kind;
    if (axis->no_corrector)
        return call_refuse(call, CODE_INCOMPATIBLE, "%s", axis->no_corrector);
    const Law *law = axis->servo.corrector.law;
    if (kind ? !text_same(kind, law->name) : law_key_index(law, "NotchGain1") < 0)
        return call_refuse(call, CODE_INCOMPATIBLE, "the corrector of %s is %s", axis->name,
                           law->name);
    return 0;
}

static int check_ranges(ApiCall *call, Words keys) {
    for (size_t i = 0; i < keys.count; i++) {
        const Parameter *parameter = parameter_find(keys.items[i]);
        if (parameter && parameter->type == PARAMETER_NUMBER &&
            !parameter_in_range(parameter, call->numbers[i]))
            return call_refuse(call, CODE_RANGE, "%s must be %s, not %s", keys.items[i],
                               parameter_range_in_words(call->arena, parameter),
                               call->texts.items[i]);
    }
    return 0;
}

static int get_corrector(ApiCall *call) {
    if (check_corrector(call))
        return CODE_INCOMPATIBLE;
    Words keys = keys_of(call);
    for (size_t i = 0; i < keys.count; i++)
        call_reply(call, corrector_value(&call->axes->servo.corrector, keys.items[i]));
    return 0;
}

// The new values take over the memory of the old: the integral and the states of the filters.
static int set_corrector(ApiCall *call) {
    Words keys = keys_of(call);
    int code = check_corrector(call);
    if (code || (code = check_ranges(call, keys)))
        return code;
    Servo *servo = &call->axes->servo;
    Corrector corrector = servo->corrector;
    for (size_t i = 0; i < keys.count; i++)
        corrector_set(&corrector, keys.items[i], call->numbers[i]);
    const char *key = NULL, *objection = corrector.law->objection(&corrector, &key);
    if (objection)
        return call_refuse(call, CODE_RANGE, "%s %s", key, objection);
    Servo next = servo_start(&corrector);
    memcpy(next.memory, servo->memory, sizeof next.memory);
    *servo = next;
    return 0;
}

static int get_keys(ApiCall *call) {
    Words keys = keys_of(call);
    for (size_t i = 0; i < keys.count; i++) {
        double value = axis_value(call->axes, keys.items[i]);
        if (isnan(value) && !call->function->variant)
            return call_refuse(call, CODE_INCOMPATIBLE, "the configuration has no %s",
                               keys.items[i]);
        call_reply(call, isnan(value) ? 0 : value);
    }
    return 0;
}

static void keep_keys(ApiCall *call) {
    Words keys = keys_of(call);
    for (size_t i = 0; i < keys.count; i++)
        axis_keep(call->controller, call->axes, keys.items[i], call->numbers[i]);
}

static int set_filters(ApiCall *call) {
    if (check_ranges(call, keys_of(call)))
        return CODE_RANGE;
    keep_keys(call);
    call->axes->velocity_filter = biquad_lowpass(call->numbers[0], call->controller->period_s);
    call->axes->acceleration_filter = biquad_lowpass(call->numbers[1], call->controller->period_s);
    return 0;
}

static int set_motion_done(ApiCall *call) {
    const double *given = call->numbers;
    if (check_ranges(call, keys_of(call)))
        return CODE_RANGE;
    keep_keys(call);
    call->axes->done =
        (MotionDone){call->axes->done.windowed, given[0], given[1], given[2], given[3], given[4]};
    return 0;
}

// This reads stages.ini, and so does not show what other calls have changed.
static int get_stage_parameter(ApiCall *call) {
    Stage *stage = call->axes->stage;
    const char *key = call->function->keys ? call->function->keys : call->texts.items[0];
    const Parameter *parameter = parameter_find(key);
    const StageValue *value = stage_find(stage, parameter_key(key));
    const char *text = parameter ? stage_text(stage, parameter->key) : value ? value->text : NULL;
    if (!text || (parameter && parameter_home(parameter) != HOME_STAGES))
        return call_refuse(call, CODE_INCOMPATIBLE, "the stage of %s has no %s", call->axes->name,
                           key);
    return call_reply_text(call, text);
}

static int get_profile(ApiCall *call) {
    const Profile *profile = &call->axes->profile;
    if (call->axes->no_profile)
        return call_refuse(call, CODE_INCOMPATIBLE, "%s", call->axes->no_profile);
    return call_reply_all(call, (double[]){profile->velocity, profile->acceleration,
                                           profile->shortest_jerk_s, profile->longest_jerk_s});
}

static int set_profile(ApiCall *call) {
    LiveAxis *axis = call->axes;
    const double *given = call->numbers;
    if (!(given[0] > 0 && given[0] <= axis->limits.velocity && given[1] > 0 &&
          given[1] <= axis->limits.acceleration))
        return call_refuse(call, CODE_RANGE,
                           "velocity and acceleration must be above 0, and at most %g and %g",
                           axis->limits.velocity, axis->limits.acceleration);
    if (call->texts.count > 2) {
        if (!(given[2] > 0 && given[3] >= given[2]))
            return call_refuse(call, CODE_RANGE,
                               "the jerk times must be above 0, the shorter first");
        axis->profile.shortest_jerk_s = given[2];
        axis->profile.longest_jerk_s = given[3];
    }
    axis->profile.velocity = given[0];
    axis->profile.acceleration = given[1];
    return 0;
}

static int get_exact_distance(ApiCall *call) {
    double distance = call->numbers[0];
    if (call->axes->no_profile)
        return call_refuse(call, CODE_INCOMPATIBLE, "%s", call->axes->no_profile);
    return call_reply(call, sign_of(distance) *
                                sgamma_exact_distance(&call->axes->profile, fabs(distance)));
}

static int get_motion_times(ApiCall *call) {
    return call_reply_all(call, (double[]){call->axes->moving_s, call->axes->settling_s});
}

static int get_travel(ApiCall *call) {
    if (isinf(call->axes->user_high - call->axes->user_low))
        return call_refuse(call, CODE_INCOMPATIBLE, "%s has no travel limits", call->axes->name);
    return call_reply_all(call, (double[]){call->axes->user_low, call->axes->user_high});
}

static int set_travel(ApiCall *call) {
    LiveAxis *axis = call->axes;
    double low = call->numbers[0], high = call->numbers[1];
    if (!(low >= axis->limits.low && low < high && high <= axis->limits.high))
        return call_refuse(call, CODE_RANGE, "the limits must rise, and lie within %g to %g",
                           axis->limits.low, axis->limits.high);
    axis->user_low = low;
    axis->user_high = high;
    return 0;
}

static int get_warning(ApiCall *call) {
    return call_reply(call, call->axes->warning_error);
}

static int set_warning(ApiCall *call) {
    if (!(call->numbers[0] > 0 && call->numbers[0] <= call->axes->fatal_error))
        return call_refuse(call, CODE_RANGE, "it must be above 0 and at most FatalFollowingError");
    call->axes->warning_error = call->numbers[0];
    return 0;
}

// Get clears the bits, and Read leaves them.
static int get_errors(ApiCall *call) {
    call_reply(call, call->axes->errors);
    if (call->function->variant)
        call->axes->errors = 0;
    return 0;
}

static int excitation_cycles(ApiCall *call, double duration_s, size_t *cycles) {
    double count = round(duration_s / call->controller->period_s);
    if (!(count >= 1))
        return call_refuse(call, CODE_RANGE, "the excitation must last a servo cycle or more");
    if (count > SETPOINTS_MAX_CYCLES)
        return call_not_modelled(call, "an excitation of over %d cycles", SETPOINTS_MAX_CYCLES);
    *cycles = (size_t)count;
    return 0;
}

static int begin_excitation(ApiCall *call) {
    keep_keys(call);
    group_enter(call->controller, call->group, STATE_EXCITATION, STATE_EXCITED);
    return call->controller->excitation_returns_at_once ? 0 : call_wait_for_axes(call);
}

static int excite(ApiCall *call) {
    LiveAxis *axis = call->axes;
    const double *given = call->numbers;
    double period_s = call->controller->period_s;
    const Corrector *corrector = &axis->servo.corrector;
    if (axis->no_corrector || corrector->law->drive == DRIVE_POSITION)
        return call_refuse(call, CODE_INCOMPATIBLE, "%s",
                           axis->no_corrector
                               ? axis->no_corrector
                               : "a stage that is driven by position has no excitation");
    if (!state_is_ready(call->group->state))
        return call_wrong_state(call, "ready");
    if (given[0] < EXCITE_SINE || given[0] > EXCITE_BINARY)
        return call_refuse(call, CODE_RANGE, "the mode must be 0, 1, 2 or 3");
    Excitation excitation = {(ExcitationMode)given[0], given[1], given[2], given[3]};
    Excitation checked = excitation;
    // At the corrector's output, the range is from 0.1 Hz to half the servo rate.
    if (call->function->variant && excitation.mode != EXCITE_STEP) {
        if (!(given[1] >= 0.1 && given[1] * period_s <= 0.5))
            return call_refuse(call, CODE_RANGE, "the frequency must be from 0.1 to %g Hz",
                               0.5 / period_s);
        checked.frequency_hz = 1;
    }
    Error error = {0};
    if (!excitation_check(&checked, corrector->limit, period_s, &error))
        return call_refuse(call, CODE_RANGE, "%s", error.message);
    size_t cycles = 0;
    int code = excitation_cycles(call, excitation.duration_s, &cycles);
    if (code)
        return code;
    axis_start(axis, (AxisRun){RUN_PAUSE, .cycles = cycles});
    axis->run.excitation =
        excitation_signal(axis->run_arena, &excitation, period_s, cycles, call->controller->seed++);
    return begin_excitation(call);
}

// The setpoint gets A cos(w t) - A, and then goes back to where it was.
static int excite_setpoint(ApiCall *call) {
    LiveAxis *axis = call->axes;
    double period_s = call->controller->period_s, start = axis->now.setpoint;
    double frequency_hz = call->numbers[0], amplitude = call->numbers[1], w = TWO_PI * frequency_hz;
    if (!state_is_ready(call->group->state))
        return call_wrong_state(call, "ready");
    double far = start - 2 * amplitude;
    if (!(frequency_hz >= 0.1 && frequency_hz * period_s <= 0.5) || amplitude == 0 ||
        far < axis->user_low || far > axis->user_high)
        return call_refuse(call, CODE_RANGE,
                           "it needs 0.1 to %g Hz, and an amplitude within the travel",
                           0.5 / period_s);
    size_t cycles = 0;
    int code = excitation_cycles(call, call->numbers[2], &cycles);
    if (code)
        return code;
    axis_start(axis, (AxisRun){RUN_PLAN, .cycles = cycles + 1});
    Setpoints wave = axis->run.setpoints = setpoints_new(axis->run_arena, cycles + 1, period_s);
    for (size_t k = 0; k < cycles; k++) {
        double complex turn =
            portable_phasor(TWO_PI * fmod((double)k * frequency_hz * period_s, 1));
        wave.position[k] = wave.target[k] = start + amplitude * (creal(turn) - 1);
        wave.velocity[k] = -amplitude * w * cimag(turn);
        wave.acceleration[k] = -amplitude * w * w * creal(turn);
    }
    wave.position[cycles] = wave.target[cycles] = start;
    return begin_excitation(call);
}

#define PID                                                                                        \
    "ClosedLoopStatus KP KI KD KS IntegrationTime DerivativeFilterCutOffFrequency GKP GKI GKD "    \
    "KForm "
#define NOTCHES                                                                                    \
    "NotchFrequency1 NotchBandwidth1 NotchGain1 NotchFrequency2 NotchBandwidth2 NotchGain2"
#define FILTERS "CurrentVelocityCutOffFrequency CurrentAccelerationCutOffFrequency"
#define DONE                                                                                       \
    "MotionDonePositionThreshold MotionDoneVelocityThreshold MotionDoneCheckingTime "              \
    "MotionDoneMeanPeriod MotionDoneTimeout"
#define SIGNAL "signal.mode signal.frequency signal.amplitude signal.time"
#define WAVE "wave.frequency wave.amplitude wave.time"
#define CORRECTOR(law, results, inputs, key_names, in_models)                                      \
    {"PositionerCorrector" law "Get", results, get_corrector, 0, law, key_names, in_models}, {     \
        "PositionerCorrector" law "Set", inputs, set_corrector, 0, law, key_names, in_models       \
    }

const ApiFunction POSITIONER_CALLS[] = {
    CORRECTOR("PIDFFVelocity", "P12o", "Pb11d", PID "KFeedForwardVelocity", 0),
    CORRECTOR("PIDFFAcceleration", "P12o", "Pb11d", PID "KFeedForwardAcceleration", MODEL_C),
    CORRECTOR("PIDFFAcceleration", "P13o", "Pb12d", PID "KFeedForwardAcceleration KFeedForwardJerk",
              0),
    CORRECTOR("PIDDualFFVoltage", "P14o", "Pb13d",
              PID "KFeedForwardVelocity KFeedForwardAcceleration Friction", 0),
    CORRECTOR("PIPosition", "P4o", "Pb3d", "ClosedLoopStatus KP KI IntegrationTime", 0),
    {"PositionerCorrectorNotchFiltersGet", "P6o", get_corrector, .keys = NOTCHES},
    {"PositionerCorrectorNotchFiltersSet", "P6d", set_corrector, .keys = NOTCHES},
    {"PositionerCorrectorTypeGet", "Po", get_stage_parameter, .keys = "CorrectorType"},
    {"PositionerStageParameterGet", "Pso", .run = get_stage_parameter},
    {"PositionerCurrentVelocityAccelerationFiltersGet", "Poo", get_keys, .keys = FILTERS},
    {"PositionerCurrentVelocityAccelerationFiltersSet", "Pdd", set_filters, .keys = FILTERS},
    {"PositionerMotionDoneGet", "P5o", get_keys, .keys = DONE},
    {"PositionerMotionDoneSet", "P5d", set_motion_done, .keys = DONE},
    {"PositionerMaximumVelocityAndAccelerationGet", "Poo", get_keys,
     .keys = "MaximumVelocity MaximumAcceleration"},
    {"PositionerSGammaParametersGet", "P4o", .run = get_profile},
    {"PositionerSGammaParametersSet", "P4d", .run = set_profile},
    {"PositionerSGammaVelocityAndAccelerationSet", "Pdd", .run = set_profile},
    {"PositionerSGammaExactVelocityAjustedDisplacementGet", "Pdo", .run = get_exact_distance},
    {"PositionerSGammaExactVelocityAdjustedDisplacementGet", "Pdo", .run = get_exact_distance},
    {"PositionerSGammaPreviousMotionTimesGet", "Poo", .run = get_motion_times},
    {"PositionerUserTravelLimitsGet", "Poo", .run = get_travel},
    {"PositionerUserTravelLimitsSet", "Pdd", .run = set_travel},
    {"PositionerWarningFollowingErrorGet", "Po", .run = get_warning},
    {"PositionerWarningFollowingErrorSet", "Pd", .run = set_warning},
    {"PositionerErrorGet", "Po", get_errors, .variant = 1},
    {"PositionerErrorRead", "Po", .run = get_errors},
    {"PositionerExcitationSignalSet", "Piddd", excite, .keys = SIGNAL},
    {"PositionerExcitationSignalCorrectorOutSet", "Piddd", excite, 1, .keys = SIGNAL,
     .models = MODEL_D},
    {"PositionerExcitationSignalGet", "P4o", get_keys, 1, .keys = SIGNAL},
    {"PositionerPreCorrectorExcitationSignalSet", "Pddd", excite_setpoint, .keys = WAVE},
    {"PositionerPreCorrectorExcitationSignalGet", "P3o", get_keys, 1, .keys = WAVE},
    {0},
};
