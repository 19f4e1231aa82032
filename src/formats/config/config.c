// Finds the files of a configuration, tells which is which, and lists the positioners in use.
#include "formats/config/config.h"

#include "formats/config/xcd_dump.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { POSITIONER_LIMIT = 1024, LARGEST_LOOKED_INTO = 4 << 20 };

typedef enum { KIND_STAGES, KIND_SYSTEM, KIND_REFERENCE, KIND_COUNT } Kind;
typedef LIST(const char *) Names;

static const char *const USUAL_NAMES[KIND_COUNT] = {"stages.ini", "system.ini", "system.ref"};

static const Ini **slot_of(Config *config, Kind kind) {
    return kind == KIND_STAGES   ? &config->stages
           : kind == KIND_SYSTEM ? &config->system
                                 : &config->reference;
}

static bool describes_a_stage(const IniSection *section) {
    return ini_entry(section, "CorrectorType") || ini_entry(section, "MotorDriverInterface") ||
           ini_entry(section, "EncoderType") || ini_entry(section, "MaximumVelocity") ||
           ini_entry(section, "KP");
}

// A file may be of several kinds: people paste the three into one.
static bool is_of_kind(const Ini *ini, Kind kind) {
    if (kind == KIND_SYSTEM)
        return ini_section(ini, "GROUPS") != NULL;
    if (kind == KIND_REFERENCE) {
        const IniSection *general = ini_section(ini, "GENERAL");
        return !ini_section(ini, "GROUPS") &&
               (ini_entry(general, "CorrectorISRPeriod") || ini_entry(general, "FirmwareName"));
    }
    for (size_t i = 0; i < ini->sections.count; i++)
        if (describes_a_stage(&ini->sections.items[i]))
            return true;
    return false;
}

static const Ini *read_ini(Sources *sources, const char *path, Error *error) {
    const Source *source = source_open(sources, path, error);
    Ini *ini = NEW(sources->arena, Ini, 1);
    if (!source || !ini_read(sources->arena, source, ini, error))
        return NULL;
    xcd_dump_translate(sources->arena, ini);
    return ini;
}

static bool read_one_file(Sources *sources, const char *path, Config *config, Error *error) {
    const char *slash = strrchr(path, '/');
    config->folder = slash ? text_slice(sources->arena, path, (size_t)(slash - path) + 1) : ".";
    const Ini *ini = read_ini(sources, path, error);
    if (!ini)
        return false;
    if (ini->sections.count == 0)
        return FAIL(error, "%s: not a configuration: it has no [section] and no KEY = VALUE line",
                    ini->source->name);
    for (Kind kind = 0; kind < KIND_COUNT; kind++)
        if (is_of_kind(ini, kind))
            *slot_of(config, kind) = ini;
    if (!config->system && !config->reference)
        config->stages = ini;
    return true;
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool list_folder(Arena *arena, const char *folder, Names *names, Error *error) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, by_bytes);
    if (count < 0)
        return FAIL(error, "%s: cannot open: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (name[0] != '.' &&
            (strcasestr(name, ".ini") || strcasestr(name, ".ref") || strcasestr(name, ".txt")))
            LIST_PUSH(arena, names, text_slice(arena, name, strlen(name)));
        free(entries[i]);
    }
    free(entries);
    return true;
}

static const char *path_in(Arena *arena, const char *folder, const char *name) {
    return text_format(arena, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

// Looks into a file without listing it as an input.
static bool file_is_of_kind(const char *path, Kind kind) {
    Arena scratch = {0};
    Sources sources = {.arena = &scratch};
    Error ignored;
    struct stat status;
    bool regular =
        stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size < LARGEST_LOOKED_INTO;
    const Ini *ini = regular ? read_ini(&sources, path, &ignored) : NULL;
    bool found = ini && is_of_kind(ini, kind);
    arena_free(&scratch);
    return found;
}

// The file with the usual name, else the only one with such contents; `*found` may stay NULL.
static bool find_file(Arena *arena, const char *folder, const Names *names, Kind kind,
                      const char **found, Error *error) {
    for (size_t i = 0; i < names->count; i++) // the lower-case spelling sorts last, and wins
        if (text_same(names->items[i], USUAL_NAMES[kind]))
            *found = names->items[i];
    if (*found)
        return true;
    for (size_t i = 0; i < names->count; i++) {
        if (!file_is_of_kind(path_in(arena, folder, names->items[i]), kind))
            continue;
        if (*found)
            return FAIL(error, "%s: has no %s, and both %s and %s could be it: name one file",
                        folder, USUAL_NAMES[kind], *found, names->items[i]);
        *found = names->items[i];
    }
    return true;
}

static bool read_folder(Sources *sources, const char *folder, Config *config, Error *error) {
    Arena *arena = sources->arena;
    Names names = {0};
    config->folder = folder;
    if (!list_folder(arena, folder, &names, error))
        return false;
    for (Kind kind = 0; kind < KIND_COUNT; kind++) {
        const char *name = NULL;
        if (!find_file(arena, folder, &names, kind, &name, error))
            return false;
        const Ini *ini = name ? read_ini(sources, path_in(arena, folder, name), error) : NULL;
        if (name && !ini)
            return false;
        *slot_of(config, kind) = ini;
    }
    if (!config->stages && !config->system && !config->reference)
        return FAIL(error, "%s: holds no stages.ini, system.ini or system.ref", folder);
    return true;
}

static Names split_list(Arena *arena, const IniEntry *entry) {
    Names names = {0};
    for (const char *at = entry ? entry->value : ""; *(at += strspn(at, ", \t"));) {
        size_t size = strcspn(at, ", \t");
        LIST_PUSH(arena, &names, text_slice(arena, at, size));
        at += size;
    }
    return names;
}

static void add_group(Arena *arena, Config *config, const char *kind, const char *group) {
    Names members =
        split_list(arena, ini_entry(ini_section(config->system, group), "PositionerInUse"));
    for (size_t i = 0; i < members.count && config->positioners.count <= POSITIONER_LIMIT; i++) {
        const char *name = text_format(arena, "%s.%s", group, members.items[i]);
        const IniEntry *stage = ini_entry(ini_section(config->system, name), "StageName");
        LIST_PUSH(arena, &config->positioners,
                  (Positioner){name, group, kind, stage ? stage->value : ""});
    }
}

// "XYInUse" gives "XY", in the manuals' letter case where the kind is known; other keys give NULL.
static const char *group_kind(Arena *arena, const char *key) {
    static const char *const known[] = {"SingleAxis", "Spindle", "XY", "XYZ", "MultipleAxes"};
    size_t length = strlen(key), suffix = strlen("InUse");
    if (length <= suffix || !text_same(key + length - suffix, "InUse"))
        return NULL;
    const char *kind = text_slice(arena, key, length - suffix);
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (text_same(kind, known[i]))
            return known[i];
    return kind;
}

static bool list_positioners(Arena *arena, Config *config, Error *error) {
    const IniSection *groups = ini_section(config->system, "GROUPS");
    size_t group_count = 0;
    for (size_t i = 0; groups && i < groups->entries.count; i++) {
        const IniEntry *entry = &groups->entries.items[i];
        const char *kind = group_kind(arena, entry->key);
        Names names = split_list(arena, kind ? entry : NULL);
        group_count += names.count;
        for (size_t j = 0; j < names.count && group_count <= POSITIONER_LIMIT; j++)
            add_group(arena, config, kind, names.items[j]);
        if (group_count > POSITIONER_LIMIT || config->positioners.count > POSITIONER_LIMIT)
            return FAIL(error, "%s:%zu: more than the limit of %d positioners",
                        config->system->source->name, entry->line, POSITIONER_LIMIT);
    }
    return true;
}

bool config_read(Sources *sources, const char *path, Config *config, Error *error) {
    *config = (Config){0};
    struct stat status;
    bool folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    return (folder ? read_folder : read_one_file)(sources, path, config, error) &&
           list_positioners(sources->arena, config, error);
}
