// system.ini: every group has its positioners, and every positioner its plug and its stage.
#include "base/numeric.h"
#include "configure/check/checker.h"

#include <string.h>

enum { PLUG_COUNT = 8 };

typedef struct {
    const char *key;
    size_t positioners; // 0 for any number
} GroupKind;

static const GroupKind KINDS[] = {{"SingleAxisInUse", 1}, {"SpindleInUse", 1},
                                  {"XYInUse", 2},         {"XYZInUse", 3},
                                  {"HexapodInUse", 6},    {"MultipleAxesInUse", 0}};

typedef struct {
    CheckReport *result;
    const CheckInput *input;
    bool *claimed; // for each section of system.ini: a group in use leads to it
    const char *plug_user[PLUG_COUNT + 1];
} Walk;

static Checker checker_of(const Walk *walk, const CheckSection *section) {
    Arena *arena = walk->result->arena;
    Stage keys = section_keys(arena, section);
    return (Checker){arena, walk->result, section, arena_copy(arena, &keys, 1, sizeof keys), 0};
}

// The section that a key of `from` names. Reports one that is absent or spelt otherwise.
static const CheckSection *follow(Checker *from, const char *key, const CheckSections *sections,
                                  const char *name, const char *id) {
    const CheckSection *section = section_named(sections, name);
    if (section && strcmp(section->name, name) != 0)
        flag(from, SEVERITY_WARNING, "spelling", key,
             "differs in letter case from the section [%.80s]; spell the two alike", section->name);
    if (section)
        return section;
    Words names = {0};
    for (size_t i = 0; i < sections->count; i++)
        LIST_PUSH(from->arena, &names, sections->items[i].name);
    const char *nearest = words_nearest(names, name);
    arena_release(from->arena, (void *)names.items);
    flag(from, SEVERITY_ERROR, id, key, "needs a section [%.80s], and there is none; %s%.80s", name,
         nearest ? "the nearest is " : "add it", nearest ? nearest : "");
    return NULL;
}

// As `follow`, within system.ini, where a section may serve only once.
static const CheckSection *claim(Walk *walk, Checker *from, const char *key, const char *name) {
    const CheckSections *sections = &walk->input->system;
    const CheckSection *section = follow(from, key, sections, name, "missing-section");
    if (!section)
        return NULL;
    bool *claimed = &walk->claimed[section - sections->items];
    if (*claimed) {
        flag(from, SEVERITY_ERROR, "listed-twice", key,
             "lists %.80s a second time; each name may be in use once", name);
        return NULL;
    }
    *claimed = true;
    return section;
}

static const char *free_plug_advice(const Walk *walk) {
    bool taken[PLUG_COUNT + 1] = {false};
    const CheckSections *sections = &walk->input->system;
    for (size_t i = 0; i < sections->count; i++) {
        for (size_t j = 0; j < sections->items[i].entries.count; j++) {
            const StageValue *entry = &sections->items[i].entries.items[j];
            double plug;
            if (text_same(entry->key, "PlugNumber") && text_to_number(entry->text, &plug))
                taken[(size_t)clamp(plug <= PLUG_COUNT ? plug : 0, 0, PLUG_COUNT)] = true;
        }
    }
    for (int plug = 1; plug <= PLUG_COUNT; plug++)
        if (!taken[plug])
            return text_format(walk->result->arena, "plug %d is free", plug);
    return "no plug is free";
}

static void check_plug(Walk *walk, Checker *positioner) {
    double plug = checker_number(positioner, "PlugNumber");
    if (!checker_text(positioner, "PlugNumber"))
        flag(positioner, SEVERITY_ERROR, "missing-key", "PlugNumber", "is missing or empty; %s",
             free_plug_advice(walk));
    else if (plug > PLUG_COUNT)
        flag(positioner, SEVERITY_ERROR, "plug", "PlugNumber", "must be from 1 to %d; %s",
             PLUG_COUNT, free_plug_advice(walk));
    else if (plug >= 1 && walk->plug_user[(size_t)plug])
        flag(positioner, SEVERITY_ERROR, "plug", "PlugNumber", "is the plug of %.80s too; %s",
             walk->plug_user[(size_t)plug], free_plug_advice(walk));
    else if (plug >= 1)
        walk->plug_user[(size_t)plug] = positioner->section->name;
}

// Wizard 7.3: only a spindle group may do without limit switches, and it needs a period.
static void check_stage_suits_group(Checker *positioner, const Stage *stage, bool spindle_group) {
    const StageValue *limits = stage_find(stage, "ServitudesType");
    bool spindle_stage = limits && text_same(limits->text, "Spindle");
    if (spindle_stage && !spindle_group)
        flag(positioner, SEVERITY_ERROR, "spindle-group", "StageName",
             "has ServitudesType = Spindle, which only a group of SpindleInUse may have");
    if (spindle_group && !spindle_stage)
        flag(
            positioner,
            limits && !stage_find(stage, "SpindlePeriod") ? SEVERITY_ERROR : SEVERITY_WARNING,
            "spindle-group", "StageName",
            "is in a group of SpindleInUse; it needs ServitudesType = Spindle and a SpindlePeriod");
}

static void check_stage_name(Walk *walk, Checker *positioner, bool spindle_group) {
    const char *name = checker_text(positioner, "StageName");
    if (!name)
        flag(positioner, SEVERITY_ERROR, "missing-key", "StageName",
             "is missing or empty; name a section of stages.ini");
    if (!name || !walk->input->has_stages)
        return;
    const CheckSections *sections = &walk->input->stages;
    const CheckSection *section = follow(positioner, "StageName", sections, name, "unknown-stage");
    if (!section)
        return;
    CheckedStage *stage = &walk->result->stages.items[section - sections->items];
    const char *user = positioner->section->name;
    stage->positioners = stage->positioners
                             ? text_format(positioner->arena, "%s, %s", stage->positioners, user)
                             : user;
    if (stage->keys.values.count == 0)
        flag(positioner, SEVERITY_ERROR, "unknown-stage", "StageName",
             "names a section that is empty; fill it, or name another");
    else
        check_stage_suits_group(positioner, &stage->keys, spindle_group);
}

static void check_count(Checker *group, const GroupKind *kind, size_t count) {
    double declared = checker_number(group, "PositionerNumber");
    if (count == 0)
        flag(group, SEVERITY_ERROR, "missing-key", "PositionerInUse",
             "is missing or empty; list the group's positioners");
    else if (kind->positioners && count != kind->positioners)
        flag(group, SEVERITY_ERROR, "positioner-count", "PositionerInUse",
             "lists %zu, but a group of %s has %zu", count, kind->key, kind->positioners);
    else if (!isnan(declared) && declared != (double)count)
        flag(group, SEVERITY_ERROR, "positioner-count", "PositionerNumber",
             "must be the number of names in PositionerInUse; %zu would do", count);
}

static void check_group_mappings(Checker *group, const GroupKind *kind) {
    static const char *const PREFIXES[] = {"XMapping",  "YMapping",  "ZMapping", "XMapping2",
                                           "YMapping2", "XMapping3", "YMapping3"};
    size_t axes = word_matches("XYInUse|XYZInUse", kind->key) ? kind->positioners : 0;
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        const char *key = text_format(group->arena, "%sFileName", PREFIXES[i]);
        if ((axes == 2 && PREFIXES[i][0] != 'Z') || (axes == 3 && i < 3))
            check_mapping_keys(group, PREFIXES[i], axes);
        else if (checker_text(group, key))
            flag(group, SEVERITY_WARNING, "mapping-unused", key,
                 "has no effect in a group of %s; leave it empty", kind->key);
    }
}

static void check_group(Walk *walk, const CheckSection *section, const GroupKind *kind) {
    Checker group = checker_of(walk, section);
    const char *list = checker_text(&group, "PositionerInUse");
    Words members = words_of(group.arena, list ? list : "", ", \t");
    check_count(&group, kind, members.count);
    check_group_mappings(&group, kind);
    for (size_t i = 0; i < members.count && !checker_is_full(&group); i++) {
        const char *name = text_format(group.arena, "%s.%s", section->name, members.items[i]);
        const CheckSection *member = claim(walk, &group, "PositionerInUse", name);
        if (!member)
            continue;
        Checker positioner = checker_of(walk, member);
        check_plug(walk, &positioner);
        check_stage_name(walk, &positioner, text_same(kind->key, "SpindleInUse"));
    }
}

static void note_unused_sections(const Walk *walk) {
    for (size_t i = 0; i < walk->input->system.count; i++) {
        Checker checker = checker_of(walk, &walk->input->system.items[i]);
        if (!walk->claimed[i] &&
            (checker_text(&checker, "PositionerInUse") || checker_text(&checker, "StageName")))
            flag(&checker, SEVERITY_NOTE, "unused-section", NULL,
                 "belongs to no group that [GROUPS] lists, and is ignored");
    }
}

void check_groups(CheckReport *result, const CheckInput *input) {
    if (input->system.count == 0)
        return;
    Walk walk = {result, input, NEW(result->arena, bool, input->system.count), {0}};
    const CheckSection *section = section_named(&input->system, "GROUPS");
    Checker groups = checker_of(&walk, section ? section : &input->system.items[0]);
    size_t count = 0;
    for (const GroupKind *kind = KINDS; section && kind < KINDS + COUNT_OF(KINDS); kind++) {
        const char *list = checker_text(&groups, kind->key);
        Words names = words_of(result->arena, list ? list : "", ", \t");
        count += names.count;
        for (size_t i = 0; i < names.count && !checker_is_full(&groups); i++) {
            const CheckSection *group = claim(&walk, &groups, kind->key, names.items[i]);
            if (group)
                check_group(&walk, group, kind);
        }
    }
    if (count == 0)
        flag(&groups, section ? SEVERITY_WARNING : SEVERITY_ERROR, "no-groups", NULL,
             "no group is in use, so nothing can move; list one under [GROUPS], as in "
             "SingleAxisInUse = Group1");
    note_unused_sections(&walk);
}
