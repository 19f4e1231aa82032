#include "report/figure.h"

Panel *figure_panel(Figure *figure, Scale y) {
    Panel *panel = NEW(figure->arena, Panel, 1);
    panel->y = y;
    LIST_PUSH(figure->arena, &figure->panels, panel);
    return panel;
}

void figure_series(Figure *figure, Series series) {
    Panel *panel = figure->panels.items[figure->panels.count - 1];
    LIST_PUSH(figure->arena, &panel->series, series);
}

void figure_mark(Figure *figure, Mark mark) {
    Panel *panel = figure->panels.items[figure->panels.count - 1];
    LIST_PUSH(figure->arena, &panel->marks, mark);
}
