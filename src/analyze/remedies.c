// For each fault, what to change on each kind of loop. A kind with no entry takes the first.
// In the advice on a feedforward, %s stands for "raise" or "lower".
#include "analyze/facts.h"

#include "base/text.h"

static const char NO_GAIN_ACTS[] = "The loop is open, so no gain will change that.";

typedef struct {
    const char *id, *name;
    Remedy remedy[LOOP_KINDS];
} FaultRow;

static const FaultRow FAULTS[FAULT_KINDS] = {
    [FAULT_ACCELERATION] =
        {"error-follows-acceleration",
         "the error follows acceleration",
         {[LOOP_UNKNOWN] =
              {"KFeedForwardAcceleration, KP",
               "The feedforward does not match the moving mass: %s KFeedForwardAcceleration if the "
               "corrector has it, and else raise KP (--config tells which).",
               true},
          [LOOP_ACCELERATION] =
              {"KFeedForwardAcceleration",
               "The feedforward does not match the moving mass: %s KFeedForwardAcceleration.",
               true},
          [LOOP_VOLTAGE] =
              {"KFeedForwardAcceleration",
               "The feedforward does not match the moving mass: %s KFeedForwardAcceleration.",
               true},
          [LOOP_VELOCITY] = {"KP", "This corrector has no feedforward for it: raise KP."},
          [LOOP_POSITION] = {"KI", "This corrector has no feedforward for it: raise KI."},
          [LOOP_OBSERVER] = {"KP, KV", "The drive's scaling may not match the moving mass "
                                       "(stagelab size); else raise KP and KV (stagelab tune)."},
          [LOOP_OPEN] = {NULL, NO_GAIN_ACTS},
          [LOOP_XCD] = {"KV, ACC", "The XCD has no feedforward for it: raise KV or lower ACC."},
          [LOOP_AGITO] = {"AccFFW", "The feedforward does not match the moving mass: %s AccFFW.",
                          true}}},
    [FAULT_VELOCITY] =
        {"error-follows-velocity",
         "the error follows velocity",
         {[LOOP_UNKNOWN] = {"KFeedForwardVelocity, KI",
                            "That is drag or a wrong feedforward: %s KFeedForwardVelocity if the "
                            "corrector has it, and else raise KI (--config tells which).",
                            true},
          [LOOP_ACCELERATION] = {"KI, KP", "That is drag, for which this corrector has no "
                                           "feedforward: raise KI and KP (stagelab tune)."},
          [LOOP_VELOCITY] = {"KFeedForwardVelocity",
                             "The driver does not make the velocity that it is asked for: %s "
                             "KFeedForwardVelocity.",
                             true},
          [LOOP_VOLTAGE] = {"KFeedForwardVelocity",
                            "That is back EMF or drag: %s KFeedForwardVelocity.", true},
          [LOOP_POSITION] = {"KI", "The driver lags behind the setpoint: raise KI."},
          [LOOP_OBSERVER] = {"KI, KP", "That is drag: raise KI and KP (stagelab tune)."},
          [LOOP_OPEN] = {NULL, NO_GAIN_ACTS},
          [LOOP_XCD] = {"KI, KV, ZFF", "Raise KI or KV, and lower ZFF if it is so wide that it "
                                       "drops the feedforward for much of the move."},
          [LOOP_AGITO] = {"VelTrackFact, VelKi", "Set VelTrackFact to 1024, or raise VelKi."}}},
    [FAULT_DIRECTION] =
        {"error-follows-direction",
         "the error follows the direction of travel",
         {[LOOP_UNKNOWN] = {"Friction, KI",
                            "That is friction: %s Friction if the corrector has it, and else raise "
                            "KI (--config tells which).",
                            true},
          [LOOP_ACCELERATION] = {"KI, KP", "That is friction, for which this corrector has no "
                                           "feedforward: raise KI and KP (stagelab tune)."},
          [LOOP_VELOCITY] = {"KI, KP", "That is friction or a dead zone in the driver: raise KI."},
          [LOOP_VOLTAGE] = {"Friction", "That is friction: %s Friction.", true},
          [LOOP_POSITION] = {"KI", "That is friction or play: raise KI."},
          [LOOP_OBSERVER] = {"KI, KP", "That is friction: raise KI and KP (stagelab tune)."},
          [LOOP_OPEN] = {NULL, NO_GAIN_ACTS},
          [LOOP_XCD] = {"FRP, FRN", "That is friction: %s the size of the offsets FRP and FRN.",
                        true},
          [LOOP_AGITO] = {"VelKi", "That is friction: raise VelKi."}}},
    [FAULT_RINGING] =
        {"ringing",
         "ringing",
         {[LOOP_UNKNOWN] = {"NotchFrequency1, KP, MinimumJerkTime",
                            "For a resonance, set NotchFrequency1 or raise MinimumJerkTime; for a "
                            "poorly damped loop, lower KP. stagelab tune tells them apart."},
          [LOOP_OPEN] = {"MinimumJerkTime", "Raise MinimumJerkTime."},
          [LOOP_XCD] = {"BQA1, BQA2, BQB0, BQB1, BQB2, KV",
                        "Put a notch in the biquad (BQA1 to BQB2) or lower KV (stagelab tune)."},
          [LOOP_AGITO] = {"VelGain, PosGain, Jerk",
                          "Add a notch, lower VelGain or PosGain, or smooth the move with Jerk."}}},
    [FAULT_HUNTING] =
        {"hunting",
         "hunting",
         {[LOOP_UNKNOWN] = {"KI, DeadBandThreshold, IntegrationTime",
                            "Lower KI or IntegrationTime, or raise DeadBandThreshold."},
          [LOOP_OBSERVER] = {"KI", "Lower KI."},
          [LOOP_OPEN] = {NULL, NO_GAIN_ACTS},
          [LOOP_XCD] = {"DZMIN, DZMAX, KI", "Widen the dead zone (DZMIN, DZMAX) or lower KI."},
          [LOOP_AGITO] = {"VelKi", "Lower VelKi."}}},
    [FAULT_SATURATION] =
        {"saturation",
         "saturation",
         {[LOOP_UNKNOWN] = {"MaximumAcceleration, MaximumVelocity",
                            "Lower MaximumAcceleration or MaximumVelocity; raise the output limit "
                            "only if the motor allows it."},
          [LOOP_ACCELERATION] = {"MaximumAcceleration, AccelerationLimit",
                                 "Lower MaximumAcceleration; raise AccelerationLimit only if the "
                                 "motor allows it."},
          [LOOP_VELOCITY] = {"MaximumVelocity, VelocityLimit",
                             "Lower MaximumVelocity; raise VelocityLimit only if the motor allows "
                             "it."},
          [LOOP_VOLTAGE] = {"MaximumVelocity, MaximumAcceleration, VoltageLimit",
                            "Lower MaximumVelocity or MaximumAcceleration; raise VoltageLimit only "
                            "if the motor allows it."},
          [LOOP_XCD] = {"VEL, ACC, DOL",
                        "Lower VEL or ACC; raise DOL only if the motor allows it."},
          [LOOP_AGITO] = {"Accel, Speed, PeakCL",
                          "Lower Accel or Speed; raise PeakCL only if the motor allows it."}}},
    [FAULT_BACKLASH] =
        {"backlash",
         "backlash",
         {[LOOP_UNKNOWN] = {"Backlash", "Look for play in the drive. Backlash compensates it only "
                                        "for an encoder on the motor, or none."},
          [LOOP_XCD] = {NULL, "Look for play in the mounting of the motor."},
          [LOOP_AGITO] = {NULL, "Look for play in the drive."}}},
    [FAULT_FATAL] =
        {"near-fatal-following-error",
         "the error is close to the fatal limit, or past it",
         {[LOOP_UNKNOWN] = {"FatalFollowingError, MaximumAcceleration",
                            "Tune the loop or slow the move before you raise FatalFollowingError."},
          [LOOP_XCD] = {"PEL, ACC", "Tune the loop or slow the move before you raise PEL."},
          [LOOP_AGITO] = {"MaxPosErr, Accel",
                          "Tune the loop or slow the move before you raise MaxPosErr."}}},
    [FAULT_MAINS] = {"mains-hum",
                     "mains hum",
                     {{NULL, "No setting cures it: check the grounding and the shields of the "
                             "encoder and drive cables."}}},
    [FAULT_COGGING] = {"cogging",
                       "cogging",
                       {[LOOP_UNKNOWN] =
                            {"KP, KI",
                             "Raise KP and KI to reject it (stagelab tune). Also check the "
                             "driver's current offsets, and a screw's coupling if there is one."},
                        [LOOP_OPEN] = {NULL, "The loop is open: check the screw and its coupling."},
                        [LOOP_XCD] = {"KV, KI", "Raise KV and KI to reject it (stagelab tune)."},
                        [LOOP_AGITO] = {"VelGain, VelKi",
                                        "Raise VelGain and VelKi to reject it (stagelab tune)."}}},
    [FAULT_INTERPOLATION] =
        {"interpolation-error",
         "encoder interpolation error",
         {[LOOP_UNKNOWN] = {"EncoderSinusOffset, EncoderCosinusOffset, EncoderDifferentialGain, "
                            "EncoderPhaseCompensation",
                            "Calibrate EncoderSinusOffset and the other three sine and cosine keys "
                            "(stagelab encoder)."},
          [LOOP_XCD] = {NULL, "Align and calibrate the read head."},
          [LOOP_AGITO] = {NULL, "Align and calibrate the read head."}}},
    [FAULT_RIPPLE] = {"periodic-error",
                      "a periodic error",
                      {{NULL, "Gather at a second speed, and at rest, to tell."}}},
    [FAULT_ALIAS] = {"possible-alias",
                     "a peak that may be an alias",
                     {{NULL, "Gather every servo cycle (divisor 1) before you place a notch."}}},
};

const char *fault_id(Fault fault) {
    return FAULTS[fault].id;
}

const char *fault_name(Fault fault) {
    return FAULTS[fault].name;
}

Remedy fault_remedy(Arena *arena, Fault fault, LoopKind kind, bool lags) {
    const Remedy *remedies = FAULTS[fault].remedy;
    Remedy remedy = remedies[kind].advice ? remedies[kind] : remedies[LOOP_UNKNOWN];
    if (remedy.feedforward)
        remedy.advice = text_format(arena, remedy.advice, lags ? "raise" : "lower");
    return remedy;
}
