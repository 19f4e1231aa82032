#include "formats/script/terminal_calls.h"

#include "base/text.h"

#include <string.h>

static const char BLANKS[] = " \t";
static const char LETTERS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_";

static bool is_comment(const char *at) {
    at += strspn(at, BLANKS);
    return strchr("\n;#", *at) || strncmp(at, "//", 2) == 0;
}

static const char *next_line(const char *at) {
    at += strcspn(at, "\n");
    return at + (*at != 0);
}

// Just after the bracket, or NULL.
static const char *after_name(const char *at) {
    if (*at < 'A' || *at > 'Z')
        return NULL;
    at += strspn(at, LETTERS);
    at += strspn(at, BLANKS);
    return *at == '(' ? at + 1 : NULL;
}

bool terminal_calls_recognise(const char *text) {
    while (*text && is_comment(text))
        text = next_line(text);
    return after_name(text + strspn(text, BLANKS)) != NULL;
}

static const char *bare(Arena *arena, const char *from, const char *to) {
    while (from < to && strchr(BLANKS, *from))
        from++;
    while (to > from && strchr(BLANKS, to[-1]))
        to--;
    bool quoted = to - from >= 2 && *from == '"' && to[-1] == '"';
    return text_slice(arena, from + quoted, (size_t)(to - from) - (quoted ? 2 : 0));
}

// Gives the closing bracket, or NULL. Quotes and braces keep their commas.
static const char *read_words(Arena *arena, const char *at, Words *words) {
    char closer = 0;
    for (const char *start = at; *at && *at != '\n'; at++) {
        if (closer) {
            closer = *at == closer ? (char)0 : closer;
        } else if (*at == '"' || *at == '{') {
            closer = *at == '{' ? '}' : '"';
        } else if (*at == ',' || *at == ')') {
            const char *word = bare(arena, start, at);
            if (*word || *at == ',' || words->count)
                LIST_PUSH(arena, words, word);
            if (*at == ')')
                return at;
            start = at + 1;
        }
    }
    return NULL;
}

bool terminal_calls_read(Arena *arena, const char *name, const char *text, TerminalCalls *calls,
                         Error *error) {
    *calls = (TerminalCalls){0};
    for (size_t line = 1; *text; text = next_line(text), line++) {
        if (is_comment(text))
            continue;
        const char *start = text + strspn(text, BLANKS), *at = after_name(start);
        if (!at)
            return FAIL(error, "%s:%zu: expected a call, such as GroupInitialize(Group1)", name,
                        line);
        TerminalCall call = {text_slice(arena, start, strspn(start, LETTERS)), .line = line};
        at = read_words(arena, at, &call.words);
        if (!at)
            return FAIL(error, "%s:%zu: the bracket of %s is not closed", name, line, call.name);
        if (!is_comment(at + 1))
            return FAIL(error, "%s:%zu: text follows the call; give one call a line", name, line);
        for (size_t i = 0; i < call.words.count; i++) {
            const char *word = call.words.items[i];
            call.has_placeholder |= *word && (word[0] == '&' || word[strlen(word) - 1] == '*');
        }
        LIST_PUSH(arena, calls, call);
    }
    return true;
}
