# Under `stagelab run`: fails each call of capture.tcl in turn, once as a refusal and once as a lost
# reply, and raises an error unless the controller ends as it began.
proc Call {args} {
    set fails [expr {[incr ::calls] == $::failAt}]
    if {$fails && $::failCode != -2} {return $::failCode}
    set code [uplevel 1 [linsert $args 0 RealCall]]
    return [expr {$fails ? -2 : $code}]
}

proc Snapshot {} {
    set name Group1.Pos
    PositionerCorrectorPIDFFAccelerationGet $::own $name v(0) v(1) v(2) v(3) v(4) v(5) v(6) v(7) \
        v(8) v(9) v(10) v(11) v(12)
    PositionerCorrectorNotchFiltersGet $::own $name v(a) v(b) v(c) v(d) v(e) v(f)
    PositionerSGammaParametersGet $::own $name v(g) v(h) v(i) v(j)
    GroupPositionSetpointGet $::own $name v(position)
    GatheringConfigurationGet $::own v(types)
    # This fails while a gathering runs.
    GatheringConfigurationSet $::own $v(types)
    GroupStatusGet $::own Group1 state
    if {$state < 10 || $state > 18 && $state != 77} {error "state $state"}
    return [lsort -stride 2 [array get v]]
}

proc Try {at code} {
    set ::calls 0
    set ::failAt $at
    set ::failCode $code
    uplevel #0 $::script
    if {[Snapshot] ne $::before} {error "call $at, error $code: [Snapshot]; $::tcl_argv(0)"}
    file delete Gathering.dat
    foreach end {.ini -moves.dat -noise.dat -probe.dat} {file delete capture-Group1_Pos-01$end}
}

set file [open [file join [file dirname [info script]] capture.tcl]]
set script [string map {{proc Call } {proc RealCall }} [read $file]]
close $file
OpenConnection 20 own
GroupMoveAbsolute $own Group1.Pos 3
PositionerCorrectorNotchFiltersSet $own Group1.Pos 0 7 0.5 200 20 0.5
GatheringConfigurationSet $own Group1.Pos.CurrentVelocity
set before [Snapshot]
Try 0 0
if {![string match Done* $tcl_argv(0)]} {error $tcl_argv(0)}
set count $calls
for {set at 1} {$at <= $count} {incr at} {
    Try $at -17
    Try $at -2
}
puts "RESTORED after each of $count calls"
