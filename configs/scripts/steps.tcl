# Homes the example stage, gathers three moves into a file each, and prints how each one ended.
proc Do {function args} {
    set code [catch {uplevel 1 [list $function $::socketID] $args}]
    if {$code != 0} {
        ErrorStringGet $::socketID $code text
        error "$function: $text"
    }
}

OpenConnection 20 socketID
Do GroupKill Group1
Do GroupInitialize Group1
Do GroupHomeSearch Group1
Do GatheringConfigurationSet Group1.Pos.SetpointPosition Group1.Pos.FollowingError
foreach target {1 10 0} {
    Do GatheringRun 10000 1
    Do GroupMoveAbsolute Group1 $target
    after 200
    Do GatheringStopAndSave
    Do FileGatheringRename to-$target.dat
    Do GroupCurrentFollowingErrorGet Group1 error
    puts [format "At %s mm the error is %.6f mm." $target $error]
}
TCP_CloseSocket $socketID
