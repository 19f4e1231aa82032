#include "formats/table/column_name.h"

#include "base/numeric.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { LONGEST_NAME = 200 };

static char *folded(Arena *arena, const char *from, size_t size) {
    return unit_fold(text_slice(arena, from, size));
}

// "mm/s", "mm per s" or "mm s 2", in lower case; NULL for anything else.
static const char *rate_unit(Arena *arena, const char *text) {
    static const char *const seconds[] = {"s", "sec"};
    static const char *const squares[] = {"2", " 2", "^2", "²"};
    size_t size = strcspn(text, " /");
    const Unit *base = unit_spelled(text_slice(arena, text, size));
    if (!base || base->kind == UNIT_TIME || base->kind >= UNIT_DRIVE)
        return NULL;
    const char *rest = text + size + strspn(text + size, " /");
    rest += strncmp(rest, "per ", 4) == 0 ? 4 : 0;
    for (size_t i = 0; i < COUNT_OF(seconds); i++) {
        if (strncmp(rest, seconds[i], strlen(seconds[i])) != 0)
            continue;
        const char *power = rest + strlen(seconds[i]);
        if (!*power)
            return text_format(arena, "%s/s", base->name);
        for (size_t k = 0; k < COUNT_OF(squares); k++)
            if (strcmp(power, squares[k]) == 0)
                return text_format(arena, "%s/s2", base->name);
    }
    return NULL;
}

static const char *known_unit(Arena *arena, const char *lower_case) {
    const Unit *unit = unit_spelled(lower_case);
    return unit ? unit->name : rate_unit(arena, lower_case);
}

static char *without_brackets(Arena *arena, const char *text) {
    text += strspn(text, "[( ");
    size_t size = strnlen(text, LONGEST_NAME);
    while (size > 0 && (strchr(")] ", text[size - 1]) || (text[size] & 0xC0) == 0x80))
        size--;
    return text_slice(arena, text, size);
}

const char *column_unit_parse(Arena *arena, const char *text) {
    const char *bare = without_brackets(arena, text);
    if (bare[strspn(bare, "-1")] == '\0')
        return NULL;
    const char *known =
        unit_named(bare) ? bare : known_unit(arena, folded(arena, bare, strlen(bare)));
    return known ? known : bare;
}

bool column_unit_is_known(const char *text) {
    Arena scratch = {0};
    const char *bare = without_brackets(&scratch, text);
    bool known = unit_named(bare) || known_unit(&scratch, folded(&scratch, bare, strlen(bare)));
    arena_free(&scratch);
    return known;
}

static bool is_word_character(char c) {
    return isalnum((unsigned char)c) || c == '%' || (unsigned char)c >= 0x80;
}

// At "camelCase" and "run1", but not inside "mV" or "kHz".
static bool starts_new_word(const char *start, const char *at) {
    unsigned char before = (unsigned char)at[-1], here = (unsigned char)*at;
    if (islower(before) && isupper(here))
        return at - start >= 2 && isalpha((unsigned char)at[-2]);
    return (isdigit(before) != 0) != (isdigit(here) != 0);
}

static char *words_of(Arena *arena, const char *name, size_t size) {
    Text words = {.arena = arena};
    for (const char *at = name; at < name + size; at++) {
        if (!is_word_character(*at))
            continue;
        if (words.size > 0 && (!is_word_character(at[-1]) || starts_new_word(name, at)))
            text_append(&words, " ", 1);
        text_append(&words, at, 1);
    }
    return folded(arena, text_string(&words), words.size);
}

// Cuts the longest ending that is a unit, and an "in" before it, off the words.
static const char *take_unit(Arena *arena, char *words) {
    for (char *space = words; (space = strchr(space, ' ')); space++) {
        const char *unit = known_unit(arena, space + 1);
        if (!unit)
            continue;
        bool has_in = space - words > 3 && strncmp(space - 3, " in", 3) == 0;
        *(has_in ? space - 3 : space) = '\0';
        return unit;
    }
    return NULL;
}

ColumnName column_name_parse(Arena *arena, const char *name) {
    size_t size = strnlen(name, LONGEST_NAME), open = strcspn(name, "[(");
    if (open > 0 && open < size && strchr(")]", name[size - 1]))
        return (ColumnName){words_of(arena, name, open), column_unit_parse(arena, name + open)};
    char *words = words_of(arena, name, size);
    const char *unit = take_unit(arena, words);
    // After a word for torque, "Nm" is not a length.
    if (text_same(unit, "nm") && (strstr(words, "torque") || strcmp(words, "u") == 0))
        unit = "Nm";
    return (ColumnName){words, unit};
}

UnitKind column_unit_kind(const char *unit) {
    const Unit *found = unit_named(unit);
    return found ? found->kind : unit && strchr(unit, '/') ? UNIT_OTHER : UNIT_UNKNOWN;
}

double column_unit_size(const char *unit) {
    const Unit *found = unit_named(unit);
    return found ? found->size : NAN;
}

const char *column_unit_split(Arena *arena, const char **name) {
    const char *open = strrchr(*name, '[');
    if (!open || open == *name || open[strlen(open) - 1] != ']' || !column_unit_is_known(open))
        return NULL;
    *name = text_slice(arena, *name, (size_t)(open - *name) - (open[-1] == ' '));
    return column_unit_parse(arena, open);
}

static bool is_thousandth_of(const char *small, const char *large) {
    return column_unit_kind(small) == UNIT_DRIVE && column_unit_kind(large) == UNIT_DRIVE &&
           small[0] == 'm' && strcmp(small + 1, large) == 0;
}

double column_unit_ratio(const char *large, const char *small) {
    if (is_thousandth_of(small, large) || is_thousandth_of(large, small))
        return small[0] == 'm' ? 1000 : 0.001;
    double ratio = column_unit_size(large) / column_unit_size(small);
    bool converts = !isnan(ratio) && column_unit_kind(large) == column_unit_kind(small);
    return converts ? round_to_digits(ratio, 15) : NAN;
}
