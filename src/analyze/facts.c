#include "analyze/facts.h"

#include "base/text.h"
#include "engine/laws/law.h"

#include <math.h>
#include <string.h>

static const double LASTING_INTEGRAL_S = 10;    // longer than moves take
static const double AMPLE_INTEGRAL_LIMIT = 0.3; // KS; real files have 0.5 to 0.8

// Only what the user's files say: a default would pass for knowledge.
static double given(Stage *stage, const char *key) {
    return key && stage_has(stage, key) ? stage_number(stage, key) : NAN;
}

static double positive(Stage *stage, const char *key) {
    double value = given(stage, key);
    return value > 0 ? value : NAN;
}

static bool has_word(const char *name, const char *word) {
    const char *at = strcasestr(name, word);
    if (!at)
        return false;
    char after = (char)(at[strlen(word)] | 0x20);
    return after < 'a' || after > 'z';
}

static LoopKind kind_from_columns(const Capture *capture) {
    for (size_t i = 0; capture && i < capture->columns.count; i++) {
        const char *name = capture->columns.items[i].name;
        if (strncmp(name, "XCD.", strlen("XCD.")) == 0)
            return LOOP_XCD;
        if (strncmp(name, "Agito.", strlen("Agito.")) == 0)
            return LOOP_AGITO;
        if (text_same(name, "PE") || has_word(name, "DOUT") ||
            (strncasecmp(name + (name[0] != '\0'), "POS", 3) == 0 && strchr("RFrf", name[0])))
            return LOOP_XCD;
        if (strstr(name, "PosErr") || strstr(name, "PosRef") || strstr(name, "CurrRef"))
            return has_word(name, "PosError") ? LOOP_UNKNOWN : LOOP_AGITO;
    }
    return LOOP_UNKNOWN;
}

static LoopKind kind_of_law(const Law *law) {
    if (strcasestr(law->name, "XCD"))
        return LOOP_XCD;
    if (strcasestr(law->name, "Agito"))
        return LOOP_AGITO;
    if (law_key_index(law, "ObserverFrequency") >= 0)
        return LOOP_OBSERVER;
    switch (law->drive) {
    case DRIVE_VELOCITY:
        return LOOP_VELOCITY;
    case DRIVE_VOLTAGE:
        return LOOP_VOLTAGE;
    case DRIVE_POSITION:
        return LOOP_POSITION;
    default:
        return LOOP_ACCELERATION;
    }
}

static void read_gain_shapes(Stage *stage, Facts *facts) {
    static const char *const BOOSTS[] = {"GKP", "GKI", "GKD"};
    facts->gain_reach = fmax(given(stage, "KForm"), 0);
    for (size_t i = 0; facts->gain_reach > 0 && i < COUNT_OF(BOOSTS); i++) {
        double factor = isnan(given(stage, BOOSTS[i])) ? 1 : fmax(1 + given(stage, BOOSTS[i]), 0.1);
        facts->gain_swing = fmax(facts->gain_swing, fmax(factor, 1 / factor) - 1);
    }
    facts->weak_integral = given(stage, "IntegrationTime") < LASTING_INTEGRAL_S ||
                           given(stage, "KS") < AMPLE_INTEGRAL_LIMIT;
}

static void read_law(Stage *stage, const Law *law, Facts *facts) {
    static const char *const FEEDFORWARDS[] = {"KFeedForwardAcceleration", "KFeedForwardVelocity",
                                               "Friction"};
    const char *status =
        stage_has(stage, "ClosedLoopStatus") ? stage_text(stage, "ClosedLoopStatus") : "";
    facts->kind = kind_of_law(law);
    facts->known_open = text_same(status, "Opened") || law_key_index(law, "KP") < 0;
    facts->known_open &= facts->kind != LOOP_AGITO;
    facts->output_limit = positive(stage, law->limit_key);
    if (facts->known_open)
        return;
    facts->known_closed = true;
    if (strncmp(law->name, "PID", 3) != 0)
        return;
    facts->kp = positive(stage, "KP");
    facts->kd = given(stage, "KD");
    read_gain_shapes(stage, facts);
    facts->integral_per_s = given(stage, "KI") / facts->kp;
    for (size_t i = 0; i < COUNT_OF(FEEDFORWARDS); i++)
        if (law_key_index(law, FEEDFORWARDS[i]) >= 0)
            facts->feedforward[i] = given(stage, FEEDFORWARDS[i]);
}

static double encoder_step(Stage *stage) {
    double step = positive(stage, "EncoderResolution");
    if (isnan(step))
        step = positive(stage, "EncoderScalePitch") / positive(stage, "EncoderInterpolationFactor");
    return isnan(step) ? positive(stage, "ENR") : step;
}

Facts facts_of(Stage *stage, const Capture *capture) {
    Stage empty = {0};
    stage = stage ? stage : &empty;
    Facts facts = {.kind = kind_from_columns(capture),
                   .unit = stage_has(stage, "Unit") ? stage_text(stage, "Unit") : NULL,
                   .encoder_step = encoder_step(stage),
                   .window = positive(stage, "MotionDonePositionThreshold"),
                   .output_limit = NAN,
                   .servo_period_s = positive(stage, "CorrectorISRPeriod"),
                   .scale_pitch = positive(stage, "EncoderScalePitch"),
                   .magnet_period = positive(stage, "MagneticTrackPeriod"),
                   .kp = NAN,
                   .kd = NAN,
                   .integral_per_s = NAN,
                   .feedforward = {NAN, NAN, NAN}};
    const Law *law =
        stage_has(stage, "CorrectorType") ? law_find(stage_text(stage, "CorrectorType")) : NULL;
    if (law)
        read_law(stage, law, &facts);
    static const char *const LIMITS[] = {"AccelerationLimit", "VelocityLimit", "VoltageLimit",
                                         "DOL"};
    for (size_t i = 0; !law && i < COUNT_OF(LIMITS) && isnan(facts.output_limit); i++)
        facts.output_limit = positive(stage, LIMITS[i]);
    static const char *const FATAL[] = {"FatalFollowingError", "PEL", "MaxPosErr"};
    facts.fatal_error = NAN;
    for (size_t i = 0; i < COUNT_OF(FATAL) && isnan(facts.fatal_error); i++)
        facts.fatal_error = positive(stage, FATAL[i]);
    return facts;
}

const Unit *unit_of_position(const char *name) {
    const Unit *unit = unit_named(name);
    return unit || !name ? unit : unit_spelled(name);
}
