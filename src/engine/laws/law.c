#include "engine/laws/law.h"

#include "base/text.h"
#include "engine/laws/law_cascade.h"
#include "engine/laws/law_xps.h"

#include <math.h>

static const Law *const LAWS[] = {
    &LAW_PID_VELOCITY, &LAW_PID_ACCELERATION,
    &LAW_PID_VOLTAGE,  &LAW_PI_POSITION,
    &LAW_NO_ENCODER,   &LAW_SR1,
    &LAW_XCD,          &LAW_AGITO,
};

// No servo runs outside these; a period beyond them is in the wrong unit.
static const double SHORTEST_PERIOD_S = 1e-7, LONGEST_PERIOD_S = 1;

const Law *law_find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(LAWS); i++)
        if (text_same(LAWS[i]->name, name))
            return LAWS[i];
    return NULL;
}

const Law *law_at(size_t index) {
    return index < COUNT_OF(LAWS) ? LAWS[index] : NULL;
}

int law_key_index(const Law *law, const char *key) {
    for (int i = 0; law->keys[i]; i++)
        if (text_same(law->keys[i], key))
            return i;
    return -1;
}

double corrector_value(const Corrector *corrector, const char *key) {
    int index = law_key_index(corrector->law, key);
    return index < 0 ? NAN : corrector->values[index];
}

void corrector_set(Corrector *corrector, const char *key, double value) {
    int index = law_key_index(corrector->law, key);
    if (index >= 0)
        corrector->values[index] = value;
}

static bool read_law(Stage *stage, const Law **law, Error *error) {
    const char *name = stage_text(stage, "CorrectorType");
    *law = law_find(name);
    if (*law)
        return true;
    Text choices = {.arena = stage->arena};
    for (size_t i = 0; law_at(i); i++)
        text_printf(&choices, "%s%s", i ? ", " : "", law_at(i)->name);
    if (!name)
        return FAIL(error,
                    "CorrectorType is needed: give --config PATH or --set CorrectorType=TYPE (%s)",
                    text_string(&choices));
    return FAIL(error, "%s: CorrectorType \"%s\" is not one that can be run (%s)",
                stage_where(stage, "CorrectorType"), name, text_string(&choices));
}

static bool object(Stage *stage, const char *key, const char *reason, Error *error) {
    return FAIL(error, "%s: %s = %s %s", stage_where(stage, key), key, stage_text(stage, key),
                reason);
}

static bool read_period(Stage *stage, const Law *law, double *period_s, Error *error) {
    if (law->fixed_period_s > 0)
        stage_number_or(stage, "CorrectorISRPeriod", law->fixed_period_s);
    if (!stage_require(stage, "CorrectorISRPeriod", period_s, error))
        return false;
    if (*period_s < SHORTEST_PERIOD_S || *period_s > LONGEST_PERIOD_S)
        return object(stage, "CorrectorISRPeriod", "is not a servo period in seconds", error);
    return true;
}

static bool read_limit(Stage *stage, const char *key, double *limit, Error *error) {
    *limit = INFINITY;
    if (!key || !stage_text(stage, key))
        return true;
    if (!stage_require(stage, key, limit, error))
        return false;
    return *limit > 0 || object(stage, key, "must be above 0", error);
}

static bool read_loop_status(Stage *stage, const char *key, double *closed, Error *error) {
    if (!stage_text(stage, key))
        stage_put(stage, (StageValue){.key = key, .text = "Closed", .origin = ORIGIN_ASSUMED});
    const char *text = stage_text(stage, key);
    *closed = text_same(text, "Closed") || text_same(text, "1");
    if (*closed != 0 || text_same(text, "Opened") || text_same(text, "Open") ||
        text_same(text, "0"))
        return true;
    return object(stage, key, "is neither Closed nor Opened", error);
}

// With `complete` NULL, every value must be there.
static bool read_values(Stage *stage, Corrector *corrector, bool *complete, Error *error) {
    for (size_t i = 0; corrector->law->keys[i]; i++) {
        const char *key = corrector->law->keys[i];
        if (text_same(key, "ClosedLoopStatus")) {
            if (!read_loop_status(stage, key, &corrector->values[i], error))
                return false;
        } else if (complete && !stage_text(stage, key)) {
            *complete = false;
        } else if (!stage_require(stage, key, &corrector->values[i], error)) {
            return false;
        }
    }
    return true;
}

// They are kept in the stage so that every result lists them among its settings.
static void note_assumptions(Stage *stage, const Law *law) {
    for (const Assumption *it = law->assumptions; it && it->key; it++)
        stage_put(
            stage,
            (StageValue){.key = it->key, .text = it->text, .origin = ORIGIN_ASSUMED, .used = true});
}

static bool read_corrector(Stage *stage, Corrector *corrector, bool *complete, Error *error) {
    *corrector = (Corrector){0};
    if (!read_law(stage, &corrector->law, error) ||
        !read_period(stage, corrector->law, &corrector->period_s, error) ||
        !read_limit(stage, corrector->law->limit_key, &corrector->limit, error) ||
        !read_values(stage, corrector, complete, error))
        return false;
    const char *conventions = stage_text(stage, "Conventions");
    if (conventions && !conventions_parse(conventions, &corrector->conventions, error))
        return false;
    note_assumptions(stage, corrector->law);
    const char *key = NULL, *reason = corrector->law->objection(corrector, &key);
    return !reason || object(stage, key, reason, error);
}

bool corrector_from_stage(Stage *stage, Corrector *corrector, Error *error) {
    return read_corrector(stage, corrector, NULL, error);
}

bool corrector_from_partial_stage(Stage *stage, Corrector *corrector, bool *complete,
                                  Error *error) {
    *complete = true;
    return read_corrector(stage, corrector, complete, error);
}

Servo servo_start(const Corrector *corrector) {
    Servo servo = {.corrector = *corrector};
    corrector->law->prepare(&servo);
    return servo;
}
