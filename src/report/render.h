// The four renderers. Each appends a whole file to `out`. They only read the document, so several
// may run at once, each with `out` on an arena of its own.
#pragma once

#include "report/document.h"

enum {
    RESULT_FORMAT = 1, // `format` in result.json
    TERMINAL_COLUMNS = 100,
    TERMINAL_LINES = 38, // leaves room on a screen of 40 for the path of the report
};

void render_terminal(Text *out, const Document *document);
void render_json(Text *out, const Document *document);
bool render_html(Text *out, const Document *document, Error *error);
bool render_xlsx(Text *out, const Document *document, Error *error);
