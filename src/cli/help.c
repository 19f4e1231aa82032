#include "cli/help.h"

#include "cli/options.h"
#include "report/wrap.h"

#include <string.h>

enum { COLUMNS = 100, COMMAND_WIDTH = 12, OPTION_WIDTH = 26 };

// A term and its explanation, which starts on the next line where the term is too long.
static void put_entry(Text *out, const char *term, int width, const char *explanation) {
    if ((int)strlen(term) + 2 > width) {
        text_printf(out, "  %s\n", term);
        term = "";
    }
    wrap_text(out, text_format(out->arena, "  %-*s", width, term), 2 + (size_t)width, explanation,
              COLUMNS);
}

static void put_options(Text *out, const char *heading, const Option *options) {
    if (options && options->name)
        text_printf(out, "\n%s:\n", heading);
    for (; options && options->name; options++)
        put_entry(out, help_option_form(out->arena, options), OPTION_WIDTH,
                  help_option_text(out->arena, options));
}

// A long example is continued as the shell would take it, before one of its options.
static void put_example(Text *out, const char *example) {
    for (size_t indent = 2;; indent = 6) {
        const char *cut = NULL;
        for (const char *at = example;
             indent + strlen(example) > COLUMNS && (at = strstr(at + 1, " --"));)
            if (!cut || indent + (size_t)(at - example) + 2 <= COLUMNS)
                cut = at;
        if (!cut) {
            text_printf(out, "%*s%s\n", (int)indent, "", example);
            return;
        }
        text_printf(out, "%*s%.*s \\\n", (int)indent, "", (int)(cut - example), example);
        example = cut + 1;
    }
}

static void put_overview(Text *out) {
    const Command **commands = help_commands(out->arena);
    text_printf(out, "stagelab: %s\n\nUsage: stagelab COMMAND INPUT... [OPTIONS]\n\nCommands:\n",
                HELP_TAGLINE);
    for (size_t i = 0; commands[i]; i++)
        put_entry(out, commands[i]->name, COMMAND_WIDTH, commands[i]->summary);
    text_printf(out, "\nExamples:\n");
    for (size_t i = 0; commands[i]; i++)
        if (commands[i]->examples && commands[i]->examples[0])
            put_example(out, commands[i]->examples[0]);
    put_options(out, "Options of every command", COMMON_OPTIONS);
    text_printf(out, "\nExit codes:\n");
    for (int code = 0; HELP_EXIT_CODES[code]; code++)
        put_entry(out, text_format(out->arena, "%d", code), 3, HELP_EXIT_CODES[code]);
    text_printf(out, "\n%s\n", help_examples_note());
    text_printf(out, "\"stagelab COMMAND --help\" describes a command; \"stagelab --version\" "
                     "gives the release.\n");
}

static void put_command(Text *out, const Command *command) {
    text_printf(out, "Usage: stagelab %s %s [OPTIONS]\n\n", command->name, command->inputs);
    wrap_text(out, "", 0, command->description ? command->description : command->summary, COLUMNS);
    put_options(out, "Options", command->options);
    put_options(out, "Options of every command", COMMON_OPTIONS);
    text_printf(out, "\nExamples:\n");
    for (const char *const *example = command->examples; example && *example; example++)
        put_example(out, *example);
    text_printf(out, "\n%s\n", help_examples_note());
}

static bool is_help_option(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

// The command that help is wanted for: "" for all, or NULL when none is wanted.
static const char *help_topic(size_t count, const char *const *words) {
    if (count == 0)
        return "";
    if (is_help_option(words[0]) || strcmp(words[0], "help") == 0)
        return count > 1 && words[1][0] != '-' ? words[1] : "";
    for (size_t i = 1; i < count && strcmp(words[i], "--") != 0; i++)
        if (is_help_option(words[i]))
            return words[0];
    return NULL;
}

// Leaves `out` empty when the words are a job to run.
static bool compose(Text *out, size_t count, const char *const *words, Error *error) {
    const char *topic = help_topic(count, words);
    if (topic && topic[0]) {
        const Command *command = command_find(topic, error);
        if (!command)
            return false;
        put_command(out, command);
    } else if (topic) {
        put_overview(out);
    } else if (strcmp(words[0], "--version") == 0) {
        text_printf(out, "stagelab " STAGELAB_VERSION "\n");
    } else if (strcmp(words[0], "--manual") == 0) {
        help_manual(out);
    } else if (strcmp(words[0], "--completion") == 0) {
        help_completion(out);
    } else if (words[0][0] == '-') {
        return FAIL(error, "the command comes before its options, as in \"stagelab tune FILE\"; "
                           "\"stagelab --help\" lists the commands");
    }
    return true;
}

bool help_answer(size_t count, const char *const *words, ExitCode *code) {
    Arena arena = {0};
    Text answer = {.arena = &arena};
    Error error = {0};
    bool done = compose(&answer, count, words, &error), answered = !done || answer.size > 0;
    FILE *out = count ? stdout : stderr; // no command at all is a wrong call
    if (done && answered && (fputs(text_string(&answer), out) < 0 || fflush(out) != 0))
        done = FAIL(&error, "cannot write to standard output");
    if (!done)
        fprintf(stderr, "stagelab: %s\n", error.message);
    *code = done && count ? EXIT_DONE : EXIT_BAD_INPUT;
    arena_free(&arena);
    return answered;
}
