// Short lists of words: splitting, joining, matching and guessing at misspellings.
#pragma once

#include "base/arena.h"

#include <stdbool.h>

typedef LIST(const char *) Words;

// The parts of `text` between any of the separators; none is empty.
Words words_of(Arena *arena, const char *text, const char *separators);
// "A", "A or B", "A, B or C", with `last` for the "or".
const char *words_joined(Arena *arena, Words words, const char *last);
// The word that `word` is most likely a misspelling of, or NULL.
const char *words_nearest(Words words, const char *word);
// Against "XPS-DRV03*|XPS-DRV02", whatever the letter case. NULL matches nothing.
bool word_matches(const char *patterns, const char *word);
