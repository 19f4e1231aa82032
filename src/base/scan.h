// The smallest steps of reading a line: blanks, digits and words, in ASCII under any locale.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define BLANKS " \t"

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

// A letter, a digit or an underscore.
static inline bool is_word_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || is_digit(c) || c == '_';
}

// A tab is no blank where it is the `separator`. Like strchr, it serves constant text and other.
static inline char *skip_blanks(const char *at, char separator) {
    while (*at == ' ' || (*at == '\t' && separator != '\t'))
        at++;
    return (char *)at;
}

// Copies the word at `*at`, cut to `longest` letters, and moves past all of it. False for none.
static inline bool scan_word(const char **at, char *word, size_t longest) {
    size_t size = 0;
    for (; is_word_letter(**at); ++*at)
        if (size < longest)
            word[size++] = **at;
    word[size] = '\0';
    return size > 0;
}
