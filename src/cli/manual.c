// The manual page, stagelab(1), from the command table.
#include "cli/help.h"

#include <string.h>

static const char DESCRIPTION[] =
    "stagelab reads the files of a motion controller (gatherings, configurations, trajectories "
    "and calibration runs) and answers with a summary, a report and files to load. It never "
    "connects to a controller, never overwrites an input, and gives the same bytes for the same "
    "input. An input named - is read from standard input.";

static const char *const FILES[][2] = {
    {"result.json", "Every number of the result, the settings in force, the findings, and the "
                    "SHA-256 of each input."},
    {"report.html", "The report, with figures, as one file that needs no network."},
    {"report.xlsx", "The same tables as numbers, with native charts."},
};

// Writes text so that roff takes none of it for a request or an escape.
static void put_line(Text *out, const char *request, const char *text) {
    text_printf(out, "%s\\&", request);
    for (; *text; text++) {
        const char *escape = *text == '\\'   ? "\\e"
                             : *text == '-'  ? "\\-"
                             : *text == '\'' ? "\\(aq"
                             : *text == '"'  ? "\\(dq"
                             : *text == '\n' ? " "
                                             : NULL;
        text_append(out, escape ? escape : text, escape ? strlen(escape) : 1);
    }
    text_append(out, "\n", 1);
}

static void put_entry(Text *out, const char *term, const char *explanation) {
    put_line(out, ".TP\n.B ", term);
    put_line(out, "", explanation);
}

static void put_options(Text *out, const Option *options) {
    for (; options && options->name; options++)
        put_entry(out, help_option_form(out->arena, options),
                  help_option_text(out->arena, options));
}

static void put_command(Text *out, const Command *command) {
    put_line(out, ".SS ", text_format(out->arena, "%s %s", command->name, command->inputs));
    put_line(out, "", command->description ? command->description : command->summary);
    put_options(out, command->options);
    text_printf(out, ".PP\nExamples:\n");
    for (const char *const *example = command->examples; example && *example; example++)
        put_line(out, ".IP\n.B ", *example);
}

void help_manual(Text *out) {
    // The first line tells man(1) the encoding. Options must not be hyphenated.
    text_printf(out,
                ".\\\" -*- coding: UTF-8 -*-\n"
                ".TH STAGELAB 1 \"\" \"stagelab " STAGELAB_VERSION "\" \"User Commands\"\n"
                ".nh\n.ad l\n.SH NAME\nstagelab \\- %s\n"
                ".SH SYNOPSIS\n.B stagelab\n.IR \"COMMAND INPUT\" \"... [\" OPTIONS ]\n",
                HELP_TAGLINE);
    put_line(out, ".SH DESCRIPTION\n", DESCRIPTION);
    text_printf(out, ".SH COMMANDS\n");
    put_line(out, "", help_examples_note());
    for (const Command **command = help_commands(out->arena); *command; command++)
        put_command(out, *command);
    text_printf(out, ".SH OPTIONS\nEvery command takes these.\n");
    put_options(out, COMMON_OPTIONS);
    put_entry(out, "-h, --help", "Describe the program, or the command that it follows");
    text_printf(out, ".PP\nThese stand in place of a command.\n");
    put_entry(out, "--version", "Print the release");
    put_entry(out, "--manual", "Print the source of this page");
    put_entry(out, "--completion", "Print the completion script for bash");
    text_printf(out, ".SH EXIT STATUS\n");
    for (int code = 0; HELP_EXIT_CODES[code]; code++)
        put_entry(out, text_format(out->arena, "%d", code), HELP_EXIT_CODES[code]);
    text_printf(out, ".SH FILES\nThe results folder holds the command's own files and:\n");
    for (size_t i = 0; i < COUNT_OF(FILES); i++)
        put_entry(out, FILES[i][0], FILES[i][1]);
    text_printf(out, ".SH SEE ALSO\nThe pages in share/doc/stagelab under the prefix of the "
                     "installation, which is /usr for the package.\n");
}
