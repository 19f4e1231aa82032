// The head of a TwinCAT Scope export: lines about the export, a Name row, and rows of properties.
// Each row's key stands above a time column, of which there is one in all or one for each channel:
//
//   Name            SetPos  Name            ActPos
//   SampleTime[ms]  2       SampleTime[ms]  2
//   0               1.5     0               1.499
#include "formats/table/table_layout.h"

#include <string.h>

typedef struct {
    const Sample *sample;
    size_t names, first_row;
} Head;

static bool has_key(const SampleLine *line, const char *key) {
    return line->cells.filled > 1 && text_same(line->cells.items[0], key);
}

// "" where the export does not state it.
static const char *property(const Head *head, const char *key, size_t field) {
    for (size_t i = head->names; i < head->first_row; i++) {
        const SampleLine *line = &head->sample->items[i];
        if (has_key(line, key) && field < line->cells.filled)
            return line->cells.items[field];
    }
    return "";
}

static double number_property(const Head *head, const char *key, size_t field, double usual) {
    double value = 0;
    return cell_read(property(head, key, field), '\0', &value) == CELL_NUMBER ? value : usual;
}

static bool find_head(const Sample *sample, size_t width, Head *head) {
    static const char *const keys[] = {"SampleTime[ms]", "Data-Type", "Starttime of export",
                                       "StartRecord"};
    bool marked = false;
    *head = (Head){sample, sample->count, 0};
    for (; head->first_row < sample->count; head->first_row++) {
        const SampleLine *line = &sample->items[head->first_row];
        double time = 0;
        if (head->names < sample->count && line->numbers > 1 && line->numbers >= line->words &&
            cell_read(line->cells.items[0], '\0', &time) == CELL_NUMBER)
            return marked;
        if (has_key(line, "Name") && line->cells.filled >= width &&
            line->cells.filled <= COLUMN_LIMIT)
            head->names = head->first_row;
        for (size_t i = 0; i < COUNT_OF(keys); i++)
            marked |= has_key(line, keys[i]);
    }
    return false;
}

static HeaderField channel_field(Arena *arena, const Head *head, size_t field, size_t clock) {
    const char *stated = property(head, "Name", field), *unit = property(head, "Unit", field);
    const char *name =
        *stated ? text_format(arena, "%s", stated) : text_format(arena, "column%zu", field + 1);
    const char *dot = strrchr(name, '.');
    size_t unit_size = strcspn(unit, "("); // "mm (None)", or "(None)" alone
    return (HeaderField){.name = name,
                         .label = dot ? dot + 1 : name,
                         .unit = unit_size ? text_slice(arena, unit, unit_size) : NULL,
                         .clock = clock,
                         .period_s = number_property(head, "SampleTime[ms]", field, 0) / 1000};
}

static void warn_of_scaling(const Head *head, const Layout *layout, Findings *findings) {
    for (size_t field = 1; field < layout->fields.count; field++) {
        double factor = number_property(head, "ScaleFactor", field, 1),
               offset = number_property(head, "Offset", field, 0);
        if (factor != 1 || offset != 0)
            findings_add(findings, SEVERITY_WARNING, "scale-not-applied",
                         "%s: %s has ScaleFactor %g and Offset %g. The export does not say whether "
                         "its values include them, so they were read as they stand.",
                         layout->source->name, layout->fields.items[field].name, factor, offset);
    }
}

size_t layout_find_scope(Arena *arena, const Sample *sample, Layout *layout, Findings *findings) {
    Head head;
    if (!find_head(sample, layout->width, &head))
        return sample->count;
    const Cells *names = &sample->items[head.names].cells;
    layout->header_line = sample->items[head.names].line;
    for (size_t field = 0, clock = 0; field < names->filled; field++) {
        if (!text_same(names->items[field], "Name")) {
            LIST_PUSH(arena, &layout->fields, channel_field(arena, &head, field, clock));
            continue;
        }
        clock = field;
        const char *name = field ? text_format(arena, "time%zu", layout->clocks + 1) : "time";
        LIST_PUSH(arena, &layout->fields,
                  (HeaderField){.name = name, .label = name, .unit = "ms", .clock = clock});
        layout->clocks++;
    }
    warn_of_scaling(&head, layout, findings);
    return head.first_row;
}
