#include "formats/arrays/array_table.h"

#include "base/numeric.h"
#include "formats/arrays/array_file.h"
#include "formats/arrays/slice.h"
#include "formats/arrays/variable_names.h"
#include "formats/table/column_name.h"
#include "formats/table/table_roles.h"

#include <string.h>

enum {
    SIGNALS_OFFERED =
        64,          // of one array; a wider one is a picture or a spectrogram, until asked for
    FEWEST_ROWS = 8, // a shorter vector beside long ones is a parameter, whatever its name
};
#define SAME_PERIOD 1e-5 // relative: fs and Ts may each be rounded

typedef struct {
    const Variable *variable;
    const char *label;
    size_t length, kinship; // with the variables that --column names
} Offer;

typedef struct {
    Slice slice;
    const char *label, *unit;
} Signal;

typedef struct {
    Arena *arena;
    const char *file;
    Variables variables;
    LIST(Offer) offers;         // the arrays with more than one number
    LIST(const char *) anchors; // the paths that --column names
    LIST(double *) values;      // of each column
    LIST(Signal) given;
    size_t length;
    Layout *layout;
    Error *error;
} Choice;

static const char *part_name(Arena *arena, const Slice *slice, bool imaginary) {
    const char *name = slice_name(arena, slice);
    return slice->variable->im ? text_format(arena, "%s(%s)", imaginary ? "imag" : "real", name)
                               : name;
}

// Adds the slice as a column, or as two if it is complex. One that is there already gets the unit.
static void add_columns(Choice *choice, const Slice *slice, const char *label, const char *unit) {
    Arena *arena = choice->arena;
    for (int part = 0; part <= (slice->variable->im != NULL); part++) {
        const char *name = part_name(arena, slice, part);
        size_t at = 0;
        while (at < choice->values.count &&
               strcmp(choice->layout->fields.items[at].name, name) != 0)
            at++;
        if (at < choice->values.count) {
            choice->layout->fields.items[at].unit = unit;
            continue;
        }
        const char *said = slice->variable->im
                               ? text_format(arena, "%s %s", part ? "imag" : "real", label)
                               : label;
        LIST_PUSH(arena, &choice->layout->fields,
                  (HeaderField){.name = name, .unit = unit, .label = said});
        LIST_PUSH(arena, &choice->values, slice_values(arena, slice, part));
    }
}

static bool refuse(const Choice *choice, Role role, const char *wanted, const char *cause) {
    return FAIL(choice->error, "%s: --column %s=%s %s; the file has %s", choice->file,
                role_name(role), wanted, cause, choice->layout->variables);
}

// "real(H)", as the results name it, means H.
static const char *without_part(Arena *arena, const char *name) {
    size_t size = strlen(name);
    bool part =
        (strncmp(name, "real(", 5) == 0 || strncmp(name, "imag(", 5) == 0) && name[size - 1] == ')';
    return part ? text_slice(arena, name + 5, size - 6) : name;
}

static bool find_slice(const Choice *choice, Role role, const char *wanted, Slice *slice,
                       const char **unit) {
    const Variable *variable = NULL;
    const char *name = without_part(choice->arena, wanted), *indices = NULL;
    size_t count = variables_find(&choice->variables, name, &variable);
    if (count == 0) {
        *unit = column_unit_split(choice->arena, &name);
        count = variables_find(&choice->variables, name, &variable);
    }
    if (count == 0 && (indices = slice_split(choice->arena, &name)))
        count = variables_find(&choice->variables, name, &variable);
    if (count != 1)
        return refuse(choice, role, wanted,
                      count ? "names several variables, so give the whole path"
                            : "names no variable");
    if (!variable->re)
        return FAIL(choice->error, "%s: %s is %s", choice->file, variable->path,
                    variable->trouble ? variable->trouble : "text, not numbers");
    if (!indices && slice_count(variable) > 1) {
        Slice first = slice_at(variable, 0);
        return refuse(choice, role, wanted,
                      text_format(choice->arena, "holds %zu signals: choose one, as in '%s=%s'",
                                  slice_count(variable), role_name(role),
                                  slice_name(choice->arena, &first)));
    }
    *slice = slice_at(variable, 0);
    if (indices && !slice_parse(variable, indices, slice))
        return refuse(choice, role, wanted,
                      "does not fit the array: give a colon or a number for each dimension, from 1 "
                      "in () and from 0 in []");
    return slice_length(slice) > 1 || refuse(choice, role, wanted, "is one number, not a signal");
}

static bool take_given(Choice *choice, Role role, const char *wanted, TableOptions *options) {
    Slice slice;
    const char *given_unit = NULL;
    if (!find_slice(choice, role, wanted, &slice, &given_unit))
        return false;
    const Variable *variable = slice.variable;
    if (variable->im && role <= ROLE_FREQUENCY)
        return refuse(choice, role, wanted, "is complex, which only a response can be (re=NAME)");
    if (choice->anchors.count && slice_length(&slice) != choice->length)
        return FAIL(
            choice->error, "%s: %s has %zu values and %s has %zu; signals must be of one length",
            choice->file, choice->anchors.items[0], choice->length, wanted, slice_length(&slice));
    const char *label = variable_label(&choice->variables, variable),
               *unit = variable_unit(&choice->variables, variable, label);
    if (unit && given_unit && !text_same(unit, given_unit))
        return FAIL(choice->error, "%s: --column %s=%s contradicts the file, which has %s in %s",
                    choice->file, role_name(role), wanted, variable->path, unit);
    choice->length = slice_length(&slice);
    LIST_PUSH(choice->arena, &choice->anchors, variable->path);
    LIST_PUSH(choice->arena, &choice->given, (Signal){slice, label, unit ? unit : given_unit});
    options->column[variable->im ? ROLE_RE : role] = part_name(choice->arena, &slice, false);
    if (variable->im) {
        options->column[ROLE_IM] = part_name(choice->arena, &slice, true);
        options->column[ROLE_MAGNITUDE] = options->column[ROLE_PHASE] = NULL;
    }
    return true;
}

static size_t kinship_of(const Choice *choice, const char *path) {
    size_t most = 0;
    for (size_t i = 0; i < choice->anchors.count; i++)
        most = max_size(most, variable_kinship(choice->anchors.items[i], path));
    return most;
}

static void list_offers(Choice *choice) {
    const Variables *variables = &choice->variables;
    for (const Variable *next = variables->items; next != variables_end(variables); next++)
        if (next->re && shape_count(&next->shape) > 1 && slice_count(next) <= SIGNALS_OFFERED)
            LIST_PUSH(choice->arena, &choice->offers,
                      (Offer){next, variable_label(variables, next),
                              shape_count(&next->shape) / slice_count(next),
                              kinship_of(choice, next->path)});
}

// That of the arrays whose names mean something, else the greatest.
static bool choose_length(Choice *choice) {
    const Offer *meant = NULL, *longest = NULL;
    for (size_t i = 0; i < choice->offers.count; i++) {
        const Offer *offer = &choice->offers.items[i];
        longest = !longest || offer->length > longest->length ? offer : longest;
        if (offer->length < FEWEST_ROWS || roles_of_name(offer->label) == ROLE_COUNT)
            continue;
        if (meant && meant->length != offer->length)
            return FAIL(
                choice->error,
                "%s: holds signals of several lengths; choose with --column ROLE=PATH, as in "
                "--column '%s=%s'. The file has %s",
                choice->file, role_name(roles_of_name(offer->label)), offer->variable->path,
                choice->layout->variables);
        meant = offer;
    }
    if (!longest)
        return FAIL(choice->error,
                    "%s: has no signal that can be read without --column ROLE=PATH; it has %s",
                    choice->file, choice->layout->variables);
    choice->length = (meant ? meant : longest)->length;
    LIST_PUSH(choice->arena, &choice->anchors, (meant ? meant : longest)->variable->path);
    return true;
}

// Beside --column position=run2.pos, "time" is run2.time and not run1.time.
static bool has_nearer_namesake(const Choice *choice, const Offer *offer) {
    for (size_t i = 0; i < choice->offers.count; i++) {
        const Offer *other = &choice->offers.items[i];
        if (other->kinship > offer->kinship && strcmp(other->label, offer->label) == 0)
            return true;
    }
    return false;
}

static bool add_offers(Choice *choice) {
    for (size_t i = 0; i < choice->offers.count; i++) {
        const Offer *offer = &choice->offers.items[i];
        if (offer->length != choice->length || has_nearer_namesake(choice, offer))
            continue;
        const char *unit = variable_unit(&choice->variables, offer->variable, offer->label);
        size_t count = slice_count(offer->variable);
        for (size_t k = 0; k < count; k++) {
            Slice slice = slice_at(offer->variable, k);
            add_columns(choice, &slice,
                        count > 1 ? text_format(choice->arena, "%s %zu", offer->label, k + 1)
                                  : offer->label,
                        unit);
        }
        if (choice->values.count > COLUMN_LIMIT)
            return FAIL(choice->error, "%s: more than the limit of %d columns", choice->file,
                        COLUMN_LIMIT);
    }
    return true;
}

// The scalar nearest to the signals. Where two as near disagree, neither is taken.
static void find_period(const Choice *choice, Findings *findings) {
    const Variables *variables = &choice->variables;
    const Variable *best = NULL, *rival = NULL;
    double best_s = 0;
    for (const Variable *next = variables->items; next != variables_end(variables); next++) {
        double period_s = variable_period_s(variables, next);
        if (period_s == 0)
            continue;
        if (!best || kinship_of(choice, next->path) > kinship_of(choice, best->path)) {
            best = next;
            best_s = period_s;
            rival = NULL;
        } else if (kinship_of(choice, next->path) == kinship_of(choice, best->path) &&
                   fabs(period_s / best_s - 1) > SAME_PERIOD) {
            rival = next;
        }
    }
    if (rival) {
        findings_add(findings, SEVERITY_NOTE, "period-differs",
                     "%s: %s and %s give different times between rows, so neither was used.",
                     choice->file, best->path, rival->path);
    } else if (best) {
        choice->layout->native_period_s = best_s;
        choice->layout->period_origin = text_format(choice->arena, "the variable %s", best->path);
    }
}

static void fill_rows(const Choice *choice, Rows *rows) {
    *rows = (Rows){.count = choice->length,
                   .values = choice->values.items,
                   .has_missing = true,
                   .lines = choice->length,
                   .skipped = NEW(choice->arena, bool, choice->length)};
    choice->layout->width = choice->values.count;
}

static bool is_column_number(const Choice *choice, const char *wanted) {
    const Variable *named = NULL;
    return wanted[strspn(wanted, "0123456789")] == '\0' &&
           variables_find(&choice->variables, wanted, &named) == 0;
}

bool array_table(Arena *arena, const Source *source, TableOptions *options, Layout *layout,
                 Rows *rows, Findings *findings, Error *error) {
    Choice choice = {arena, source->name, {.arena = arena}, .layout = layout, .error = error};
    if (!array_file_read(source, &choice.variables, error))
        return false;
    *layout = (Layout){.source = source,
                       .first_line = 1,
                       .native_period_s = NAN,
                       .variables = variables_in_words(&choice.variables)};
    const TableOptions given = *options;
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (given.column[role] && !is_column_number(&choice, given.column[role]) &&
            !take_given(&choice, role, given.column[role], options))
            return false;
    list_offers(&choice);
    if ((!choice.anchors.count && !choose_length(&choice)) || !add_offers(&choice))
        return false;
    // Last, so that the numbers of the columns stay those of the file.
    for (size_t i = 0; i < choice.given.count; i++) {
        const Signal *signal = &choice.given.items[i];
        add_columns(&choice, &signal->slice, signal->label, signal->unit);
    }
    find_period(&choice, findings);
    fill_rows(&choice, rows);
    return true;
}
