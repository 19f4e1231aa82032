// The top object is the first plant; `variants` holds the others of a set. Numbers have 15 digits
// at most and plants are rounded to fewer, so a plant that is written and read again is the same.
#include "formats/plant_file.h"

#include "base/portable_math.h"
#include "formats/decode.h"
#include "formats/json_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Format 2 adds the bearings. A file without any stays in format 1, which every release reads.
enum { PLAIN_FORMAT = 1, PLANT_FORMAT = 2 };

// A number of a struct. One that is not required is 0 when absent.
typedef struct {
    const char *key;
    size_t offset;
    double low, high;
    bool required;
} Member;

#define MEMBER(Type, name, ...)                                                                    \
    { #name, offsetof(Type, name), __VA_ARGS__ }
#define ANY -1e30, 1e30
#define FROM_ZERO 0, 1e30

static const Member PLANT_MEMBERS[] = {
    MEMBER(Plant, period_s, 1e-7, 10, true),
    MEMBER(Plant, gain, ANY, true),
    MEMBER(Plant, drag_per_s, 0, 1e7, false),
    MEMBER(Plant, stiffness_per_s2, 0, 1e14, false),
    MEMBER(Plant, lag_hz, 0, 1e7, false),
    MEMBER(Plant, delay_s, FROM_ZERO, false),
    MEMBER(Plant, coulomb, FROM_ZERO, false),
    MEMBER(Plant, static_friction, FROM_ZERO, false),
    MEMBER(Plant, offset, ANY, false),
    MEMBER(Plant, disturbance_rms, FROM_ZERO, false),
    MEMBER(Plant, encoder_step, FROM_ZERO, false),
    MEMBER(Plant, sensor_noise_rms, FROM_ZERO, false),
    MEMBER(Plant, backlash, FROM_ZERO, false),
    {0},
};
// Of a KnownPlant, in the object "bearings".
static const Member BEARING_MEMBERS[] = {
    {"presliding", offsetof(KnownPlant, plant.presliding), FROM_ZERO, false},
    {"stiffness_per_s2", offsetof(KnownPlant, bearing_stiffness_per_s2), 0, 1e14, false},
    {"drag_per_s", offsetof(KnownPlant, bearing_drag_per_s), 0, 1e7, false},
    MEMBER(KnownPlant, inertia_std, FROM_ZERO, false),
    MEMBER(KnownPlant, viscous_std, FROM_ZERO, false),
    MEMBER(KnownPlant, coulomb_std, FROM_ZERO, false),
    {0},
};
static const Member MODE_MEMBERS[] = {
    MEMBER(Mode, frequency_hz, 1e-3, 1e7, true),
    MEMBER(Mode, damping, 1e-6, 1e3, true),
    MEMBER(Mode, zero_hz, -1e7, 1e7, false),
    MEMBER(Mode, zero_damping, -1e6, 1e6, false),
    {0},
};
static const Member COGGING_MEMBERS[] = {
    MEMBER(Cogging, period, 1e-15, 1e30, true),
    MEMBER(Cogging, amplitude, ANY, true),
    MEMBER(Cogging, phase_rad, -1e3, 1e3, false),
    {0},
};
static const char *const PLANT_PARTS[] = {"format",   "name",     "comment", "body",
                                          "modes",    "cogging",  "band_hz", "measured",
                                          "variants", "bearings", NULL};
static const char *const BODY_NAMES[] = {[BODY_INERTIA] = "inertia", [BODY_STIFF] = "stiff"};

typedef struct {
    Arena *arena;
    const Source *source;
    Error *error;
} Reader;

// The parser keeps no places, so a message has a line only for a key that occurs once.
static const char *where(const Reader *reader, const char *key) {
    Lines lines = {0};
    Error ignored;
    const char *quoted = text_format(reader->arena, "\"%s\"", key);
    size_t line = 0, found = 0;
    decode_lines(reader->arena, reader->source, &lines, &ignored);
    for (size_t i = 0; i < lines.count; i++)
        if (strstr(lines.lines[i], quoted)) {
            line = i + 1;
            found++;
        }
    return found == 1 ? text_format(reader->arena, "%s:%zu", reader->source->name, line)
                      : reader->source->name;
}

// A misspelt key would silently drop a mode or a friction.
static bool check_keys(Reader *reader, json_t *object, const Member *members,
                       const char *const *parts) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value) {
        bool known = false;
        for (const Member *member = members; member->key; member++)
            known |= strcmp(member->key, key) == 0;
        for (const char *const *part = parts; part && *part; part++)
            known |= strcmp(*part, key) == 0;
        if (!known)
            return FAIL(reader->error, "%s: \"%s\" is not a key of a plant file",
                        where(reader, key), key);
    }
    return true;
}

static bool read_members(Reader *reader, json_t *object, const Member *members, void *into) {
    for (const Member *member = members; member->key; member++) {
        json_t *value = json_object_get(object, member->key);
        if (!value && member->required)
            return FAIL(reader->error, "%s: \"%s\" is missing", where(reader, member->key),
                        member->key);
        double number = json_number_value(value);
        if (value && (!json_is_number(value) || number < member->low || number > member->high))
            return FAIL(reader->error, "%s: \"%s\" must be a number from %g to %g",
                        where(reader, member->key), member->key, member->low, member->high);
        memcpy((char *)into + member->offset, &number, sizeof number);
    }
    return true;
}

typedef struct {
    const char *key;
    const Member *members;
    size_t item_size, most;
} ArrayForm;

static const ArrayForm MODES = {"modes", MODE_MEMBERS, sizeof(Mode), PLANT_MAX_MODES};
static const ArrayForm COGGING = {"cogging", COGGING_MEMBERS, sizeof(Cogging), PLANT_MAX_COGGING};

static bool read_array(Reader *reader, json_t *object, const ArrayForm *form, void *items,
                       size_t *count) {
    json_t *array = json_object_get(object, form->key);
    *count = json_array_size(array);
    if ((array && !json_is_array(array)) || *count > form->most)
        return FAIL(reader->error, "%s: \"%s\" must be a list of at most %zu",
                    where(reader, form->key), form->key, form->most);
    for (size_t i = 0; i < *count; i++) {
        json_t *item = json_array_get(array, i);
        if (!check_keys(reader, item, form->members, NULL) ||
            !read_members(reader, item, form->members, (char *)items + i * form->item_size))
            return false;
    }
    return true;
}

static bool read_numbers(json_t *array, size_t count, double *numbers) {
    for (size_t i = 0; i < count; i++) {
        if (!json_is_number(json_array_get(array, i)))
            return false;
        numbers[i] = json_number_value(json_array_get(array, i));
    }
    return json_array_size(array) == count;
}

static bool read_measured(Reader *reader, json_t *object, KnownPlant *known) {
    json_t *band = json_object_get(object, "band_hz"), *rows = json_object_get(object, "measured");
    if (band && !(read_numbers(band, 2, known->band_hz) && known->band_hz[0] > 0 &&
                  known->band_hz[0] < known->band_hz[1]))
        return FAIL(reader->error, "%s: \"band_hz\" must be two rising frequencies",
                    where(reader, "band_hz"));
    Frf *frf = &known->measured;
    *frf = frf_new(reader->arena, json_array_size(rows));
    known->model_std = NEW(reader->arena, double, json_array_size(rows));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        double row[5];
        if (!read_numbers(json_array_get(rows, i), 5, row) || !(row[3] > 0) || row[4] < 0 ||
            !(row[0] > (i ? frf->frequency_hz[i - 1] : 0)) || row[0] * known->plant.period_s > 0.5)
            return FAIL(
                reader->error,
                "%s: row %zu of \"measured\" must be [frequency_hz, re, im, std, model_std], at "
                "rising frequencies below half the servo rate",
                where(reader, "measured"), i + 1);
        frf_add(frf, row[0], complex_of(row[1], row[2]), row[3]);
        known->model_std[i] = row[4];
    }
    return true;
}

static bool has_bearings(const KnownPlant *known) {
    return known->plant.presliding > 0 || known->bearing_stiffness_per_s2 > 0 ||
           known->bearing_drag_per_s > 0;
}

static bool read_bearings(Reader *reader, json_t *object, KnownPlant *known) {
    json_t *bearings = json_object_get(object, "bearings");
    if (bearings && !json_is_object(bearings))
        return FAIL(reader->error, "%s: \"bearings\" must be an object", where(reader, "bearings"));
    if (!check_keys(reader, bearings, BEARING_MEMBERS, NULL) ||
        !read_members(reader, bearings, BEARING_MEMBERS, known))
        return false;
    if (has_bearings(known) && known->plant.body != BODY_INERTIA)
        return FAIL(reader->error, "%s: a stiff plant has no \"bearings\"",
                    where(reader, "bearings"));
    if (known->plant.presliding > 0 && known->plant.coulomb == 0)
        return FAIL(reader->error, "%s: \"presliding\" needs a \"coulomb\" above 0",
                    where(reader, "presliding"));
    return true;
}

static bool check_plant(Reader *reader, const Plant *plant) {
    if (fabs(plant->gain) < 1e-30)
        return FAIL(reader->error, "%s: \"gain\" must not be 0", where(reader, "gain"));
    if (plant->delay_s > PLANT_MAX_DELAY_CYCLES * plant->period_s)
        return FAIL(reader->error, "%s: \"delay_s\" is above the limit of %d servo cycles",
                    where(reader, "delay_s"), PLANT_MAX_DELAY_CYCLES);
    bool falls_off = plant->body == BODY_INERTIA || plant->lag_hz > 0;
    for (size_t i = 0; i < plant->mode_count; i++) {
        falls_off |= plant->modes[i].zero_hz == 0;
        if (plant->modes[i].zero_hz != 0 && fabs(plant->modes[i].zero_hz) < 1e-3)
            return FAIL(reader->error, "%s: \"zero_hz\" must be 0 or at least 0.001",
                        where(reader, "zero_hz"));
    }
    if (!falls_off)
        return FAIL(reader->error, "%s: a stiff plant needs \"lag_hz\" or a mode without a zero",
                    where(reader, "lag_hz"));
    return true;
}

static bool read_plant(Reader *reader, json_t *object, PlantSet *set) {
    KnownPlant known = {.name = json_string_value(json_object_get(object, "name"))};
    Plant *plant = &known.plant;
    json_t *body = json_object_get(object, "body");
    if (text_same(json_string_value(body), BODY_NAMES[BODY_STIFF]))
        plant->body = BODY_STIFF;
    else if (body && !text_same(json_string_value(body), BODY_NAMES[BODY_INERTIA]))
        return FAIL(reader->error, "%s: \"body\" must be \"inertia\" or \"stiff\"",
                    where(reader, "body"));
    if (!check_keys(reader, object, PLANT_MEMBERS, PLANT_PARTS) ||
        !read_members(reader, object, PLANT_MEMBERS, plant) ||
        !read_array(reader, object, &MODES, plant->modes, &plant->mode_count) ||
        !read_array(reader, object, &COGGING, plant->cogging, &plant->cogging_count) ||
        !check_plant(reader, plant) || !read_measured(reader, object, &known) ||
        !read_bearings(reader, object, &known))
        return false;
    LIST_PUSH(reader->arena, set, known);
    return true;
}

bool plant_file_read(Arena *arena, const Source *source, PlantSet *set, Error *error) {
    Reader reader = {arena, source, error};
    *set = (PlantSet){0};
    json_t *top = json_file_read(arena, source, PLANT_FORMAT, error);
    if (!top || !read_plant(&reader, top, set))
        return false;
    json_t *variants = json_object_get(top, "variants");
    if ((variants && !json_is_array(variants)) || json_array_size(variants) >= PLANT_SET_MAX)
        return FAIL(error, "%s: \"variants\" must be a list of fewer than %d plants", source->name,
                    PLANT_SET_MAX);
    for (size_t i = 0; i < json_array_size(variants); i++)
        if (!read_plant(&reader, json_array_get(variants, i), set))
            return false;
    return true;
}

static void write_members(Text *text, const Member *members, const void *from,
                          const char *separator) {
    for (const Member *member = members; member->key; member++) {
        double number = 0;
        memcpy(&number, (const char *)from + member->offset, sizeof number);
        text_printf(text, "%s\"%s\": %.15g", member == members ? "" : separator, member->key,
                    number + 0.0);
    }
}

static void write_array(Text *text, const ArrayForm *form, const void *items, size_t count,
                        const char *next) {
    text_printf(text, "%s\"%s\": [", next, form->key);
    for (size_t i = 0; i < count; i++) {
        text_printf(text, "%s  {", next + (i == 0));
        write_members(text, form->members, (const char *)items + i * form->item_size, ", ");
        text_printf(text, "}");
    }
    text_printf(text, "%s]", count ? next + 1 : "");
}

// `next` is a comma, a line end and the indentation.
static void write_plant(Text *text, const KnownPlant *known, const char *next) {
    const Plant *plant = &known->plant;
    json_t *name = known->name ? json_string(known->name) : NULL;
    char *quoted = name ? json_dumps(name, JSON_ENCODE_ANY) : NULL;
    if (quoted)
        text_printf(text, "\"name\": %s%s", quoted, next);
    free(quoted);
    json_decref(name);
    text_printf(text, "\"body\": \"%s\"%s", BODY_NAMES[plant->body], next);
    write_members(text, PLANT_MEMBERS, plant, next);
    write_array(text, &MODES, plant->modes, plant->mode_count, next);
    write_array(text, &COGGING, plant->cogging, plant->cogging_count, next);
    if (has_bearings(known)) {
        text_printf(text, "%s\"bearings\": {", next);
        write_members(text, BEARING_MEMBERS, known, ", ");
        text_printf(text, "}");
    }
    if (known->band_hz[1] > 0)
        text_printf(text, "%s\"band_hz\": [%.15g, %.15g]", next, known->band_hz[0],
                    known->band_hz[1]);
    const Frf *frf = &known->measured;
    for (size_t i = 0; i < frf->count; i++) {
        if (i == 0)
            text_printf(text, "%s\"measured\": [", next);
        text_printf(text, "%s  [%.15g, %.15g, %.15g, %.15g, %.15g]", next + (i == 0),
                    frf->frequency_hz[i], creal(frf->response[i]), cimag(frf->response[i]),
                    frf->std[i], known->model_std[i]);
    }
    if (frf->count)
        text_printf(text, "%s]", next + 1);
}

void plant_file_write(Text *text, const PlantSet *set) {
    int format = PLAIN_FORMAT;
    for (size_t i = 0; i < set->count; i++)
        format = has_bearings(&set->items[i]) ? PLANT_FORMAT : format;
    text_printf(text, "{\n  \"format\": %d,\n  ", format);
    write_plant(text, &set->items[0], ",\n  ");
    for (size_t i = 1; i < set->count; i++) {
        text_printf(text, "%s\n    {\n      ", i == 1 ? ",\n  \"variants\": [" : ",");
        write_plant(text, &set->items[i], ",\n      ");
        text_printf(text, "\n    }");
    }
    text_printf(text, "%s\n}\n", set->count > 1 ? "\n  ]" : "");
}
