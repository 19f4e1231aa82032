#include "formats/arrays/variable_names.h"

#include "base/numeric.h"
#include "formats/table/column_name.h"

#include <string.h>
#include <strings.h>

// An error's message has room for this much.
enum { ARRAYS_SHOWN_SIZE = 700, SCALARS_SHOWN_SIZE = 800, TROUBLES_SHOWN_SIZE = 950 };

static const char CONTAINERS[] = " values value signals data ";
// Words run together. "period" and "T" are left out: they are often those of a multisine.
static const char RATES[] = " fs fsamp fsample fsampling samplerate samplingrate samplefrequency "
                            "samplingfrequency samplefreq samplingfreq ";
static const char PERIODS[] = " ts dt tsamp tsample tsampling sampletime samplingtime sampleperiod "
                              "samplingperiod sampleinterval samplinginterval timestep ";

// By the letters alone, in any case.
static bool is_listed(const char *list, const char *from, size_t size) {
    char key[LONGEST_TEXT + 3] = " ";
    size_t used = 1;
    for (size_t i = 0; i < min_size(size, LONGEST_TEXT); i++)
        if (from[i] != ' ' && from[i] != '_')
            key[used++] = from[i];
    key[used] = ' ';
    return strcasestr(list, key) != NULL;
}

// Where the part that ends at `end` starts.
static size_t part_start(const char *path, size_t end) {
    while (end > 0 && path[end - 1] != '.')
        end--;
    return end;
}

static size_t name_size(const char *part) {
    size_t size = strcspn(part, ".{(");
    return part[size] == '(' && !strchr("123456789", part[size + 1]) ? strcspn(part, ".") : size;
}

// The text under the first `size` bytes of the path that has one of these names.
static const char *text_below(const Variables *variables, const char *path, size_t size,
                              const char *names) {
    for (size_t i = 0; i < variables->count; i++) {
        const Variable *next = &variables->items[i];
        if (next->text && strncmp(next->path, path, size) == 0 && next->path[size] == '.' &&
            is_listed(names, next->path + size + 1, strlen(next->path + size + 1)))
            return next->text;
    }
    return NULL;
}

// Only a part such as "values" is described by the texts beside it.
static const char *text_about(const Variables *variables, const char *path, const char *names) {
    size_t last = part_start(path, strlen(path));
    const char *own = text_below(variables, path, strlen(path), names);
    return own || last == 0 || !is_listed(CONTAINERS, path + last, name_size(path + last))
               ? own
               : text_below(variables, path, last - 1, names);
}

const char *variable_label(const Variables *variables, const Variable *variable) {
    const char *path = variable->path;
    size_t start = part_start(path, strlen(path));
    const char *text = is_listed(CONTAINERS, path + start, name_size(path + start))
                           ? text_about(variables, path, " label name ")
                           : NULL;
    while (start > 0 && is_listed(CONTAINERS, path + start, name_size(path + start)))
        start = part_start(path, start - 1);
    return text ? text : text_slice(variables->arena, path + start, name_size(path + start));
}

const char *variable_unit(const Variables *variables, const Variable *variable, const char *label) {
    const char *text = text_about(variables, variable->path, " unit units ");
    const char *unit = text ? column_unit_parse(variables->arena, text) : NULL;
    return unit ? unit : column_name_parse(variables->arena, label).unit;
}

double variable_period_s(const Variables *variables, const Variable *variable) {
    if (!variable->re || variable->im || shape_count(&variable->shape) != 1 ||
        !(variable->re[0] > 0))
        return 0;
    const char *label = variable->path + part_start(variable->path, strlen(variable->path));
    // In "f_s" and "T_s" the s is no unit.
    bool whole =
        is_listed(RATES, label, name_size(label)) || is_listed(PERIODS, label, name_size(label));
    const char *words = whole ? label : column_name_parse(variables->arena, label).words;
    bool rate = is_listed(RATES, words, name_size(words));
    if (!rate && !is_listed(PERIODS, words, name_size(words)))
        return 0;
    const char *unit = variable_unit(variables, variable, whole ? "" : label);
    double period_s = !rate ? variable->re[0] * (unit ? column_unit_ratio(unit, "s") : 1)
                      : text_same(unit, "kHz")         ? 1e-3 / variable->re[0]
                      : !unit || text_same(unit, "Hz") ? 1 / variable->re[0]
                                                       : 0;
    // Six digits undo single precision, in which 0.001 is 0.0010000000475.
    bool single = !rate && variable->re[0] < 1e30 && variable->re[0] == (float)variable->re[0];
    double simple = period_s > 1e-12 && period_s < 1e12 ? round_to_digits(period_s, 6) : 0;
    return simple == 0 || (single && fabs(simple / period_s - 1) < 1e-7) ? simple : period_s;
}

size_t variable_kinship(const char *a, const char *b) {
    size_t parts = 0;
    for (; *a && *a == *b; a++, b++)
        parts += *a == '.';
    return parts + (!*a && *b == '.');
}

typedef enum { BY_PATH, BY_PATH_IN_ANY_CASE, BY_ENDING, BY_LABEL, WAY_COUNT } Way;

static bool is_meant(const Variables *variables, const Variable *variable, const char *wanted,
                     Way way) {
    const char *path = variable->path;
    size_t rest = strlen(path) - min_size(strlen(wanted), strlen(path));
    switch (way) {
    case BY_PATH:
        return strcmp(path, wanted) == 0;
    case BY_PATH_IN_ANY_CASE:
        return text_same(path, wanted);
    case BY_ENDING:
        return rest > 0 && path[rest - 1] == '.' && strcmp(path + rest, wanted) == 0;
    default:
        return variable->re && shape_count(&variable->shape) > 1 &&
               text_same(variable_label(variables, variable), wanted);
    }
}

size_t variables_find(const Variables *variables, const char *wanted, const Variable **found) {
    char *dotted = text_format(variables->arena, "%s", wanted + (wanted[0] == '/'));
    for (char *slash = dotted; (slash = strchr(slash, '/'));)
        *slash = '.';
    size_t count = 0;
    for (Way way = 0; way < WAY_COUNT && count == 0; way++)
        for (const Variable *next = variables->items; next != variables_end(variables); next++)
            if (is_meant(variables, next, wanted, way) ||
                (strcmp(dotted, wanted) != 0 && is_meant(variables, next, dotted, way))) {
                *found = next;
                count++;
            }
    return count;
}

static void put_array(Text *text, const Variables *variables, const Variable *variable) {
    const char *label = variable_label(variables, variable);
    text_printf(text, "%.100s (", variable->path);
    for (size_t i = 0; i < variable->shape.rank; i++)
        text_printf(text, "%s%zu", i ? "x" : "", variable->shape.size[i]);
    if (!strstr(variable->path, label))
        text_printf(text, ", \"%.40s\"", label);
    text_printf(text, "%s)", variable->im ? ", complex" : "");
}

const char *variables_in_words(const Variables *variables) {
    static const size_t room[] = {ARRAYS_SHOWN_SIZE, SCALARS_SHOWN_SIZE, TROUBLES_SHOWN_SIZE};
    Text text = {.arena = variables->arena};
    size_t left_out = 0;
    const char *matrix = NULL;
    for (size_t sort = 0; sort < COUNT_OF(room); sort++)
        for (size_t i = 0; i < variables->count; i++) {
            const Variable *next = &variables->items[i];
            size_t count = shape_count(&next->shape);
            if (next->text || sort != (next->trouble ? 2 : count == 1))
                continue;
            if (text.size > room[sort]) {
                left_out++;
                continue;
            }
            text_printf(&text, "%s", !text.size ? "" : next->trouble ? "; " : ", ");
            if (next->trouble)
                text_printf(&text, "%.100s is %s", next->path, next->trouble);
            else if (count == 1)
                text_printf(&text, "%.100s = %g", next->path, next->re[0]);
            else
                put_array(&text, variables, next);
            if (!matrix && next->shape.rank == 2 &&
                min_size(next->shape.size[0], next->shape.size[1]) > 1)
                matrix = text_format(text.arena, "%.60s%s", next->path,
                                     next->shape.size[0] < next->shape.size[1] ? "(2,:)" : "(:,2)");
        }
    if (left_out)
        text_printf(&text, ", and %zu more", left_out);
    if (matrix)
        text_printf(&text, "; '%s' is one signal of a matrix", matrix);
    return text.size ? text.bytes : "no arrays";
}
