// The outline of a bracket for an Agito controller: axes A and B, in encoder counts.
ACNCAClear
ACNCAPercents=100
ACNCAEndSegMod=0

// Initial positions
ACNCAPushType,0x0701FFFF
ACNCAPushParam,0
ACNCAPushParam,0

// Vector parameters: 100 %, acceleration, deceleration, jerk / 1000
ACNCAPushType,0x05FFFFFF
ACNCAPushParam,100
ACNCAPushParam,400000
ACNCAPushParam,400000
ACNCAPushParam,20000

// Round corners that pass within 600 counts, slowed to the axes' accelerations
ACNCAPushType,0x06FFFFFF
ACNCAPushParam,1
ACNCAPushParam,1
ACNCAPushParam,600
ACNCAPushParam,0
ACNCAPushParam,5
ACNCAPushParam,1

// Largest acceleration of A and B in a corner
ACNCAPushType,0x1001FFFF
ACNCAPushParam,200000
ACNCAPushParam,150000

// Largest velocity jump of A and B, in force
ACNCAPushType,0x0F01FFFF
ACNCAPushParam,3000
ACNCAPushParam,3000
ACNCAPushParam,1

// Line: target, speed, end speed
ACNCAPushType,0x0101FFFF
ACNCAPushParam,30000
ACNCAPushParam,0
ACNCAPushParam,50000
ACNCAPushParam,25000

// Automatic corner
ACNCAPushType,0x0E01FFFF
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0

// Line
ACNCAPushType,0x0101FFFF
ACNCAPushParam,30000
ACNCAPushParam,12000
ACNCAPushParam,50000
ACNCAPushParam,20000

// Half circle: target, centre, counter-clockwise, speed, end speed, no more turns, two zeros
ACNCAPushType,0x0201FFFF
ACNCAPushParam,18000
ACNCAPushParam,12000
ACNCAPushParam,24000
ACNCAPushParam,12000
ACNCAPushParam,0
ACNCAPushParam,20000
ACNCAPushParam,20000
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0

// From here on, corners of continuous acceleration
ACNCAPushType,0x06FFFFFF
ACNCAPushParam,2
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,120000
ACNCAPushParam,5
ACNCAPushParam,0

// Line
ACNCAPushType,0x0101FFFF
ACNCAPushParam,18000
ACNCAPushParam,6000
ACNCAPushParam,30000
ACNCAPushParam,12000

// Automatic corner
ACNCAPushType,0x0E01FFFF
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,0

// Line
ACNCAPushType,0x0101FFFF
ACNCAPushParam,0
ACNCAPushParam,9000
ACNCAPushParam,50000
ACNCAPushParam,15000

// Line back to the start, after a sharp junction
ACNCAPushType,0x0101FFFF
ACNCAPushParam,0
ACNCAPushParam,0
ACNCAPushParam,50000
ACNCAPushParam,0

// Rest for 50 ms
ACNCAPushType,0x04FFFFFF
ACNCAPushParam,50

AMotorOn=1
BMotorOn=1
AMotionMode=11
BMotionMode=11
ABegin
