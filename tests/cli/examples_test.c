// Every command that the help or the manual shows is run, as a user would, in a copy of configs/
// and datasets/. Each command's examples, and each page, start from a fresh copy.
#include "cli/command.h"
#include "support/support.h"

#include <criterion/parameterized.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CASES = 128 };

// Criterion copies a case to the test's process, so it holds no pointer.
typedef struct {
    char name[96];
} Case;

static void copy_examples(void) {
    CHECK_EXIT(run_shell("cp -r '%s' '%s' .", project_path("configs"), project_path("datasets")),
               0);
}

static void check_line(const char *origin, const char *line, int least_code, int most_code) {
    Run run = run_shell("%s", line);
    if (run.exit_code < least_code || run.exit_code > most_code)
        check_failed(text_format(test_arena(), "%s: \"%s\" exits %d: %.600s", origin, line,
                                 run.exit_code, run.err),
                     __FILE__, __LINE__);
}

ParameterizedTestParameters(examples, of_each_command_run) {
    static size_t indices[MOST_CASES];
    size_t count = 0;
    for (; COMMANDS[count] && count < MOST_CASES; count++)
        indices[count] = count;
    return cr_make_param_array(size_t, indices, count);
}

// A negative verdict is an answer too.
ParameterizedTest(const size_t *index, examples, of_each_command_run) {
    const Command *command = COMMANDS[*index];
    CHECK(command->examples && command->examples[0]);
    copy_examples();
    for (const char *const *example = command->examples; *example; example++)
        check_line(command->name, *example, 0, 1);
}

typedef LIST(const char *) Lines;

// The `stagelab` lines of the ```sh blocks, each with its continuation lines.
static Lines commands_in(const char *page) {
    Lines lines = {0};
    bool in_block = false;
    for (const char *at = page; *at; at += *at == '\n') {
        at += strspn(at, " ");
        size_t size = strcspn(at, "\n");
        while (in_block && size && at[size - 1] == '\\' && at[size])
            size += 1 + strcspn(at + size + 1, "\n");
        const char *line = text_slice(test_arena(), at, size);
        if (strncmp(line, "```", 3) == 0)
            in_block = strcmp(line, "```sh") == 0;
        else if (in_block && strncmp(line, "stagelab ", strlen("stagelab ")) == 0)
            LIST_PUSH(test_arena(), &lines, line);
        at += size;
    }
    return lines;
}

// 0, unless the line ends in "# exits N".
static int expected_code(const char *line) {
    const char *note = strstr(line, "# exits ");
    return note ? (int)strtol(note + strlen("# exits "), NULL, 10) : 0;
}

Test(examples, are_found_in_shell_blocks_only) {
    Lines lines = commands_in("stagelab prose\n```text\nstagelab shown\n```\n"
                              "  ```sh\n  cd there\n  stagelab a \\\n    --b  # exits 1\n  ```\n"
                              "```sh\nstagelab c\n```");
    CHECK(lines.count == 2);
    CHECK_CONTAINS(lines.items[0], "--b");
    CHECK(expected_code(lines.items[0]) == 1 && expected_code(lines.items[1]) == 0);
}

ParameterizedTestParameters(examples, in_each_page_run) {
    static Case cases[MOST_CASES];
    glob_t pages = {0};
    glob(project_path("*.md"), 0, NULL, &pages);
    glob(project_path("docs/*.md"), GLOB_APPEND, NULL, &pages);
    size_t count = 0;
    for (; count < pages.gl_pathc && count < MOST_CASES; count++)
        snprintf(cases[count].name, sizeof cases[count].name, "%s",
                 pages.gl_pathv[count] + strlen(project_path("")));
    globfree(&pages);
    return cr_make_param_array(Case, cases, count);
}

ParameterizedTest(const Case *page, examples, in_each_page_run) {
    Lines lines = commands_in(file_contents(project_path(page->name), NULL));
    copy_examples();
    for (size_t i = 0; i < lines.count; i++) {
        int code = expected_code(lines.items[i]);
        check_line(page->name, lines.items[i], code, code);
    }
}
