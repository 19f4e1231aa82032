// The calls that some XPS has and the simulation lacks, so that they can be told from misspellings.
// One that gets a row in a table leaves this list.
#include "engine/controller/api.h"

// Each family is the start of its names, then their endings.
static const char *const FAMILIES[][2] = {
    {"",
     "APIExtendedListGet APIListAMATGet APIListGet APIListStandardGet AbortMove "
     "ActionExtendedListGet ActionListGet CIEHeaderGet CIERegister32ValueGet CIERegister64ValueGet "
     "CIERegisterValueSet CIEReset CPUCoreAndBoardSupplyVoltagesGet CPUTemperatureAndFanSpeedGet "
     "CleanCoreDumpFolder CleanTmpFolder CloseAllOtherSockets CloseInstrument Crash CreateQNXEvent "
     "DRV11StatusGet EndJog ErrorListGet EventActionSetAndStart EventGet EventListGet "
     "EventTriggerSet FileScriptHistoryRename FirmwareBuildVersionNumberGet GetAccParams "
     "GetBrakeState GetCurrentPosition GetGantryMode GetJogAcceleration GetJogVelocity "
     "GetLastError GetLibraryVersion GetPistonState GetVarX GetVarXSecondary GetVarY GetVelParams "
     "GetVerCommand GetXVelParams GetYVelParams GetZone HardwareDateAndTimeGet "
     "HardwareDateAndTimeSet HardwareDriverAndStageGet HardwareInternalListGet "
     "INTServitudesCommandGet INTServitudesStatusGet ISRCorrectorCompensateOverrunNumberGet "
     "ISRCorrectorCompensateOverrunNumberReset InitializeAndHomeX InitializeAndHomeXY "
     "InitializeAndHomeY InstallerVersionGet IsConnected IsDeviceConnected LoginCheck LoginS "
     "LoginSCheck MaskClampDisable MaskClampEnable MaskClampStateGet MoveAbsolute MoveSlice "
     "OpenInstrument OptionalModuleExecute OptionalModuleKill Reboot ReferencingActionListGet "
     "ReferencingSensorListGet RelockFiles RestartApplication RunPidin RunQconn "
     "RunTraceloggerProcessWithRollingBuffer RunTraceloggerProcessWithTimeSetting SetAccParams "
     "SetBrake SetGantryMode SetJogAcceleration SetJogVelocity SetPiston SetTimeout SetVarX "
     "SetVarXSecondary SetVarY SetVelParams SetXVelParams SetYVelParams SetZone SocketsStatusGet "
     "StartEventsAcqusition StartJog StopEventsAcqusition SystemIniParameterGet "
     "SystemIniParameterSet SystemRefParameterSet TCLScriptsListGet TestTCP TrajectoryFilesListGet "
     "UnlockFiles WaitMotionEnd WriteToInstrument"},
    {"Controller", "MotionKernelMinMaxTimeLoadGet MotionKernelMinMaxTimeLoadReset "
                   "MotionKernelPeriodMinMaxReset MotionKernelTimeLoadGet RTTimeGet SlaveStatusGet "
                   "SlaveStatusStringGet StatusListGet SynchronizeCorrectorISR"},
    {"DataCollection", "BufferAndTimeReset BufferReset Request TimeStampGet TimeStampReset"},
    {"Debug",
     "CorrectorTimeUsageGet ISRCorrectorLoadRatioGet ISRCorrectorUsageGet ISRProfilerLoadRatioGet "
     "ISRProfilerUsageGet ISRReset ISRServitudesLoadRatioGet ISRServitudesUsageGet "
     "ProfilerTimeUsageGet ServitudesTimeUsageGet TraceCommunicationReset TraceCommunicationSave"},
    {"Device", "Close Open Query Read Timeout Write"},
    {"EEPROM", "CIESet DACOffsetCIESet DriverSet INTSet"},
    {"External", "InterlockErrorStringGet InterlockGroupErrorGet InterlockLiftPinErrorGet "
                 "ModuleErrorStringGet ModuleFirmwareVersionGet ModuleISRTimeDurationsGet "
                 "ModuleSocketFree ModuleSocketReserve ModuleTemplateNumberGet"},
    {"GPIO", "AnalogGainGet AnalogGainSet AnalogRangeConfigurationGet AnalogRangeConfigurationSet "
             "DigitalPulseWidthGet DigitalPulseWidthSet"},
    {"Gathering", "CurrentIndexGet UserDatasGet UserDatasReset"},
    {"Group",
     "AllPositionTrace BrakeSet BrakeStateGet ExternalProfilerDisable ExternalProfilerEnable "
     "GantryModeGet GantryModeSet GoToNotReferenced HomeSearchAndRelativeMove "
     "InitializeFromRegistration InitializeWithEncoderCalibration InterlockDisable InterlockEnable "
     "KillWithRegistration MotorMatrixInverseTrace MotorMatrixTrace MoveEndWait "
     "MoveRelativeSimulated PositionCurrentRawGet ReadyAtPosition StatusListGet"},
    {"Hexapod",
     "CoordinateSystemGet CoordinateSystemSet CoordinatesGet MoveAbsolute MoveIncremental "
     "MoveIncrementalControl MoveIncrementalControlLimitGet "
     "MoveIncrementalControlPulseAndGatheringSet MoveIncrementalControlWithTargetVelocity "
     "PositionCurrentGet PositionSetpointGet PositionTargetGet SGammaParametersDistanceGet"},
    {"HexapodLegs", "PTExecution PTLoadToMemory PTParametersGet PTPulseOutputGet PTPulseOutputSet "
                    "PTResetInMemory PTSave PTVerification PTVerificationResultGet PVTExecution "
                    "PVTLoadToMemory PVTParametersGet PVTPulseOutputGet PVTPulseOutputSet "
                    "PVTResetInMemory PVTSave PVTVerification PVTVerificationResultGet"},
    {"MultipleAxes",
     "DisableShutter GetShutterPositions ScanPositions SetShutterPositions TraceNextScan"},
    {"MultipleAxesPDSA",
     "AxisByAxisExecution DichotomyExecution EscaladeContinuousExecution EscaladeStepExecution "
     "RasterExecution SpiralContinuousExecution SpiralStepExecution"},
    {"Positioner",
     "AccelerationAutoScaling BacklashDisable BacklashEnable BacklashGet BacklashSet "
     "DriverFiltersGet DriverFiltersSet DriverPositionOffsetsGet DriverStatusGet "
     "DriverStatusListGet DriverStatusStringGet EncoderAbsoluteHardConfigurationGet "
     "EncoderAmplitudeValuesGet EncoderCalibrationParametersGet EncoderLinearCorrectionGet "
     "EncoderLinearCorrectionSet ErrorListGet GantryEndReferencingPositionGet "
     "HardInterpolatorFactorGet HardInterpolatorFactorSet HardInterpolatorPositionGet "
     "HardwareStatusListGet HardwareStatusStringGet MagneticTrackPositionAtHomeGet "
     "MagneticTrackPositionAtHomeSet MotorDualSinForceBalanceGet MotorDualSinForceBalanceSet "
     "MotorOutputOffsetGet MotorOutputOffsetSet MotorReferencePositionGet RawEncoderPositionGet "
     "SGammaMoveResultGet StageParameterSet sEncoderIndexDifferenceGet"},
    {"PositionerCompensation",
     "DisturbanceDisable DisturbanceEnable DisturbanceFileLoad DisturbanceStatusGet "
     "DualLoopNotchFilterGet DualLoopNotchFilterSet DualLoopPhaseCorrectionFilterGet "
     "DualLoopPhaseCorrectionFilterSet EncoderNotchFilterGet EncoderNotchFilterSet "
     "FrequencyNotchsGet FrequencyNotchsSet LowPassTwoFilterGet LowPassTwoFilterSet NotchFilterGet "
     "NotchFilterSet NotchModeFiltersGet NotchModeFiltersSet PhaseCorrectionFilterGet "
     "PhaseCorrectionFilterSet PhaseCorrectionFiltersGet PhaseCorrectionFiltersSet "
     "PositionFilterGet PositionFilterSet PostExcitationFrequencyNotchFilterGet "
     "PostExcitationFrequencyNotchFilterSet PostExcitationLowPassFilterGet "
     "PostExcitationLowPassFilterSet PostExcitationNotchModeFilterGet "
     "PostExcitationNotchModeFilterSet PostExcitationPhaseCorrectionFilterGet "
     "PostExcitationPhaseCorrectionFilterSet PreFeedForwardFrequencyNotchFilterGet "
     "PreFeedForwardFrequencyNotchFilterSet PreFeedForwardPhaseCorrectionFilterGet "
     "PreFeedForwardPhaseCorrectionFilterSet PreFeedForwardSpatialNotchFilterGet "
     "PreFeedForwardSpatialNotchFilterSet SpatialPeriodicNotchsGet SpatialPeriodicNotchsSet"},
    {"PositionerCorrector",
     "AutoTuning DamperFilterGet DamperFilterSet DualGet DualSet ExcitationSignalGainGet "
     "ExcitationSignalGainSet FilterListGet PIDAccelerationFilterGet PIDAccelerationFilterSet "
     "PIDBaseGet PIDBaseSet PlantFeedForwardDelayGet PlantFeedForwardDelaySet PostFFGet PostFFSet"},
    {"PositionerFeedforward", "AccDisable AccEnable AccGet AccSet AccStatusGet PositionDisable "
                              "PositionEnable PositionGet PositionSet PositionStatusGet"},
    {"PositionerPositionCompare",
     "AquadBWindowedGet AquadBWindowedSet ScanAccelerationLimitGet ScanAccelerationLimitSet"},
    {"SingleAxisTheta",
     "ClampDisable ClampEnable FeedforwardJerkParametersGet FeedforwardJerkParametersSet "
     "FeedforwardParametersGet FeedforwardParametersSet PositionRawCorrectedGet PositionRawGet "
     "SlaveModeDisable SlaveModeEnable SlaveParametersGet SlaveParametersSet"},
    {"TZ", "EncoderCouplingMatrixGet EncoderCouplingMatrixSet EncoderCouplingModeGet "
           "EncoderCouplingModeSet FocusModeDisable FocusModeEnable MappingModeGet MappingModeSet "
           "MotorDecouplingMatrixGet MotorDecouplingMatrixSet MotorDecouplingModeGet "
           "MotorDecouplingModeSet PTExecution PTLoadToMemory PTParametersGet PTPulseOutputGet "
           "PTPulseOutputSet PTResetInMemory PTVerification PTVerificationResultGet PVTExecution "
           "PVTLoadToMemory PVTParametersGet PVTPulseOutputGet PVTPulseOutputSet PVTResetInMemory "
           "PVTVerification PVTVerificationResultGet TrackingCutOffFrequencyGet "
           "TrackingCutOffFrequencySet TrackingUserMaximumZZZTargetDifferenceGet "
           "TrackingUserMaximumZZZTargetDifferenceSet"},
    {"XY",
     "ClampDisable ClampEnable CrossTalkCompensationMotorDecouplingGet "
     "CrossTalkCompensationMotorDecouplingSet DualCorrectorMappingGet DualCorrectorMappingSet "
     "GantryDestressingMappingGet GantryDestressingMappingSet MappingGet MappingSet ScanExecutePVT "
     "ScanMoveAbsolute ScanMoveRelative ScanNextGet ScanNextSet ScanShutterDisable "
     "ScanShutterEnable ShutterInterlockMonitoringDisable ShutterInterlockMonitoringEnable "
     "ShutterInterlockParametersGet ShutterInterlockParametersSet"},
    {"Zygo",
     "ADCDiagnosticStatusGet AmplitudeGet ConnectToServer DisconnectFromServer ErrorStatusGet "
     "ErrorStatusStringGet EthernetCommunicationStatusGet GetPEGLastCommunicationTime "
     "GetVerInterfero InterferometerStatusGet PositionGet ReadLong ReadWord RegisterGet "
     "RegisterSet Reset ResetX ResetY SendAndReceive SetOffsetX SetOffsetY SetPEGParams "
     "StartBoardP2 StartInterferometer StatusGet StatusStringGet WriteLong WriteWord"},
};

Words api_unmodelled_names(Arena *arena) {
    Words names = {0};
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++) {
        Words endings = words_of(arena, FAMILIES[i][1], " ");
        for (size_t k = 0; k < endings.count; k++)
            LIST_PUSH(arena, &names, text_format(arena, "%s%s", FAMILIES[i][0], endings.items[k]));
    }
    return names;
}
