#include "engine/parameters.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

#define ANY -INFINITY, INFINITY
#define FROM_ZERO 0, INFINITY

static const Parameter PARAMETERS[] = {
    {"CorrectorISRPeriod", NULL, PARAMETER_NUMBER, "s", FROM_ZERO, NULL},
    {"ProfileGeneratorISRRatio", NULL, PARAMETER_NUMBER, "", 1, INFINITY, "4"},
    {"CorrectorType", NULL, PARAMETER_TEXT, "", ANY, NULL},
    {"MotorDriverInterface", "MotorInterfaceType", PARAMETER_TEXT, "", ANY, NULL},
    {"KP", NULL, PARAMETER_NUMBER, "", FROM_ZERO, NULL},
    {"KI", NULL, PARAMETER_NUMBER, "", FROM_ZERO, NULL},
    {"KD", NULL, PARAMETER_NUMBER, "", FROM_ZERO, NULL},
    {"KS", NULL, PARAMETER_NUMBER, "", 0, 1, "0.8"},
    {"KForm", NULL, PARAMETER_NUMBER, "units", FROM_ZERO, "0"},
    {"IntegrationTime", NULL, PARAMETER_NUMBER, "s", FROM_ZERO, "1e+99"},
    {"DerivativeFilterCutOffFrequency", "DerivativeCutOffFrequency", PARAMETER_NUMBER, "Hz",
     FROM_ZERO, "0"},
    {"LinearEncoderCorrection", "LinearErrorCorrection", PARAMETER_NUMBER, "ppm", ANY, "0"},
};

const Parameter *parameter_find(const char *key) {
    for (size_t i = 0; i < COUNT_OF(PARAMETERS); i++)
        if (text_same(PARAMETERS[i].key, key) || text_same(PARAMETERS[i].alias, key))
            return &PARAMETERS[i];
    return NULL;
}

const char *parameter_key(const char *key) {
    const Parameter *parameter = parameter_find(key);
    return parameter ? parameter->key : key;
}

const char *parameter_nearest(const char *key) {
    const char *nearest = NULL;
    size_t best = 2 + strlen(key) / 6;
    for (size_t i = 0; i < COUNT_OF(PARAMETERS); i++) {
        size_t distance = text_distance(PARAMETERS[i].key, key);
        if (distance < best) {
            best = distance;
            nearest = PARAMETERS[i].key;
        }
    }
    return nearest;
}
