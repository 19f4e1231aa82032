// A name has a role when its words, without the unit, are on the role's list and its unit suits
// the role. Where two columns claim a role equally, neither gets it.
#include "formats/table/table_roles.h"

#include "formats/table/column_name.h"

#include <stdlib.h>
#include <string.h>

enum { NAMES_SHOWN = 20 };

// Words run together, each name between spaces.
static const char *const NAMES[ROLE_COUNT] = {
    [ROLE_TIME] = " time t timestamp elapsed elapsedtime seconds sec zeit temps ",
    [ROLE_SETPOINT] =
        " setpoint sp setpointposition setpointpos positionsetpoint possetpoint setpos "
        "posset posref refpos positionref refposition positionreference rpos desired "
        "desiredposition posdes demand demandposition command cmd commanded "
        "commandposition commandedposition cmdpos poscmd positioncommand ",
    [ROLE_POSITION] =
        " position pos currentposition actual actualposition actualpos actpos posact "
        "feedback feedbackposition positionfeedback posfb fpos encoder encoderposition "
        "posmeas theta angle ",
    [ROLE_ERROR] = " error err e followingerror ferror fe pe positionerror poserror poserr "
                   "trackingerror posdiff ",
    [ROLE_OUTPUT] =
        " output out u utotal totaloutput correctoroutput controlleroutput "
        "controloutput control effort controleffort drive dout currref command cmd ctrloutput ",
    [ROLE_EXCITATION] = " excitation exc excite excitationsignalinput inject injected injection ",
    [ROLE_SETPOINT_VELOCITY] = " setpointvelocity setpointvel velocitysetpoint refvel velref "
                               "refvelocity velocityref referencevelocity rvel dposref setvelo ",
    [ROLE_SETPOINT_ACCELERATION] = " setpointacceleration setpointacc accelerationsetpoint refacc "
                                   "accref refacceleration referenceacceleration racc setacc ",
    [ROLE_VELOCITY] = " velocity vel currentvelocity actualvelocity fvel actvelo ",
    [ROLE_ACCELERATION] = " acceleration acc accel currentacceleration actualacceleration actacc ",
    [ROLE_SIN] = " sin sine sinus ",
    [ROLE_COS] = " cos cosine cosinus ",
    [ROLE_REFERENCE] = " reference ref referenceposition referenceangle refangle ",
    [ROLE_TARGET] = " target targetposition targetpos nominal nominalposition ",
    [ROLE_MEASURED] = " measured meas measurement measuredposition measuredpos ",
    [ROLE_DIRECTION] = " direction dir ",
    [ROLE_RUN] = " run pass runnumber runno ",
};

// Words that say which axis or sensor is meant, and nothing about the signal.
static const char QUALIFIERS[] = " x y z a b 0 1 2 3 4 5 6 7 8 9 axis stage motor load enc encoder "
                                 "raw signal value ";

static const struct {
    const char *name;
    Role role;
} XPS_SIGNALS[] = {
    {"setpointposition", ROLE_SETPOINT},
    {"currentposition", ROLE_POSITION},
    {"externallatchposition", ROLE_POSITION},
    {"followingerror", ROLE_ERROR},
    {"correctoroutput", ROLE_OUTPUT},
    {"excitationsignalinput", ROLE_EXCITATION},
    {"setpointvelocity", ROLE_SETPOINT_VELOCITY},
    {"setpointacceleration", ROLE_SETPOINT_ACCELERATION},
    {"currentvelocity", ROLE_VELOCITY},
    {"currentacceleration", ROLE_ACCELERATION},
};

typedef enum { MATCH_NONE, MATCH_QUALIFIED, MATCH_EXACT } Match;

typedef struct {
    Role role;
    Match match;
} Claim;

// The words run together, without those on the list `dropped`.
static char *joined(Arena *arena, const char *words, const char *dropped) {
    Text text = {.arena = arena};
    text_append(&text, "", 0);
    for (size_t size = 0; *words; words += size + (words[size] == ' ')) {
        size = strcspn(words, " ");
        if (!strstr(dropped, text_format(arena, " %.*s ", (int)size, words)))
            text_append(&text, words, size);
    }
    return text.bytes;
}

static bool unit_suits(Role role, const char *words, const char *unit) {
    UnitKind quantity = column_unit_kind(unit);
    bool place = quantity == UNIT_LENGTH || quantity == UNIT_ANGLE;
    if (strcmp(words, "command") == 0 || strcmp(words, "cmd") == 0) // of a position, or of a drive
        return role == ROLE_SETPOINT ? place : quantity == UNIT_DRIVE;
    switch (role) {
    case ROLE_TIME:
        return quantity == UNIT_TIME || !unit;
    case ROLE_SETPOINT:
    case ROLE_POSITION:
    case ROLE_ERROR:
    case ROLE_REFERENCE:
    case ROLE_TARGET:
    case ROLE_MEASURED:
        return place || quantity == UNIT_COUNT || quantity == UNIT_UNKNOWN;
    case ROLE_OUTPUT:
        return !place && quantity != UNIT_TIME;
    default:
        return true;
    }
}

static Role listed_role(Arena *arena, const char *words, const char *unit) {
    const char *key = text_format(arena, " %s ", words);
    Role role = 0;
    while (role < ROLE_COUNT &&
           !(NAMES[role] && strstr(NAMES[role], key) && unit_suits(role, words, unit)))
        role++;
    return role;
}

static Claim claim_of(Arena *arena, const char *name, const char *unit) {
    ColumnName parsed = column_name_parse(arena, name);
    Role role = listed_role(arena, joined(arena, parsed.words, ""), unit);
    if (role != ROLE_COUNT)
        return (Claim){role, MATCH_EXACT};
    // "pos_a" is the position of axis A, not one in amperes.
    unit = text_same(unit, "A") ? NULL : unit;
    role = listed_role(arena, joined(arena, parsed.words, QUALIFIERS), unit);
    if (role == ROLE_COUNT || role == ROLE_TIME || role == ROLE_RUN ||
        (role == ROLE_REFERENCE && parsed.unit && !unit) || strncmp(parsed.words, "e ", 2) == 0)
        return (Claim){ROLE_COUNT, MATCH_NONE};
    return (Claim){role, MATCH_QUALIFIED};
}

// The role of "Group.Positioner.Signal"; `*axis` gets what stands before the signal.
static Role xps_role(Arena *arena, const char *name, const char **axis) {
    const char *dot = strrchr(name, '.');
    if (!dot || dot == name)
        return ROLE_COUNT;
    const char *signal = joined(arena, column_name_parse(arena, dot + 1).words, "");
    *axis = text_slice(arena, name, (size_t)(dot - name));
    for (size_t i = 0; i < COUNT_OF(XPS_SIGNALS); i++)
        if (strcmp(signal, XPS_SIGNALS[i].name) == 0)
            return XPS_SIGNALS[i].role;
    return ROLE_COUNT;
}

Role roles_of_name(const char *name) {
    Arena scratch = {0};
    const char *axis = NULL;
    Role role = xps_role(&scratch, name, &axis);
    if (role == ROLE_COUNT)
        role = claim_of(&scratch, name, column_name_parse(&scratch, name).unit).role;
    arena_free(&scratch);
    return role;
}

static AxisColumns empty_axis(const char *name) {
    AxisColumns axis = {.name = name};
    for (Role role = 0; role < ROLE_COUNT; role++)
        axis.column[role] = NO_COLUMN;
    return axis;
}

static bool has(const AxisColumns *axis, Role role) {
    return axis->column[role] != NO_COLUMN;
}

static AxisColumns *axis_named(Arena *arena, Roles *roles, const char *name) {
    for (size_t i = 0; i < roles->count; i++)
        if (text_same(roles->items[i].name, name))
            return &roles->items[i];
    LIST_PUSH(arena, roles, empty_axis(name));
    return &roles->items[roles->count - 1];
}

static const char *list_columns(Arena *arena, const Capture *capture) {
    Text text = {.arena = arena};
    for (size_t i = 0; i < capture->columns.count && i < NAMES_SHOWN; i++)
        text_printf(&text, "%s%zu %s", i ? ", " : "", i + 1, capture->columns.items[i].name);
    if (capture->columns.count > NAMES_SHOWN)
        text_printf(&text, " and %zu more", capture->columns.count - NAMES_SHOWN);
    return text_string(&text);
}

// With `loosely`, names are the same if their words are, and their units where both have one.
static size_t count_named(Arena *arena, const Capture *capture, const char *wanted, bool loosely,
                          size_t *index) {
    ColumnName asked = column_name_parse(arena, wanted);
    size_t count = 0;
    for (size_t i = 0; i < capture->columns.count; i++) {
        const Column *column = &capture->columns.items[i];
        if (loosely ? text_same(column_name_parse(arena, column->name).words, asked.words) &&
                          (!asked.unit || text_same(asked.unit, column->unit))
                    : text_same(column->name, wanted)) {
            *index = i;
            count++;
        }
    }
    return count;
}

static size_t count_meant(Arena *arena, const Capture *capture, const char *wanted, size_t *index) {
    // Among variables, u and U are often a signal and its spectrum.
    for (*index = 0; capture->variables && *index < capture->columns.count; ++*index)
        if (strcmp(capture->columns.items[*index].name, wanted) == 0)
            return 1;
    size_t count = count_named(arena, capture, wanted, false, index);
    if (count == 0 && wanted[strspn(wanted, "0123456789")] == '\0') {
        *index = strtoul(wanted, NULL, 10) - 1;
        count = *index < capture->columns.count;
    } else if (count == 0) {
        count = count_named(arena, capture, wanted, true, index);
    }
    for (size_t i = 0, by_name = count; !by_name && capture->labels && i < capture->columns.count;
         i++)
        if (text_same(capture->labels[i], wanted)) {
            *index = i;
            count++;
        }
    return count;
}

static bool find_given(Arena *arena, Capture *capture, Role role, const char *wanted, size_t *index,
                       Error *error) {
    size_t count = count_meant(arena, capture, wanted, index);
    const char *bare = wanted, *unit = count == 0 ? column_unit_split(arena, &bare) : NULL;
    if (unit && (count = count_meant(arena, capture, bare, index)) == 1) {
        Column *column = &capture->columns.items[*index];
        if (column->unit && !text_same(column->unit, unit))
            return FAIL(error, "%s: --column %s=%s contradicts the file, which has %s in %s",
                        capture->name, role_name(role), wanted, column->name, column->unit);
        column->unit = unit;
    }
    if (count == 1)
        return true;
    return FAIL(error, "%s: --column %s=%s names %s; the columns are: %s", capture->name,
                role_name(role), wanted, count ? "several, so give its number" : "no column",
                list_columns(arena, capture));
}

// Simulink saves the same time beside every signal.
static bool is_copy(const Capture *capture, const Column *a, const Column *b) {
    size_t row = 0;
    while (capture->labels && row < capture->rows && a->values[row] == b->values[row])
        row++;
    return row == capture->rows && (a->unit == b->unit || text_same(a->unit, b->unit));
}

static void guess_role(const Capture *capture, const Claim *claims, Role role, AxisColumns *axis,
                       Findings *findings) {
    const Column *columns = capture->columns.items;
    size_t best = NO_COLUMN, rival = NO_COLUMN;
    for (size_t i = 0; i < capture->columns.count; i++)
        if (claims[i].role == role && (best == NO_COLUMN || claims[i].match > claims[best].match))
            best = i;
    for (size_t i = 0; i < capture->columns.count; i++) {
        if (claims[i].role != role || i == best || is_copy(capture, &columns[i], &columns[best]))
            continue;
        if (rival == NO_COLUMN || claims[i].match > claims[rival].match)
            rival = i;
    }
    bool tied = rival != NO_COLUMN && claims[rival].match == claims[best].match;
    axis->column[role] = tied ? NO_COLUMN : best;
    if (rival == NO_COLUMN || role > ROLE_ACCELERATION)
        return;
    if (tied)
        findings_add(findings, SEVERITY_NOTE, "column-ambiguous",
                     "%s: both %s and %s could be the %s; choose with --column %s=NAME.",
                     capture->name, columns[best].name, columns[rival].name, role_name(role),
                     role_name(role));
    else
        findings_add(findings, SEVERITY_NOTE, "column-chosen",
                     "%s: %s was taken as the %s, not %s; choose with --column %s=NAME.",
                     capture->name, columns[best].name, role_name(role), columns[rival].name,
                     role_name(role));
}

// Some names take their meaning from their neighbours.
static void read_in_context(AxisColumns *axis, const AxisColumns *given) {
    size_t *column = axis->column;
    bool encoder = has(axis, ROLE_SIN) && has(axis, ROLE_COS);
    if (!has(axis, ROLE_POSITION) && !has(given, ROLE_MEASURED) &&
        (has(axis, ROLE_SETPOINT) || has(axis, ROLE_OUTPUT) || has(axis, ROLE_TIME)))
        column[ROLE_POSITION] = column[ROLE_MEASURED];
    bool loop = has(axis, ROLE_POSITION) || has(axis, ROLE_OUTPUT) ||
                (has(axis, ROLE_ERROR) && has(axis, ROLE_TIME));
    if (has(axis, ROLE_SETPOINT) || !loop)
        return;
    if (has(axis, ROLE_REFERENCE) && !has(given, ROLE_REFERENCE) && !encoder) {
        column[ROLE_SETPOINT] = column[ROLE_REFERENCE];
        column[ROLE_REFERENCE] = NO_COLUMN;
    } else if (!has(given, ROLE_TARGET)) {
        column[ROLE_SETPOINT] = column[ROLE_TARGET];
    }
}

static size_t count_uses(const AxisColumns *axis, size_t column) {
    size_t count = 0;
    for (Role role = 0; role < ROLE_COUNT; role++)
        count += column == NO_COLUMN ? has(axis, role) : axis->column[role] == column;
    return count;
}

// --column holds for every positioner, unless it names a motion signal of one that has several.
static void override(Roles *roles, Role role, size_t column) {
    bool motion = role != ROLE_TIME && role < ROLE_SIN;
    for (size_t i = 0; motion && i < roles->count; i++)
        if (count_uses(&roles->items[i], column) && count_uses(&roles->items[i], NO_COLUMN) > 1) {
            roles->items[i].column[role] = column;
            return;
        }
    for (size_t i = 0; i < roles->count; i++)
        roles->items[i].column[role] = column;
}

// Sorts XPS signals into their positioners, and notes what each other column claims to be.
static Claim *read_names(Arena *arena, const Capture *capture, const bool *usable,
                         const AxisColumns *given, Roles *roles) {
    Claim *claims = NEW(arena, Claim, capture->columns.count);
    for (size_t i = 0; i < capture->columns.count; i++) {
        const Column *column = &capture->columns.items[i];
        const char *name = NULL;
        Role role = usable[i] ? xps_role(arena, column->name, &name) : ROLE_COUNT;
        AxisColumns *axis = role != ROLE_COUNT ? axis_named(arena, roles, name) : NULL;
        if (axis && !has(axis, role))
            axis->column[role] = i;
        bool open = usable[i] && !axis && !count_uses(given, i);
        const char *label = capture->labels ? capture->labels[i] : column->name;
        claims[i] = open ? claim_of(arena, label, column->unit) : (Claim){.role = ROLE_COUNT};
    }
    return claims;
}

bool roles_assign(Arena *arena, Capture *capture, const bool *usable, const TableOptions *options,
                  Roles *roles, Findings *findings, Error *error) {
    AxisColumns given = empty_axis("axis");
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (options->column[role] &&
            !find_given(arena, capture, role, options->column[role], &given.column[role], error))
            return false;
    *roles = (Roles){0};
    const Claim *claims = read_names(arena, capture, usable, &given, roles);
    AxisColumns plain = given;
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (!has(&given, role))
            guess_role(capture, claims, role, &plain, options->picks_columns ? NULL : findings);
    if (roles->count == 0) {
        read_in_context(&plain, &given);
        LIST_PUSH(arena, roles, plain);
        return true;
    }
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (has(&given, role))
            override(roles, role, given.column[role]);
    // A script may have added columns of its own, such as the time.
    for (size_t i = 0; i < roles->count; i++)
        for (Role role = 0; role < ROLE_COUNT; role++)
            if (!has(&roles->items[i], role) &&
                (roles->count == 1 || role == ROLE_TIME || role >= ROLE_SIN))
                roles->items[i].column[role] = plain.column[role];
    return true;
}
