#include "workflow/trajectory.h"

#include "base/numeric.h"
#include "formats/motion/motion_files.h"
#include "workflow/motion/lengths.h"
#include "workflow/motion/plan.h"
#include "workflow/motion/remarks.h"
#include "workflow/option_lengths.h"
#include "workflow/option_numbers.h"

#include <math.h>

enum { LIMIT_KINDS = 3 }; // travel, velocity and acceleration

static bool plan_pulses(Job *job, const TrajectoryRequest *request, const Argument *option,
                        Trajectory *trajectory, double period_s, Pulses *pulses) {
    bool timed = text_same(trajectory->type, "pvt") || text_same(trajectory->type, "pt");
    bool along_path = option == &request->pulses;
    size_t axis = 0, count = 0;
    if (!along_path && !motion_chosen_axis(job, &request->motion, trajectory, &axis))
        return false;
    OptionMeasure length = {!along_path || !timed,
                            along_path ? trajectory->path_unit : trajectory->axes[axis].unit, 0};
    const OptionMeasure measures[] = {
        length, length, option == &request->time_flasher ? (OptionMeasure){0} : length};
    Argument bare = *option;
    double numbers[3];
    if (!option_to_bare(job, &bare, measures, COUNT_OF(measures)) ||
        !option_numbers(job, option->name, job_text(job, &bare), 3, 3, numbers, &count))
        return false;
    PulseSetting setting = {numbers[0], numbers[1], numbers[2]};
    if (along_path)
        return (timed ? pulses_by_elements : pulses_by_length)(trajectory, period_s, setting,
                                                               pulses, &job->error);
    PulseOutput output = {.axis = axis,
                          .extended = text_same(job_text(job, &request->pco), "extended"),
                          .width_s = job_number(job, &request->pulse_width_s)};
    return (option == &request->time_flasher ? pulses_by_flasher : pulses_by_position)(
        trajectory, output, setting, pulses, &job->error);
}

// Leaves `pulses->kind` NULL where none are asked for.
static bool find_pulses(Job *job, const TrajectoryRequest *request, Trajectory *trajectory,
                        double period_s, Pulses *pulses) {
    const Argument *kinds[] = {&request->position_compare, &request->time_flasher,
                               &request->pulses};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (!kinds[i]->given)
            continue;
        if (pulses->kind)
            return FAIL(&job->error,
                        "give only one of --position-compare, --time-flasher and --pulses");
        if (!plan_pulses(job, request, kinds[i], trajectory, period_s, pulses))
            return false;
    }
    if (!pulses->kind && trajectory->pulse_times_s.count > 0)
        *pulses = pulses_of_program(trajectory);
    if (pulses->kind) {
        Text text = {.arena = job->arena};
        pulses_file_write(&text, trajectory, pulses);
        job_add_file(job, "pulses.csv", &text);
    }
    return true;
}

static bool write_setpoints(Job *job, const TrajectoryRequest *request, Trajectory *trajectory,
                            double period_s) {
    double row_s = period_s * job_number(job, &request->divisor);
    double excess = setpoints_file_values(trajectory, row_s) / SETPOINTS_MAX_VALUES;
    if (excess > 1) {
        findings_add(&trajectory->findings, SEVERITY_WARNING, "setpoints-left-out",
                     "setpoints.dat would pass the limit of %g values and was not written; give "
                     "--divisor %.6g or more.",
                     SETPOINTS_MAX_VALUES, floor(excess * row_s / period_s) + 1);
        return true;
    }
    Text text = {.arena = job->arena};
    if (!setpoints_file_write(&text, trajectory, row_s, &job->error))
        return false;
    job_add_file(job, "setpoints.dat", &text);
    return true;
}

static bool export_files(Job *job, const TrajectoryRequest *request, Trajectory *trajectory) {
    TrajectoryOptions options = motion_options(job, &request->motion);
    ExportedFiles files = {0};
    if (options.rate_hz > 0 && !options.export_type && !trajectory->framed)
        findings_add(
            &trajectory->findings, SEVERITY_WARNING, "option-ignored",
            "--rate is for --export and for streams. To thin setpoints.dat, give --divisor.");
    // A program that is rejected at once leaves nothing to export, and its findings say why.
    bool rejected =
        trajectory->pieces.count == 0 && findings_count(&trajectory->findings, SEVERITY_ERROR) > 0;
    if (options.export_type && !rejected &&
        !trajectory_export(trajectory, options.export_type, &options, &files, &job->error))
        return false;
    for (size_t i = 0; i < files.count; i++)
        job_add_file(job, files.items[i].name, &files.items[i].contents);
    return true;
}

// The kinds of limit that some axis lacks, in words; NULL when none does.
static const char *unchecked_limits(const Trajectory *trajectory, size_t *count) {
    static const char *const names[LIMIT_KINDS] = {"travel", "velocity", "acceleration"};
    bool missing[COUNT_OF(names)] = {0};
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        const AxisLimits *limits = &trajectory->axes[axis].limits;
        missing[0] = missing[0] || (isinf(limits->low) && isinf(limits->high));
        missing[1] = missing[1] || isinf(limits->velocity);
        missing[2] = missing[2] || isinf(limits->acceleration);
    }
    Text words = {.arena = trajectory->arena};
    *count = 0;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (missing[i])
            text_printf(&words, "%s%s", (*count)++ ? " or " : "", names[i]);
    return words.bytes;
}

static const char *how_to_slow(Arena *arena, double factor) {
    if (!(factor > 0 && factor < 1 - LIMIT_SLACK))
        return "";
    double step = pow(10, floor(log10(factor)) - 2), share = floor(factor / step) * step;
    return text_format(arena,
                       " Slowed to %.3g %% of its velocities, and so %.3g %% of its "
                       "accelerations, it would keep the limits of both.",
                       100 * share, 100 * square(share));
}

static void give_verdict(Job *job, const Trajectory *trajectory, const Verification *verification) {
    size_t missing = 0;
    const char *unchecked = unchecked_limits(trajectory, &missing);
    const char *lasts = text_format(job->arena, "The motion lasts %.6g s", trajectory->duration_s);
    if (findings_count(job->findings, SEVERITY_ERROR) > 0) {
        job_verdict(job, VERDICT_BAD, "Do not run this as it is: it breaks %s.%s",
                    verification->violations.count ? "a limit" : "a rule of the controller",
                    how_to_slow(job->arena, verification->speed_factor));
    } else if (missing == LIMIT_KINDS) {
        job_verdict(job, VERDICT_CAUTION,
                    "%s. No limits were given, so it was not held to any: give --config or --set.",
                    lasts);
    } else if (missing > 0) {
        job_verdict(job, VERDICT_CAUTION,
                    "%s and keeps the limits that were given. There was none for %s.", lasts,
                    unchecked);
    } else {
        bool warned = findings_count(job->findings, SEVERITY_WARNING) > 0;
        job_verdict(job, warned ? VERDICT_CAUTION : VERDICT_GOOD, "%s and keeps all limits%s%s.",
                    lasts, trajectory->absolute ? "" : " when it starts at 0",
                    warned ? ", but see the warnings" : "");
    }
}

bool workflow_trajectory(Job *job, const TrajectoryRequest *request, TrajectoryResult *result) {
    const char *path = job->inputs.count ? job->inputs.items[0] : NULL;
    TrajectoryRequest bare = *request;
    request = &bare;
    Trajectory *trajectory =
        motion_to_bare(job, &bare.motion, path) ? motion_plan(job, &bare.motion, path) : NULL;
    *result = (TrajectoryResult){.trajectory = trajectory};
    if (!trajectory || !motion_servo_period(job, trajectory, &result->period_s))
        return false;
    result->verification = trajectory_verify(trajectory);
    if (!find_pulses(job, request, trajectory, result->period_s, &result->pulses) ||
        !export_files(job, request, trajectory) ||
        (trajectory->axis_count > 0 &&
         !write_setpoints(job, request, trajectory, result->period_s)))
        return false;
    motion_add_remarks(job, trajectory);
    give_verdict(job, trajectory, &result->verification);
    job->negative = job->verdict == VERDICT_BAD;
    return true;
}
