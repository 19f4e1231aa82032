#include "cli/study.h"

StudyRequest call_study_request(const Call *call) {
    return (StudyRequest){
        .window = call_argument(call, "window"),
        .exposure_s = call_argument(call, "exposure"),
    };
}
