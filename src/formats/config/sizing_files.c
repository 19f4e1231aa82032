#include "formats/config/sizing_files.h"

#include "engine/parameters/parameters.h"
#include "formats/plant_file.h"

bool data_sheet_read(Arena *arena, const Source *source, DataSheet *data, Error *error) {
    Ini ini;
    if (!ini_read(arena, source, &ini, error))
        return false;
    if (ini.strays.count)
        return FAIL(error, "%s:%zu: \"%.60s\" is neither KEY = VALUE nor a comment", source->name,
                    ini.strays.items[0].line, ini.strays.items[0].key);
    data->file = source->name;
    for (size_t i = 0; i < ini.sections.count; i++) {
        for (size_t j = 0; j < ini.sections.items[i].entries.count; j++) {
            const IniEntry *entry = &ini.sections.items[i].entries.items[j];
            LIST_PUSH(arena, &data->entries,
                      (StageValue){entry->key, entry->value, ORIGIN_FILE, source->name, entry->line,
                                   false});
        }
    }
    return true;
}

static void write_stages(Text *text, const SizedStage *sized) {
    text_printf(text,
                INI_EXCERPT_MARK
                ": add its section to the controller's own stages.ini.\n"
                "; Sized by stagelab from a data sheet, with positions in %s. These are starting\n"
                "; values: read the findings in the report before a controller loads them.\n[%s]\n",
                sized->unit, sized->name);
    const char *topic = NULL;
    for (size_t i = 0; i < sized->keys.count; i++) {
        const SizedKey *key = &sized->keys.items[i];
        if (!text_same(topic, key->topic))
            text_printf(text, "%s;--- %s\n", topic ? "\n" : "", key->topic);
        topic = key->topic;
        const char *unit = parameter_find(key->line.name)->unit;
        text_printf(text, "%s =%s%s%s%s\n", key->line.name, key->line.text[0] ? " " : "",
                    key->line.text, unit[0] ? " ; " : "", unit);
    }
}

static void write_system(Text *text, const SizedStage *sized) {
    bool spindle = condition_holds(&sized->sheet.kind, (Condition){IF_LIMITS("Spindle")});
    text_printf(text,
                INI_EXCERPT_MARK
                " of one axis, to check and simulate the stage. It does not replace a controller's "
                "own file.\n[GROUPS]\n%s = Group1\n\n[Group1]\nPositionerInUse = Pos\n\n"
                "[Group1.Pos]\nPlugNumber = 1\nStageName = %s\n",
                spindle ? "SpindleInUse" : "SingleAxisInUse", sized->name);
}

SizedFiles sized_files_write(Arena *arena, const SizedStage *sized) {
    Text empty = {.arena = arena};
    SizedFiles files = {empty, empty, empty, empty,
                        !worksheet_has(&sized->sheet, "CorrectorISRPeriod")};
    write_stages(&files.stages, sized);
    write_system(&files.system, sized);
    text_printf(&files.reference,
                INI_EXCERPT_MARK
                ", with the servo period that the stage was sized for. Never load it on a "
                "controller.\n[GENERAL]\nCorrectorISRPeriod = %.12g ; s%s\n",
                sized->plant.period_s, files.period_is_assumed ? ", assumed" : "");
    KnownPlant known = {.name = text_format(arena, "%s, nominal: from its data sheet", sized->name),
                        .plant = sized->plant};
    plant_file_write(&files.plant, &(PlantSet){&known, 1, 1});
    return files;
}

bool sized_plant_reads_back(Arena *arena, const SizedFiles *files, Error *error) {
    PlantSet plants;
    Error cause;
    const Text *plant = &files->plant;
    return plant_file_read(arena,
                           source_from_memory(arena, "plant.json", plant->bytes, plant->size),
                           &plants, &cause) ||
           FAIL(error, "the data sheet describes no real stage; check its units (%.1000s)",
                cause.message);
}
