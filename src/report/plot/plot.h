// A figure as inline SVG.
#pragma once

#include "base/text.h"
#include "report/figure.h"

// `most_vertices` caps each series, and with it the size of the drawing.
bool plot_figure(Text *out, const Figure *figure, size_t most_vertices, Error *error);
