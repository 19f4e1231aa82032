#include "formats/calibration/correction_export.h"

#include "base/numeric.h"
#include "calibrate/statistics.h"
#include "formats/calibration/mapping_file.h"

#include <stdint.h>
#include <string.h>

enum { LINUXCNC_MOST_LINES = 256 };
static const double SAME_LINE = 1e-6; // of the span

// Even spacing cannot follow the knots, so it is finer than they are.
enum { POINTS_PER_KNOT = 4, MOST_GAP_COUNTS = 8000000 };
static const double MOST_POINTS[MAPPING_MAX_AXES] = {1000, 128, 32}; // along each axis

// The table's knots, and as many of the reversal's as LinuxCNC has room for. From home.
static size_t linuxcnc_positions(const Compensation *mapped, const Mapping *reversal, double *at) {
    size_t count = mapped->mapping.count[0], targets = reversal->count[0];
    memcpy(at, mapped->mapping.position[0], count * sizeof *at);
    size_t picks = min_size(targets, LINUXCNC_MOST_LINES - count);
    double near = SAME_LINE * (at[count - 1] - at[0]);
    for (size_t pick = 0; pick < picks; pick++) {
        double target = reversal->position[0][pick * (targets - 1) / (picks - 1)] - mapped->home;
        bool is_new = true;
        for (size_t i = 0; i < count; i++)
            is_new &= fabs(at[i] - target) > near;
        if (is_new)
            at[count++] = target;
    }
    return sort_distinct(at, count, 0);
}

// The table lies midway between the directions, and the forward position is right at home.
void linuxcnc_comp_write(Text *text, const Compensation *mapped, const Mapping *reversal) {
    Arena scratch = {0};
    double at[LINUXCNC_MOST_LINES], at_home = mapping_at(reversal, &mapped->home);
    size_t count = linuxcnc_positions(mapped, reversal, at);
    for (size_t i = 0; i < count; i++) {
        double nominal = mapped->home + at[i], play = mapping_at(reversal, &nominal);
        double forward =
            2 * nominal - compensation_to_encoder(mapped, nominal) + (at_home - play) / 2;
        text_printf(text, "%s %s %s\n", mapping_number(&scratch, nominal),
                    mapping_number(&scratch, forward), mapping_number(&scratch, forward + play));
    }
    arena_free(&scratch);
}

// In counts.
typedef struct {
    double start, gap, length;
} EvenAxis;

static EvenAxis even_axis(const Correction *mapped, size_t axis, double counts_per_unit) {
    const Mapping *table = correction_table(mapped, 0);
    size_t knots = table->count[axis];
    double home = correction_home(mapped, axis), margin = 0;
    double low = home + table->position[axis][0], high = home + table->position[axis][knots - 1];
    if (mapped->axes == 1) {
        low = compensation_to_encoder(&mapped->stage, low);
        high = compensation_to_encoder(&mapped->stage, high);
    } else {
        margin = mapping_peak(correction_table(mapped, axis));
    }
    EvenAxis even = {.start = floor((low - margin) * counts_per_unit)};
    double span = ceil((high + margin) * counts_per_unit) - even.start;
    double wanted = fmin(POINTS_PER_KNOT * (double)knots, MOST_POINTS[mapping_rank(mapped->axes)]);
    even.gap = clamp(ceil(span / (wanted - 1)), 1, MOST_GAP_COUNTS);
    even.length = ceil(span / even.gap) + 1;
    return even;
}

// An axis's own encoder must be the first dimension of its map; the others follow in turn.
static void write_axis(Text *text, const Correction *mapped, const EvenAxis *even, size_t own,
                       const double *counts_per_unit) {
    char letter = (char)('A' + own);
    size_t axes = mapped->axes, size = 1;
    for (size_t k = 0; k < axes; k++) {
        size_t axis = (own + k) % axes;
        text_printf(text, "%cMapEncoder[%zu]=%zu\n", letter, k + 1, 2 * axis + 1);
        text_printf(text, "%cMapStartPos[%zu]=%.0f\n", letter, k + 1, even[axis].start + 0.0);
        text_printf(text, "%cMapPosGap[%zu]=%.0f\n", letter, k + 1, even[axis].gap);
        text_printf(text, "%cMapLength[%zu]=%.0f\n", letter, k + 1, even[axis].length);
        size *= (size_t)even[axis].length;
    }
    text_printf(text, "%cMapStartIndex=1\n", letter);
    for (size_t entry = 0; entry < size; entry++) {
        double point[MAPPING_MAX_AXES] = {0};
        for (size_t k = 0, rest = entry; k < axes; k++) {
            const EvenAxis *along = &even[(own + k) % axes];
            point[(own + k) % axes] =
                (along->start + along->gap * (double)(rest % (size_t)along->length)) /
                counts_per_unit[(own + k) % axes];
            rest /= (size_t)along->length;
        }
        double raw = point[own];
        correction_undo(mapped, WAY_UP, point);
        text_printf(text, "%cMapTable[%zu]=%.0f\n", letter, entry + 1,
                    rint((point[own] - raw) * counts_per_unit[own]) + 0.0);
    }
    text_printf(text, "%cMapType=%zu\n", letter, axes);
}

bool agito_map_write(Text *text, const Correction *mapped, const double *counts_per_unit,
                     Error *error) {
    enum { MOST_ENTRIES = 60000 };
    EvenAxis even[MAPPING_MAX_AXES];
    double entries = 1;
    for (size_t axis = 0; axis < mapped->axes; axis++) {
        even[axis] = even_axis(mapped, axis, counts_per_unit[axis]);
        double end = even[axis].start + even[axis].gap * (even[axis].length - 1);
        entries *= even[axis].length;
        if (!(even[axis].start >= INT32_MIN && end <= INT32_MAX && entries <= MOST_ENTRIES))
            return FAIL(error,
                        "at %.6g counts a unit the travel does not fit an Agito map; check "
                        "EncoderResolution",
                        counts_per_unit[axis]);
    }
    for (size_t axis = 0; axis < mapped->axes; axis++)
        write_axis(text, mapped, even, axis, counts_per_unit);
    return true;
}
