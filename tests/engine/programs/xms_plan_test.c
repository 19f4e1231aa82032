#include "base/numeric.h"
#include "base/random.h"
#include "engine/motion/extent.h"
#include "support/programs.h"

static Trajectory *run_assuming(const char *script, const char *assume) {
    return planned("program", script,
                   (TrajectoryOptions){.type = "xms",
                                       .velocity = 10,
                                       .acceleration = 100,
                                       .time_limit_s = 20,
                                       .assume = assume});
}

static Trajectory *run(const char *script) {
    return run_assuming(script, NULL);
}

// The last value of the lowest user variable that the script assigned.
static double first_variable(const Trajectory *trajectory) {
    CHECK(trajectory->tables.count == 1 && trajectory->tables.items[0].numbers.count >= 2);
    return trajectory->tables.items[0].numbers.items[1];
}

// The manual's script for a linear stage, without the endless loop around it.
static const char LINEAR_PASS[] =
    "home 50\n"
    "for V1=0 to 5\n"
    "  for V0=0 to 5\n VEL=10+V0*35\n move 5\n move 15\n end\n"
    "  move 0\n"
    "  for V0=0 to 3\n move RPOS+4\n delay 100\n End\n"
    "  for V0=0 to 3\n move RPOS-4\n delay 100\n End\n"
    "  for V0=1 to 8\n move RPOS+0.5*V0\n delay 100\n End\n"
    "  for V0=1 to 8\n move RPOS-0.5*v0\n delay 100\n end\n"
    "end\n"
    "for V1=0 to 200\n V10=V10*993+1\n V10=V10&0x07FF\n move 18*V10/2048\n delay 100\n end\n";

typedef struct {
    double position, time_s;
} Tally;

// The textbook time of a trapezoid at 1000 mm/s^2, up to the next cycle, and a delay.
static void go(Tally *tally, double target, double velocity, double delay_s) {
    double way = fabs(target - tally->position);
    double time_s =
        way * 1000 > square(velocity) ? way / velocity + velocity / 1000 : 2 * sqrt(way / 1000);
    *tally = (Tally){target, tally->time_s + ceil(time_s / 50e-6 - 1e-6) * 50e-6 + delay_s};
}

static Tally linear_pass_by_hand(void) {
    Tally tally = {0};
    for (int round = 0; round < 6; round++) {
        for (int i = 0; i < 12; i++)
            go(&tally, i % 2 ? 15 : 5, 10 + 35 * floor(i / 2.0), 0);
        go(&tally, 0, 185, 0);
        for (int i = 0; i < 8; i++)
            go(&tally, tally.position + (i < 4 ? 4 : -4), 185, 0.1);
        for (int i = 0; i < 16; i++)
            go(&tally, tally.position + (i < 8 ? 0.5 : -0.5) * (i % 8 + 1), 185, 0.1);
    }
    for (int i = 0, seed = 999; i <= 200; i++) {
        seed = (seed * 993 + 1) % 2048;
        go(&tally, 18.0 * seed / 2048, 185, 0.1);
    }
    return tally;
}

Test(xms_plan, the_manuals_linear_script_does_what_its_comments_say) {
    Trajectory *pass = planned("program", text_format(test_arena(), "V10=999\n%s", LINEAR_PASS),
                               (TrajectoryOptions){.type = "xms"});
    Tally expected = linear_pass_by_hand();
    AxisExtent extent = trajectory_extent(pass, 0);
    CHECK_NEAR(pass->duration_s, expected.time_s, 1e-6);
    CHECK_NEAR(trajectory_end(pass, 0), expected.position, 1e-12);
    CHECK_NEAR(extent.position.low.value, 0, 1e-12);
    CHECK_NEAR(extent.position.high.value, 18, 1e-12);
    CHECK(fact_number(pass, "xms.moves") == 6 * 37 + 201);
    CHECK_CONTAINS(remark(pass, "value-assumed"), "ACC = 1000");
    CHECK(!remark(pass, "time-limit"));
}

Test(xms_plan, an_endless_script_is_braked_at_the_time_limit) {
    Trajectory *endless = run(text_format(test_arena(), "V10=999\nwhile 1\n%send\n", LINEAR_PASS));
    CHECK_CONTAINS(remark(endless, "time-limit"), "after 20 s");
    CHECK_NEAR(endless->duration_s, 20.25, 0.25);
    CHECK(trajectory_extent(endless, 0).velocity_step.value < 1e-6);
    CHECK_NEAR(run("move 1\nwhile IO_0 = 0\nend\nmove 2")->duration_s, 0.2, 1e-9);
}

Test(xms_plan, expressions_are_in_single_precision) {
    static const struct {
        const char *text;
        double value;
    } CASES[] = {{"16777216 + 1 - 16777216", 0},
                 {"0.1 * 3", 0.1F * 3},
                 {"2 + 3 * -4 / (1 - -1)", -4},
                 {"10 - 3 - 2", 5},
                 {"0x1E23 & 0x07FF | 0x1000 ^ 1", (0x1E23 & 0x07FF) + 0x1000 - 1},
                 {"-1 & 255", 255},
                 {"1 < 2 & 3 >= 3 & 4 <> 5 & 2 = 2", 1},
                 {"2 <= 1 | 1 > 2", 0},
                 {"sqrt(abs(-2.5e3)) + cos(0) + sin(0) + tan(0)", 51},
                 {"getvar(1) + getvar(1, 1) + getvar(1, 2)", 11}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        CHECK_NEAR(first_variable(run(text_format(test_arena(), "V0 = %s", CASES[i].text))),
                   CASES[i].value, 0);
}

Test(xms_plan, loops_conditions_and_subroutines_run_as_written) {
    static const struct {
        const char *script;
        double value;
    } CASES[] = {
        {"V0=0\nfor V1=10 to 1 step -3\nV0=V0+V1\nend", 22},
        {"V0=0\nfor V1=1 to 0\nV0=5\nend", 0},
        {"V0=1\nwhile V0<100 V0=V0*3 end", 243},
        {"V0=2\nif V0=1\nV0=10\nelse\nif V0=2\nV0=20\nend\nV0=V0+1\nend", 21},
        {"V0=1\ncall twice\ncall TWICE\nsub twice\nif V0>1\nreturn\nend\nV0=V0*2\nend", 2},
        {"delay 5\nset TIME=0\nnmove 2\nwhile S_BUSY end\nV0=TIME", 300},
        {"nmove 2\nwhile S_INPOS=0 end\nV0=TIME", 306},
        {"nmove 1\nnmove 3\nV0=S_QUEUE+TPOS", 2},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        CHECK_NEAR(first_variable(run(CASES[i].script)), CASES[i].value, 1e-4);
}

Test(xms_plan, a_queued_move_follows_and_kill_brakes) {
    Trajectory *queued = run("nmove 2\nnmove 0");
    CHECK_NEAR(queued->duration_s, 0.6, 1e-9);
    Trajectory *killed = run("KDEC=50\nnmove 100\ndelay 1000\nkill");
    CHECK_NEAR(trajectory_end(killed, 0), 9.5 + 1, 1e-9);
    CHECK_NEAR(killed->duration_s, 1.2, 1e-9);
    Trajectory *jogged = run("velocityloop -2\ndelay 500\ndisable");
    CHECK_NEAR(trajectory_end(jogged, 0), -1, 1e-9);
    CHECK_CONTAINS(remark(jogged, "velocity-jump"), "program:1:");
}

Test(xms_plan, homing_goes_to_the_stop_and_the_index_and_renumbers) {
    Trajectory *homed = run_assuming("home 60, 5, 10, 2\nmove 6", "NegativeStop=-3,Index=-1");
    CHECK_NEAR(homed->duration_s, 0.4 + 1.02 + 0.2, 1e-9);
    CHECK_NEAR(homed->axes[0].start, 6, 1e-12);
    CHECK_NEAR(trajectory_extent(homed, 0).position.low.value, 3, 1e-12);
    CHECK(homed->findings.count == 0);

    Trajectory *guessed = run("home 50\nmove 2\nhome 50");
    CHECK_NEAR(guessed->duration_s, 0.6, 1e-9);
    CHECK_CONTAINS(remark(guessed, "home-assumed"), "program:1:");
}

Test(xms_plan, a_script_can_home_by_hand_against_an_assumed_stop) {
    const char *script = "nmove -10000\nwhile PE > -1\nend\ndisable\nset S_IND=0\nnmove 10000\n"
                         "while S_IND=0\nend\nkill\nwhile S_BUSY\nend\nset FPOS=FPOS-POSI\nmove 0";
    Trajectory *homed = run_assuming(script, "NegativeStop=-4,Index=2.5");
    CHECK_NEAR(homed->axes[0].start, -2.5, 1e-6);
    CHECK_NEAR(trajectory_end(homed, 0), 0, 1e-12);
    CHECK_CONTAINS(remark(homed, "feedback-assumed"), "program:2: the script reads FPOS, PE");
    CHECK_CONTAINS(remark(run(script), "time-limit"), "program:3:");
}

Test(xms_plan, the_manuals_position_compare_gives_201_pulses) {
    Trajectory *scan = run("PPW=0.001\nmove 2.1\nppi 2.2, 0.002, 201\nmove 2.7");
    CHECK(scan->pulse_times_s.count == 201 && scan->findings.count == 0);
    for (size_t i = 0; i < 201; i++)
        CHECK_NEAR(trajectory_at(scan, 0, scan->pulse_times_s.items[i]).position,
                   2.2 + 0.002 * (double)i, 1e-6);
}

Test(xms_plan, position_compare_follows_its_rules) {
    static const struct {
        const char *script, *finding;
        size_t pulses;
    } CASES[] = {
        {"ppi 1, 0.1, 11\nmove 2", NULL, 11},
        {"ppi -1\nmove -2", NULL, 1},
        {"ppi 1, -0.5, 2\nmove 2\nmove 0", NULL, 2},
        {"ppi 1, 0.1, 5\nppi\nmove 2", NULL, 0},
        {"ppi 0, 0.1, 5\nmove 2", "pulses-not-fired", 0},
        {"ENR=0.01\nppi 1, 0.014, 500\nmove 2", "pulses-not-fired", 101},
        {"ppi 1, 0.0005, 100\nmove 2", NULL, 100},
        {"ppi 1, 0.0004, 100\nmove 2", "pulse-rate", 100},
        {"PPW=1\nppi 1\nmove 2", "pulse-width", 1},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trajectory *scan = run(CASES[i].script);
        CHECK_NEAR((double)scan->pulse_times_s.count, (double)CASES[i].pulses, 0);
        CHECK(CASES[i].finding ? remark(scan, CASES[i].finding) != NULL : !scan->findings.count);
    }
}

Test(xms_plan, errors_have_their_line_and_the_controllers_code) {
    static const char *const CASES[][2] = {
        {"V0=0\nmove 1/V0", "program:2: error 204"},
        {"\n\nV0=sqrt(-1)", "program:3: error 204"},
        {"V0=1e30*1e30*0", "error 204"},
        {"nmove 1\nnmove 2\nnmove 3", "program:3: error 202"},
        {"home 52", "error 301"},
        {"SLP=5\nnmove 9\ndelay 5000", "program:2: error 102"},
        {"MTL=200\nmove 9", "error 115"},
        {"PEL=1\nmove -9", "error 101"},
        {"VEL=0\nmove 1", "velocity and an ACC above 0"},
        {"sub a\ncall a\nend\ncall a", "program:2: subroutines call one another"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        CHECK_CONTAINS(remark(run_assuming(CASES[i][0], "NegativeStop=-2"), "script-error"),
                       CASES[i][1]);
    CHECK(first_variable(run("config 900, 0x5000\nSLN=-1\nmove -5\nV0=getvar(960)")) == 102);
}

Test(xms_plan, inputs_are_zero_unless_assumed) {
    const char *script = "if IO_3\nmove AIN5/10\nend";
    CHECK_CONTAINS(remark(run(script), "value-assumed"), "IO_3 = 0");
    CHECK_NEAR(trajectory_end(run_assuming(script, "io_3=1,AIN5=30"), 0), 3, 1e-12);
}

Test(xms_plan, two_axes_move_side_by_side) {
    Trajectory *both = run("XAXIS=0\nnmove 4\nXAXIS=1\nVEL=5\nmove -1");
    CHECK(both->axis_count == 2 && plan_largest_gap(both) < 1e-12);
    CHECK_NEAR(both->duration_s, 0.5, 1e-9);
    CHECK_NEAR(trajectory_end(both, 1), -1, 1e-12);
}

Test(xms_plan, random_scripts_are_continuous_keep_their_limits_and_end_on_target) {
    Random *random = random_new(test_arena(), 3);
    for (int trial = 0; trial < 40; trial++) {
        Text script = {.arena = test_arena()};
        for (int i = 0; i < 12; i++)
            text_printf(&script, "VEL=%g\nnmove %g\ndelay %g\n%s\n", random_uniform(random, 5, 40),
                        random_uniform(random, -2, 2), random_uniform(random, 0, 200),
                        random_index(random, 2) ? "kill" : "while S_QUEUE end");
        text_printf(&script, "while S_MOVE end\nmove 0.5");
        Trajectory *path = run(script.bytes);
        AxisExtent extent = trajectory_extent(path, 0);
        CHECK(!remark(path, "script-error") && plan_largest_gap(path) < 1e-9);
        CHECK(extent.velocity.value <= 40 && extent.acceleration.value <= 100);
        CHECK(extent.velocity_step.value < 1e-6);
        CHECK_NEAR(trajectory_end(path, 0), 0.5, 1e-12);
    }
}
