// A hypothesis is a corrector to start from and the keys that may move. It is fitted to a short
// stretch where the recording departs, and only one that matches there is put to the whole capture.
#include "engine/replay/explanation.h"

#include "base/numeric.h"

enum { STRETCH_ROWS = 1024, LEAD_IN_ROWS = 64, REFIT_ROWS = 1 << 15, MOST_REFITS = 3 };
// So that a capture which many hypotheses match in part, and none in whole, is given up in time.
enum { FAILURES_PER_STAGE = 8 };

// Starts for what a local fit cannot reach: switching something on or off.
typedef struct {
    const char *keys[4];
    double values[4];
} Start;

#define NOTCH(n, hz)                                                                               \
    {                                                                                              \
        {"NotchFrequency" #n, "NotchBandwidth" #n, "NotchGain" #n}, {                              \
            (hz), (hz), 0.3                                                                        \
        }                                                                                          \
    }
#define NOTCH_STARTS(n) NOTCH(n, 60), NOTCH(n, 150), NOTCH(n, 400), NOTCH(n, 1000), NOTCH(n, 2500)
static const Start STARTS[] = {
    {{"DerivativeFilterCutOffFrequency"}, {0}},
    {{"NotchFrequency1"}, {0}},
    {{"NotchFrequency2"}, {0}},
    {{"NotchFrequency1", "NotchFrequency2"}, {0, 0}},
    {{"IntegrationTime"}, {1e99}},
    {{"KForm"}, {0}},
    {{"DeadBandThreshold"}, {0}},
    {{"FRP", "FRN"}, {0, 0}},
    {{NULL}, {0}}, // as configured
    {{"DerivativeFilterCutOffFrequency"}, {1000}},
    {{"IntegrationTime"}, {1}},
    {{"KS"}, {0.01}},
    {{"KS"}, {0.2}},
    {{"KS"}, {1}},
    {{"KForm", "GKP", "GKI", "GKD"}, {0.01, 0.1, 0.1, 0.1}},
    {{"FRP", "FRN"}, {10, -10}},
    NOTCH_STARTS(1),
    NOTCH_STARTS(2),
};

typedef struct {
    const Replay *replay;
    Evidence stretch;
    int failures_left;
    Corrector found;
} Search;

KeyList explanation_changes(const Corrector *from, const Corrector *to) {
    KeyList changes = {0};
    for (size_t i = 0; from->law->keys[i]; i++)
        if (from->values[i] != to->values[i])
            changes.names[changes.count++] = from->law->keys[i];
    return changes;
}

static Evidence stretch_at(const Evidence *evidence, size_t departure, size_t rows) {
    return evidence_window(evidence, departure - min_size(departure, LEAD_IN_ROWS), rows);
}

// A later part of the capture may exercise a gain that the stretch did not.
static bool holds_throughout(const Replay *replay, Corrector *corrector, const char *const *keys) {
    for (int refit = 0;; refit++) {
        Arena scratch = {0};
        Replay whole = replay_again(&scratch, replay, corrector);
        arena_free(&scratch);
        if (replay_matches(&whole))
            return true;
        if (!keys || refit == MOST_REFITS)
            return false;
        Evidence more = stretch_at(&replay->evidence, whole.departure, REFIT_ROWS);
        Trial trial = trial_fit(&more, corrector, keys, 1e-2 * replay->tolerance_rms);
        if (trial.residual_rms > replay->tolerance_rms)
            return false;
        *corrector = trial.corrector;
    }
}

static bool try_hypothesis(Search *search, const Corrector *start, const char *const *keys) {
    if (search->failures_left <= 0)
        return false;
    double tolerance = search->replay->tolerance_rms;
    Trial trial = trial_fit(&search->stretch, start, keys, 1e-3 * tolerance);
    const char *key = NULL;
    if (trial.residual_rms > 2 * tolerance || start->law->objection(&trial.corrector, &key))
        return false;
    if (!holds_throughout(search->replay, &trial.corrector, keys)) {
        search->failures_left--;
        return false;
    }
    search->found = trial.corrector;
    return true;
}

// Those that change the output at all on this capture.
static unsigned relevant_conventions(const Replay *replay) {
    Arena scratch = {0};
    Evidence itself = replay->evidence;
    itself.output = replay->output;
    double *output = NEW(&scratch, double, itself.rows);
    unsigned relevant = 0;
    for (unsigned bit = 1; bit < CONVENTIONS_ALL; bit *= 2) {
        Trial rival = replay->trial;
        rival.corrector.conventions = conventions_switched(rival.corrector.conventions, bit);
        if (trial_play(&itself, &rival, output, NULL) > 0.1 * replay->tolerance_rms)
            relevant |= bit;
    }
    arena_free(&scratch);
    return relevant & replay->trial.corrector.law->rivals;
}

// Every set of switches, the smallest first.
static bool try_conventions(Search *search, const Corrector *base, unsigned relevant,
                            const char *const *keys) {
    search->failures_left = FAILURES_PER_STAGE;
    for (int size = 0; size <= CONVENTION_COUNT; size++) {
        for (unsigned switches = 0; switches <= relevant; switches++) {
            Corrector start = *base;
            start.conventions ^= switches;
            if (!(switches & ~relevant) && __builtin_popcount(switches) == size &&
                conventions_compatible(start.conventions) && try_hypothesis(search, &start, keys))
                return true;
        }
    }
    return false;
}

// A value at 0 may mean off, and the output need not depend on it smoothly there.
static KeyList changed_and_on(const Corrector *from, const Corrector *to) {
    KeyList changes = explanation_changes(from, to), keys = {0};
    for (size_t i = 0; i < changes.count; i++)
        if (corrector_value(to, changes.names[i]) != 0)
            keys.names[keys.count++] = changes.names[i];
    return keys;
}

static KeyList gains_and_shapes(const Corrector *corrector) {
    KeyList keys = {0};
    for (const char *const *key = corrector->law->gains; *key; key++)
        keys.names[keys.count++] = *key;
    for (const char *const *key = corrector->law->shapes; *key; key++)
        if (fabs(corrector_value(corrector, *key)) > 0)
            keys.names[keys.count++] = *key;
    return keys;
}

static bool try_shapes(Search *search, const Corrector *base) {
    search->failures_left = FAILURES_PER_STAGE;
    for (size_t i = 0; i < COUNT_OF(STARTS); i++) {
        Corrector start = *base;
        for (size_t k = 0; k < COUNT_OF(STARTS[i].keys) && STARTS[i].keys[k]; k++)
            corrector_set(&start, STARTS[i].keys[k], STARTS[i].values[k]);
        bool is_new = !STARTS[i].keys[0] || explanation_changes(base, &start).count > 0;
        KeyList started = changed_and_on(base, &start);
        if (is_new && (try_hypothesis(search, &start, started.names) ||
                       try_hypothesis(search, &start, gains_and_shapes(&start).names)))
            return true;
    }
    return false;
}

// A recording that stays at its peak was limited there; one that passes the limit had another.
static double apparent_limit(const Evidence *evidence, double configured) {
    double peak = array_peak(evidence->output, evidence->rows);
    size_t at_peak = 0;
    for (size_t i = 0; i < evidence->rows; i++)
        at_peak += fabs(evidence->output[i]) == peak;
    if (fabs(peak - configured) <= 1e-6 * peak || peak == 0)
        return configured;
    return at_peak > 1 ? peak : peak > configured ? INFINITY : configured;
}

// Puts back each value that the others can do without. Gains go last: if a change of KP can be
// told as one of a filter, the gain is the likelier.
static void prune(Search *search, const Corrector *configured) {
    Corrector gains_only = search->found;
    for (const char *const *key = configured->law->shapes; *key; key++)
        corrector_set(&gains_only, *key, corrector_value(configured, *key));
    search->failures_left = 1;
    if (explanation_changes(&gains_only, &search->found).count > 1)
        try_hypothesis(search, &gains_only, configured->law->gains);
    KeyList changes = explanation_changes(configured, &search->found);
    for (size_t i = changes.count; i-- > 0;) {
        Corrector start = search->found;
        corrector_set(&start, changes.names[i], corrector_value(configured, changes.names[i]));
        search->failures_left = 1;
        try_hypothesis(search, &start, changed_and_on(configured, &start).names);
    }
}

// To land on a configured value by chance is unlikely, so a convention costs less than a change.
static int cost_of(const Corrector *configured, const Corrector *found) {
    return 2 * (int)explanation_changes(configured, found).count +
           __builtin_popcount(configured->conventions ^ found->conventions);
}

// Some conventions equal a change of values: a trapezoid integral is KP less KI T / 2.
static void simplify(Search *search, const Corrector *configured, unsigned relevant) {
    prune(search, configured);
    for (unsigned bit = 1; bit <= relevant; bit *= 2) {
        Search other = *search;
        Corrector start = search->found;
        start.conventions = conventions_switched(start.conventions, bit);
        KeyList changes = explanation_changes(configured, &start);
        other.failures_left = 1;
        if (!(relevant & bit) || changes.count == 0 ||
            !try_hypothesis(&other, &start, changes.names))
            continue;
        prune(&other, configured);
        if (cost_of(configured, &other.found) < cost_of(configured, &search->found))
            *search = other;
    }
}

// Each changed value to the fewest digits that still match: 300000, not 299999.99998.
static void tidy(Search *search, const Corrector *configured) {
    enum { MOST_DIGITS = 9 };
    KeyList changes = explanation_changes(configured, &search->found);
    for (size_t i = 0; i < changes.count; i++) {
        double value = corrector_value(&search->found, changes.names[i]);
        for (int digits = 0; digits <= MOST_DIGITS; digits++) {
            Corrector start = search->found;
            double rounded = digits ? round_to_digits(value, digits) : 0;
            corrector_set(&start, changes.names[i], rounded);
            search->failures_left = 1;
            if (try_hypothesis(search, &start, NULL))
                break;
        }
    }
}

// For a stretch that is mostly at a limit: the gains are fitted to much more of the capture first.
static bool try_long_fit(Search *search, const Corrector *base) {
    Replay other = *search->replay;
    other.trial.corrector = *base;
    Trial fitted = replay_fit_gains(&other);
    search->failures_left = 1;
    return try_hypothesis(search, &fitted.corrector, NULL);
}

static bool try_all(Search *search, const Corrector *base, unsigned relevant) {
    return try_conventions(search, base, relevant, NULL) ||
           try_conventions(search, base, relevant, base->law->gains) ||
           try_long_fit(search, base) || try_shapes(search, base);
}

bool explanation_search(Arena *arena, const Replay *replay, Replay *explained) {
    const Corrector *configured = &replay->trial.corrector;
    Search search = {.replay = replay,
                     .stretch = stretch_at(&replay->evidence, replay->departure, STRETCH_ROWS)};
    unsigned relevant = relevant_conventions(replay);
    Corrector limited = *configured;
    if (configured->law->limit_key)
        limited.limit = apparent_limit(&replay->evidence, configured->limit);
    if (!try_all(&search, configured, relevant) &&
        (limited.limit == configured->limit || !try_all(&search, &limited, relevant)))
        return false;
    simplify(&search, configured, relevant);
    tidy(&search, configured);
    *explained = replay_again(arena, replay, &search.found);
    return true;
}
