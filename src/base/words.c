#include "base/words.h"

#include "base/text.h"

#include <fnmatch.h>
#include <string.h>

enum { LONGEST_PATTERN = 63 };

Words words_of(Arena *arena, const char *text, const char *separators) {
    Words words = {0};
    for (char *at = text_slice(arena, text, strlen(text)); *(at += strspn(at, separators));) {
        LIST_PUSH(arena, &words, at);
        at += strcspn(at, separators);
        if (*at)
            *at++ = '\0';
    }
    return words;
}

const char *words_joined(Arena *arena, Words words, const char *last) {
    Text text = {.arena = arena};
    for (size_t i = 0; i < words.count; i++) {
        if (i > 0)
            text_printf(&text, i + 1 < words.count ? ", " : " %s ", last);
        text_printf(&text, "%s", words.items[i]);
    }
    return text_string(&text);
}

const char *words_nearest(Words words, const char *word) {
    const char *nearest = NULL;
    size_t length = strlen(word), best = length < 4 ? 2 : 3;
    for (size_t i = 0; i < words.count; i++) {
        size_t other = strlen(words.items[i]);
        if (other >= length + best || length >= other + best)
            continue;
        size_t distance = text_distance(words.items[i], word);
        if (distance < best) {
            best = distance;
            nearest = words.items[i];
        }
    }
    return nearest;
}

bool word_matches(const char *patterns, const char *word) {
    for (const char *at = patterns; word && *at;) {
        char pattern[LONGEST_PATTERN + 1] = {0};
        size_t length = strcspn(at, "|");
        memcpy(pattern, at, length < LONGEST_PATTERN ? length : LONGEST_PATTERN);
        if (fnmatch(pattern, word, FNM_CASEFOLD) == 0)
            return true;
        at += length + (at[length] == '|');
    }
    return false;
}
