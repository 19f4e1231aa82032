// Picks the header among the lines above a table's rows. Titles, comments, group names and units
// stand there too, and a script may have written the names with another separator than the rows.
#include "formats/table/table_layout.h"

#include "base/numeric.h"
#include "formats/table/column_name.h"
#include "formats/table/table_roles.h"

#include <ctype.h>
#include <string.h>

enum { LINES_SEARCHED = 100 };

typedef struct {
    const SampleLine *line;
    Cells names;
    size_t known; // names that have a role
    bool units;   // every cell could be a unit
} Candidate;

// Between spaces, "time [s]" is one name.
static void attach_brackets(Cells *names) {
    size_t kept = 0;
    for (size_t i = 0; i < names->filled; i++) {
        const char *name = names->items[i], *before = kept ? names->items[kept - 1] : "(";
        if (strchr("[(", name[0]) && !strpbrk(before, "[("))
            names->items[kept - 1] = text_format(names->text.arena, "%s %s", before, name);
        else
            names->items[kept++] = name;
    }
    names->count = names->filled = kept;
}

static Cells split_names(Arena *arena, const SampleLine *line, char separator) {
    Cells names = {.text = {.arena = arena}};
    cells_split(&names, line->from, line->to, separator);
    if (separator == ' ' && names.filled <= COLUMN_LIMIT)
        attach_brackets(&names);
    return names;
}

static bool has_letters(const SampleLine *line) {
    for (const char *at = line->from; at < line->to; at++)
        if (isalpha((unsigned char)*at) || (unsigned char)*at >= 0x80)
            return line->words > 0;
    return false;
}

// A header may have numbers for names, as in "target,1,2,3"; a damaged row starts with a digit.
static bool could_be_names(const SampleLine *line) {
    if (!has_letters(line))
        return false;
    return line->numbers == 0 || line->cells.comment || line->words > line->numbers ||
           !strpbrk(line->cells.items[0], "0123456789");
}

// `widest` is the most cells in a row, empty ones included.
static bool fit_names(Arena *arena, const SampleLine *line, const Layout *layout, size_t widest,
                      Cells *names) {
    *names = split_names(arena, line, layout->dialect.separator);
    if (names->count >= layout->width && names->filled <= widest)
        return true;
    for (const char *other = "\t;, "; *other && names->filled == 1; other++) {
        Cells retry = split_names(arena, line, *other);
        if (retry.filled == layout->width && (*other != ' ' || line->cells.comment)) {
            *names = retry;
            return true;
        }
    }
    return false;
}

static Candidate appraise(const SampleLine *line, Cells names) {
    Candidate candidate = {line, names, .units = true};
    for (size_t i = 0; i < names.filled; i++) {
        const char *name = names.items[i];
        candidate.known += roles_of_name(name) != ROLE_COUNT;
        candidate.units &= strchr("-[(", name[0]) || column_unit_is_known(name);
    }
    return candidate;
}

// Candidates come nearest first, and the nearer wins a tie.
static bool is_better(const Candidate *next, const Candidate *best) {
    if (!best->line)
        return true;
    if (next->known != best->known)
        return next->known > best->known;
    if (best->line->numbers > 0 && next->line->numbers == 0 && !next->names.comment)
        return true;
    if (next->names.comment != best->names.comment)
        return best->names.comment;
    return best->units && !next->units && next->names.filled >= best->names.filled;
}

static Candidate choose_header(Arena *arena, const Sample *sample, size_t first_row,
                               const Layout *layout, size_t widest) {
    Candidate best = {0};
    for (size_t i = first_row; i-- > 0 && first_row - i <= LINES_SEARCHED;) {
        Cells names;
        if (!could_be_names(&sample->items[i]) ||
            !fit_names(arena, &sample->items[i], layout, widest, &names))
            continue;
        Candidate next = appraise(&sample->items[i], names);
        best = is_better(&next, &best) ? next : best;
    }
    return best;
}

static void take_units(Arena *arena, Cells units, Layout *layout) {
    for (size_t i = 0; i < min_size(units.filled, layout->fields.count); i++)
        layout->fields.items[i].unit = text_format(arena, "%s", units.items[i]);
}

static bool is_units_row(const SampleLine *line, const Cells *cells) {
    size_t known = 0;
    for (size_t i = 0; i < cells->filled; i++)
        known += cells->items[i][0] &&
                 (strchr("-[(", cells->items[i][0]) || column_unit_is_known(cells->items[i]));
    return has_letters(line) && known > line->numbers && 2 * known >= line->words;
}

static void report_unmatched_names(const Sample *sample, size_t first_row, Layout *layout,
                                   Findings *findings) {
    for (size_t i = first_row; i-- > 0;) {
        const SampleLine *line = &sample->items[i];
        if (!could_be_names(line))
            continue;
        Arena *scratch = line->cells.text.arena;
        layout->names_mismatch = true;
        findings_add(findings, SEVERITY_WARNING, "names-do-not-match",
                     "%s:%zu: \"%s\" has %zu names for %zu columns, so the columns go by number. "
                     "Say what each holds with --column ROLE=NUMBER.",
                     layout->source->name, line->line,
                     decode_excerpt(scratch, line->from, line->to), line->cells.filled,
                     layout->width);
        return;
    }
}

// Below the header, a line with numbers in it is a row, however damaged: the row reader names it.
static size_t first_row_after(const Sample *sample, size_t after, size_t first_row) {
    for (size_t i = after; i < first_row; i++) {
        const SampleLine *line = &sample->items[i];
        if (!line->cells.comment && line->cells.filled > 0 &&
            (line->numbers > 0 || line->words == 0 || isdigit((unsigned char)*line->from)))
            return i;
    }
    return first_row;
}

void layout_find_header(Arena *arena, const Sample *sample, size_t *first_row, Layout *layout,
                        Findings *findings) {
    Arena *scratch = sample->items[0].cells.text.arena;
    size_t widest = layout->width;
    for (size_t i = *first_row; i < sample->count; i++)
        if (sample->items[i].numbers > 0 && !sample->items[i].cells.comment)
            widest = max_size(widest, min_size(sample->items[i].cells.count, COLUMN_LIMIT));
    Candidate header = choose_header(scratch, sample, *first_row, layout, widest);
    if (!header.line) {
        report_unmatched_names(sample, *first_row, layout, findings);
        while (*first_row > 0 && sample->items[*first_row - 1].numbers > 0 &&
               !could_be_names(&sample->items[*first_row - 1]) &&
               !sample->items[*first_row - 1].cells.comment)
            --*first_row;
        return;
    }
    layout->header_line = header.line->line;
    while (layout->fields.count < header.names.filled)
        LIST_PUSH(arena, &layout->fields, (HeaderField){.name = ""});
    for (size_t i = 0; i < header.names.filled; i++)
        layout->fields.items[i].name = text_format(arena, "%s", header.names.items[i]);
    size_t below = (size_t)(header.line - sample->items) + 1;
    const SampleLine *next = &sample->items[below];
    if (below < *first_row && is_units_row(next, &next->cells)) {
        // Between spaces, a column without a unit leaves no cell, and the rest would shift.
        if (layout->dialect.separator != ' ' || next->cells.filled == layout->fields.count)
            take_units(arena, next->cells, layout);
        below++;
    }
    *first_row = first_row_after(sample, below, *first_row);
}
