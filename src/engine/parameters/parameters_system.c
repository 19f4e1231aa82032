// The keys of system.ini, which forms groups of stages, and of system.ref, which sets the timing.
#include "engine/parameters/parameter_rows.h"

static const Parameter SYSTEM_ROWS[] = {
    {TEXT("BootScriptFileName")},
    {TEXT("BootScriptArguments")},

    // [GROUPS]
    {TEXT("SingleAxisInUse")},
    {TEXT("SpindleInUse")},
    {TEXT("XYInUse")},
    {TEXT("XYZInUse")},
    {TEXT("MultipleAxesInUse")},
    {TEXT("HexapodInUse")},

    // [Group]
    {TEXT("PositionerInUse")},
    {COUNT("PositionerNumber"), FROM(1)},
    {WORD("InitializationAndHomeSearchSequence",
          "Together|OneAfterAnother|OneAfterAnotherInReverseOrder|XThenY|YThenX")},
    {TEXT("GeometryFileName")},
    {TEXT("WorkCoordinates")},
    {TEXT("BaseCoordinates")},
    {TEXT("ToolCoordinates")},
    {TEXT("PDSASensorInputBit")},
    {NUMBER("PDSACoefPower", ""), ANY},
    {NUMBER("PDSASensitivity", ""), ANY},
    {NUMBER("PDSAThresholdMin", ""), ANY},
    {NUMBER("PDSAThresholdMax", ""), ANY},
    {NUMBER("DelayBeforMeas", "ms"), FROM(0)},

    // [Group.Positioner]
    {COUNT("PlugNumber"), FROM(1)},
    {TEXT("StageName")},
    {NUMBER("TimeFlasherBaseFrequency", "Hz"), ABOVE(0)},
    {WORD("SecondaryPositionerGantry", "Enabled|Disabled")},

    // [Group]: the mapping of an XY or an XYZ group.
    {TEXT("XMappingFileName")},
    {COUNT("XMappingLineNumber"), FROM(0)},
    {COUNT("XMappingColumnNumber"), FROM(0)},
    {COUNT("XMappingXLineNumber"), FROM(0)},
    {COUNT("XMappingYColumnNumber"), FROM(0)},
    {COUNT("XMappingZDimNumber"), FROM(0)},
    {NUMBER("XMappingMaxPositionError", "units"), FROM(0)},
    {TEXT("YMappingFileName")},
    {COUNT("YMappingLineNumber"), FROM(0)},
    {COUNT("YMappingColumnNumber"), FROM(0)},
    {COUNT("YMappingXLineNumber"), FROM(0)},
    {COUNT("YMappingYColumnNumber"), FROM(0)},
    {COUNT("YMappingZDimNumber"), FROM(0)},
    {NUMBER("YMappingMaxPositionError", "units"), FROM(0)},
    {TEXT("ZMappingFileName")},
    {COUNT("ZMappingXLineNumber"), FROM(0)},
    {COUNT("ZMappingYColumnNumber"), FROM(0)},
    {COUNT("ZMappingZDimNumber"), FROM(0)},
    {NUMBER("ZMappingMaxPositionError", "units"), FROM(0)},

    // [Group]: further XY mappings in series.
    {TEXT("XMapping2FileName")},
    {COUNT("XMapping2LineNumber"), FROM(0)},
    {COUNT("XMapping2ColumnNumber"), FROM(0)},
    {NUMBER("XMapping2MaxPositionError", "units"), FROM(0)},
    {TEXT("YMapping2FileName")},
    {COUNT("YMapping2LineNumber"), FROM(0)},
    {COUNT("YMapping2ColumnNumber"), FROM(0)},
    {NUMBER("YMapping2MaxPositionError", "units"), FROM(0)},
    {TEXT("XMapping3FileName")},
    {COUNT("XMapping3LineNumber"), FROM(0)},
    {COUNT("XMapping3ColumnNumber"), FROM(0)},
    {NUMBER("XMapping3MaxPositionError", "units"), FROM(0)},
    {TEXT("YMapping3FileName")},
    {COUNT("YMapping3LineNumber"), FROM(0)},
    {COUNT("YMapping3ColumnNumber"), FROM(0)},
    {NUMBER("YMapping3MaxPositionError", "units"), FROM(0)},
};

static const Parameter REFERENCE_ROWS[] = {
    {NUMBER("CorrectorISRPeriod", "s"), ABOVE(0)},
    {COUNT("ProfileGeneratorISRRatio"), FROM(1), DEFAULT("4")},
    {COUNT("ServitudesISRRatio"), FROM(1)},
    {NUMBER("IRQDelay", "s"), FROM(0)},
    {NUMBER("DACUpdateDelay", "s"), FROM(0)},
    {NUMBER("DelayBeforeStartup", "s"), FROM(0)},
    {COUNT("GatheringBufferSize"), FROM(1)},
    {COUNT("DebugTraceCommunicationBufferSize"), FROM(0)},
    {TEXT("FirmwareName")},
    {TEXT("ExternalModuleNames")},
    {TEXT("OptionalModuleNames")},
    {TEXT("VelocityAutoTuningParameters")},
    {TEXT("VoltageAutoTuningParameters")},
    {TEXT("AccelerationAutoTuningParameters")},
    {TEXT("AccelerationAutoScalingParameters")},
};

const ParameterRows SYSTEM_PARAMETERS = {HOME_SYSTEM, SYSTEM_ROWS, COUNT_OF(SYSTEM_ROWS)};
const ParameterRows REFERENCE_PARAMETERS = {HOME_REFERENCE, REFERENCE_ROWS,
                                            COUNT_OF(REFERENCE_ROWS)};
