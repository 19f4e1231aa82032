#include "workflow/simulate.h"

#include "base/numeric.h"
#include "formats/table/table.h"
#include "workflow/motion/lengths.h"
#include "workflow/motion/remarks.h"
#include "workflow/simulation/gather.h"

// When one axis is stopped, the controller stops its whole group.
static bool run_axes(Job *job, const SimulationSetup *setup) {
    size_t cycles = SIMULATION_MAX_CYCLES;
    for (size_t i = 0; i < setup->count; i++) {
        if (!simulate(job->arena, &setup->axes[i].scenario, &setup->axes[i].run, &job->error))
            return false;
        cycles = min_size(cycles, setup->axes[i].run.cycles);
    }
    for (size_t i = 0; i < setup->count; i++)
        simulation_cut(&setup->axes[i].run, cycles);
    return cycles > 0 ||
           FAIL(&job->error, "the gains or the setpoints are too large to compute with");
}

// A run that stopped at once or ran away is a result, though it leaves nothing to analyse.
static const Study *analyse(Job *job, const SimulateRequest *request, const SimulationSetup *setup,
                            const Capture *capture) {
    Stage *stages[TRAJECTORY_MAX_AXES];
    for (size_t i = 0; i < setup->count; i++)
        stages[i] = setup->axes[i].stage;
    const Study *study =
        study_capture(job, &request->study, &(LoadedCapture){capture, stages, NULL}, true);
    if (!study) {
        findings_add(job->findings, SEVERITY_WARNING, "not-analysed", "%s", job->error.message);
        job_verdict(job, VERDICT_CAUTION, "The run gives too little to analyse.");
    }
    return study;
}

bool workflow_simulate(Job *job, const SimulateRequest *request, SimulateResult *result) {
    SimulationSetup setup;
    Capture *capture = NEW(job->arena, Capture, 1);
    *result = (SimulateResult){.capture = capture};
    SimulateRequest bare = *request;
    request = &bare;
    if (!motion_to_bare(job, &bare.motion, bare.trajectory.text) ||
        !simulation_set_up(job, request, &setup) || !run_axes(job, &setup) ||
        !simulation_gather(job, request, &setup, capture))
        return false;
    result->study = analyse(job, request, &setup, capture);
    result->outcome = simulation_outcome(job, &setup);
    const char *failure = result->outcome.failure;
    if (setup.trajectory)
        motion_add_remarks(job, setup.trajectory);
    if (!failure && setup.trajectory && findings_count(&setup.trajectory->findings, SEVERITY_ERROR))
        failure = "The controller would reject this motion. It was simulated all the same.";
    if (failure)
        job_verdict(job, VERDICT_BAD, "%s", failure);
    job->negative |= failure != NULL;

    Text gathering = {.arena = job->arena};
    gathering_write(&gathering, capture);
    job_add_file(job, "Gathering.dat", &gathering);
    return true;
}
