#include "report/present/loading.h"

void present_loading(Document *document, Words steps) {
    if (steps.count)
        document_heading(document, "Loading it");
    for (size_t i = 0; i < steps.count; i++) {
        document_paragraph(document, SHOW_REPORT, "%zu. %s", i + 1, steps.items[i]);
        document_key(document, cell_text(steps.items[i]), "loading[%zu]", i);
    }
}
