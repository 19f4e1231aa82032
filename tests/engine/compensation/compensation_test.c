#include "base/numeric.h"
#include "engine/compensation/compensation.h"
#include "engine/compensation/mapping_rules.h"
#include "engine/compensation/sincos.h"
#include "support/support.h"

// Features 6.4.
static const double POSITIONS[] = {-3, -2, -1, 0, 1, 2, 3};
static const double ERRORS[] = {-0.00125, -0.00112, -0.00137, 0, 0.00140, 0.00145, 0.00154};
static const Mapping EXAMPLE = {1, {7}, {POSITIONS}, ERRORS};

Test(compensation, positioner_mapping_gives_the_manuals_points) {
    Compensation compensation = {.mapping = EXAMPLE};
    CHECK_NEAR(compensation_to_encoder(&compensation, 0.25), 0.24965, 1e-15);
    CHECK_NEAR(compensation_to_encoder(&compensation, 3), 2.99846, 1e-15);
    CHECK_NEAR(compensation_from_encoder(&compensation, 0.24965), 0.25, 1e-15);
}

Test(compensation, linear_correction_and_table_count_from_home) {
    Compensation compensation = {.home = 8, .linear_ppm = 5};
    CHECK_NEAR(compensation_from_encoder(&compensation, 108), 8 + 100 * 1.000005, 1e-13);
    compensation.mapping = EXAMPLE;
    CHECK_NEAR(compensation_to_encoder(&compensation, 8.25), 8 + 0.24965 / 1.000005, 1e-14);
    for (int i = -40; i <= 40; i++) {
        double encoder = compensation_to_encoder(&compensation, 8 + 0.1 * i);
        CHECK_NEAR(compensation_from_encoder(&compensation, encoder), 8 + 0.1 * i, 1e-14);
    }
}

Test(compensation, backlash_lengthens_each_reversal) {
    Compensation compensation = {.backlash = 0.5};
    double shift = 0;
    CHECK_NEAR(compensation_move(&compensation, 0, 10, &shift).target[0], 10, 0);
    CHECK_NEAR(compensation_move(&compensation, 10, 6, &shift).target[0], 5.5, 0);
    CHECK_NEAR(compensation_move(&compensation, 6, 6, &shift).target[0], 5.5, 0);
    CHECK_NEAR(compensation_move(&compensation, 6, 4, &shift).target[0], 3.5, 0);
    CHECK_NEAR(compensation_move(&compensation, 4, 5, &shift).target[0], 5, 0);
}

Test(compensation, hysteresis_ends_every_move_going_backward) {
    Compensation compensation = {.hysteresis = 0.25};
    double shift = 0;
    CompensatedMove forward = compensation_move(&compensation, 0, 1, &shift);
    CHECK(forward.count == 2 && forward.target[0] == 1.25 && forward.target[1] == 1);
    CompensatedMove backward = compensation_move(&compensation, 1, 0, &shift);
    CHECK(backward.count == 1 && backward.target[0] == 0);
}

// The cells of the examples in Features 6.5 and 6.6 that surround their worked points.
Test(compensation, xy_mapping_gives_the_manuals_point) {
    const double x[] = {2, 3}, y[] = {2, 3};
    const double x_error[] = {0.00308, 0.00148, 0.00134, 0.00789};
    const double y_error[] = {0.00348, 0.00138, 0.00122, 0.00689};
    GroupCompensation group = {
        2, {0}, {{{2, {2, 2}, {x, y}, x_error}, {2, {2, 2}, {x, y}, y_error}}}};
    double point[] = {3, 2};
    group_compensation_apply(&group, point);
    CHECK_NEAR(point[0], 2.99852, 1e-15);
    CHECK_NEAR(point[1], 1.99862, 1e-15);
    double between[] = {2.5, 2.5};
    group_compensation_apply(&group, between);
    CHECK_NEAR(between[0], 2.5 - array_mean(x_error, 4), 1e-15);
    group_compensation_undo(&group, between);
    CHECK_NEAR(between[0], 2.5, 1e-14);
    CHECK_NEAR(between[1], 2.5, 1e-14);
}

Test(compensation, xyz_mapping_gives_the_manuals_point) {
    const double x[] = {2, 3}, y[] = {2}, z[] = {0, 1};
    const double errors[3][4] = {{-0.00214, 0.00152, -0.00214, 0.00152},
                                 {0.00110, 0.00110, 0.00110, 0.00110},
                                 {-0.0003, -0.0002, -0.0003, -0.0002}};
    GroupCompensation group = {.axes = 3};
    for (size_t axis = 0; axis < 3; axis++)
        group.mapping[0][axis] = (Mapping){3, {2, 1, 2}, {x, y, z}, errors[axis]};
    double point[] = {3, 2, 1};
    group_compensation_apply(&group, point);
    CHECK_NEAR(point[0], 2.99848, 1e-15);
    CHECK_NEAR(point[1], 1.9989, 1e-15);
    CHECK_NEAR(point[2], 1.0002, 1e-15);
}

static const char *broken_rule(Mapping mapping, MappingDeclaration declared) {
    Findings findings = {.arena = test_arena()};
    return mapping_obeys_rules(&mapping, &declared, &findings) ? "none" : findings.items[0].id;
}

Test(compensation, each_table_rule_is_enforced) {
    const MappingDeclaration sound = {"a.txt", "PositionerMapping", {7}, 0.00154, {-3}, {3}};
    CHECK_CONTAINS(broken_rule(EXAMPLE, sound), "none");
    MappingDeclaration declared = sound;
    declared.count[0] = 8;
    CHECK_CONTAINS(broken_rule(EXAMPLE, declared), "mapping-count");
    declared = sound;
    declared.max_error = 0.0015;
    CHECK_CONTAINS(broken_rule(EXAMPLE, declared), "mapping-max-error");
    declared = sound;
    declared.travel_high[0] = 3.001;
    CHECK_CONTAINS(broken_rule(EXAMPLE, declared), "mapping-travel");
    const double swapped[] = {-3, -1, -2, 0, 1, 2, 3};
    CHECK_CONTAINS(broken_rule((Mapping){1, {7}, {swapped}, ERRORS}, sound), "mapping-order");
    CHECK_CONTAINS(broken_rule((Mapping){1, {6}, {POSITIONS}, ERRORS + 1}, sound), "mapping-home");
    CHECK_CONTAINS(broken_rule((Mapping){1, {2}, {POSITIONS}, ERRORS}, sound), "mapping-lines");
}

// cos(angle + phase) = cos(angle) cos(phase) - sin(angle) sin(phase), which Wizard 6.3.4 undoes.
Test(compensation, sincos_correction_restores_a_circle) {
    SincosCorrection correction = {{0.02, -0.03, 0.05, 4}};
    for (int i = 0; i < 12; i++) {
        double sine = 0.02 + 0.5 * sin(i), cosine = -0.03 + 0.5 / 1.05 * cos(i + 4 * PI / 180);
        sincos_correct(&correction, &sine, &cosine, 1);
        CHECK_NEAR(sine, 0.5 * sin(i), 1e-15);
        CHECK_NEAR(cosine, 0.5 * cos(i), 1e-15);
    }
}

Test(compensation, composed_sincos_corrections_do_what_both_do) {
    SincosCorrection first = {{0.02, -0.03, 0.05, 4}}, second = {{-0.04, 0.01, -0.07, 3}};
    SincosCorrection both = sincos_compose(&first, &second);
    double sine[2] = {0.3, 0.3}, cosine[2] = {-0.4, -0.4};
    sincos_correct(&first, sine, cosine, 1);
    sincos_correct(&second, sine, cosine, 1);
    sincos_correct(&both, sine + 1, cosine + 1, 1);
    CHECK_NEAR(sine[1], sine[0], 1e-15);
    CHECK_NEAR(cosine[1], cosine[0], 1e-15);
}
