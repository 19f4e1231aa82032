#include "report/present/notch_form.h"

void present_notch_form(Document *document, const NotchFinding *found) {
    const NotchFit *fit = &found->evidence.fit;
    document_key(document, cell_text(notch_finding_status(found)), "notch_form.status");
    document_key(document, cell_text(notch_finding_name(found)), "notch_form.name");
    for (size_t i = 0; fit->order > 0 && i <= fit->order; i++) {
        document_key(document, cell_precise(fit->b[i], 8), "notch_form.numerator[%zu]", i);
        document_key(document, cell_precise(fit->a[i], 8), "notch_form.denominator[%zu]", i);
    }
}
