#include "engine/laws/convention.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

static const struct {
    const char *name, *meaning;
} CONVENTIONS[CONVENTION_COUNT] = {
    {"trapezoid-integral", "the integral sums the mean of this error and the last"},
    {"late-integral", "the integral sums the error of the cycle before"},
    {"ki-after-sum", "KI multiplies the sum of the errors, not each error"},
    {"exponential-derivative", "the derivative filter is an exponential average"},
    {"euler-derivative", "the derivative filter is a backward-Euler low-pass"},
    {"feedforward-after-notches", "the feedforward does not pass through the notches"},
    {"numerator-bandwidth", "a notch's bandwidth is that of its numerator"},
    {"late-output", "the output is gathered one cycle late"},
    {"output-without-excitation", "the gathered output leaves out the excitation"},
};

const char *convention_name(int bit) {
    return CONVENTIONS[bit].name;
}

const char *convention_meaning(int bit) {
    return CONVENTIONS[bit].meaning;
}

enum {
    INTEGRALS = CONVENTION_TRAPEZOID_INTEGRAL | CONVENTION_LATE_INTEGRAL,
    DERIVATIVES = CONVENTION_EXPONENTIAL_DERIVATIVE | CONVENTION_EULER_DERIVATIVE
};

bool conventions_compatible(unsigned conventions) {
    return (conventions & INTEGRALS) != INTEGRALS && (conventions & DERIVATIVES) != DERIVATIVES;
}

unsigned conventions_switched(unsigned conventions, unsigned convention) {
    unsigned family = convention & INTEGRALS     ? INTEGRALS
                      : convention & DERIVATIVES ? DERIVATIVES
                                                 : convention;
    return (conventions & ~family) | (~conventions & convention);
}

static bool is_word(const char *text, size_t length, const char *word) {
    return strlen(word) == length && strncasecmp(text, word, length) == 0;
}

static bool add_word(const char *word, size_t length, unsigned *conventions, Error *error) {
    if (length == 0 || is_word(word, length, "default"))
        return true;
    for (int bit = 0; bit < CONVENTION_COUNT; bit++) {
        if (is_word(word, length, CONVENTIONS[bit].name)) {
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
            text_printf(&text, "%s%s", text.size ? "," : "", CONVENTIONS[bit].name);
    return conventions ? text_string(&text) : "default";
}
