// Completion for bash, from the command table. Where the script offers nothing, bash falls back on
// file names.
#include "cli/help.h"

#include "base/capture.h"

#include <string.h>

static const char OPENING[] =
    "# bash completion for stagelab, written by \"stagelab --completion\"\n"
    "_stagelab() {\n"
    "    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} offers=\n"
    "    COMPREPLY=()\n";

static const char CLOSING[] = "        esac\n"
                              "    fi\n"
                              "    mapfile -t COMPREPLY < <(compgen -W \"$offers\" -- \"$word\")\n"
                              "}\n"
                              "complete -o default -F _stagelab stagelab\n";

static void put_names(Text *out, const Option *options) {
    for (; options && options->name; options++)
        text_printf(out, "--%s ", options->name);
}

// The cases for the value of each option. `command` is a pattern.
static void put_values(Text *out, const char *command, const Option *options) {
    for (; options && options->name; options++) {
        if (options->type == OPTION_FLAG || options->type == OPTION_PATH)
            continue;
        text_printf(out, "        %s:--%s) ", command, options->name);
        if (options->choices) {
            text_printf(out, "offers='");
            for (const char *at = options->choices; *at; at++)
                text_append(out, *at == '|' ? " " : at, 1);
            text_printf(out, "' ;;\n");
        } else if (strcmp(options->name, "column") == 0) {
            text_printf(out, "compopt -o nospace 2>/dev/null; offers='");
            for (int role = 0; role < ROLE_COUNT; role++)
                text_printf(out, "%s= ", role_name((Role)role));
            text_printf(out, "' ;;\n");
        } else {
            text_printf(out, "compopt +o default 2>/dev/null ;;\n");
        }
    }
}

void help_completion(Text *out) {
    const Command **commands = help_commands(out->arena);
    text_printf(out,
                "%s    if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then\n"
                "        offers='",
                OPENING);
    for (size_t i = 0; commands[i]; i++)
        text_printf(out, "%s ", commands[i]->name);
    text_printf(out, "--help --version'\n    elif [[ $word == -* ]]; then\n        offers='");
    put_names(out, COMMON_OPTIONS);
    text_printf(out, "--help '\n        case ${COMP_WORDS[1]} in\n");
    for (size_t i = 0; commands[i]; i++) {
        text_printf(out, "        %s) offers+='", commands[i]->name);
        put_names(out, commands[i]->options);
        text_printf(out, "' ;;\n");
    }
    text_printf(out, "        esac\n    else\n        case ${COMP_WORDS[1]}:$previous in\n");
    for (size_t i = 0; commands[i]; i++)
        put_values(out, commands[i]->name, commands[i]->options);
    put_values(out, "*", COMMON_OPTIONS);
    text_printf(out, "%s", CLOSING);
}
