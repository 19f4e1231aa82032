#include "configure/sized_example.h"

#include "support/support.h"

#include <string.h>

bool size_example(const char *name, const char *changes, SizedStage *sized, Findings *findings,
                  Error *error) {
    Arena *arena = test_arena();
    DataSheet data = {0};
    Findings dropped = {.arena = arena};
    Words pairs = words_of(arena, changes, ",");
    for (size_t i = 0; i < pairs.count; i++) {
        Words pair = words_of(arena, pairs.items[i], "= ");
        LIST_PUSH(
            arena, &data.entries,
            (StageValue){.key = pair.items[0], .text = pair.items[1], .origin = ORIGIN_OPTION});
    }
    Sources sources = {.arena = arena};
    const char *path = project_path(text_format(arena, "configs/size/%s.ini", name));
    const Source *source = source_open(&sources, path, error);
    return source && data_sheet_read(arena, source, &data, error) &&
           size_stage(arena, &data, sized, findings ? findings : &dropped, error);
}

static const Ini *ini_of(const char *name, const char *text) {
    if (!text)
        return NULL;
    Ini *ini = NEW(test_arena(), Ini, 1);
    Error error = {0};
    const Source *source = source_from_memory(test_arena(), name, text, strlen(text));
    CHECK_OK(ini_read(test_arena(), source, ini, &error), error);
    return ini;
}

CheckedConfig *check_texts(const char *stages, const char *system, const char *reference) {
    Config config = {.stages = ini_of("stages.ini", stages),
                     .system = ini_of("system.ini", system),
                     .reference = ini_of("system.ref", reference)};
    CheckedConfig *checked = NEW(test_arena(), CheckedConfig, 1);
    *checked = config_check_start(test_arena(), config);
    Error error = {0};
    CHECK_OK(check_configuration(test_arena(), &checked->input, &checked->result, &error), error);
    return checked;
}

const Problem *find_problem(const CheckReport *result, const char *id, const char *key) {
    for (size_t i = 0; i < result->problems.count; i++) {
        const Problem *problem = &result->problems.items[i];
        if (text_same(problem->id, id) && (!key || text_same(problem->key, key)))
            return problem;
    }
    return NULL;
}
