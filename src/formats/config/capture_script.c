#include "formats/config/capture_script.h"

#include "formats/config/capture_procedures.h"
#include "formats/config/xps_script.h"

#include <string.h>

// What tune reads of a stage beside the corrector's calls. The script asks for those that the
// configuration has, since a controller fails the call for a key that its stage lacks.
static const char *const STAGE_KEYS[] = {"Unit",
                                         "EncoderResolution",
                                         "EncoderScalePitch",
                                         "EncoderInterpolationFactor",
                                         "DeadBandThreshold",
                                         "KFeedForwardVelocityOpenLoop",
                                         "MagneticTrackPeriod",
                                         "MaximumVelocity",
                                         "MaximumAcceleration",
                                         "MinimumJerkTime",
                                         "MaximumJerkTime"};

// A name from the user's files could hold a line end, or a backslash that continues the comment.
static void write_comment(Text *text, const char *paragraph) {
    enum { WIDTH = 98 };
    Words words = words_of(text->arena, paragraph, " \t\r\n\\\032");
    size_t column = 0;
    for (size_t i = 0; i < words.count; i++) {
        size_t length = 1 + strlen(words.items[i]);
        bool breaks = i > 0 && column + length > WIDTH;
        text_printf(text, "%s %s", breaks ? "\n#" : i ? "" : "#", words.items[i]);
        column = (breaks ? 0 : column) + length;
    }
    text_printf(text, "\n");
}

static void write_calls(Text *text, const Law *law, const Stage *stage) {
    bool jerk = stage_has(stage, XPS_JERK_KEY);
    xps_script_write_call(text, law, XPS_GAINS, jerk ? JERK_LIKELY : JERK_UNLIKELY);
    xps_script_write_call(text, law, XPS_NOTCHES, JERK_PRESENT);
}

static void write_numbers(Text *text, const CapturePlan *plan) {
    const struct {
        const char *name;
        double value;
    } numbers[] = {
        {text_format(text->arena, "planned,%s", plan->law->limit_key), plan->output_limit},
        {"planned,FatalFollowingError", plan->fatal_error},
        {"travel", plan->travel},
        {"margin", plan->margin},
        {"moveError", plan->move_error},
        {"noiseError", plan->noise_error},
        {"outputShare", plan->output_share},
        {"dwell", plan->dwell_s},
        {"noiseFrequency", plan->noise_hz},
        {"noiseSeconds", plan->noise_s},
        {"idle", plan->idle_s},
        {"step", plan->step_s},
        {"firstAmplitude", plan->first_amplitude},
        {"amplitude", plan->amplitude},
        {"waits", CAPTURE_MOST_WAITS},
        {"rows", CAPTURE_MOST_ROWS}};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        text_printf(text, "set stagelab(%s) %.12g\n", numbers[i].name, numbers[i].value);
    text_printf(text, "set stagelab(probe) {%.12g %.12g %.12g}\nset stagelab(moves) {",
                plan->probe.frequency_hz, plan->probe.bandwidth_hz, plan->probe.gain);
    for (const CaptureMove *move = plan->moves; move < plan->moves + CAPTURE_MOVES; move++)
        text_printf(text, " {%.12g %.12g %.12g}", move->distance, move->velocity,
                    move->acceleration);
    text_printf(text, " }\n");
}

void capture_script_write(Text *text, const CapturePlan *plan, const Stage *stage,
                          Words description) {
    for (size_t i = 0; i < description.count; i++) {
        text_printf(text, "%s", i ? "#\n" : "");
        write_comment(text, description.items[i]);
    }
    text_printf(text, "\narray unset stagelab\nset stagelab(positioner) ");
    xps_script_write_word(text, stage->positioner);
    text_printf(text, "\nset stagelab(type) %s\nset stagelab(limitKey) %s\n", plan->law->name,
                plan->law->limit_key);
    text_printf(text, "set stagelab(stageKeys) {%s FatalFollowingError", plan->law->limit_key);
    for (size_t i = 0; i < COUNT_OF(STAGE_KEYS); i++)
        if (stage_has(stage, STAGE_KEYS[i]) &&
            stage_find(stage, STAGE_KEYS[i])->origin == ORIGIN_FILE)
            text_printf(text, " %s", STAGE_KEYS[i]);
    text_printf(text, "}\nset stagelab(moveTypes) {SetpointPosition CurrentPosition FollowingError "
                      "CorrectorOutput\n    SetpointVelocity SetpointAcceleration}\n");
    write_numbers(text, plan);
    write_calls(text, plan->law, stage);
    text_printf(text, "\n");
    capture_write_procedures(text);
}
