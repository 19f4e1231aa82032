// The moves of a capture, found from the setpoint whatever made it: SGamma, jog or a trajectory.
// A move ends where the setpoint stops, turns back, or slows almost to a stop and goes on.
#pragma once

#include "analyze/trace.h"

typedef struct {
    size_t start, stop; // the last row before the setpoint leaves, and the row where it arrives
    size_t next;        // where the next move starts; after the last move, the number of rows
    double distance;    // signed
    double peak_speed;
    bool cut_start, cut_stop;     // by the ends of the capture
    size_t first_cruise, cruises; // in Motion.cruises
} Move;

typedef struct {
    LIST(Move) moves;
    Spans cruises; // at constant velocity
} Motion;

Motion find_moves(Arena *arena, const Trace *trace);

// The rows in which the setpoint stands after a move.
static inline Span move_rest(const Move *move) {
    return (Span){move->stop, move->cut_stop ? move->stop : move->next};
}

// A move's longest stretch at constant velocity; empty when it has none.
Span move_longest_cruise(const Motion *motion, const Move *move);
