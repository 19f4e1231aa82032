// A stage cannot jump. Where setpoint and position do so together, the rows are at fault.
#include "analyze/rows.h"

#include "analyze/trace.h"
#include "base/text.h"

#include <stdint.h>

enum {
    REACH = 3, // rows on either side that tell a jump from motion
    MOST_BRIDGED_ROWS = 4,
    LONGEST_REPEAT = 1 << 16,
    MOST_VAIN_SEARCHES = 200,
    MOST_NAMED_PLACES = 3,
    CLOCK_PROBES = 1024,
};
static const size_t BRIDGED = SIZE_MAX;
static const double JUMP_BENDS = 4, JUMP_NOISES = 8;
static const double WHOLE_TURN = 0.9;     // of the range: a spindle's position starts again
static const double LEAST_KEPT = 1.0 / 3; // of the rows
static const double EVEN_TICK = 0.05, EVEN_ROWS = 0.9;

typedef struct {
    const double *x, *position; // the setpoint, else the position
    double noise, range;
} Track;

typedef struct {
    size_t rows, places;
    bool uncounted; // some place has an unknown number of rows
    Text where;
} Damage;

typedef struct {
    Arena *arena;
    const Capture *capture;
    const bool *shifted;
    LIST(Track) tracks;
    const double *time;
    double tick_s; // of a time column that is even but for its gaps; else 0
    size_t vain_searches;
    LIST(size_t) source; // for each mended row, its row in the capture, or BRIDGED
    size_t stretch_first;
    Span longest; // in `source`
    Damage repeated, lost, misplaced;
} Mender;

static void note(Damage *damage, size_t rows, size_t row) {
    damage->rows += rows;
    damage->uncounted |= rows == 0;
    if (damage->places++ < MOST_NAMED_PLACES)
        text_printf(&damage->where, "%s%zu", damage->places > 1 ? ", " : "", row + 1);
    else if (damage->places == MOST_NAMED_PLACES + 1)
        text_printf(&damage->where, " and others");
}

static bool same_rows(const Capture *capture, size_t a, size_t b) {
    for (size_t i = 0; i < capture->axes.count; i++)
        for (Role role = ROLE_TIME + 1; role < ROLE_COUNT; role++) {
            const double *x = capture->axes.items[i].signal[role];
            if (x && x[a] != x[b])
                return false;
        }
    return true;
}

// Whether the step into `row` is far from the steps on either side. `missing` gets the number of
// rows that would fill it, or 0 when that cannot be told.
static bool jumps(const Track *track, size_t row, size_t *missing) {
    const double *x = track->x + row;
    double before = x[-1] - x[-2], step = x[0] - x[-1], after = x[1] - x[0];
    double low = before < after ? before : after, high = before < after ? after : before;
    double excess = fabs(step - clamp(step, low, high));
    if (excess <= JUMP_NOISES * track->noise)
        return false;
    double bend = fmax(fabs(before - x[-2] + x[-3]), fabs(x[2] - x[1] - after));
    double speed = fmax(fabs(before), fabs(after));
    bool steady = high - low < speed / 2;
    if (excess <= JUMP_BENDS * bend + JUMP_NOISES * track->noise || speed <= track->noise ||
        excess < fmin(fabs(before), fabs(after)) / 2 ||
        fabs(track->position[row] - track->position[row - 1] - step) > excess / 2 ||
        (steady && step * after < 0 && fabs(step) > WHOLE_TURN * track->range))
        return false;
    double steps = 2 * step / (before + after);
    *missing = steady && steps > 1.5 && steps < LONGEST_REPEAT ? (size_t)rint(steps) - 1 : 0;
    return true;
}

static bool any_jump(const Mender *mender, size_t row, size_t *missing) {
    if (row < REACH || row + REACH > mender->capture->rows)
        return false;
    bool found = false;
    for (size_t i = 0; !found && i < mender->tracks.count; i++)
        found = jumps(&mender->tracks.items[i], row, missing);
    for (size_t near = row - REACH; found && near < row + REACH; near++)
        found = !mender->shifted[near];
    return found;
}

// The length of the block from `row` that is a copy of the rows before it; 0 for none.
static size_t copied_block(Mender *mender, size_t row) {
    const Capture *capture = mender->capture;
    for (size_t back = 1;
         mender->vain_searches < MOST_VAIN_SEARCHES && back <= min_size(row, LONGEST_REPEAT);
         back++) {
        size_t wanted = min_size(back, capture->rows - row), same = 0;
        while (same < wanted && same_rows(capture, row + same, row + same - back))
            same++;
        if (same == wanted)
            return same;
    }
    mender->vain_searches++;
    return 0;
}

// One row saved again and again in the midst of motion.
static size_t stutter(const Mender *mender, size_t row) {
    const Capture *capture = mender->capture;
    size_t end = row;
    while (row >= 2 && end < capture->rows && end - row < MOST_BRIDGED_ROWS &&
           same_rows(capture, end, row - 1))
        end++;
    for (size_t i = 0; end > row && end < capture->rows && i < mender->tracks.count; i++) {
        const Track *track = &mender->tracks.items[i];
        double before = track->x[row - 1] - track->x[row - 2];
        double after = track->x[end] - track->x[row - 1];
        if (before * after > 0 && fmin(fabs(before), fabs(after)) > JUMP_NOISES * track->noise)
            return end - row;
    }
    return 0;
}

static size_t repeated_at(Mender *mender, size_t row) {
    const double *time = mender->time;
    if (time && row > 0 && time[row] <= time[row - 1])
        return copied_block(mender, row);
    size_t missing, rows = time ? 0 : stutter(mender, row);
    if (rows || !any_jump(mender, row, &missing))
        return rows;
    rows = copied_block(mender, row);
    return time && rows < REACH ? 0 : rows; // by its clock, a signal that is updated slowly
}

static void end_stretch(Mender *mender) {
    while (mender->source.count > mender->stretch_first &&
           mender->source.items[mender->source.count - 1] == BRIDGED)
        mender->source.count--;
    Span stretch = {mender->stretch_first, mender->source.count};
    if (span_rows(stretch) > span_rows(mender->longest))
        mender->longest = stretch;
    mender->stretch_first = stretch.end;
}

// Of `rows` rows, or an unknown number for 0.
static void pass_gap(Mender *mender, size_t rows) {
    if (rows == 0 || rows > MOST_BRIDGED_ROWS || mender->source.count == mender->stretch_first)
        end_stretch(mender);
    else
        for (size_t i = 0; i < rows; i++)
            LIST_PUSH(mender->arena, &mender->source, BRIDGED);
}

static bool lost_before(const Mender *mender, size_t row, size_t *missing) {
    if (mender->tick_s > 0 && row > 0) {
        double ticks = (mender->time[row] - mender->time[row - 1]) / mender->tick_s;
        *missing = ticks > 1.5 && ticks < LONGEST_REPEAT ? (size_t)rint(ticks) - 1 : 0;
        return fabs(ticks - 1) > 0.5;
    }
    return mender->capture->period_s > 0 && any_jump(mender, row, missing);
}

static void sort_rows(Mender *mender) {
    for (size_t row = 0, rows = mender->capture->rows; row < rows;) {
        size_t count = 0;
        while (row + count < rows && mender->shifted[row + count])
            count++;
        if (count) {
            note(&mender->misplaced, count, row);
            pass_gap(mender, count);
        } else if ((count = repeated_at(mender, row))) {
            note(&mender->repeated, count, row);
        } else {
            if (lost_before(mender, row, &count)) {
                note(&mender->lost, count, row);
                pass_gap(mender, count);
            }
            LIST_PUSH(mender->arena, &mender->source, row);
            count = 1;
        }
        row += count;
    }
    end_stretch(mender);
}

// The usual step of a time column, if nearly all are that; else 0.
static double usual_tick_s(const double *time, size_t rows) {
    double ticks[CLOCK_PROBES] = {0};
    size_t count = 0, even = 0;
    for (size_t row = 1; row < rows; row += rows / CLOCK_PROBES + 1)
        ticks[count++] = time[row] - time[row - 1];
    double usual = array_quantile(ticks, count, 0.5);
    for (size_t i = 0; i < count; i++)
        even += fabs(ticks[i] - usual) < EVEN_TICK * usual;
    return (double)even > EVEN_ROWS * (double)count ? usual : 0;
}

static void find_tracks(Mender *mender) {
    const Capture *capture = mender->capture;
    for (const Axis *axis = capture->axes.items; axis < capture->axes.items + capture->axes.count;
         axis++) {
        const double *position = axis_position(mender->arena, axis);
        const double *setpoint = axis_setpoint(mender->arena, axis);
        const double *x = setpoint ? setpoint : position;
        mender->time = axis->signal[ROLE_TIME];
        if (!position || !array_varies(x, axis->rows))
            continue;
        double range = array_max(x, axis->rows) - array_min(x, axis->rows);
        // A millionth of the range keeps the last digits of an exact setpoint from counting.
        double noise = fmax(roughness(x, axis->rows), 1e-6 * range);
        LIST_PUSH(mender->arena, &mender->tracks, (Track){x, position, noise, range});
    }
    if (mender->time && capture->period_s == 0)
        mender->tick_s = usual_tick_s(mender->time, capture->rows);
}

// The polynomial through up to two recorded rows on either side: a straight line would put a kink
// in the setpoint, and so a spike in its acceleration.
static double bridge(const double *x, const size_t *source, size_t rows, size_t at) {
    size_t known[4], count = 0;
    for (size_t row = at; row-- > 0 && count < 2;)
        if (source[row] != BRIDGED)
            known[count++] = row;
    for (size_t row = at, most = count + 2; row < rows && count < most; row++)
        if (source[row] != BRIDGED)
            known[count++] = row;
    double base = count ? x[source[known[0]]] : 0, sum = base;
    for (size_t i = 1; i < count; i++) {
        double weight = 1;
        for (size_t k = 0; k < count; k++)
            if (k != i)
                weight *= ((double)at - (double)known[k]) / ((double)known[i] - (double)known[k]);
        sum += weight * (x[source[known[i]]] - base);
    }
    return sum;
}

static void keep_longest(const Mender *mender, Capture *capture) {
    const size_t *source = mender->source.items + mender->longest.first;
    capture->rows = span_rows(mender->longest);
    if (mender->tick_s > 0) {
        capture->period_s = mender->tick_s;
        capture->period_origin = "the time column, but for its damaged rows";
    }
    for (Axis *axis = capture->axes.items; axis < capture->axes.items + capture->axes.count;
         axis++) {
        axis->rows = capture->rows;
        axis->period_s = capture->period_s;
        for (Role role = 0; role < ROLE_COUNT; role++) {
            const double *x = axis->signal[role];
            double *kept = x ? NEW(mender->arena, double, axis->rows) : NULL;
            for (size_t row = 0; kept && row < axis->rows; row++)
                kept[row] =
                    source[row] == BRIDGED ? bridge(x, source, axis->rows, row) : x[source[row]];
            axis->signal[role] = kept;
        }
    }
}

static const char *counted(Arena *arena, const Damage *damage) {
    return damage->uncounted
               ? "Rows are"
               : text_format(arena, "%zu row%s", damage->rows, damage->rows > 1 ? "s are" : " is");
}

static void name_damage(const Mender *mender, bool cut, Findings *findings) {
    Arena *arena = mender->arena;
    const char *cure = cut ? "" : " Values between the neighbouring rows stand in.";
    if (mender->repeated.places)
        findings_add(findings, SEVERITY_WARNING, "rows-repeated",
                     "%s repeated, from data row %s: a copy of what came just before, as when a "
                     "gathering is read in pieces that overlap. The copies are left out.",
                     counted(arena, &mender->repeated), mender->repeated.where.bytes);
    if (mender->lost.places)
        findings_add(findings, SEVERITY_WARNING, "rows-lost",
                     "%s lost before data row %s: the %s there.%s", counted(arena, &mender->lost),
                     mender->lost.where.bytes,
                     mender->tick_s > 0 ? "time jumps" : "stage seems to jump", cure);
    if (mender->misplaced.places)
        findings_add(
            findings, SEVERITY_WARNING, "rows-shifted",
            "%s shifted or garbled, from data row %s: the error there is not setpoint less "
            "position. Their values are left out.%s",
            counted(arena, &mender->misplaced), mender->misplaced.where.bytes, cure);
}

// The worst error must not vanish with the rows that are cut off.
static void name_cut(const Mender *mender, Findings *findings) {
    const Capture *capture = mender->capture;
    size_t first = mender->source.items[mender->longest.first];
    size_t last = mender->source.items[mender->longest.end - 1];
    double peak = 0;
    for (size_t i = 0; i < capture->axes.count; i++) {
        const double *error = axis_error(mender->arena, &capture->axes.items[i]);
        for (size_t row = 0; error && row < capture->rows; row++)
            if ((row < first || row > last) && !mender->shifted[row])
                peak = fmax(peak, fabs(error[row]));
    }
    findings_add(findings, SEVERITY_WARNING, "rows-left-out",
                 "Only the longest intact stretch is analysed, data rows %zu to %zu of %zu; times "
                 "count from its start.%s",
                 first + 1, last + 1, capture->rows,
                 peak > 0 ? text_format(mender->arena, " Outside it the error reaches %.3g.", peak)
                          : "");
}

bool mend_rows(Capture *capture, const bool *shifted, Findings *findings, Error *error) {
    Arena *arena = findings->arena;
    Damage none = {.where = {.arena = arena}};
    Mender mender = {arena, capture, shifted, .repeated = none, .lost = none, .misplaced = none};
    if (capture->rows < 4 * REACH)
        return true;
    find_tracks(&mender);
    sort_rows(&mender);
    if (mender.repeated.places + mender.lost.places + mender.misplaced.places == 0)
        return true;
    size_t kept = span_rows(mender.longest);
    bool cut = kept < mender.source.count || kept + mender.repeated.rows < capture->rows;
    name_damage(&mender, cut, findings);
    if ((double)kept < LEAST_KEPT * (double)(capture->rows - mender.repeated.rows))
        return REFUSE(error, "damaged-rows",
                      "%s: rows are lost or shifted, and at most %zu of %zu in a row are intact; "
                      "save the gathering again, in one piece",
                      capture->name, kept, capture->rows);
    if (cut)
        name_cut(&mender, findings);
    keep_longest(&mender, capture);
    return true;
}
