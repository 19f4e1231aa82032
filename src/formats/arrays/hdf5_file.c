// Groups become the parts of a path, and attributes its last part. MATLAB marks each object with
// its class, lists dimensions backwards, and stores cells and arrays of structs as references.
// Octave wraps each variable in a group, whose "value" it is.
#include "formats/arrays/hdf5_file.h"

#include "base/numeric.h"
#include "formats/arrays/hdf5_library.h"

#include <string.h>

enum { FIRST_USER_BLOCK = 512, VISIT_LIMIT = 5 * VARIABLE_LIMIT };
static const char ELSEWHERE[] = "kept in another file, which is not followed";
static const char DAMAGED[] = "damaged", NOT_NUMBERS[] = "not an array of plain numbers";

typedef struct {
    Hdf5 h5;
    Variables *variables;
    size_t visits;
} Walk;

typedef struct {
    Walk *walk;
    const char *parent, *name, *path; // of a group's member; `name` is NULL in a cell
    int depth;
    bool backwards; // its dimensions
} Place;

// A dataset or an attribute.
typedef struct {
    hid_t id, type;
    bool attribute;
    Shape shape;
} Item;

bool hdf5_detect(const Source *source) {
    for (size_t at = 0; at + 8 <= source->size && at <= 4 * FIRST_USER_BLOCK;
         at = at ? 2 * at : FIRST_USER_BLOCK)
        if (memcmp(source->bytes + at, "\x89HDF\r\n\x1a\n", 8) == 0)
            return true;
    return strncmp(source->bytes, "MATLAB 7.3 MAT-file", strlen("MATLAB 7.3 MAT-file")) == 0;
}

static Item item_open(const Hdf5 *h5, hid_t id, bool attribute, bool backwards) {
    Item item = {id, attribute ? h5->H5Aget_type(id) : h5->H5Dget_type(id), attribute,
                 .shape.first_fastest = backwards};
    hid_t space = attribute ? h5->H5Aget_space(id) : h5->H5Dget_space(id);
    hsize_t size[H5S_MAX_RANK] = {0};
    int rank = h5->H5Sget_simple_extent_dims(space, NULL, NULL);
    bool sound = rank >= 0 && rank <= H5S_MAX_RANK &&
                 h5->H5Sget_simple_extent_npoints(space) != 0 &&
                 h5->H5Sget_simple_extent_dims(space, size, NULL) == rank;
    item.shape.rank = sound ? (size_t)rank : 1;
    for (size_t i = 0; i < min_size(item.shape.rank, RANK_LIMIT); i++)
        item.shape.size[i] = size[backwards ? item.shape.rank - 1 - i : i];
    h5->H5Idec_ref(space);
    return item;
}

static bool holds_one(const Item *item) {
    return item->shape.rank <= RANK_LIMIT && shape_count(&item->shape) == 1;
}

static bool item_read(const Hdf5 *h5, const Item *item, hid_t type, void *to) {
    return (item->attribute ? h5->H5Aread(item->id, type, to)
                            : h5->H5Dread(item->id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, to)) >= 0;
}

// "" unless the item is one short string.
static const char *item_text(Walk *walk, const Item *item) {
    const Hdf5 *h5 = &walk->h5;
    char fixed[LONGEST_TEXT + 1] = {0}, *variable = NULL;
    if (h5->H5Tget_class(item->type) != H5T_STRING || !holds_one(item))
        return "";
    if (h5->H5Tis_variable_str(item->type) > 0)
        item_read(h5, item, item->type, (void *)&variable);
    else if (h5->H5Tget_size(item->type) <= LONGEST_TEXT)
        item_read(h5, item, item->type, fixed);
    const char *text = text_format(walk->variables->arena, "%s", variable ? variable : fixed);
    h5->H5free_memory(variable);
    return text;
}

static const char *matlab_class(Walk *walk, hid_t object) {
    const Hdf5 *h5 = &walk->h5;
    if (h5->H5Aexists(object, "MATLAB_class") <= 0)
        return "";
    Item item = item_open(h5, h5->H5Aopen(object, "MATLAB_class", H5P_DEFAULT), true, false);
    const char *class = item_text(walk, &item);
    h5->H5Idec_ref(item.type);
    h5->H5Idec_ref(item.id);
    return class;
}

// All of the item, or the one `member` of its records.
static bool read_doubles(const Hdf5 *h5, const Item *item, const char *member, double *to) {
    if (!member)
        return item_read(h5, item, *h5->H5T_NATIVE_DOUBLE_g, to);
    hid_t record = h5->H5Tcreate(H5T_COMPOUND, sizeof(double));
    bool read = h5->H5Tinsert(record, member, 0, *h5->H5T_NATIVE_DOUBLE_g) >= 0 &&
                item_read(h5, item, record, to);
    h5->H5Idec_ref(record);
    return read;
}

static void add_numbers(Walk *walk, const Item *item, const char *path, const char *re,
                        const char *im) {
    Variable *to = variables_add_numbers(walk->variables, path, item->shape, im != NULL);
    if (to && !(read_doubles(&walk->h5, item, re, to->re) &&
                (!im || read_doubles(&walk->h5, item, im, to->im))))
        *to = (Variable){.path = to->path, .trouble = DAMAGED};
}

static bool is_numeric(H5T_class_t class) {
    return class == H5T_INTEGER || class == H5T_FLOAT || class == H5T_ENUM;
}

static void add_records(Walk *walk, const Item *item, const char *path) {
    static const char *const parts[][2] = {{"real", "imag"}, {"r", "i"}}; // MATLAB's, and h5py's
    const Hdf5 *h5 = &walk->h5;
    int members = h5->H5Tget_nmembers(item->type);
    for (size_t i = 0; i < COUNT_OF(parts) && members == 2; i++)
        if (h5->H5Tget_member_index(item->type, parts[i][0]) == 0 &&
            h5->H5Tget_member_index(item->type, parts[i][1]) == 1) {
            add_numbers(walk, item, path, parts[i][0], parts[i][1]);
            return;
        }
    for (int i = 0; i < members; i++) {
        char *name = h5->H5Tget_member_name(item->type, (unsigned)i);
        const char *field = variables_path(walk->variables, path, name ? name : "");
        if (name && is_numeric(h5->H5Tget_member_class(item->type, (unsigned)i)))
            add_numbers(walk, item, field, name, NULL);
        else
            variables_add_trouble(walk->variables, field, NOT_NUMBERS);
        h5->H5free_memory(name);
    }
}

static void add_item(Walk *walk, const Item *item, const char *path) {
    H5T_class_t class = walk->h5.H5Tget_class(item->type);
    if (is_numeric(class))
        add_numbers(walk, item, path, NULL, NULL);
    else if (class == H5T_COMPOUND)
        add_records(walk, item, path);
    else if (class == H5T_STRING)
        variables_add_text(walk->variables, path, item_text(walk, item));
    else if (!item->attribute)
        variables_add_trouble(walk->variables, path, NOT_NUMBERS);
}

static void add_matlab_text(Walk *walk, const Item *item, const char *path) {
    double codes[LONGEST_TEXT];
    size_t count = shape_count(&item->shape);
    if (item->shape.rank == 2 && item->shape.size[0] == 1 && count <= LONGEST_TEXT &&
        read_doubles(&walk->h5, item, NULL, codes))
        variables_add_codes(walk->variables, path, number_type_native('f', sizeof(double)),
                            (const char *)codes, count);
}

static bool has_room(const Walk *walk) {
    return walk->visits <= VISIT_LIMIT && walk->variables->count <= VARIABLE_LIMIT;
}

static void visit(Place place, hid_t object);

static void visit_references(Place place, const Item *item, bool cell) {
    Walk *walk = place.walk;
    Arena *arena = walk->variables->arena;
    size_t count = shape_count(&item->shape);
    bool few = item->shape.rank <= RANK_LIMIT && count <= VARIABLE_LIMIT;
    hobj_ref_t *references = few ? NEW(arena, hobj_ref_t, count + 1) : NULL;
    if (!few || !item_read(&walk->h5, item, *walk->h5.H5T_STD_REF_OBJ_g, references)) {
        variables_add_trouble(walk->variables, place.path,
                              few ? DAMAGED : "made of too many parts");
        return;
    }
    for (size_t i = 0; i < count && has_room(walk); i++) {
        Place part = {walk, .depth = place.depth + 1, .backwards = true};
        part.path = cell || !place.name
                        ? text_format(arena, "%s{%zu}", place.path, i + 1)
                        : text_format(arena, "%s(%zu).%s", place.parent, i + 1, place.name);
        visit(part, walk->h5.H5Rdereference2(item->id, H5P_DEFAULT, H5R_OBJECT, &references[i]));
    }
    arena_release(arena, references);
}

// Asked before all else, since even the size of a virtual dataset is looked up in other files.
static const char *storage_trouble(const Hdf5 *h5, hid_t dataset) {
    hid_t creation = h5->H5Dget_create_plist(dataset);
    const char *trouble =
        creation < 0 ? DAMAGED
        : h5->H5Pget_layout(creation) == H5D_VIRTUAL || h5->H5Pget_external_count(creation) != 0
            ? ELSEWHERE
        : h5->H5Pall_filters_avail(creation) <= 0
            ? "packed by a plug-in, and those are not loaded: save it with gzip or unpacked"
            : NULL;
    h5->H5Idec_ref(creation);
    return trouble;
}

static void visit_dataset(Place place, hid_t dataset, const char *class) {
    Walk *walk = place.walk;
    const Hdf5 *h5 = &walk->h5;
    const char *trouble = storage_trouble(h5, dataset);
    if (trouble) {
        variables_add_trouble(walk->variables, place.path, trouble);
        return;
    }
    Item item = item_open(h5, dataset, false, place.backwards);
    if (place.backwards && h5->H5Tget_class(item.type) == H5T_REFERENCE)
        visit_references(place, &item, strcmp(class, "cell") == 0);
    else if (strcmp(class, "char") == 0)
        add_matlab_text(walk, &item, place.path);
    else
        add_item(walk, &item, place.path);
    h5->H5Idec_ref(item.type);
}

static herr_t on_member(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    const Place *parent = context;
    Walk *walk = parent->walk;
    Place place = {walk,
                   parent->path,
                   name,
                   variables_path(walk->variables, parent->path, name),
                   parent->depth + 1,
                   parent->backwards};
    if (strcmp(name, "#refs#") == 0 || strcmp(name, "#subsystem#") == 0)
        return 0;
    if (link->type == H5L_TYPE_HARD || link->type == H5L_TYPE_SOFT)
        visit(place, walk->h5.H5Oopen(group, name, H5P_DEFAULT));
    else
        variables_add_trouble(walk->variables, place.path, ELSEWHERE);
    return !has_room(walk);
}

// Attributes hold the sample rate and the units.
static herr_t on_attribute(hid_t object, const char *name, const H5A_info_t *info, void *context) {
    (void)info;
    const Place *place = context;
    Walk *walk = place->walk;
    Item item = item_open(&walk->h5, walk->h5.H5Aopen(object, name, H5P_DEFAULT), true, false);
    if (holds_one(&item))
        add_item(walk, &item, variables_path(walk->variables, place->path, name));
    walk->h5.H5Idec_ref(item.type);
    walk->h5.H5Idec_ref(item.id);
    return !has_room(walk);
}

static const char *object_trouble(Place place, hid_t object, const char *class) {
    static const char plain[] = " struct cell char logical double single int8 uint8 int16 uint16 "
                                "int32 uint32 int64 uint64 ";
    const Hdf5 *h5 = &place.walk->h5;
    if (object < 0)
        return "damaged, or a link that leads out of the file";
    if (place.depth > NESTING_LIMIT)
        return NESTED_TOO_DEEP;
    if (!class[0])
        return NULL;
    if (h5->H5Aexists(object, "MATLAB_empty") > 0)
        return "empty";
    if (h5->H5Aexists(object, "MATLAB_sparse") > 0)
        return MATLAB_SPARSE;
    return strstr(plain, text_format(place.walk->variables->arena, " %s ", class)) ? NULL
                                                                                   : MATLAB_OBJECT;
}

// Closes the object.
static void visit(Place place, hid_t object) {
    Walk *walk = place.walk;
    const Hdf5 *h5 = &walk->h5;
    const char *class = matlab_class(walk, object), *trouble = object_trouble(place, object, class);
    H5I_type_t kind = h5->H5Iget_type(object);
    bool wrapped = kind == H5I_GROUP && h5->H5Aexists(object, "OCTAVE_NEW_FORMAT") > 0;
    place.backwards |= class[0] || wrapped;
    walk->visits++;
    if (trouble) {
        variables_add_trouble(walk->variables, place.path, trouble);
    } else if (wrapped) {
        place.depth++;
        visit(place, h5->H5Oopen(object, "value", H5P_DEFAULT));
    } else if (kind == H5I_DATASET) {
        visit_dataset(place, object, class);
    } else if (kind == H5I_GROUP &&
               h5->H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, on_member, &place) < 0) {
        variables_add_trouble(walk->variables, place.path[0] ? place.path : "/", DAMAGED);
    }
    if (!trouble && !place.backwards)
        h5->H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL, on_attribute, &place);
    h5->H5Idec_ref(object);
}

bool hdf5_read(const Source *source, Variables *variables, Error *error) {
    Walk walk = {.variables = variables};
    hid_t file = -1;
    if (!hdf5_open(&walk.h5, source, &file, error))
        return false;
    visit((Place){&walk, .path = ""}, walk.h5.H5Oopen(file, "/", H5P_DEFAULT));
    return walk.visits <= VISIT_LIMIT ||
           FAIL(error, "%s: has more than the limit of %d objects, or links that run in a circle",
                source->name, VISIT_LIMIT);
}
