// The numbers that an XPS answers with: group states and error codes.
#pragma once

#include <stdbool.h>

typedef enum {
    STATE_BOOT = 0,
    STATE_BRAKED = 1,
    STATE_STOPPED = 2,
    STATE_HOMING_ERROR = 3,
    STATE_REFERENCING_ERROR = 4,
    STATE_HOMING_TIMEOUT = 5,
    STATE_KILLED = 7,
    STATE_ABORTED = 10,
    STATE_HOMED = 11,
    STATE_MOVED = 12,
    STATE_ENABLED = 13,
    STATE_SLAVED = 14,
    STATE_JOGGED = 15,
    STATE_TRACKED = 16,
    STATE_TRAJECTORY_DONE = 17,
    STATE_SPUN = 18,
    STATE_DISABLED = 20,
    STATE_READY_ERROR = 21,
    STATE_MOVING_ERROR = 22,
    STATE_MOTION_TIMEOUT = 23,
    STATE_SLAVE_ERROR = 24,
    STATE_JOGGING_ERROR = 25,
    STATE_TRAJECTORY_ERROR = 26,
    STATE_TRACKING_ERROR = 28,
    STATE_BRAKING = 40,
    STATE_INITIALISING = 41,
    STATE_NOT_REFERENCED = 42,
    STATE_HOMING = 43,
    STATE_MOVING = 44,
    STATE_TRAJECTORY = 45,
    STATE_SLAVE = 46,
    STATE_JOGGING = 47,
    STATE_TRACKING = 48,
    STATE_SPINNING = 51,
    STATE_REFERENCING = 64,
    STATE_EXCITATION = 73,
    STATE_EXCITATION_ERROR = 74,
    STATE_EXCITED = 77,
} GroupState;

typedef enum {
    CODE_TIMEOUT = -2,
    CODE_TOO_LONG = -3,
    CODE_UNKNOWN = -4,
    CODE_FORMAT = -7,
    CODE_OBJECT = -8,
    CODE_COUNT = -9,
    CODE_BOOL = -12,
    CODE_DOUBLE = -14,
    CODE_INT = -15,
    CODE_RANGE = -17,
    CODE_POSITIONER = -18,
    CODE_GROUP = -19,
    CODE_STATE = -22,
    CODE_COMPARE_NOT_SET = -23,
    CODE_INCOMPATIBLE = -24,
    CODE_FOLLOWING = -25,
    CODE_EMERGENCY = -26,
    CODE_ABORTED = -27,
    CODE_HOME_TIMEOUT = -28,
    CODE_GATHERING_TYPE = -29,
    CODE_GATHERING_NOT_STARTED = -30,
    CODE_GATHERING_NOT_SET = -32,
    CODE_MOTION_TIMEOUT = -33,
    CODE_TRAVEL = -35,
    CODE_SCRIPT_FILE = -36,
    CODE_SCRIPT = -37,
    CODE_SCRIPT_KILLED = -38,
    CODE_ACTION = -39,
    CODE_EVENT = -40,
    CODE_SLAVE_NOT_SET = -41,
    CODE_JOG_RANGE = -42,
    CODE_GATHERING_RUNNING = -43,
    CODE_SLAVE = -44,
    CODE_END_OF_RUN = -45,
    CODE_TASK_NAME = -47,
    CODE_SPIN_RANGE = -51,
    CODE_WRITE = -60,
    CODE_READ = -61,
    CODE_ELEMENT = -62,
    CODE_PATH_VELOCITY = -68,
    CODE_PATH_ACCELERATION = -69,
    CODE_FINAL_VELOCITY = -70,
    CODE_PATH_START = -72,
    CODE_NO_EVENTS = -80,
    CODE_NO_ACTIONS = -81,
    CODE_EVENTS_FULL = -82,
    CODE_EVENT_ID = -83,
    CODE_INTERNAL = -100,
    CODE_SOCKET_CLOSED = -108,
    CODE_GATHERING_FULL = -111,
    CODE_WARNING_ERROR = -120,
} ErrorCode;

// The bits of PositionerErrorGet that Features 7.1 gives.
enum { FAULT_FOLLOWING = 2, FAULT_HOME_TIMEOUT = 4, FAULT_MOTION_TIMEOUT = 8 };

static inline bool state_is_uninitialised(int state) {
    return state < STATE_ABORTED;
}

static inline bool state_is_ready(int state) {
    return (state >= STATE_ABORTED && state <= STATE_SPUN) || state == STATE_EXCITED;
}

static inline bool state_is_disabled(int state) {
    return (state >= STATE_DISABLED && state < STATE_BRAKING) || state == STATE_EXCITATION_ERROR;
}

static inline bool state_is_powered(int state) {
    return !state_is_uninitialised(state) && !state_is_disabled(state);
}

// In our own words; NULL for a number that the simulation does not know.
const char *state_words(int state);
const char *code_words(int code);
