// Decides which stage of a configuration is meant, and gathers the keys that are in force for it.
#include "formats/config/config.h"

#include "engine/parameters/parameters.h"
#include "formats/config/xcd_dump.h"

#include <string.h>

enum { CHOICES_SHOWN = 12 };

typedef struct {
    Text text;
    size_t count;
} Choices;

static void offer(Choices *choices, const char *name) {
    if (choices->count < CHOICES_SHOWN)
        text_printf(&choices->text, "%s%s", choices->count ? ", " : "", name);
    choices->count++;
}

static const char *listed(Choices *choices) {
    if (choices->count > CHOICES_SHOWN)
        text_printf(&choices->text, " and %zu more", choices->count - CHOICES_SHOWN);
    return choices->count ? choices->text.bytes : "none";
}

static const char *positioner_choices(Arena *arena, const Config *config) {
    Choices choices = {.text = {.arena = arena}};
    for (size_t i = 0; i < config->positioners.count; i++)
        offer(&choices, config->positioners.items[i].name);
    return listed(&choices);
}

// Leaves out empty sections, and those of the system where one file holds everything.
static bool is_stage(const Config *config, const IniSection *section) {
    if (section->entries.count == 0 || text_same(section->name, "GENERAL"))
        return false;
    if (!section->name[0])
        return config->stages->sections.count == 1;
    return config->stages != config->system ||
           !(text_same(section->name, "GROUPS") || ini_entry(section, "PositionerInUse") ||
             ini_entry(section, "StageName"));
}

static bool same_entries(const IniSection *a, const IniSection *b) {
    bool same = a->entries.count == b->entries.count;
    for (size_t i = 0; same && i < a->entries.count; i++)
        same = text_same(a->entries.items[i].key, b->entries.items[i].key) &&
               text_same(a->entries.items[i].value, b->entries.items[i].value);
    return same;
}

// Lists the stages, and gives the first where that leaves nothing to choose. Equal axes of a
// parameter dump are no choice; equal stages of an XPS are, since one of them may be written back.
static const IniSection *list_stages(const Config *config, Choices *choices) {
    const IniSection *first = NULL;
    bool equal = true;
    for (size_t i = 0; i < config->stages->sections.count; i++) {
        const IniSection *section = &config->stages->sections.items[i];
        if (!is_stage(config, section))
            continue;
        first = first ? first : section;
        equal = equal && same_entries(first, section);
        offer(choices, section->name);
    }
    const IniEntry *type = ini_entry(first, "CorrectorType");
    return choices->count == 1 || (equal && type && text_same(type->value, "XCD")) ? first : NULL;
}

// The positioner of that name. Without a name: the only one, or the only one with that stage.
static const Positioner *find_positioner(const Config *config, const char *name,
                                         const char *stage_name) {
    const Positioner *found = NULL;
    for (size_t i = 0; i < config->positioners.count; i++) {
        const Positioner *next = &config->positioners.items[i];
        if (text_same(next->name, name))
            return next;
        if (name || (stage_name && !text_same(next->stage, stage_name)))
            continue;
        if (found)
            return NULL;
        found = next;
    }
    return found;
}

static bool find_section(Arena *arena, const Config *config, const char *stage_name,
                         const IniSection **section, Error *error) {
    const char *file = config->stages->source->name;
    Choices choices = {.text = {.arena = arena}};
    const IniSection *only = list_stages(config, &choices);
    *section = stage_name ? ini_section(config->stages, stage_name) : only;
    if (stage_name && !*section)
        return FAIL(error, "%s: has no stage [%s]; its stages are: %s", file, stage_name,
                    listed(&choices));
    if (choices.count == 0)
        return FAIL(error, "%s: holds no stage", file);
    if (!*section)
        return FAIL(error, "%s: holds %zu stages; choose one with --stage: %s", file, choices.count,
                    listed(&choices));
    return true;
}

static bool check_number(const char *file, const IniEntry *entry, Error *error) {
    const Parameter *parameter = parameter_find(entry->key);
    double number = 0;
    if (!parameter || parameter->type != PARAMETER_NUMBER || !entry->value[0] ||
        text_to_number(entry->value, &number))
        return true;
    return FAIL(error, "%s:%zu: %s is \"%s\", not a number%s", file, entry->line, entry->key,
                entry->value,
                strchr(entry->value, ',') ? " (the controller needs a decimal point)" : "");
}

static bool same_value(const char *a, const char *b) {
    double first = 0, second = 0;
    return text_to_number(a, &first) && text_to_number(b, &second) ? first == second
                                                                   : text_same(a, b);
}

static bool put_entry(Stage *stage, const Ini *ini, const IniEntry *entry, Error *error) {
    if (!entry)
        return true;
    stage_put(stage, (StageValue){entry->key, entry->value, ORIGIN_FILE, ini->source->name,
                                  entry->line, false});
    return check_number(ini->source->name, entry, error);
}

static bool put_section(Stage *stage, const Ini *ini, const IniSection *section, Findings *findings,
                        Error *error) {
    for (size_t i = 0; section && i < section->entries.count; i++) {
        const IniEntry *entry = &section->entries.items[i], *first = ini_entry(section, entry->key);
        if (entry == first && !put_entry(stage, ini, entry, error))
            return false;
        if (!same_value(entry->value, first->value))
            findings_add(findings, SEVERITY_WARNING, "repeated-key",
                         "%s:%zu: %s is given again, as %s; the value %s of line %zu is assumed to "
                         "be in force.",
                         ini->source->name, entry->line, entry->key, entry->value, first->value,
                         first->line);
    }
    return true;
}

// Old controllers keep these in system.ini; system.ref comes later and wins.
static bool put_timing(Stage *stage, const Config *config, Error *error) {
    static const char *const keys[] = {"CorrectorISRPeriod", "ProfileGeneratorISRRatio"};
    const Ini *files[] = {config->stages, config->system, config->reference};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        for (size_t k = 0; k < COUNT_OF(keys); k++)
            if (!put_entry(stage, files[i], ini_entry(ini_section(files[i], "GENERAL"), keys[k]),
                           error))
                return false;
    return true;
}

// Such a filter is on when its frequency or step is not 0; gains and dampings are often left set.
static bool turns_a_filter_on(const IniEntry *entry) {
    double number = 0;
    return strcasestr(entry->key, "Compensation") == entry->key &&
           !strcasestr(entry->key, "Gain") && !strcasestr(entry->key, "Bandwidth") &&
           !strcasestr(entry->key, "ModeZ") && text_to_number(entry->value, &number) && number != 0;
}

static void warn_of_filters(Arena *arena, const char *file, const IniSection *section,
                            Findings *findings) {
    Choices keys = {.text = {.arena = arena}};
    size_t line = 0;
    for (size_t i = 0; i < section->entries.count; i++)
        if (turns_a_filter_on(&section->entries.items[i])) {
            line = line ? line : section->entries.items[i].line;
            offer(&keys, section->entries.items[i].key);
        }
    if (keys.count)
        findings_add(findings, SEVERITY_WARNING, "filter-not-modelled",
                     "%s:%zu: compensation filters are in use (%s). Their equations are not "
                     "published, so they are not modelled and the real loop will differ.",
                     file, line, listed(&keys));
}

// A line such as "KP 300" would otherwise leave its key absent without a word.
static void warn_of_strays(const Ini *ini, const IniSection *section, Findings *findings) {
    const IniSection *next = section + 1;
    bool last = next == ini->sections.items + ini->sections.count;
    for (size_t i = 0; i < ini->strays.count; i++) {
        const IniEntry *stray = &ini->strays.items[i];
        if (stray->line > section->line && (last || stray->line < next->line)) {
            findings_add(findings, SEVERITY_WARNING, "line-ignored",
                         "%s:%zu: \"%.60s\" is not KEY = VALUE and was ignored.", ini->source->name,
                         stray->line, stray->key);
            return;
        }
    }
}

static bool put_stage(Stage *stage, const Config *config, const char *stage_name,
                      Findings *findings, Error *error) {
    const char *file = config->stages->source->name;
    const IniSection *section = NULL;
    if (!find_section(stage->arena, config, stage_name, &section, error))
        return false;
    stage->name = section->name;
    warn_of_filters(stage->arena, file, section, findings);
    warn_of_strays(config->stages, section, findings);
    xcd_dump_warn(config->stages, section, findings);
    return put_section(stage, config->stages, section, findings, error);
}

bool config_stage(const Config *config, const char *positioner, const char *stage_name,
                  Stage *stage, Findings *findings, Error *error) {
    if (text_same(positioner, "axis")) // a plain table's
        positioner = NULL;
    const Positioner *found = find_positioner(config, positioner, stage_name);
    if (!found && !stage_name && config->positioners.count) {
        const char *file = config->system->source->name;
        const char *choices = positioner_choices(stage->arena, config);
        if (positioner)
            return FAIL(error, "%s: has no positioner %s; give --stage, or --positioner with: %s",
                        file, positioner, choices);
        return FAIL(error, "%s: has %zu positioners; choose one with --positioner: %s", file,
                    config->positioners.count, choices);
    }
    stage->positioner = found ? found->name : positioner;
    if (found && !stage_name && found->stage[0])
        stage_name = found->stage;
    const IniSection *own = found ? ini_section(config->system, found->name) : NULL;
    return put_timing(stage, config, error) &&
           put_section(stage, config->system, own, findings, error) &&
           (!config->stages || put_stage(stage, config, stage_name, findings, error));
}
