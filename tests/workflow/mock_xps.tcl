# An XPS with one positioner, as far as tuning scripts see it. It keeps its values and its group's
# state, prints each state in which the loop ran, and can fail any call.
namespace eval xps {
    variable pid {ClosedLoopStatus KP KI KD KS IntegrationTime DerivativeFilterCutOffFrequency
        GKP GKI GKD KForm KFeedForwardAcceleration KFeedForwardJerk}
    variable notches {NotchFrequency1 NotchBandwidth1 NotchGain1 NotchFrequency2 NotchBandwidth2
        NotchGain2}
    variable values {} status 11 positioner Group1.Pos socketFault none seen {} log {}
    variable failAt 0 failCode 0 limit 10000
}

proc expect {condition} {
    if {![uplevel 1 [list expr $condition]]} {error "not so: $condition ($xps::log) $::tcl_argv(0)"}
}

proc xps::boot {args} {
    variable values [dict create ClosedLoopStatus 1 KS 0.8 IntegrationTime 1e+99]
    variable status 11
    foreach key [concat $xps::pid $xps::notches] {
        if {![dict exists $values $key]} {dict set values $key 0}
    }
    set values [dict merge $values $args]
}

proc xps::value {key} {dict get $xps::values $key}

proc xps::holds {other} {
    dict for {key value} $other {if {[value $key] != $value} {return 0}}
    return 1
}

proc xps::observe {} {
    variable seen
    if {$xps::status != 11 || [dict exists $seen $xps::values]} return
    dict set seen $xps::values 1
    puts "STATE [join [lmap {key value} $xps::values {string cat $key = $value}]]"
}

# The catch code is the error's number. After a time-out, -2, the call has taken effect.
proc xps::call {name parameters body} {
    proc ::$name $parameters [format {
        lappend xps::log %s
        set fails [expr {[llength $xps::log] == $xps::failAt}]
        if {$fails && $xps::failCode != -2} {return -code $xps::failCode}
        if {[info exists socket] && $socket != 7} {return -code -108}
        if {[info exists name] && $name ne $xps::positioner} {return -code -18}
        if {[info exists group] && $group ne [lindex [split $xps::positioner .] 0]} {
            return -code -19
        }
        %s
        xps::observe
        if {$fails} {return -code -2}
    } $name $body]
}

xps::call OpenConnection {timeout out} {
    if {$xps::socketFault eq "code"} {return -code -108}
    uplevel 1 [list set $out [expr {$xps::socketFault eq "id" ? -1 : 7}]]
}
xps::call TCP_CloseSocket {socket} {}
xps::call ErrorStringGet {socket code out} {uplevel 1 [list set $out "the reason"]}
xps::call GroupStatusGet {socket group out} {uplevel 1 [list set $out $xps::status]}
xps::call PositionerStageParameterGet {socket name key out} {uplevel 1 [list set $out $xps::limit]}
xps::call GroupMotionDisable {socket group} {
    if {$xps::status != 11} {return -code -22}
    set xps::status 20
}
xps::call GroupMotionEnable {socket group} {
    if {$xps::status != 20} {return -code -22}
    set xps::status 11
}
foreach {function list} {PIDFFAcceleration pid NotchFilters notches} {
    foreach {verb action} {
        Get {uplevel 1 [list set $argument [format %.6g [xps::value $key]]]}
        Set {dict set xps::values $key [format %.12g $argument]}
    } {
        xps::call PositionerCorrector$function$verb {socket name args} [format {
            if {[llength $args] != [llength $xps::%s]} {return -code -9}
            foreach key $xps::%s argument $args {%s}
        } $list $list $action]
    }
}

# Gives the script's report.
proc xps::run {script {argument 0} {at 0} {code 0}} {
    variable log {} failAt $at failCode $code
    set ::tcl_argv(0) $argument
    uplevel #0 [list source $script]
    return $::tcl_argv(0)
}

proc xps::called {pattern} {expr {[lsearch -glob $xps::log $pattern] >= 0}}

# Runs a script from `start` with each of its calls failing in turn, in either way, and after each
# failure `afterwards`. Gives the values with which it ends when nothing fails.
proc xps::fail_each_call {start script afterwards} {
    boot {*}$start
    expect {[string match Done* [run $script]] && $xps::status == 11}
    set end $xps::values
    set calls $xps::log
    for {set at 1} {$at < [llength $calls]} {incr at} {
        foreach code {-17 -2} {
            boot {*}$start
            set report [run $script 0 $at $code]
            expect {[string match FAILED* $report]}
            expect {$at == 1 || [lindex $xps::log end] eq "TCP_CloseSocket"}
            expect {![called GroupMotionEnable] || [holds $end]}
            expect {$xps::status == 11 || [string match *disabled* $report]}
            expect {![string match "*Nothing was changed*" $report] || [holds $start]}
            uplevel 1 $afterwards
        }
    }
    return $end
}

# Every script from every tuning. The way back must work wherever a failure left the controller.
proc xps::try_all {old scripts back} {
    set starts [list $old]
    foreach script $scripts {
        boot {*}$old
        run $script
        lappend starts $xps::values
    }
    foreach start $starts {
        foreach script [concat $back $scripts] goal $starts {
            set xps::values [fail_each_call $start $script {
                expect {[string match Done* [run $back]] && [holds $old]}
            }]
            expect {[holds $goal]}
        }
    }
}

# Calls as the terminal page takes them.
proc xps::type {lines} {
    foreach line [split [string trim $lines] \n] {
        regexp {^(\w+)\((.*)\)$} $line -> function arguments
        $function 7 {*}[split $arguments ,]
    }
}
