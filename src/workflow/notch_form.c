#include "workflow/notch_form.h"

#include "engine/laws/filters.h"

void notch_finding_add(NotchFinding *found, const Corrector *corrector, const Axis *axis,
                       const char *capture) {
    NotchStatus before = found->evidence.status;
    found->evidence = notch_evidence_joined(found->evidence, notch_evidence(corrector, axis));
    if (found->evidence.status != before)
        found->capture = capture;
}

bool notch_finding_adopt(const NotchFinding *found, Stage *stage, Corrector *corrector) {
    if (!(found->evidence.excluded & 1U << conventions_notch_form(corrector->conventions)))
        return false;
    *corrector = corrector_in_notch_form(corrector, notch_evidence_form(&found->evidence));
    stage_put(stage,
              (StageValue){"Conventions", conventions_text(stage->arena, corrector->conventions),
                           ORIGIN_FILE, found->capture, .line = 1, .used = true});
    return true;
}

const char *notch_finding_status(const NotchFinding *found) {
    NotchStatus status = found->evidence.status;
    return status == NOTCH_CONFIRMED ? "confirmed"
           : status == NOTCH_UNKNOWN ? "unknown"
                                     : "untested";
}

const char *notch_finding_name(const NotchFinding *found) {
    return found->evidence.status == NOTCH_CONFIRMED
               ? NOTCH_FORMS[notch_evidence_form(&found->evidence)].name
               : NULL;
}

static const char *fit_in_words(Arena *arena, const NotchFit *fit) {
    if (fit->order == 0)
        return "No filter could be fitted, or the captures contradict each other.";
    Text text = {.arena = arena};
    text_printf(&text, "The filter that fits best, in powers of 1/z, has the numerator");
    for (size_t i = 0; i <= fit->order; i++)
        text_printf(&text, "%s %.8g", i ? "," : "", fit->b[i]);
    text_printf(&text, " and the denominator");
    for (size_t i = 0; i <= fit->order; i++)
        text_printf(&text, "%s %.8g", i ? "," : "", fit->a[i]);
    text_printf(&text, "; it leaves %.1g of the output's steps.", fit->residual);
    return text.bytes;
}

void notch_finding_report(Job *job, const NotchFinding *found) {
    const NotchForm *form = &NOTCH_FORMS[notch_evidence_form(&found->evidence)];
    if (found->evidence.status == NOTCH_CONFIRMED)
        findings_add(
            job->findings, SEVERITY_NOTE, "notch-form-confirmed",
            "Of the six forms of the notch, only \"%s\" reproduces %s with the notch values "
            "given. No plant.json or stages.ini keeps that: for this controller, give "
            "--notch-form %s to a later tune%s%s%s.",
            form->name, found->capture, form->name, form->convention ? ", and --convention " : "",
            form->convention ? form->convention : "",
            form->convention ? " to the other commands" : "");
    else if (found->evidence.status == NOTCH_UNKNOWN)
        findings_add(
            job->findings, SEVERITY_WARNING, "notch-form-unknown",
            "None of the six forms of the notch reproduces %s: the firmware has another, or "
            "other notch values were in force. Tuning keeps its limits under all six, which "
            "need not cover this one. %s",
            found->capture, fit_in_words(job->arena, &found->evidence.fit));
    else if (found->evidence.status == NOTCH_HIDDEN)
        findings_add(job->findings, SEVERITY_NOTE, "notch-form-hidden",
                     "A notch was on in %s, but it leaves %d forms open. Gather the output and the "
                     "error of every servo cycle during a move, or for half a second after the "
                     "excitation ends.",
                     found->capture,
                     NOTCH_FORM_COUNT - __builtin_popcount(found->evidence.excluded));
}

void notch_finding_conclude(Job *job, const NotchFinding *found) {
    static const char *const REASONS[] = {
        [NOTCH_OFF] = "no capture had a notch on",
        [NOTCH_HIDDEN] = "a notch was on, but the capture cannot tell the forms apart",
        [NOTCH_UNKNOWN] = "none of the six fits"};
    const char *name = notch_finding_name(found);
    job_verdict(job, job->verdict, "%s The notch form is %s: %s.", job->verdict_text,
                notch_finding_status(found),
                name ? text_format(job->arena, "\"%s\"", name) : REASONS[found->evidence.status]);
}
