#include "engine/laws/convention.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

static const struct {
    const char *name, *meaning;
} CONVENTIONS[FIRST_NOTCH_BIT] = {
    {"trapezoid-integral", "the integral sums the mean of this error and the last"},
    {"late-integral", "the integral sums the error of the cycle before"},
    {"ki-after-sum", "KI multiplies the sum of the errors, not each error"},
    {"exponential-derivative", "the derivative filter is an exponential average"},
    {"euler-derivative", "the derivative filter is a backward-Euler low-pass"},
    {"feedforward-after-notches", "the feedforward does not pass through the notches"},
    {"late-output", "the output is gathered one cycle late"},
    {"output-without-excitation", "the gathered output leaves out the excitation"},
};

const char *convention_name(int bit) {
    return bit < FIRST_NOTCH_BIT ? CONVENTIONS[bit].name
                                 : NOTCH_FORMS[bit - FIRST_NOTCH_BIT + 1].convention;
}

const char *convention_meaning(int bit) {
    return bit < FIRST_NOTCH_BIT ? CONVENTIONS[bit].meaning
                                 : NOTCH_FORMS[bit - FIRST_NOTCH_BIT + 1].meaning;
}

// The forms of one equation.
static const unsigned FAMILIES[] = {CONVENTION_TRAPEZOID_INTEGRAL | CONVENTION_LATE_INTEGRAL,
                                    CONVENTION_EXPONENTIAL_DERIVATIVE | CONVENTION_EULER_DERIVATIVE,
                                    CONVENTIONS_OF_NOTCHES};

bool conventions_compatible(unsigned conventions) {
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        if (__builtin_popcount(conventions & FAMILIES[i]) > 1)
            return false;
    return true;
}

unsigned conventions_switched(unsigned conventions, unsigned convention) {
    unsigned family = convention;
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        family = convention & FAMILIES[i] ? FAMILIES[i] : family;
    return (conventions & ~family) | (~conventions & convention);
}

size_t conventions_notch_form(unsigned conventions) {
    return (size_t)__builtin_ffs((int)(conventions >> FIRST_NOTCH_BIT));
}

unsigned conventions_with_notch_form(unsigned conventions, size_t form) {
    return (conventions & ~(unsigned)CONVENTIONS_OF_NOTCHES) | (1U << form >> 1 << FIRST_NOTCH_BIT);
}

static bool is_word(const char *text, size_t length, const char *word) {
    return strlen(word) == length && strncasecmp(text, word, length) == 0;
}

static bool add_word(const char *word, size_t length, unsigned *conventions, Error *error) {
    if (length == 0 || is_word(word, length, "default"))
        return true;
    for (int bit = 0; bit < CONVENTION_COUNT; bit++) {
        if (is_word(word, length, convention_name(bit))) {
            *conventions |= 1U << bit;
            return true;
        }
    }
    Arena arena = {0};
    (void)FAIL(error, "unknown convention \"%.*s\"; the choices are %s", (int)length, word,
               conventions_text(&arena, CONVENTIONS_ALL));
    arena_free(&arena);
    return false;
}

bool conventions_parse(const char *text, unsigned *conventions, Error *error) {
    *conventions = 0;
    for (const char *word = text; *word; word += strspn(word, ", ")) {
        size_t length = strcspn(word, ", ");
        if (!add_word(word, length, conventions, error))
            return false;
        word += length;
    }
    if (!conventions_compatible(*conventions))
        return FAIL(error, "the conventions \"%s\" give two forms of one equation: keep one", text);
    return true;
}

const char *conventions_text(Arena *arena, unsigned conventions) {
    Text text = {.arena = arena};
    for (int bit = 0; bit < CONVENTION_COUNT; bit++)
        if (conventions & 1U << bit)
            text_printf(&text, "%s%s", text.size ? "," : "", convention_name(bit));
    return conventions ? text_string(&text) : "default";
}
