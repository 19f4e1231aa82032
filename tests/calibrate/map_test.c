// Each case simulates a stage with a known error, measures it, and then drives it through the
// engine's compensation with the result. What is left is compared with the truth, not with the fit.
#include "base/numeric.h"
#include "base/random.h"
#include "calibrate/knots.h"
#include "calibrate/map.h"
#include "support/support.h"

static const double NOISE = 5e-5, LOW = -42, HIGH = 58, HOME = 8;

typedef struct {
    size_t axes;
    double waves; // the size of the error that is not linear, 1 for several µm
    double ppm, backlash;
    double bump; // the height of a narrow one
    double noise;
    Survey survey;
    MapFitOptions request;
    MapCalibration result;
    Findings findings;
    Error error;
    Random *random;
} Rig;

static Rig *rig_new(size_t axes, unsigned long seed) {
    Rig *rig = NEW(test_arena(), Rig, 1);
    *rig = (Rig){.axes = axes, .waves = 1, .ppm = 30, .noise = NOISE};
    rig->random = random_new(test_arena(), seed);
    rig->request = (MapFitOptions){{axes, {.home = HOME}, {axes, {HOME, HOME, HOME}, {{{0}}}}},
                                   {{LOW, LOW, LOW},
                                    {HIGH, HIGH, HIGH},
                                    axes == 3   ? 37
                                    : axes == 2 ? 101
                                                : 199},
                                   .noise = NAN};
    return rig;
}

// Where the stage stands for a commanded point.
static void drive(const Rig *rig, const Correction *correction, Way way, double *point) {
    correction_apply(correction, way, point);
    const double u[] = {point[0] - HOME, point[1] - HOME, point[2] - HOME};
    for (size_t axis = 0; axis < min_size(rig->axes, MAPPING_MAX_AXES); axis++) {
        double own = u[axis], next = u[(axis + 1) % rig->axes];
        point[axis] += 1e-6 * rig->ppm * own + (way == WAY_DOWN ? rig->backlash : 0) +
                       rig->waves * (2.5e-3 * sin(own / 16) + 1.5e-3 * (cos(next / 19) - 1)) +
                       rig->bump * exp(-square(2 * (own - 20)));
    }
}

static void visit(Rig *rig, Pass pass, const double *target) {
    SurveyReading reading = {{target[0], target[1], target[2]}, .spread = NAN};
    double point[] = {target[0], target[1], target[2]};
    drive(rig, &rig->request.in_force, pass.way, point);
    for (size_t axis = 0; axis < min_size(rig->axes, MAPPING_MAX_AXES); axis++)
        reading.deviation[axis] =
            point[axis] - target[axis] + random_normal(rig->random, rig->noise);
    CHECK_OK(survey_add(&rig->survey, pass, reading, &rig->error), rig->error);
}

static void begin(Rig *rig) {
    rig->survey = (Survey){test_arena(), rig->axes, &MILLIMETRE, .files = 1};
    rig->findings = (Findings){.arena = test_arena()};
}

// One axis goes both ways when it has several runs.
static void measure(Rig *rig, size_t per_axis, size_t runs) {
    begin(rig);
    size_t ways = rig->axes == 1 && runs > 1 ? WAYS : 1;
    size_t points = (size_t)pow((double)per_axis, (double)rig->axes);
    for (size_t i = 0; i < runs * ways * points; i++) {
        double target[MAPPING_MAX_AXES] = {0};
        for (size_t axis = 0, rest = i; axis < min_size(rig->axes, MAPPING_MAX_AXES);
             axis++, rest /= per_axis)
            target[axis] = LOW + (HIGH - LOW) * (double)(rest % per_axis) / (double)(per_axis - 1);
        size_t pass = i / points, run = 1 + pass / ways;
        visit(rig, (Pass){"runs", (double)run, .way = pass % ways}, target);
    }
}

static bool try_calibrate(Rig *rig) {
    return survey_index(&rig->survey, &rig->error) &&
           map_calibrate(test_arena(), &rig->survey, &rig->request, &rig->result, &rig->findings,
                         &rig->error);
}

static void calibrate(Rig *rig) {
    CHECK_OK(try_calibrate(rig), rig->error);
}

// The RMS distance from random targets, with home as the only datum.
static double error_under(const Rig *rig, const Correction *correction, Way way) {
    enum { POINTS = 2000 };
    Random *random = random_new(test_arena(), 99);
    double squares = 0;
    for (size_t i = 0; i < POINTS; i++) {
        double target[MAPPING_MAX_AXES] = {0}, point[MAPPING_MAX_AXES] = {0};
        for (size_t axis = 0; axis < min_size(rig->axes, MAPPING_MAX_AXES); axis++)
            target[axis] = point[axis] = random_uniform(random, LOW, HIGH);
        drive(rig, correction, way, point);
        for (size_t axis = 0; axis < min_size(rig->axes, MAPPING_MAX_AXES); axis++)
            squares += square(point[axis] - target[axis]);
    }
    return sqrt(squares / POINTS);
}

static double share_left(const Rig *rig) {
    return error_under(rig, &rig->result.proposal, WAY_UP) /
           error_under(rig, &(Correction){.axes = rig->axes}, WAY_UP);
}

Test(map, one_axis_keeps_under_three_percent_of_its_error) {
    const size_t targets[] = {11, 21, 51, 601}, runs[] = {5, 3, 1, 1};
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        Rig *rig = rig_new(1, i + 1);
        measure(rig, targets[i], runs[i]);
        calibrate(rig);
        CHECK_NEAR(share_left(rig), 0, 0.03);
        CHECK_NEAR(rig->result.after.rms, 1.15 * NOISE, 0.3 * NOISE);
        CHECK(rig->findings.count == 0);
    }
}

Test(map, two_and_three_axes_keep_under_three_percent) {
    for (size_t axes = 2; axes <= 3; axes++) {
        Rig *rig = rig_new(axes, axes);
        measure(rig, axes == 2 ? 11 : 7, 1);
        calibrate(rig);
        CHECK_NEAR(share_left(rig), 0, 0.03);
    }
}

Test(map, scattered_points_do_as_well_and_a_wild_one_is_left_out) {
    Rig *rig = rig_new(2, 1);
    begin(rig);
    for (size_t i = 0; i < 180; i++)
        visit(rig, (Pass){.run = 1},
              (double[]){random_uniform(rig->random, LOW, HIGH),
                         random_uniform(rig->random, LOW, HIGH), 0});
    rig->survey.readings.items[17].deviation[1] += 0.02;
    calibrate(rig);
    CHECK_NEAR(share_left(rig), 0, 0.03);
    CHECK(findings_find(&rig->findings, "outliers"));
}

// A stage that goes 30 ppm too far needs +30 ppm: its corrected position is then the true one.
Test(map, a_linear_error_goes_to_the_linear_correction_and_noise_is_not_mapped) {
    for (int noisy = 0; noisy < 2; noisy++) {
        Rig *rig = rig_new(1, 1);
        rig->waves = 0;
        rig->noise = noisy * NOISE;
        measure(rig, 101, 1);
        calibrate(rig);
        CHECK_NEAR(rig->result.proposal.stage.linear_ppm, 30, noisy ? 0.5 : 1e-4);
        CHECK_NEAR(mapping_peak(&rig->result.proposal.stage.mapping), 0, noisy ? NOISE / 2 : 1e-9);
    }
}

Test(map, backlash_or_the_table_is_chosen_by_what_it_leaves) {
    Rig *rig = rig_new(1, 1);
    rig->backlash = 0.004;
    rig->waves = 0.05;
    measure(rig, 21, 3);
    calibrate(rig);
    CHECK_NEAR(rig->result.proposal.stage.backlash, 0.004, 3e-5);
    CHECK(rig->result.proposal.stage.mapping.axes == 0);
    CHECK_NEAR(error_under(rig, &rig->result.proposal, WAY_DOWN), 0, 2e-4);
    CHECK_NEAR(rig->result.predicted.reversal, 0, 2e-4);

    rig->request.in_force = rig->result.proposal;
    rig->backlash = 0.005;
    measure(rig, 21, 3);
    calibrate(rig);
    CHECK_NEAR(rig->result.proposal.stage.backlash, 0.005, 3e-5);

    rig->waves = 2;
    measure(rig, 21, 3);
    calibrate(rig);
    CHECK(rig->result.proposal.stage.backlash == 0 && rig->result.proposal.stage.mapping.axes == 1);
    CHECK(findings_find(&rig->findings, "backlash-left"));
}

Test(map, a_narrow_feature_among_many_points_gets_its_knots) {
    Rig *rig = rig_new(1, 1);
    rig->bump = 0.003;
    measure(rig, 1001, 1);
    calibrate(rig);
    double point[MAPPING_MAX_AXES] = {HOME + 20};
    drive(rig, &rig->result.proposal, WAY_UP, point);
    CHECK_NEAR(point[0], HOME + 20, 3 * NOISE);
    CHECK_NEAR(share_left(rig), 0, 0.02);
}

Test(map, knots_land_on_the_corners_of_a_broken_line) {
    enum { POINTS = 101 };
    double x[POINTS], y[POINTS], weight[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        x[i] = (double)i;
        y[i] = fabs(x[i] - 23) - 2 * fabs(x[i] - 71);
        weight[i] = 1;
    }
    Mapping line = knots_place(test_arena(), &(KnotProblem){POINTS, x, y, weight, 50, 3, 20, 1e-6});
    CHECK(line.count[0] == 5 && line.position[0][1] == 23 && line.position[0][3] == 71);
    CHECK_NEAR(line.error[2], y[50], 1e-9);
}

Test(map, runs_under_a_table_refine_it) {
    for (size_t axes = 1; axes <= 2; axes++) {
        Rig *rig = rig_new(axes, 1);
        measure(rig, 11, 1 + 2 * (axes == 1));
        calibrate(rig);
        rig->request.in_force = rig->result.proposal;
        rig->waves = 1.3;
        rig->ppm = 45;
        measure(rig, 12, 1 + 2 * (axes == 1));
        calibrate(rig);
        CHECK(rig->result.sign == SIGN_SOUND);
        CHECK_NEAR(share_left(rig), 0, 0.02);
    }
}

static void reverse_readings(Rig *rig) {
    for (size_t i = 0; i < rig->survey.readings.count; i++)
        for (size_t axis = 0; axis < min_size(rig->axes, MAPPING_MAX_AXES); axis++)
            rig->survey.readings.items[i].deviation[axis] *= -1;
}

Test(map, a_doubled_error_is_a_sign_mistake) {
    for (size_t axes = 1; axes <= 2; axes++) {
        Rig *rig = rig_new(axes, 1);
        size_t targets = axes == 1 ? 31 : 9;
        measure(rig, targets, 1);
        reverse_readings(rig);
        calibrate(rig);
        CHECK_NEAR(share_left(rig), 2, 0.05);
        rig->request.in_force = rig->result.proposal;
        measure(rig, targets, 1);
        calibrate(rig);
        CHECK(rig->result.sign == SIGN_TABLE_REVERSED);
        CHECK_NEAR(share_left(rig), 0, 0.04);
        measure(rig, targets, 1);
        reverse_readings(rig);
        calibrate(rig);
        CHECK(rig->result.sign == SIGN_READINGS_REVERSED);
        CHECK_CONTAINS(findings_find(&rig->findings, "sign-mistake")->message, "--flip-sign");
    }
}

Test(map, a_bad_run_and_an_outlier_are_named_and_left_out) {
    Rig *rig = rig_new(1, 1);
    measure(rig, 21, 5);
    for (size_t i = 0; i < 10; i++)
        rig->survey.readings.items[3 * 21 + i].deviation[0] += 0.003;
    rig->survey.readings.items[6 * 21 + 4].deviation[0] -= 0.01;
    calibrate(rig);
    CHECK_CONTAINS(findings_find(&rig->findings, "bad-run")->message, "backward pass of run 2");
    CHECK_CONTAINS(findings_find(&rig->findings, "outliers")->message,
                   "at -22 in the forward pass of run 4");
    CHECK(rig->findings.count == 2);
    CHECK(rig->result.measured.both.repeatability > 10 * rig->result.sound.both.repeatability);
    CHECK_NEAR(share_left(rig), 0, 0.02);
}

Test(map, drift_is_named_and_no_run_is_blamed) {
    Rig *rig = rig_new(1, 1);
    measure(rig, 21, 5);
    for (size_t i = 0; i < rig->survey.readings.count; i++)
        rig->survey.readings.items[i].deviation[0] += 3e-6 * (double)i;
    calibrate(rig);
    CHECK(findings_find(&rig->findings, "drift") && !findings_find(&rig->findings, "bad-run"));
}

Test(map, targets_too_far_apart_for_the_error_are_named) {
    Rig *rig = rig_new(1, 1);
    measure(rig, 21, 3);
    for (size_t i = 0; i < rig->survey.readings.count; i++)
        rig->survey.readings.items[i].deviation[0] += 1e-3 * sin(square((double)(i % 21)));
    calibrate(rig);
    CHECK(findings_find(&rig->findings, "targets-too-sparse"));
}

Test(map, geometry_gives_the_planted_scale_squareness_and_rotation) {
    Rig *rig = rig_new(2, 1);
    rig->waves = rig->noise = 0;
    measure(rig, 4, 1);
    for (size_t i = 0; i < rig->survey.readings.count; i++) {
        SurveyReading *reading = &rig->survey.readings.items[i];
        reading->deviation[1] += 1e-4 * reading->target[0]; // X turns by 100 µrad
        reading->deviation[0] -= 3e-4 * reading->target[1]; // Y by 300
    }
    rig->request.remove_rotation = true;
    calibrate(rig);
    CHECK_NEAR(rig->result.geometry.rotation_rad[0], 2e-4, 1e-8);
    CHECK_NEAR(rig->result.geometry.squareness_rad[0], 2e-4, 1e-8);
    CHECK_NEAR(rig->result.geometry.mean_scale, 1.00003, 1e-7);
    Geometry left;
    CHECK(geometry_of(&rig->survey, &left));
    CHECK_NEAR(left.rotation_rad[0], 0, 1e-10);
}

Test(map, too_few_targets_and_points_on_a_line_are_refused) {
    Rig *rig = rig_new(1, 1);
    measure(rig, 2, 5);
    CHECK(!try_calibrate(rig) && rig->error.kind == ERROR_NO_ANSWER);
    rig = rig_new(2, 1);
    begin(rig);
    for (int i = 0; i < 30; i++)
        visit(rig, (Pass){.run = 1}, (double[]){i, 0.3 * i, 0});
    CHECK(!try_calibrate(rig) && rig->error.kind == ERROR_NO_ANSWER);
}
