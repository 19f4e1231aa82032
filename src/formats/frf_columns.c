// Analysers write several magnitudes: the drive's, the reference channel's and the response. What a
// name says beside its role and its unit is its channel, and a phase goes with the magnitude of its
// own channel. Where that leaves two different responses, the user is asked.
#include "formats/frf_columns.h"

#include "base/numeric.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 30, MOST_NAMED = 12 };
// Two columns say the same when they agree to this share, which allows for three printed digits.
#define SAME_WITHIN 0.02
#define LARGEST_RADIANS 20 // a phase beyond this, three turns in radians, is in degrees

static const char *const WORDS[ROLE_COUNT] = {
    [ROLE_FREQUENCY] = " frequency frequencies freq freqs f omega hz khz ",
    [ROLE_MAGNITUDE] = " magnitude mag gain amplitude abs db ",
    [ROLE_PHASE] = " phase angle deg ",
    [ROLE_RE] = " re real ",
    [ROLE_IM] = " im imag imaginary ",
};
static const char STD_WORDS[] = " std sigma ", MODEL_WORDS[] = " model fit fitted ";
static const char DOUBT_WORDS[] = " std sigma uncertainty coherence ";
static const char NAMED_FREQUENCY[] = " frequency freq f omega "; // not merely in Hz
static const char NO_CHANNEL[] =
    " magnitude mag gain amplitude abs db phase angle deg degrees rad radians re real im imag "
    "imaginary part lin linear log wrapped unwrapped in std sigma ";

typedef LIST(const Column *) Candidates;

typedef struct {
    Arena *arena;
    const Capture *table;
    Findings *findings;
    Error *error;
} Search;

// Puts the next run of letters or of digits into `word`, in lower case and between spaces.
static bool next_word(const char **at, char word[LONGEST_WORD + 3]) {
    while (**at && !isalnum((unsigned char)**at))
        ++*at;
    bool digits = isdigit((unsigned char)**at) != 0;
    size_t size = 1;
    for (; digits ? isdigit((unsigned char)**at) : isalpha((unsigned char)**at); ++*at)
        if (size <= LONGEST_WORD)
            word[size++] = (char)tolower((unsigned char)**at);
    word[0] = word[size] = ' ';
    word[size + 1] = '\0';
    return size > 1;
}

static bool has_word(const char *name, const char *words) {
    char word[LONGEST_WORD + 3];
    for (const char *at = name ? name : ""; next_word(&at, word);)
        if (strstr(words, word))
            return true;
    return false;
}

static const char *label_of(const Capture *table, const Column *column) {
    return table->labels ? table->labels[column - table->columns.items] : column->name;
}

static bool is_in(const Capture *table, const Column *column, const char *units) {
    return has_word(label_of(table, column), units) || has_word(column->unit, units);
}

static const char *channel_of(const Search *search, const Column *column) {
    Text channel = {.arena = search->arena};
    char word[LONGEST_WORD + 3];
    for (const char *at = label_of(search->table, column); next_word(&at, word);)
        if (!strstr(NO_CHANNEL, word) && !has_word(column->unit, word))
            text_printf(&channel, "%s", word);
    return text_string(&channel);
}

static bool same_channel(const Search *search, const Column *a, const Column *b) {
    return strcmp(channel_of(search, a), channel_of(search, b)) == 0;
}

static const Column *given_column(const Capture *table, Role role) {
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.items[i].values == table->axes.items[0].signal[role])
            return &table->columns.items[i];
    return NULL;
}

static bool suits(const Capture *table, const Column *column, Role role) {
    const char *label = label_of(table, column);
    bool other = false;
    for (Role next = ROLE_FREQUENCY; next <= ROLE_IM; next++)
        other |= next != role && (table->axes.items[0].signal[next] == column->values ||
                                  (role == ROLE_FREQUENCY && has_word(label, WORDS[next])));
    return has_word(label, WORDS[role]) && !other && !has_word(label, MODEL_WORDS) &&
           !has_word(label, DOUBT_WORDS);
}

bool frf_columns_exist(const Capture *table) {
    const Axis *axis = &table->axes.items[0];
    bool frequency = false, magnitude = false;
    for (Role role = ROLE_FREQUENCY; role <= ROLE_IM; role++)
        if (axis->signal[role])
            return true;
    for (size_t i = 0; i < table->columns.count; i++) {
        frequency |= suits(table, &table->columns.items[i], ROLE_FREQUENCY);
        magnitude |= suits(table, &table->columns.items[i], ROLE_MAGNITUDE);
    }
    // A complex variable is a response, though its frequencies may yet have to be named.
    for (size_t i = 0; table->variables && i < table->columns.count; i++)
        frequency |=
            !axis->signal[ROLE_OUTPUT] && strncmp(table->labels[i], "imag ", strlen("imag ")) == 0;
    // Beside a frequency and a magnitude, an angle is a phase.
    bool phase = magnitude && !axis->signal[ROLE_OUTPUT] &&
                 has_word(axis->column[ROLE_POSITION], WORDS[ROLE_PHASE]);
    return frequency && !axis->signal[ROLE_TIME] && !axis->signal[ROLE_ERROR] &&
           (!axis->signal[ROLE_POSITION] || phase);
}

static double hertz_in(const Capture *table, const Column *column) {
    bool angular = is_in(table, column, " rad omega ") || text_same(label_of(table, column), "w");
    return is_in(table, column, " khz ")   ? 1e3
           : text_same(column->unit, "Hz") ? 1
           : angular                       ? 1 / TWO_PI
                                           : 1;
}

static double radians_in(const Capture *table, const Column *column) {
    return is_in(table, column, " rad radians ") ? 1 : PI / 180;
}

// As for a gain given both plain and in dB, or a phase both wrapped and unwrapped.
static bool say_the_same(const Capture *table, const Column *a, const Column *b, Role role) {
    const Column *columns[] = {a, b};
    double scale[2], value[2];
    bool in_db[2];
    for (size_t i = 0; i < 2; i++) {
        in_db[i] = role == ROLE_MAGNITUDE && is_in(table, columns[i], " db ");
        scale[i] = role == ROLE_FREQUENCY ? hertz_in(table, columns[i])
                   : role == ROLE_PHASE   ? radians_in(table, columns[i])
                                          : 1;
    }
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t i = 0; i < 2; i++)
            value[i] = in_db[i] ? pow(10, columns[i]->values[row] / 20)
                                : columns[i]->values[row] * scale[i];
        double apart = value[0] - value[1];
        if (role == ROLE_PHASE ? fabs(remainder(apart, TWO_PI)) > SAME_WITHIN
                               : fabs(apart) > SAME_WITHIN * fabs(value[0]))
            return false;
    }
    return true;
}

// A constant, such as the drive's amplitude or the analyser's bandwidth, is no rival.
static Candidates candidates_for(const Search *search, Role role) {
    const Capture *table = search->table;
    Candidates found = {0};
    if (given_column(table, role))
        LIST_PUSH(search->arena, &found, given_column(table, role));
    for (int constants = 0; constants < 2 && found.count == 0; constants++)
        for (size_t i = 0; i < table->columns.count; i++) {
            const Column *column = &table->columns.items[i];
            bool varies = !isnan(column->values[0]) && array_varies(column->values, table->rows);
            if (suits(table, column, role) && (constants || varies) && found.count < MOST_NAMED)
                LIST_PUSH(search->arena, &found, column);
        }
    return found;
}

static const char *names_of(const Search *search, Candidates list) {
    Text names = {.arena = search->arena};
    for (size_t i = 0; i < list.count; i++)
        text_printf(&names, "%s%td \"%s\"", i ? ", " : "",
                    list.items[i] - search->table->columns.items + 1, list.items[i]->name);
    return text_string(&names);
}

static bool ask_for_roles(const Search *search) {
    const Capture *table = search->table;
    Candidates all = {0};
    for (size_t i = 0; i < min_size(table->columns.count, MOST_NAMED); i++)
        LIST_PUSH(search->arena, &all, &table->columns.items[i]);
    return FAIL(search->error,
                "%s:1: a frequency response needs columns named re and im, or magnitude "
                "(magnitude_db) and phase_deg (phase_rad), beside its frequency; give others with "
                "--column frequency=NAME, magnitude=, phase=, re= or im=. The file has %s",
                table->name, table->variables ? table->variables : names_of(search, all));
}

static bool find_frequency(const Search *search, FrfColumns *found) {
    const Capture *table = search->table;
    Candidates list = candidates_for(search, ROLE_FREQUENCY);
    if (list.count == 0)
        return ask_for_roles(search);
    found->frequency = list.items[0];
    found->to_hz = hertz_in(table, found->frequency);
    if (!found->frequency->unit && text_same(label_of(table, found->frequency), "w"))
        findings_add(
            search->findings, SEVERITY_WARNING, "unit-assumed",
            "%s: %s was read in rad/s. If it is in hertz, give --column 'frequency=%s[Hz]'.",
            table->name, found->frequency->name, found->frequency->name);
    for (size_t i = 1; i < list.count; i++) {
        if (say_the_same(table, list.items[0], list.items[i], ROLE_FREQUENCY))
            continue;
        if (!has_word(label_of(table, list.items[0]), NAMED_FREQUENCY) ||
            has_word(label_of(table, list.items[i]), NAMED_FREQUENCY))
            return FAIL(search->error,
                        "%s: the frequency could be %s; choose with --column frequency=NAME",
                        table->name, names_of(search, list));
        findings_add(search->findings, SEVERITY_NOTE, "column-chosen",
                     "%s: \"%s\" was taken as the frequency, not \"%s\"; choose with --column "
                     "frequency=NAME.",
                     table->name, list.items[0]->name, list.items[i]->name);
    }
    return true;
}

typedef struct {
    Role role[2];
    Candidates list[2];
} Parts;

static bool all_the_same(const Capture *table, Candidates list, Role role) {
    for (size_t i = 1; i < list.count; i++)
        if (!say_the_same(table, list.items[0], list.items[i], role))
            return false;
    return true;
}

// Without a choice, the names need not match, unless they number two different channels.
static bool pair_without_choice(const Search *search, const Parts *parts) {
    const Capture *table = search->table;
    const char *a = strpbrk(channel_of(search, parts->list[0].items[0]), "0123456789"),
               *b = strpbrk(channel_of(search, parts->list[1].items[0]), "0123456789");
    bool given = given_column(table, parts->role[0]) && given_column(table, parts->role[1]);
    return given || (all_the_same(table, parts->list[0], parts->role[0]) &&
                     all_the_same(table, parts->list[1], parts->role[1]) &&
                     (!a || !b || strncmp(a, b, strcspn(a, " ") + 1) == 0));
}

// True when the pairs of one channel are all one response. With `plain`, only those of no channel.
static bool pair_by_channel(const Search *search, const Parts *parts, bool plain,
                            FrfColumns *found) {
    found->first = found->second = NULL;
    for (size_t i = 0; i < parts->list[0].count; i++)
        for (size_t k = 0; k < parts->list[1].count; k++) {
            const Column *first = parts->list[0].items[i], *second = parts->list[1].items[k];
            if (!same_channel(search, first, second) || (plain && *channel_of(search, first)))
                continue;
            if (!found->first) {
                found->first = first;
                found->second = second;
            } else if (!say_the_same(search->table, found->first, first, parts->role[0]) ||
                       !say_the_same(search->table, found->second, second, parts->role[1])) {
                return false;
            }
        }
    return found->first != NULL;
}

static bool find_pair(const Search *search, const Parts *parts, FrfColumns *found) {
    const char *file = search->table->name, *first = role_name(parts->role[0]),
               *second = role_name(parts->role[1]);
    found->first = parts->list[0].items[0];
    found->second = parts->list[1].items[0];
    if (pair_without_choice(search, parts))
        return true;
    if (!pair_by_channel(search, parts, false, found) &&
        !pair_by_channel(search, parts, true, found))
        return FAIL(search->error,
                    "%s: say which columns are the response, with --column %s=NAME (of %s) and "
                    "--column %s=NAME (of %s)",
                    file, first, names_of(search, parts->list[0]), second,
                    names_of(search, parts->list[1]));
    if (!given_column(search->table, parts->role[0]) &&
        !given_column(search->table, parts->role[1]))
        findings_add(
            search->findings, SEVERITY_WARNING, "column-chosen",
            "%s: \"%s\" and \"%s\" were taken as the response, since their names go "
            "together. It was not divided by any other channel. The %s could be %s; choose "
            "with --column %s=NAME and --column %s=NAME.",
            file, found->first->name, found->second->name, first, names_of(search, parts->list[0]),
            first, second);
    return true;
}

// That of the response's own channel, else the only one.
static const Column *find_std(const Search *search, const FrfColumns *found) {
    const Capture *table = search->table;
    const Column *only = NULL;
    size_t count = 0;
    for (size_t i = 0; i < table->columns.count; i++) {
        const Column *column = &table->columns.items[i];
        const char *label = label_of(table, column);
        if (!has_word(label, STD_WORDS) || has_word(label, MODEL_WORDS))
            continue;
        if (same_channel(search, column, found->first))
            return column;
        only = count++ ? NULL : column;
    }
    return only;
}

static bool find_polar_units(const Search *search, FrfColumns *found) {
    const Capture *table = search->table;
    found->decibels = is_in(table, found->first, " db ");
    if (!found->decibels && array_min(found->first->values, table->rows) < 0)
        return FAIL(search->error,
                    "%s:1: column \"%s\" has negative magnitudes: if they are decibels, put dB in "
                    "its name or give --column 'magnitude=%s[dB]'",
                    table->name, found->first->name, found->first->name);
    if (!is_in(table, found->second, " rad radians deg degrees ") &&
        array_peak(found->second->values, table->rows) < LARGEST_RADIANS)
        return FAIL(search->error,
                    "%s:1: column \"%s\" could be degrees or radians: put deg or rad in its name, "
                    "or give --column 'phase=%s[rad]'",
                    table->name, found->second->name, found->second->name);
    found->to_rad = radians_in(table, found->second);
    if (found->std)
        findings_add(search->findings, SEVERITY_NOTE, "std-ignored",
                     "Column \"%s\" of %s is used only beside re and im.", found->std->name,
                     table->name);
    found->std = NULL;
    return true;
}

static Parts parts_of(const Search *search, Role first, Role second) {
    return (Parts){{first, second},
                   {candidates_for(search, first), candidates_for(search, second)}};
}

bool frf_columns_find(Arena *arena, const Capture *table, FrfColumns *found, Findings *findings,
                      Error *error) {
    Search search = {arena, table, findings, error};
    *found = (FrfColumns){0};
    if (!find_frequency(&search, found))
        return false;
    Parts cartesian = parts_of(&search, ROLE_RE, ROLE_IM),
          polar = parts_of(&search, ROLE_MAGNITUDE, ROLE_PHASE);
    bool asked = given_column(table, ROLE_RE) || given_column(table, ROLE_IM);
    found->polar =
        !asked && (given_column(table, ROLE_MAGNITUDE) || given_column(table, ROLE_PHASE) ||
                   !cartesian.list[0].count || !cartesian.list[1].count);
    const Parts *parts = found->polar ? &polar : &cartesian;
    if (!parts->list[0].count || !parts->list[1].count)
        return ask_for_roles(&search);
    if (!find_pair(&search, parts, found))
        return false;
    if (!found->polar && !asked && polar.list[0].count && polar.list[1].count &&
        !same_channel(&search, found->first, polar.list[0].items[0]))
        findings_add(findings, SEVERITY_WARNING, "column-chosen",
                     "%s: \"%s\" and \"%s\" were taken as the response, not \"%s\"; choose with "
                     "--column re=NAME or --column magnitude=NAME.",
                     table->name, found->first->name, found->second->name,
                     polar.list[0].items[0]->name);
    found->std = find_std(&search, found);
    return !found->polar || find_polar_units(&search, found);
}

void frf_columns_list(const FrfColumns *found, const char *file, ColumnUses *uses) {
    const char *hertz = found->to_hz == 1 ? "Hz" : found->to_hz > 1 ? "kHz" : "rad/s";
    const char *angle = !found->polar ? NULL : found->to_rad == 1 ? "rad" : "deg";
    column_uses_drop(uses, file, NULL);
    column_uses_add(uses, (ColumnUse){file, NULL, "frequency", found->frequency->name, hertz});
    column_uses_add(uses, (ColumnUse){file, NULL, found->polar ? "magnitude" : "re",
                                      found->first->name, found->decibels ? "dB" : NULL});
    column_uses_add(
        uses, (ColumnUse){file, NULL, found->polar ? "phase" : "im", found->second->name, angle});
    if (found->std)
        column_uses_add(uses, (ColumnUse){file, NULL, "std", found->std->name, NULL});
}
