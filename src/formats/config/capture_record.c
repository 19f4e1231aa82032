#include "formats/config/capture_record.h"

#include "base/words.h"
#include "formats/system.h"

#include <fnmatch.h>
#include <string.h>

#define STEM "capture-*-[0-9]*[0-9]"

bool capture_record_is_named(const char *name) {
    return name && fnmatch(STEM ".ini", name, 0) == 0;
}

const char *capture_record_path(Arena *arena, const char *gathering_path) {
    const char *name = system_file_name(gathering_path), *end = strrchr(name, '-');
    if (fnmatch(STEM "-*.dat", name, 0) != 0 ||
        !word_matches("-moves.dat|-noise.dat|-probe.dat", end))
        return NULL;
    return text_format(arena, "%.*s.ini", (int)(end - gathering_path), gathering_path);
}

static const char *value_of(const IniSection *section, const char *key) {
    const IniEntry *entry = ini_entry(section, key);
    return entry && entry->value[0] ? entry->value : NULL;
}

bool capture_record_read(Arena *arena, const Source *source, const char *gathering_name,
                         CaptureRecord *record, Error *error) {
    Ini *ini = NEW(arena, Ini, 1);
    if (!ini_read(arena, source, ini, error))
        return false;
    const IniSection *controller = ini_section(ini, "Controller");
    *record = (CaptureRecord){.name = source->name,
                              .positioner = value_of(controller, "Positioner"),
                              .firmware = value_of(controller, "FirmwareVersion"),
                              .stage = ini_section(ini, "Stage"),
                              .gathering = ini_section(ini, gathering_name)};
    record->probe = text_same(value_of(record->gathering, "Purpose"), "probe");
    if (!text_same(value_of(controller, "Format"), "1") || !record->positioner ||
        !value_of(record->stage, "CorrectorType"))
        return FAIL(error,
                    "%s is not what capture.tcl saves, which has Format = 1 and Positioner "
                    "under [Controller], and CorrectorType under [Stage]: download it again",
                    source->name);
    return true;
}
