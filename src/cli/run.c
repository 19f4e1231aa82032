#include "cli/run.h"

#include "cli/options.h"
#include "engine/parameters/parameters.h"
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
    const char *dot = memrchr(path + start, '.', end - start);
    if (dot)
        end = (size_t)(dot - path);
    return text_slice(arena, path + start, end - start);
}

static const char *results_folder(Call *call) {
    if (call_given(call, "output"))
        return call_nth(call, "output", 0);
    const char *input = call->inputs.count ? call->inputs.items[0] : call_nth(call, "plant", 0);
    const char *stem = !input                    ? ""
                       : strcmp(input, "-") == 0 ? "stdin"
                                                 : stem_of(call->arena, input);
    bool named = stem[strspn(stem, ".")] != '\0';
    return text_format(call->arena, "stagelab-out/%s%s%s", call->command->name, named ? "-" : "",
                       named ? stem : "");
}

static void list_stage_value(Call *call, Stage *stage, const StageValue *value, bool prefixed) {
    const Parameter *parameter = parameter_find(value->key);
    const char *owner = stage->positioner ? stage->positioner : stage->name;
    double number = 0;
    Setting setting = {.key = prefixed && owner
                                  ? text_format(call->arena, "%s.%s", owner, value->key)
                                  : value->key,
                       .value = text_to_number(value->text, &number) ? cell_precise(number, 10)
                                                                     : cell_text(value->text),
                       .unit = parameter ? parameter->unit : NULL,
                       .origin = stage_where(stage, value->key)};
    document_setting(call->document, setting);
}

// Every configuration value that the command read; with several stages, under each one's name.
static void list_stage_settings(Call *call) {
    for (size_t i = 0; i < call->stages.count; i++) {
        Stage *stage = call->stages.items[i];
        for (size_t j = 0; j < stage->values.count; j++)
            if (stage->values.items[j].used)
                list_stage_value(call, stage, &stage->values.items[j], call->stages.count > 1);
    }
}

// A refusal is a result too: it keeps its findings and figures, but proposes no file.
static void record_refusal(Call *call) {
    call->files.count = call->document->files.count = 0;
    findings_add(call->findings, SEVERITY_ERROR, call->error.id, "%s", call->error.message);
    document_verdict(call->document, VERDICT_BAD, "The data cannot support an answer.");
}

static void add_rendered(Call *call, const char *name, const Text *text) {
    LIST_PUSH(call->arena, &call->files, (ResultFile){name, text_string(text), text->size});
}

// The page and the workbook are made at once, so each has an arena of its own.
static bool render_reports(Call *call) {
    Text texts[2];
    Error errors[2] = {0};
    bool done[2];
    for (size_t i = 0; i < 2; i++)
        texts[i] = (Text){.arena = arena_child(call->arena)};
#pragma omp parallel for
    for (int i = 0; i < 2; i++)
        done[i] = (i == 0 ? render_html : render_xlsx)(&texts[i], call->document, &errors[i]);
    for (size_t i = 0; i < 2; i++) {
        if (!done[i]) {
            call->error = errors[i];
            return false;
        }
        add_rendered(call, i == 0 ? "report.html" : "report.xlsx", &texts[i]);
    }
    return true;
}

static bool write_results(Call *call, Text *json) {
    list_stage_settings(call);
    if (!call_given(call, "no-report") && !render_reports(call))
        return false;
    render_json(json, call->document);
    add_rendered(call, "result.json", json);
    return results_write(call->folder, call->files.items, call->files.count, &call->sources,
                         &call->error);
}

static void print_summary(Call *call, FILE *out) {
    Text summary = {.arena = call->arena};
    render_terminal(&summary, call->document);
    size_t length = strlen(call->folder);
    fprintf(out, "%s\n%s: %s%s%s\n", text_string(&summary),
            call_given(call, "no-report") ? "Result" : "Report", call->folder,
            call->folder[length - 1] == '/' ? "" : "/",
            call_given(call, "no-report") ? "result.json" : "report.html");
}

static ExitCode run_call(Call *call, FILE *out, FILE *messages) {
    if (call_given(call, "jobs"))
        omp_set_num_threads((int)call_number(call, "jobs"));
    call->folder = results_folder(call);
    bool answered = call->command->run(call);
    if (!answered && call->error.kind != ERROR_NO_ANSWER)
        return EXIT_BAD_INPUT;
    if (!answered) {
        record_refusal(call);
        fprintf(messages, "stagelab: %s\n", call->error.message);
    }
    Text json = {.arena = call->arena};
    if (!write_results(call, &json))
        return EXIT_BAD_INPUT;
    if (call_given(call, "json"))
        fputs(text_string(&json), out);
    else if (answered)
        print_summary(call, out);
    if (fflush(out) != 0 || ferror(out)) {
        (void)FAIL(&call->error, "cannot write to standard output; the results are in %s",
                   call->folder);
        return EXIT_BAD_INPUT;
    }
    return !answered ? EXIT_NO_ANSWER : call->negative ? EXIT_NEGATIVE : EXIT_DONE;
}

ExitCode run_command_line(size_t count, const char *const *words, FILE *out, FILE *messages) {
    Arena arena = {0};
    Call call = {.arena = &arena, .sources = {.arena = &arena}};
    ExitCode code = EXIT_BAD_INPUT;
    call.command = command_find(words[0], &call.error);
    if (call.command && options_parse(&call, count - 1, words + 1)) {
        call.document = document_new(&arena, call.command->name, &call.sources);
        call.findings = &call.document->findings;
        code = run_call(&call, out, messages);
    }
    if (code == EXIT_BAD_INPUT)
        fprintf(messages, "stagelab: %s\n", call.error.message);
    arena_free(&arena);
    return code;
}
