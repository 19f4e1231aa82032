// A .npy file is a signature, a version, the length of a header, the header and the values. The
// header is a Python literal: {'descr': '<f8', 'fortran_order': False, 'shape': (1000, 2), }.
// In a structured array, descr is a list of (name, descr) or (name, descr, shape).
#include "formats/arrays/numpy_file.h"

#include "base/numeric.h"
#include "formats/decode.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum { SIGNATURE_SIZE = 6, HEADER_LIMIT = 1 << 20, FIELD_LIMIT = 4096, ZIP_HEAD_SIZE = 30 };
static const char SIGNATURE[] = "\x93NUMPY";

typedef struct {
    const char *path;
    NumberType type; // of any of NumPy's kinds; `size` is that of the whole item
    size_t offset;
    Shape shape; // within one record
} Field;

typedef struct {
    Variables *variables;
    const char *at;
    LIST(Field) fields;
    size_t record_size;
    Shape shape;
    bool pickled;
} Header;

static bool is_npy(const char *bytes, size_t size) {
    return size >= SIGNATURE_SIZE && memcmp(bytes, SIGNATURE, SIGNATURE_SIZE) == 0;
}

static size_t little_endian(const char *bytes, size_t size) {
    return (size_t)number_at((NumberType){'u', size, false}, bytes);
}

bool numpy_detect(const Source *source) {
    if (source->size < ZIP_HEAD_SIZE || memcmp(source->bytes, "PK\3\4", 4) != 0)
        return is_npy(source->bytes, source->size);
    size_t name_end = ZIP_HEAD_SIZE + little_endian(source->bytes + ZIP_HEAD_SIZE - 4, 2);
    return name_end <= source->size && memcmp(source->bytes + name_end - 4, ".npy", 4) == 0;
}

static bool take(Header *header, const char *token) {
    header->at += strspn(header->at, " \n");
    bool found = strncmp(header->at, token, strlen(token)) == 0;
    header->at += found ? strlen(token) : 0;
    return found;
}

static const char *take_string(Header *header) {
    if (!take(header, "'") && !take(header, "\"") && !take(header, "u'"))
        return NULL;
    const char *start = header->at, *end = strchr(start, start[-1]);
    if (!end)
        return NULL;
    header->at = end + 1;
    return text_slice(header->variables->arena, start, (size_t)(end - start));
}

static bool take_shape(Header *header, Shape *shape) {
    if (!take(header, "("))
        return false;
    for (shape->rank = 0; !take(header, ")"); shape->rank++) {
        if (!isdigit((unsigned char)*header->at) || shape->rank == RANK_LIMIT)
            return false;
        shape->size[shape->rank] = strtoul(header->at, NULL, 10);
        header->at += strspn(header->at, "0123456789L"); // Python 2 wrote 1000L
        take(header, ",");
    }
    return true;
}

static bool add_field(Header *header, const char *path, const char *code, Shape shape) {
    if (strlen(code) < 2 || !strchr("<>|=", code[0]) || header->fields.count == FIELD_LIMIT)
        return false;
    size_t size = strtoul(code + 2, NULL, 10), count = shape_count(&shape);
    if (size > UNPACKED_LIMIT || count > UNPACKED_LIMIT)
        return false;
    NumberType type = {code[1], code[1] == 'U' ? 4 * size : size, code[0] == '>'};
    header->pickled |= type.kind == 'O';
    LIST_PUSH(header->variables->arena, &header->fields,
              (Field){path, type, header->record_size, shape});
    header->record_size += type.size * count;
    return header->record_size <= UNPACKED_LIMIT;
}

// A name, or (title, name).
static const char *take_name(Header *header) {
    if (!take(header, "("))
        return take_string(header);
    const char *name = take_string(header) && take(header, ",") ? take_string(header) : NULL;
    return take(header, ")") ? name : NULL;
}

static bool take_fields(Header *header, const char *parent, int depth) {
    while (!take(header, "]")) {
        const char *name = take(header, "(") ? take_name(header) : NULL;
        if (!name || !take(header, ",") || depth == NESTING_LIMIT)
            return false;
        const char *path = variables_path(header->variables, parent, name);
        const char *code = take_string(header);
        Shape shape = {0};
        if (code ? (take(header, ",") && !take_shape(header, &shape)) ||
                       !add_field(header, path, code, shape)
                 : !take(header, "[") || !take_fields(header, path, depth + 1))
            return false;
        if (!take(header, ")"))
            return false;
        take(header, ",");
    }
    return true;
}

static bool take_entry(Header *header, const char *key, const char *path) {
    if (strcmp(key, "shape") == 0)
        return take_shape(header, &header->shape);
    if (strcmp(key, "fortran_order") == 0) {
        header->shape.first_fastest = take(header, "True");
        return header->shape.first_fastest || take(header, "False");
    }
    if (strcmp(key, "descr") != 0)
        return false;
    const char *code = take_string(header);
    return code ? add_field(header, path[0] ? path : "array", code, (Shape){0})
                : take(header, "[") && take_fields(header, path, 0);
}

static bool take_header(Header *header, const char *path) {
    enum { ENTRIES = 3 };
    bool sound = take(header, "{");
    for (int i = 0; sound && i < ENTRIES; i++) {
        const char *key = take_string(header);
        sound = key && take(header, ":") && take_entry(header, key, path);
        take(header, ",");
    }
    return sound && take(header, "}");
}

// Of one number, or of each part of a complex one; its size is 0 where the field has none.
static NumberType part_type(NumberType type) {
    size_t size = type.kind == 'c' ? type.size / 2 : type.size;
    char kind = type.kind == 'c' ? 'f' : type.kind == 'b' ? 'u' : type.kind;
    bool known =
        strchr("fiu", kind) && (size == 2 || size == 4 || size == 8 || (size == 1 && kind != 'f'));
    return (NumberType){kind, known ? size : 0, type.big_endian};
}

static void read_field(const Header *header, const Field *field, const char *data) {
    Variables *variables = header->variables;
    size_t records = shape_count(&header->shape), inner = shape_count(&field->shape);
    NumberType part = part_type(field->type);
    char kind = field->type.kind;
    if ((kind == 'U' || kind == 'S') && records == 1 && inner == 1) {
        NumberType code = {'u', kind == 'U' ? 4 : 1, field->type.big_endian};
        variables_add_codes(variables, field->path, code, data + field->offset,
                            field->type.size / code.size);
        return;
    }
    Shape shape = header->shape;
    if (part.size == 0 || (shape.first_fastest && field->shape.rank > 0)) {
        if (kind != 'V') // the padding between fields
            variables_add_trouble(variables, field->path, "not an array of plain numbers");
        return;
    }
    for (size_t i = 0; i < field->shape.rank; i++)
        if (shape.rank++ < RANK_LIMIT)
            shape.size[shape.rank - 1] = field->shape.size[i];
    Variable *variable = variables_add_numbers(variables, field->path, shape, kind == 'c');
    for (size_t record = 0, at = 0; variable && record < records; record++)
        for (size_t i = 0; i < inner; i++, at++) {
            const char *item =
                data + record * header->record_size + field->offset + i * field->type.size;
            variable->re[at] = number_at(part, item);
            if (variable->im)
                variable->im[at] = number_at(part, item + part.size);
        }
}

// NULL, or what is wrong with the bytes.
static const char *read_npy(Variables *variables, const char *path, const char *bytes,
                            size_t size) {
    enum { VERSION_END = SIGNATURE_SIZE + 2 };
    if (size < VERSION_END + 4 || !is_npy(bytes, size))
        return "is cut short, or no NumPy array";
    size_t width = bytes[SIGNATURE_SIZE] == 1 ? 2 : 4, start = VERSION_END + width;
    size_t length = little_endian(bytes + VERSION_END, width);
    if (length > HEADER_LIMIT || length > size - start)
        return "is cut short in its header, or has one beyond the limit of 1 MiB";
    Header header = {variables, .at = text_slice(variables->arena, bytes + start, length)};
    if (!take_header(&header, path))
        return "has a damaged header, or one of more than 8 dimensions or 4096 fields";
    if (header.pickled) {
        variables_add_trouble(variables, path[0] ? path : "array",
                              "a pickle, which could run code and is never opened: save plain "
                              "arrays with numpy.savez");
        return NULL;
    }
    if (header.record_size &&
        shape_count(&header.shape) > (size - start - length) / header.record_size)
        return "is cut short: it has fewer values than its header says";
    for (size_t i = 0; i < header.fields.count; i++)
        read_field(&header, &header.fields.items[i], bytes + start + length);
    return NULL;
}

static const char *read_member(Variables *variables, zip_t *archive, const zip_stat_t *member,
                               const char *path) {
    if (member->size > UNPACKED_LIMIT) {
        variables_add_trouble(variables, path, "beyond the limit of 1 GiB");
        return NULL;
    }
    zip_file_t *file = zip_fopen_index(archive, member->index, 0);
    if (!file)
        return "cannot be unpacked";
    char *bytes = NEW(variables->arena, char, member->size + 1);
    // The checksum is compared only on reading past the end.
    bool whole = zip_fread(file, bytes, member->size) == (zip_int64_t)member->size &&
                 zip_fread(file, bytes + member->size, 1) == 0;
    zip_fclose(file);
    const char *fault = whole ? read_npy(variables, path, bytes, member->size) : "is damaged";
    arena_release(variables->arena, bytes);
    return fault;
}

static void discard(void *archive) {
    zip_discard(archive);
}

static bool read_npz(const Source *source, Variables *variables, Error *error) {
    zip_source_t *bytes = zip_source_buffer_create(source->bytes, source->size, 0, NULL);
    zip_t *archive = bytes ? zip_open_from_source(bytes, ZIP_RDONLY, NULL) : NULL;
    if (!archive) {
        zip_source_free(bytes);
        return FAIL(error, "%s: is a damaged or cut NumPy archive", source->name);
    }
    arena_adopt(variables->arena, archive, discard);
    zip_stat_t member;
    size_t unpacked = 0;
    for (zip_uint64_t i = 0;
         variables->count <= VARIABLE_LIMIT && zip_stat_index(archive, i, 0, &member) == 0; i++) {
        size_t length = strlen(member.name);
        if (length <= 4 || strcmp(member.name + length - 4, ".npy") != 0)
            continue;
        char *path = text_slice(variables->arena, member.name, min_size(length - 4, LONGEST_TEXT));
        unpacked += member.size > UNPACKED_LIMIT ? 0 : member.size;
        if (unpacked > 2 * UNPACKED_LIMIT)
            return FAIL(error, "%s: unpacks to more than the limit of 2 GiB", source->name);
        const char *fault = read_member(variables, archive, &member, path);
        if (fault)
            return FAIL(error, "%s: %s %s", source->name, decode_name(variables->arena, path),
                        fault);
    }
    return true;
}

bool numpy_read(const Source *source, Variables *variables, Error *error) {
    if (!is_npy(source->bytes, source->size))
        return read_npz(source, variables, error);
    const char *fault = read_npy(variables, "", source->bytes, source->size);
    return !fault || FAIL(error, "%s: %s", source->name, fault);
}
