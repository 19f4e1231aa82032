// The four renderers. Each appends a whole file to `out`.
#pragma once

#include "report/document.h"

void render_terminal(Text *out, const Document *document);
void render_json(Text *out, const Document *document);
bool render_html(Text *out, const Document *document, Error *error);
bool render_xlsx(Text *out, const Document *document, Error *error);
