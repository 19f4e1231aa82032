// Reads a table's rows in parallel. The text is cut at line ends into pieces of a fixed size. Each
// is counted, which tells the next where its values go, then hashed, read and given back while it
// is in the cache. A row of plain numbers is read where it lies, and any other takes the careful
// path of table_cells.
#include "formats/table/table_rows.h"

#include "base/numeric.h"
#include "base/scan.h"
#include "formats/system.h"
#include "formats/table/number.h"

#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

enum { PIECE_SIZE = 1 << 20 };

typedef struct {
    const char *from, *to;
    size_t first, lines; // counted from the table's first line
    size_t skipped;
    bool has_missing;
    const char *fault; // the first line that is no row
    size_t fault_index;
} Piece;

typedef LIST(Piece) Pieces;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t next;
} Turns;

static Pieces cut_into_pieces(Arena *arena, const Layout *layout) {
    Pieces pieces = {0};
    const char *at = layout->start;
    do {
        const char *to = layout->end - at > PIECE_SIZE ? at + PIECE_SIZE : layout->end;
        to = decode_next_line(decode_line_end(to, layout->end), layout->end);
        LIST_PUSH(arena, &pieces, (Piece){.from = at, .to = to});
        source_give_back(layout->source, at, to);
        at = to;
    } while (at < layout->end);
    return pieces;
}

// Reads a number that may stand between blanks or quotes. NULL for anything else.
static inline const char *scan_cell(const char *at, Dialect dialect, double *value) {
    const char *end = number_scan(at, dialect.point, value);
    if (end)
        return end;
    at = skip_blanks(at, dialect.separator);
    if (*at != '"')
        return number_scan(at, dialect.point, value);
    end = number_scan(at + 1, dialect.point, value);
    return end && *end == '"' ? end + 1 : NULL;
}

// Returns the end of the line, or NULL when it is not just one number a field.
static const char *read_plain_row(const char *at, const Layout *layout, double **values,
                                  size_t index) {
    Dialect dialect = layout->dialect;
    for (size_t field = 0, last = layout->fields.count - 1;; field++) {
        at = scan_cell(at, dialect, &values[field][index]);
        if (!at || fabs(values[field][index]) > CELL_SIZE_LIMIT)
            return NULL;
        if (field == last)
            break;
        if (*at != dialect.separator &&
            *(at = skip_blanks(at, dialect.separator)) != dialect.separator)
            return NULL;
        at++;
    }
    while (*at == dialect.separator || *at == ' ')
        at++;
    at += *at == ';';
    return *at == '\n' || *at == '\r' || at == layout->end ? at : NULL;
}

static bool has_only_words(const Cells *cells) {
    for (size_t i = 0; i < cells->filled; i++) {
        double value = 0;
        CellContent content = cell_read(cells->items[i], '\0', &value);
        if (content == CELL_NUMBER || content == CELL_MISSING)
            return false;
    }
    return true;
}

static bool read_careful_row(const Cells *cells, const Layout *layout, Rows *rows, size_t index,
                             Piece *piece) {
    if (cells->comment || cells->filled == 0) {
        rows->skipped[index] = true;
        piece->skipped++;
        return true;
    }
    if (cells->count < layout->width || cells->filled > layout->fields.count ||
        (cells->filled > 1 && has_only_words(cells)))
        return false;
    for (size_t field = 0; field < layout->fields.count; field++) {
        const char *cell = field < cells->count ? cells->items[field] : "";
        double *value = &rows->values[field][index];
        if (cell_read(cell, layout->dialect.point, value) == CELL_WORDS &&
            layout->fields.items[field].holds_direction)
            *value = cell_direction(cell);
        piece->has_missing |= isnan(*value) != 0;
    }
    return true;
}

static void read_piece(const Layout *layout, Rows *rows, Piece *piece) {
    Arena scratch = {0};
    Cells cells = {.text = {.arena = &scratch}};
    // Between commas, only quotes tell a decimal comma.
    bool plain = layout->dialect.point != layout->dialect.separator;
    size_t index = piece->first;
    for (const char *at = piece->from; at < piece->to; index++) {
        const char *end = plain ? read_plain_row(at, layout, rows->values, index) : NULL;
        bool sound = end != NULL;
        end = end ? end : decode_line_end(at, piece->to);
        if (!sound && end - at <= LINE_LENGTH_LIMIT) {
            cells_split(&cells, at, end, layout->dialect.separator);
            sound = read_careful_row(&cells, layout, rows, index, piece);
        }
        if (!sound) {
            piece->fault = at;
            piece->fault_index = index;
            break;
        }
        at = decode_next_line(end, piece->to);
    }
    arena_free(&scratch);
}

static bool report_fault(Arena *arena, const Layout *layout, const Piece *piece, Error *error) {
    const char *name = layout->source->name, *end = decode_line_end(piece->fault, layout->end);
    size_t line = layout->first_line + piece->fault_index;
    if (end - piece->fault > LINE_LENGTH_LIMIT)
        return FAIL(error, "%s:%zu: the line is longer than the limit of %d bytes", name, line,
                    LINE_LENGTH_LIMIT);
    Cells cells = {.text = {.arena = arena}};
    cells_split(&cells, piece->fault, end, layout->dialect.separator);
    const char *excerpt = decode_excerpt(arena, piece->fault, end);
    if (text_same(cells.items[0], layout->fields.items[0].name) && cells.items[0][0])
        return FAIL(error, "%s:%zu: the header comes again; save each table in its own file", name,
                    line);
    if (has_only_words(&cells))
        return FAIL(error, "%s:%zu: \"%s\" is not a row of numbers; start a comment with #", name,
                    line, excerpt);
    bool few = cells.count < layout->width;
    return FAIL(error, "%s:%zu: the row has %zu values where %zu columns are expected: \"%s\"",
                name, line, cells.filled, few ? layout->width : layout->fields.count, excerpt);
}

static void close_up(Rows *rows, size_t fields) {
    for (size_t field = 0; field < fields; field++) {
        double *values = rows->values[field];
        for (size_t index = 0, row = 0; index < rows->lines; index++)
            if (!rows->skipped[index])
                values[row++] = values[index];
    }
}

// Asks for huge pages, since faulting in small ones costs a fifth of the whole reading.
static double *new_column(Arena *arena, size_t count) {
    double *column = arena_alloc(arena, count, sizeof(double));
    system_prefer_huge_pages(column, count * sizeof(double));
    return column;
}

// Room that is never written takes no memory, so the guess may be generous.
static size_t guess_lines(const Layout *layout, Pieces pieces) {
    size_t first = decode_count_lines(pieces.items[0].from, pieces.items[0].to);
    size_t guess = pieces.count > 1 ? first * (pieces.count + pieces.count / 2) : first;
    return min_size(guess, TABLE_VALUE_LIMIT / layout->fields.count);
}

// Places and hashes the pieces in their order. OpenMP's `ordered` would not do: GCC's holds the
// turn to the end of the iteration, which would leave one thread reading at a time.
static void take_turn(Turns *turns, size_t index, const Layout *layout, Rows *rows, Piece *piece) {
    pthread_mutex_lock(&turns->lock);
    while (turns->next != index)
        pthread_cond_wait(&turns->changed, &turns->lock);
    piece->first = rows->lines;
    rows->lines += piece->lines;
    source_hash_up_to(layout->source, piece->to);
    turns->next++;
    pthread_mutex_unlock(&turns->lock);
    pthread_cond_broadcast(&turns->changed);
}

// Counts every piece's lines, and reads the pieces that fit into `room` rows.
static void count_and_read(const Layout *layout, Rows *rows, Pieces pieces, size_t room) {
    Turns turns = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};
#pragma omp parallel for schedule(monotonic : dynamic) if (pieces.count > 1)
    for (size_t i = 0; i < pieces.count; i++) {
        Piece *piece = &pieces.items[i];
        piece->lines = decode_count_lines(piece->from, piece->to);
        take_turn(&turns, i, layout, rows, piece);
        if (piece->first + piece->lines <= room)
            read_piece(layout, rows, piece);
        source_give_back(layout->source, piece->from, piece->to);
    }
}

static void read_the_rest(Arena *arena, const Layout *layout, Rows *rows, Pieces pieces,
                          size_t room) {
    for (size_t field = 0; field < layout->fields.count; field++)
        rows->values[field] = arena_resize(arena, rows->values[field], rows->lines, sizeof(double));
    rows->skipped = arena_resize(arena, rows->skipped, rows->lines, sizeof(bool));
    memset(rows->skipped + room, 0, (rows->lines - room) * sizeof(bool));
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < pieces.count; i++) {
        Piece *piece = &pieces.items[i];
        if (piece->first + piece->lines > room) {
            read_piece(layout, rows, piece);
            source_give_back(layout->source, piece->from, piece->to);
        }
    }
}

bool rows_read(Arena *arena, const Layout *layout, Rows *rows, Error *error) {
    Pieces pieces = cut_into_pieces(arena, layout);
    size_t room = guess_lines(layout, pieces), fields = layout->fields.count;
    *rows = (Rows){.values = NEW(arena, double *, fields), .skipped = NEW(arena, bool, room)};
    for (size_t field = 0; field < fields; field++)
        rows->values[field] = new_column(arena, room);
    count_and_read(layout, rows, pieces, room);
    if (rows->lines > TABLE_VALUE_LIMIT / fields)
        return FAIL(error, "%s: more than the limit of %zu million values", layout->source->name,
                    TABLE_VALUE_LIMIT / 1000000);
    if (rows->lines > room)
        read_the_rest(arena, layout, rows, pieces, room);
    rows->count = rows->lines;
    for (size_t i = 0; i < pieces.count; i++) {
        if (pieces.items[i].fault)
            return report_fault(arena, layout, &pieces.items[i], error);
        rows->count -= pieces.items[i].skipped;
        rows->has_missing |= pieces.items[i].has_missing;
    }
    if (rows->count < rows->lines)
        close_up(rows, fields);
    return true;
}

size_t rows_line(const Rows *rows, const Layout *layout, size_t row) {
    size_t index = 0;
    for (size_t passed = 0; index < rows->lines && (rows->skipped[index] || passed < row); index++)
        passed += !rows->skipped[index];
    return layout->first_line + index;
}

const char *rows_cell(Arena *arena, const Rows *rows, const Layout *layout, size_t row,
                      size_t field) {
    const char *at = layout->start;
    if (!at)
        return "NaN";
    for (size_t left = rows_line(rows, layout, row) - layout->first_line; left > 0; left--)
        at = decode_next_line(decode_line_end(at, layout->end), layout->end);
    Cells cells = {.text = {.arena = arena}};
    cells_split(&cells, at, decode_line_end(at, layout->end), layout->dialect.separator);
    source_give_back(layout->source, layout->start, at);
    const char *cell = field < cells.count ? cells.items[field] : "";
    return decode_excerpt(arena, cell, cell + strlen(cell));
}
