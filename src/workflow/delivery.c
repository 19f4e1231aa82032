#include "workflow/delivery.h"

#include "engine/parameters/parameters.h"
#include "formats/config/capture_record.h"

#include <string.h>

static const char *const USUAL_NAMES[CONFIG_KINDS] = {"stages.ini", "system.ini", "system.ref"};
static const char *const EXCERPT_USES[CONFIG_KINDS] = {
    "copy its values into the controller's own stages.ini",
    "copy its values into the controller's own system.ini",
    "compare its values with the controller's own system.ref"};
static const char TIMING_SECTION[] = "GENERAL", CONVENTIONS[] = "Conventions";

static const Ini **slot_of(Config *config, ConfigKind kind) {
    return kind == CONFIG_STAGES   ? &config->stages
           : kind == CONFIG_SYSTEM ? &config->system
                                   : &config->reference;
}

// A parameter dump is translated as it is read, so some of its entries have no place in its text.
static bool can_patch(const Ini *ini) {
    const IniSection *first = ini && ini->sections.count ? ini->sections.items : NULL;
    return !first || !first->entries.count || first->entries.items[0].value_start;
}

Delivery *delivery_new(Job *job, const char *folder) {
    Delivery *delivery = NEW(job->arena, Delivery, 1);
    *delivery = (Delivery){
        .job = job,
        .folder = folder,
        .excerpt_names = {"stages-excerpt.ini", "system-excerpt.ini", "system-excerpt.ref"},
        .original = job->config ? *job->config : (Config){0},
        .sources = {.arena = job->arena}};
    if (!can_patch(delivery->original.stages))
        delivery->original.stages = NULL;
    return delivery;
}

const char *delivery_section(const Stage *stage) {
    return stage->name ? stage->name : "STAGE";
}

static bool is_set(const Delivery *delivery, const char *section, const char *key) {
    for (size_t i = 0; i < delivery->values.count; i++) {
        const IniChange *change = &delivery->values.items[i].change;
        if (text_same(change->section, section) && text_same(change->key, key))
            return true;
    }
    return false;
}

static bool same_value(const char *a, const char *b) {
    double first = 0, second = 0;
    return text_to_number(a, &first) && text_to_number(b, &second) ? first == second
                                                                   : text_same(a, b);
}

static const IniEntry *entry_in(Config *config, ConfigKind kind, IniChange change) {
    return ini_entry(ini_section(*slot_of(config, kind), change.section), change.key);
}

void delivery_set(Delivery *delivery, ConfigKind kind, IniChange change, ValueSource source) {
    const IniEntry *old = entry_in(&delivery->original, kind, change);
    if (source == VALUE_OVERRIDE && old && same_value(old->value, change.value))
        source = VALUE_GIVEN;
    if (!is_set(delivery, change.section, change.key))
        LIST_PUSH(delivery->job->arena, &delivery->values,
                  (DeliveredValue){kind, change, source, old != NULL});
}

// The file whose value is in force, which on an old controller is system.ini.
static ConfigKind timing_file(Delivery *delivery, const char *key) {
    for (int kind = CONFIG_REFERENCE; kind >= CONFIG_STAGES; kind--)
        if (entry_in(&delivery->original, (ConfigKind)kind, (IniChange){TIMING_SECTION, key, NULL}))
            return (ConfigKind)kind;
    return CONFIG_REFERENCE;
}

static bool add_stage_value(Delivery *delivery, const Stage *stage, const StageValue *value) {
    const Parameter *parameter = parameter_find(value->key);
    ParameterHome home = parameter ? parameter_home(parameter) : HOME_STAGES;
    ValueSource source = value->origin == ORIGIN_OPTION ? VALUE_OVERRIDE : VALUE_GIVEN;
    if (capture_record_is_named(value->file)) // the controller has it, whatever its files say
        source = VALUE_RESULT;
    IniChange change = {delivery_section(stage), value->key, value->text};
    if (home == HOME_SYSTEM)
        return source == VALUE_GIVEN ||
               FAIL(&delivery->job->error,
                    "--set %s: that is no key of a stage, so the files for the controller cannot "
                    "hold it; change it in system.ini instead",
                    value->key);
    if (home == HOME_REFERENCE) {
        change.section = TIMING_SECTION;
        delivery_set(delivery, timing_file(delivery, value->key), change, source);
    } else if (home == HOME_STAGES || entry_in(&delivery->original, CONFIG_STAGES, change) ||
               (value->used && !text_same(value->key, CONVENTIONS))) {
        delivery_set(delivery, CONFIG_STAGES, change, source);
    }
    return true;
}

bool delivery_add_stage(Delivery *delivery, const Stage *stage) {
    LIST_PUSH(delivery->job->arena, &delivery->stages, stage);
    for (size_t i = 0; i < stage->values.count; i++) {
        const StageValue *value = &stage->values.items[i];
        if ((value->origin == ORIGIN_OPTION || (value->origin == ORIGIN_FILE && value->used)) &&
            !add_stage_value(delivery, stage, value))
            return false;
    }
    return true;
}

void delivery_add_config(Delivery *delivery, ConfigKind kind, const Text *text) {
    delivery->configs[kind] = (DeliveredConfig){USUAL_NAMES[kind], *text, .changed = true};
}

void delivery_add_file(Delivery *delivery, const char *name, const Text *text) {
    LIST_PUSH(delivery->job->arena, &delivery->files,
              (ResultFile){name, text_string(text), text->size});
}

// One file may be of several kinds, and then takes the values of each.
static bool goes_into(Delivery *delivery, const DeliveredValue *value, ConfigKind kind) {
    const Ini *file = *slot_of(&delivery->original, kind);
    return value->kind == kind || (file && file == *slot_of(&delivery->original, value->kind));
}

static bool is_written(Delivery *delivery, const DeliveredValue *value) {
    return value->source <= VALUE_OVERRIDE || !*slot_of(&delivery->original, value->kind);
}

static bool write_config(Delivery *delivery, ConfigKind kind) {
    Job *job = delivery->job;
    const Ini *old = *slot_of(&delivery->original, kind);
    LIST(IniChange) changes = {0};
    Text assumed = {.arena = job->arena};
    for (size_t i = 0; i < delivery->values.count; i++) {
        const DeliveredValue *value = &delivery->values.items[i];
        if (!goes_into(delivery, value, kind) || !is_written(delivery, value))
            continue;
        if (value->source == VALUE_ASSUMED)
            text_printf(&assumed, "%s = %s ; assumed\n", value->change.key, value->change.value);
        else
            LIST_PUSH(job->arena, &changes, value->change);
    }
    DeliveredConfig *config = &delivery->configs[kind];
    *config = (DeliveredConfig){old ? USUAL_NAMES[kind] : delivery->excerpt_names[kind],
                                {.arena = job->arena},
                                .changed = changes.count > 0};
    const char *head =
        text_format(job->arena, INI_EXCERPT_MARK ": %s.\n",
                    delivery->excerpt_use ? delivery->excerpt_use : EXCERPT_USES[kind]);
    Ini empty;
    if ((!old &&
         !ini_read(job->arena, source_from_memory(job->arena, config->name, head, strlen(head)),
                   &empty, &job->error)) ||
        !ini_write(&config->text, old ? old : &empty, changes.items, changes.count, &job->error))
        return false;
    if (assumed.size)
        text_printf(&config->text,
                    "\n; Nobody gave these values, and the result holds only with them.\n%s",
                    assumed.bytes);
    return true;
}

static bool write_configs(Delivery *delivery) {
    for (size_t i = 0; i < delivery->values.count; i++) {
        const DeliveredValue *value = &delivery->values.items[i];
        bool done = false;
        for (ConfigKind kind = 0; kind < CONFIG_KINDS; kind++)
            done |= delivery->configs[kind].name && goes_into(delivery, value, kind);
        if (!done && !write_config(delivery, value->kind))
            return false;
    }
    return true;
}

static bool read_configs(Delivery *delivery, Config *read) {
    Job *job = delivery->job;
    *read = delivery->original;
    read->folder = read->folder ? read->folder : ".";
    for (ConfigKind kind = 0; kind < CONFIG_KINDS; kind++) {
        DeliveredConfig *config = &delivery->configs[kind];
        if (!config->name)
            continue;
        Ini *ini = NEW(job->arena, Ini, 1);
        const Source *source = source_from_memory(job->arena, config->name,
                                                  text_string(&config->text), config->text.size);
        if (!ini_read(job->arena, source, ini, &job->error))
            return false;
        config->excerpt =
            strncmp(ini->decoded.start, INI_EXCERPT_MARK, strlen(INI_EXCERPT_MARK)) == 0;
        for (ConfigKind other = 0; other < CONFIG_KINDS; other++)
            if (goes_into(delivery, &(DeliveredValue){.kind = other}, kind))
                *slot_of(read, other) = ini;
    }
    return true;
}

// No file holds an assumed servo period, and check would assume another.
static const Stage *assumed_timing(const Delivery *delivery) {
    Stage *timing = NEW(delivery->job->arena, Stage, 1);
    timing->arena = delivery->job->arena;
    const StageValue *period =
        delivery->stages.count ? stage_find(delivery->stages.items[0], "CorrectorISRPeriod") : NULL;
    if (period && period->origin == ORIGIN_ASSUMED)
        stage_put(timing, *period);
    return timing;
}

bool delivery_read_back(Delivery *delivery) {
    Arena *arena = delivery->job->arena;
    Config read;
    if (!write_configs(delivery) || !read_configs(delivery, &read))
        return false;
    bool overridden = false;
    for (size_t i = 0; i < delivery->values.count; i++) {
        const DeliveredValue *value = &delivery->values.items[i];
        const IniEntry *entry = entry_in(&read, value->kind, value->change);
        if (is_written(delivery, value) &&
            !(entry && same_value(entry->value, value->change.value)))
            return delivery_mismatch(delivery, value->change.key);
        overridden |= value->source == VALUE_OVERRIDE;
    }
    for (size_t i = 0; i < delivery->files.count; i++) {
        const ResultFile *file = &delivery->files.items[i];
        const Source *source = source_from_memory(
            arena, text_format(arena, "%s/%s", read.folder, file->name), file->bytes, file->size);
        LIST_PUSH(arena, &delivery->sources,
                  (Source *)arena_copy(arena, source, 1, sizeof *source));
    }
    delivery->checked = config_check_start(arena, read);
    delivery->checked.input.options = assumed_timing(delivery);
    // An override may reach further than its stage: a group's tables count from HomePreset.
    if (delivery->stages.count == 1 && !overridden && !delivery->configs[CONFIG_SYSTEM].changed)
        delivery->checked.input.only_stage = delivery_section(delivery->stages.items[0]);
    return true;
}

Stage *delivery_stage(Delivery *delivery, const Stage *stage) {
    Job *job = delivery->job;
    Stage *read = NEW(job->arena, Stage, 1);
    read->arena = job->arena;
    if (!config_stage(&delivery->checked.config, stage->positioner, delivery_section(stage), read,
                      NULL, &job->error))
        return NULL;
    for (size_t i = 0; i < stage->values.count; i++) {
        const StageValue *value = &stage->values.items[i];
        if (text_same(value->key, CONVENTIONS))
            stage_put(read, *value);
        else if (value->origin == ORIGIN_ASSUMED)
            stage_assume(read, value->key, value->text);
    }
    return read;
}

bool delivery_mismatch(Delivery *delivery, const char *what) {
    return REFUSE(&delivery->job->error, "read-back",
                  "the files fail when read back, so none is written: %.1000s", what);
}

void delivery_hand_over(const Delivery *delivery) {
    Job *job = delivery->job;
    for (size_t i = 0; i < delivery->files.count; i++) {
        const ResultFile *file = &delivery->files.items[i];
        Text text = {.arena = job->arena};
        text_append(&text, file->bytes, file->size);
        job_add_file(job, text_format(job->arena, "%s%s", delivery->folder, file->name), &text);
    }
    for (const DeliveredConfig *it = delivery->configs; it < delivery->configs + CONFIG_KINDS; it++)
        if (it->name)
            job_add_file(job, text_format(job->arena, "%s%s", delivery->folder, it->name),
                         &it->text);
}

void delivery_steps(const Delivery *delivery, Words *steps) {
    Arena *arena = delivery->job->arena;
    for (ConfigKind kind = 0; kind < CONFIG_KINDS; kind++) {
        const DeliveredConfig *config = &delivery->configs[kind];
        if (!config->changed)
            continue;
        const char *how =
            kind == CONFIG_REFERENCE
                ? "holds the timing that the result needs. Do not load it: see that the controller "
                  "has the same values"
            : config->excerpt ? "is an excerpt, and must not replace a whole file. Back up the "
                                "controller's configuration, copy the values into it, and reboot"
            : config->incomplete
                ? "lacks keys that a controller needs, as your file did. Back up the controller's "
                  "configuration, copy the changed values into it, and reboot"
                : "is your file with the new values. Back up the controller's configuration, "
                  "upload this file, and reboot";
        LIST_PUSH(arena, steps,
                  text_format(arena, "%s%s %s.", delivery->folder, config->name, how));
    }
}
