#include "cli/run.h"

#include "base/c_locale.h"
#include "cli/options.h"
#include "report/render.h"

#include <omp.h>
#include <string.h>

// The last part of a path, without its extension.
static const char *stem_of(Arena *arena, const char *path) {
    size_t end = strlen(path);
    while (end > 0 && path[end - 1] == '/')
        end--;
    size_t start = end;
    while (start > 0 && path[start - 1] != '/')
        start--;
    char *stem = text_slice(arena, path + start, end - start), *dot = strrchr(stem, '.');
    if (dot)
        *dot = '\0';
    return stem;
}

static const char *results_folder(Call *call) {
    if (call_given(call, "output"))
        return call_argument(call, "output").text;
    const char *input =
        call->job->inputs.count ? call->job->inputs.items[0] : call_argument(call, "plant").text;
    const char *stem = !input                    ? ""
                       : strcmp(input, "-") == 0 ? "stdin"
                                                 : stem_of(call->job->arena, input);
    bool named = stem[strspn(stem, ".")] != '\0';
    return text_format(call->job->arena, "stagelab-out/%s%s%s", call->command->name,
                       named ? "-" : "", named ? stem : "");
}

typedef LIST(ResultFile) ResultFiles;

typedef struct {
    FILE *out, *messages;
    bool in_batch; // its messages are not shown, and no earlier result may pass for its own
} Caller;

static void add_rendered(Call *call, ResultFiles *files, const char *name, const Text *text) {
    LIST_PUSH(call->job->arena, files, (ResultFile){name, text_string(text), text->size});
}

// The page and the workbook are made at once, so each has an arena of its own.
static bool render_reports(Call *call, ResultFiles *files) {
    Text texts[2];
    Error errors[2] = {0};
    bool done[2];
    for (size_t i = 0; i < 2; i++)
        texts[i] = (Text){.arena = arena_child(call->job->arena)};
#pragma omp parallel for
    for (int i = 0; i < 2; i++)
        done[i] = (i == 0 ? render_html : render_xlsx)(&texts[i], call->document, &errors[i]);
    for (size_t i = 0; i < 2; i++) {
        if (!done[i]) {
            call->job->error = errors[i];
            return false;
        }
        add_rendered(call, files, i == 0 ? "report.html" : "report.xlsx", &texts[i]);
    }
    return true;
}

// Where earlier results went is said here alone: no result depends on what its folder held.
static bool replace_results(Call *call, const Caller *caller, ResultFiles files, Error *error) {
    Results results = {call->folder, files.items, files.count, &call->job->sources};
    const char *kept = NULL;
    bool written = results_write(call->job->arena, &results, &kept, error);
    if (kept)
        fprintf(caller->in_batch ? stderr : caller->messages,
                "stagelab: the earlier results are kept in %s\n", kept);
    return written;
}

static bool write_results(Call *call, const Caller *caller, Text *json) {
    ResultFiles *files = NEW(call->job->arena, ResultFiles, 1);
    for (size_t i = 0; i < call->job->files.count; i++)
        LIST_PUSH(call->job->arena, files, call->job->files.items[i]);
    if (!call_given(call, "no-report") && !render_reports(call, files))
        return false;
    render_json(json, call->document);
    add_rendered(call, files, "result.json", json);
    return replace_results(call, caller, *files, &call->job->error);
}

static void print_summary(Call *call, FILE *out) {
    Text summary = {.arena = call->job->arena};
    render_terminal(&summary, call->document);
    size_t length = strlen(call->folder);
    fprintf(out, "%s\n%s: %s%s%s\n", text_string(&summary),
            call_given(call, "no-report") ? "Result" : "Report", call->folder,
            call->folder[length - 1] == '/' ? "" : "/",
            call_given(call, "no-report") ? "result.json" : "report.html");
}

static ExitCode run_call(Call *call, const Caller *caller) {
    FILE *out = caller->out;
    if (call_given(call, "jobs"))
        omp_set_num_threads((int)call_argument(call, "jobs").value.number);
    call->folder = results_folder(call);
    bool answered = call->command->run(call);
    if (!answered && call->job->error.kind != ERROR_NO_ANSWER) {
        Error ignored;
        if (caller->in_batch)
            (void)replace_results(call, caller, (ResultFiles){0}, &ignored);
        return EXIT_BAD_INPUT;
    }
    job_finish(call->job, answered);
    if (!answered)
        fprintf(caller->messages, "stagelab: %s\n", call->job->error.message);
    Text json = {.arena = call->job->arena};
    if (!write_results(call, caller, &json))
        return EXIT_BAD_INPUT;
    if (call_given(call, "json"))
        fputs(text_string(&json), out);
    else if (answered)
        print_summary(call, out);
    if (fflush(out) != 0 || ferror(out)) {
        (void)FAIL(&call->job->error, "cannot write to standard output; the results are in %s",
                   call->folder);
        return EXIT_BAD_INPUT;
    }
    return !answered ? EXIT_NO_ANSWER : call->job->negative ? EXIT_NEGATIVE : EXIT_DONE;
}

static ExitCode run_words(size_t count, const char *const *words, const Caller *caller) {
    locale_t before = c_locale_enter(); // for letter case and the system's messages too
    Arena arena = {0};
    Call call = {.job = job_new(&arena)};
    ExitCode code = EXIT_BAD_INPUT;
    call.command = command_find(words[0], &call.job->error);
    if (call.command && options_parse(&call, count - 1, words + 1)) {
        call.job->options = call_job_options(&call);
        call.document = document_new(call.job, call.command->name);
        code = run_call(&call, caller);
    }
    if (code == EXIT_BAD_INPUT)
        fprintf(caller->messages, "stagelab: %s\n", call.job->error.message);
    arena_free(&arena);
    c_locale_leave(before);
    return code;
}

ExitCode run_command_line(size_t count, const char *const *words, FILE *out, FILE *messages) {
    return run_words(count, words, &(Caller){out, messages, false});
}

ExitCode run_job_of_batch(size_t count, const char *const *words, FILE *out, FILE *messages) {
    return run_words(count, words, &(Caller){out, messages, true});
}
