// stagelab trajectory: plans a move or a file, holds it to the limits, and exports it.
#include "cli/motion.h"

#include "formats/motion/motion_files.h"
#include "report/present/trajectory.h"

#include <math.h>

static const char *const PULSE_OPTIONS[] = {"position-compare", "time-flasher", "pulses"};

static bool plan_pulses(Call *call, const char *option, Trajectory *trajectory, double period_s,
                        Pulses *pulses) {
    double numbers[3];
    size_t count = 0;
    if (!call_numbers(call, option, call_text(call, option), 3, 3, numbers, &count))
        return false;
    PulseSetting setting = {numbers[0], numbers[1], numbers[2]};
    if (text_same(option, "pulses")) {
        bool timed = text_same(trajectory->type, "pvt") || text_same(trajectory->type, "pt");
        return (timed ? pulses_by_elements : pulses_by_length)(trajectory, period_s, setting,
                                                               pulses, &call->job->error);
    }
    PulseOutput output = {.extended = text_same(call_text(call, "pco"), "extended"),
                          .width_s = call_number(call, "pulse-width")};
    return call_chosen_axis(call, trajectory, &output.axis) &&
           (text_same(option, "time-flasher") ? pulses_by_flasher : pulses_by_position)(
               trajectory, output, setting, pulses, &call->job->error);
}

// Leaves `pulses->kind` NULL where none are asked for.
static bool find_pulses(Call *call, Trajectory *trajectory, double period_s, Pulses *pulses) {
    for (size_t i = 0; i < COUNT_OF(PULSE_OPTIONS); i++) {
        if (!call_given(call, PULSE_OPTIONS[i]))
            continue;
        if (pulses->kind)
            return FAIL(&call->job->error,
                        "give only one of --position-compare, --time-flasher and --pulses");
        if (!plan_pulses(call, PULSE_OPTIONS[i], trajectory, period_s, pulses))
            return false;
    }
    if (!pulses->kind && trajectory->pulse_times_s.count > 0)
        *pulses = pulses_of_program(trajectory);
    if (pulses->kind) {
        Text text = {.arena = call->job->arena};
        pulses_file_write(&text, trajectory, pulses);
        job_add_file(call->job, "pulses.csv", &text);
    }
    return true;
}

static bool write_setpoints(Call *call, Trajectory *trajectory, double period_s) {
    double row_s = period_s * call_number(call, "divisor");
    double excess = setpoints_file_values(trajectory, row_s) / SETPOINTS_MAX_VALUES;
    if (excess > 1) {
        findings_add(&trajectory->findings, SEVERITY_WARNING, "setpoints-left-out",
                     "setpoints.dat would pass the limit of %g values and was not written; give "
                     "--divisor %.6g or more.",
                     SETPOINTS_MAX_VALUES, floor(excess * row_s / period_s) + 1);
        return true;
    }
    Text text = {.arena = call->job->arena};
    if (!setpoints_file_write(&text, trajectory, row_s, &call->job->error))
        return false;
    job_add_file(call->job, "setpoints.dat", &text);
    return true;
}

static bool export_files(Call *call, Trajectory *trajectory) {
    TrajectoryOptions options = call_trajectory_options(call);
    ExportedFiles files = {0};
    if (options.rate_hz > 0 && !options.export_type && !trajectory->framed)
        findings_add(
            &trajectory->findings, SEVERITY_WARNING, "option-ignored",
            "--rate is for --export and for streams. To thin setpoints.dat, give --divisor.");
    // A program that is rejected at once leaves nothing to export, and its findings say why.
    bool rejected =
        trajectory->pieces.count == 0 && findings_count(&trajectory->findings, SEVERITY_ERROR) > 0;
    if (options.export_type && !rejected &&
        !trajectory_export(trajectory, options.export_type, &options, &files, &call->job->error))
        return false;
    for (size_t i = 0; i < files.count; i++)
        job_add_file(call->job, files.items[i].name, &files.items[i].contents);
    return true;
}

static bool run(Call *call) {
    Trajectory *trajectory =
        call_trajectory(call, call->job->inputs.count ? call->job->inputs.items[0] : NULL);
    double period_s = 0;
    if (!trajectory || !call_servo_period(call, trajectory, &period_s))
        return false;
    Verification verification = trajectory_verify(trajectory);
    Pulses pulses = {0};
    if (!find_pulses(call, trajectory, period_s, &pulses) || !export_files(call, trajectory) ||
        (trajectory->axis_count > 0 && !write_setpoints(call, trajectory, period_s)))
        return false;
    present_trajectory(call->document, trajectory, &verification, pulses.kind ? &pulses : NULL);
    document_key(call->document, cell_number(period_s), "period_s");
    if (!call_given(call, "no-report"))
        plot_trajectory(call->document, trajectory, &verification, pulses.kind ? &pulses : NULL);
    call->job->negative = findings_count(call->job->findings, SEVERITY_ERROR) > 0;
    return true;
}

static const Option OPTIONS[] = {
    MOTION_OPTIONS,
    {"export", OPTION_TEXT, "TYPE", .help = "Also write the motion as a file of this type",
     .choices = "pvt|pt|mcs2"},
    {"channels", OPTION_TEXT, "N[,N...]",
     .help = "The MCS2 channel of each exported axis (default from 0 up)"},
    {"divisor", OPTION_INTEGER, "N", .help = "Keep every Nth servo cycle in setpoints.dat",
     .fallback = "1", .low = 1, .high = 1e9},
    {"position-compare", OPTION_TEXT, "MIN,MAX,STEP",
     .help = "List the pulses at every step of position within a window"},
    {"time-flasher", OPTION_TEXT, "MIN,MAX,SECONDS",
     .help = "List the pulses at every step of time within a window of positions"},
    {"pulses", OPTION_TEXT, "FROM,TO,STEP",
     .help = "List trajectory pulses: by length along a path, or on PVT and PT by first element, "
             "last element and seconds"},
    {"pco", OPTION_TEXT, "KIND", .help = "The position compare hardware", .fallback = "basic",
     .choices = "basic|extended"},
    {"pulse-width", OPTION_NUMBER, "SECONDS", .help = "Of a position compare pulse",
     .fallback = "2e-6", .low = 35e-9, .high = 327.68e-6},
    {0},
};

static const char *const EXAMPLES[] = {
    "stagelab trajectory configs/trajectories/raster.pvt --config configs/trajectories/table",
    "stagelab trajectory configs/trajectories/slot.trj --velocity 20 --acceleration 200 --export "
    "pt",
    "stagelab trajectory --move 30 --velocity 20 --acceleration 80 --position-compare 5,25,0.002",
    NULL,
};

const Command COMMAND_TRAJECTORY = {
    .name = "trajectory",
    .rank = 70,
    .summary = "Verify, plot and convert a move, a trajectory file or a motion program",
    .inputs = "FILE | --move D | --jog SECONDS,V",
    .most_inputs = 1,
    .description =
        "Plans the motion as its controller does and gives the travel, the exact peaks of velocity "
        "and acceleration, the fastest allowed speed, and which element breaks which limit. The "
        "limits come from --config or --set; one that is broken gives exit code 1. Writes the "
        "setpoints at the servo rate, and on request the trigger pulses or the motion in another "
        "format.",
    .options = OPTIONS,
    .examples = EXAMPLES,
    .run = run,
};
