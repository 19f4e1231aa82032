#include "formats/arrays/mat_file.h"

#include "base/numeric.h"
#include "formats/arrays/library.h"
#include "formats/system.h"

#include <matio.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

enum { HEADER_SIZE = 128, TAG_SIZE = 8, BLOCK_SIZE = 1 << 16 };

// clang-format off
#define MATIO_CALLS(X) \
    X(Mat_Open) X(Mat_VarReadNextInfo) X(Mat_VarReadDataAll) X(Mat_VarFree) \
    X(Mat_VarGetNumberOfFields) X(Mat_VarGetStructFieldnames)
// clang-format on

typedef struct {
    MATIO_CALLS(LIBRARY_MEMBER)
    mat_t *file;
    Variables *variables;
} Matio;

static bool has_header(const Source *source) {
    const char *end = source->bytes + HEADER_SIZE - 4; // the version, then "MI" as one number
    return source->size >= HEADER_SIZE &&
           (memcmp(end, "\0\1IM", 4) == 0 || memcmp(end, "\1\0MI", 4) == 0);
}

// Version 4 has no signature. It starts with a small number of four bytes, and a count of rows.
static bool is_version_4(const Source *source) {
    const char *dot = strrchr(source->name, '.');
    return text_same(dot, ".mat") && source->size > 20 &&
           (memcmp(source->bytes, "\0\0", 2) == 0 || memcmp(source->bytes + 2, "\0\0", 2) == 0);
}

bool mat_detect(const Source *source) {
    return has_header(source) || is_version_4(source) ||
           strncmp(source->bytes, "MATLAB 5.0 MAT-file", strlen("MATLAB 5.0 MAT-file")) == 0;
}

// NULL, or what is wrong. `*total` grows by the unpacked size.
static const char *try_unpacking(const char *bytes, size_t size, size_t *total) {
    unsigned char block[BLOCK_SIZE];
    z_stream stream = {.next_in = (const unsigned char *)bytes, .avail_in = (unsigned)size};
    int status = inflateInit(&stream);
    while (status == Z_OK && *total + stream.total_out <= 2 * UNPACKED_LIMIT) {
        stream.next_out = block;
        stream.avail_out = sizeof block;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    *total += stream.total_out;
    inflateEnd(&stream);
    return status == Z_STREAM_END ? NULL
           : status == Z_OK       ? "unpacks to more than the limit of 2 GiB"
                                  : "is damaged";
}

// Steps over the tag at `*at`, which has the type and the size of one variable.
static size_t take_tag(const Source *source, size_t *at, size_t *type) {
    NumberType word = {'u', 4, source->bytes[HEADER_SIZE - 1] == 'I'};
    const char *tag = source->bytes + *at;
    *at += TAG_SIZE;
    *type = (size_t)number_at(word, tag);
    return (size_t)number_at(word, tag + word.size);
}

// For a file that has passed mat_check.
static size_t count_variables(const Source *source) {
    size_t count = 0, type = 0;
    for (size_t at = HEADER_SIZE; has_header(source) && source->size - at >= TAG_SIZE;) {
        size_t size = take_tag(source, &at, &type);
        count += size > 0;
        at += size;
    }
    return count;
}

bool mat_check(const Source *source, Error *error) {
    if (!has_header(source))
        return is_version_4(source) || FAIL(error, "%s: the MAT file is cut short", source->name);
    size_t unpacked = 0;
    for (size_t at = HEADER_SIZE, number = 1; source->size - at >= TAG_SIZE; number++) {
        size_t type = 0, size = take_tag(source, &at, &type);
        const char *fault = size > source->size - at ? "is cut short"
                            : type == MAT_T_COMPRESSED
                                ? try_unpacking(source->bytes + at, size, &unpacked)
                            : type == MAT_T_MATRIX || (type == 0 && size == 0) ? NULL
                                                                               : "is damaged";
        if (fault)
            return FAIL(error, "%s: the MAT file %s at its variable %zu", source->name, fault,
                        number);
        at += size;
    }
    return true;
}

static NumberType type_of(const matvar_t *variable) {
    enum matio_classes class = variable->class_type;
    bool whole = class >= MAT_C_INT8; // from there on, signed and unsigned take turns
    char kind = !whole ? 'f' : (class - MAT_C_INT8) % 2 ? 'u' : 'i';
    size_t size = whole ? (size_t)1 << (class - MAT_C_INT8) / 2 : class == MAT_C_SINGLE ? 4 : 8;
    return number_type_native(kind, size);
}

static Shape shape_of(const matvar_t *variable) {
    Shape shape = {.rank = variable->dims ? (size_t)variable->rank : 0, .first_fastest = true};
    for (size_t i = 0; i < min_size(shape.rank, RANK_LIMIT); i++)
        shape.size[i] = variable->dims[i];
    return shape;
}

// Matio allocates only in Mat_VarReadDataAll, which comes after the limit was checked.
static bool read_numbers(const Matio *matio, matvar_t *from, const char *path) {
    Shape shape = shape_of(from);
    Variable *to = variables_add_numbers(matio->variables, path, shape, from->isComplex != 0);
    if (!to)
        return true;
    NumberType type = type_of(from);
    size_t count = shape_count(&shape);
    if ((!from->data && matio->Mat_VarReadDataAll(matio->file, from) != 0) || !from->data ||
        from->nbytes < count * type.size)
        return false;
    const mat_complex_split_t *parts = from->data;
    const char *re = to->im ? parts->Re : from->data, *im = to->im ? parts->Im : NULL;
    for (size_t i = 0; i < count; i++) {
        to->re[i] = number_at(type, re + i * type.size);
        if (im)
            to->im[i] = number_at(type, im + i * type.size);
    }
    return true;
}

static void read_text(const Matio *matio, matvar_t *from, const char *path) {
    Shape shape = shape_of(from);
    size_t count = shape_count(&shape);
    if (count == 0 || count > LONGEST_TEXT || shape.size[0] != 1 ||
        (!from->data && matio->Mat_VarReadDataAll(matio->file, from) != 0) || !from->data)
        return;
    size_t size = from->data_size == 2 || from->data_size == 4 ? (size_t)from->data_size : 1;
    variables_add_codes(matio->variables, path, number_type_native('u', size), from->data,
                        from->nbytes / size);
}

static bool visit(const Matio *matio, matvar_t *variable, const char *path, int depth);

static bool visit_parts(const Matio *matio, matvar_t *whole, const char *path, int depth) {
    Variables *variables = matio->variables;
    bool cell = whole->class_type == MAT_C_CELL;
    size_t fields = cell ? 1 : matio->Mat_VarGetNumberOfFields(whole);
    char *const *names = cell ? NULL : matio->Mat_VarGetStructFieldnames(whole);
    matvar_t **parts = whole->data;
    size_t count = parts && fields && (cell || names) ? whole->nbytes / sizeof *parts : 0;
    for (size_t i = 0; i < count && variables->count <= VARIABLE_LIMIT; i++) {
        const char *element = cell ? text_format(variables->arena, "%s{%zu}", path, i + 1)
                              : count > fields
                                  ? text_format(variables->arena, "%s(%zu)", path, i / fields + 1)
                                  : path;
        if (!cell)
            element =
                variables_path(variables, element, names[i % fields] ? names[i % fields] : "");
        if (parts[i] && !visit(matio, parts[i], element, depth + 1))
            return false;
    }
    return true;
}

static bool visit(const Matio *matio, matvar_t *variable, const char *path, int depth) {
    enum matio_classes class = variable->class_type;
    if (class >= MAT_C_DOUBLE && class <= MAT_C_UINT64)
        return read_numbers(matio, variable, path);
    if ((class == MAT_C_CELL || class == MAT_C_STRUCT) && depth < NESTING_LIMIT)
        return visit_parts(matio, variable, path, depth);
    if (class == MAT_C_CHAR)
        read_text(matio, variable, path);
    else if (class != MAT_C_EMPTY)
        variables_add_trouble(matio->variables, path,
                              class == MAT_C_SPARSE   ? MATLAB_SPARSE
                              : class <= MAT_C_STRUCT ? NESTED_TOO_DEEP
                                                      : MATLAB_OBJECT);
    return true;
}

bool mat_read(const Source *source, Variables *variables, Error *error) {
    Matio matio = {.variables = variables};
    Library library = library_open(MATIO_LIBRARY);
#define LOAD(name) LIBRARY_LOAD(&library, &matio, name);
    MATIO_CALLS(LOAD)
    if (!library_is_whole(&library, source->name, error))
        return false;
    const char *path = system_file_of_bytes(variables->arena, source->bytes, source->size);
    matio.file = path ? matio.Mat_Open(path, MAT_ACC_RDONLY) : NULL;
    if (!matio.file)
        return FAIL(error, "%s: cannot be opened as a MAT file", source->name);
    size_t count = 0;
    for (matvar_t *next;
         variables->count <= VARIABLE_LIMIT && (next = matio.Mat_VarReadNextInfo(matio.file));
         count++) {
        // Matio gives no name for an object, and the store of all objects has none.
        bool named = next->name && next->name[0];
        bool sound = (!named && next->class_type != MAT_C_OPAQUE) ||
                     visit(&matio, next,
                           named ? variables_path(variables, "", next->name) : "a variable", 0);
        matio.Mat_VarFree(next);
        if (!sound)
            return FAIL(error, "%s: the MAT file is damaged at %s", source->name,
                        variables->items[variables->count - 1].path);
    }
    // Matio reports a variable that it cannot read as the end of the file.
    return count >= count_variables(source) || variables->count > VARIABLE_LIMIT ||
           FAIL(error, "%s: the MAT file is damaged at its variable %zu", source->name, count + 1);
}
