//go:build !purego

package exact

import "golang.org/x/sys/cpu"

var hasLanes = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// laneAxes lists the axes that apart tries. Each is the cross product of two of the lanes' vectors, and
// is kept as a third. Vectors 0, 1 and 5 are the first triangle's edges, and 6, 7 and 8 the second's.
var laneAxes = [...][3]uint8{
	{0, 1, 9}, {6, 8, 10}, // the normals
	{9, 0, 11}, {9, 1, 11}, {9, 5, 11}, {10, 6, 11}, {10, 7, 11}, {10, 8, 11},
	{0, 6, 11}, {0, 7, 11}, {0, 8, 11}, {1, 6, 11}, {1, 7, 11}, {1, 8, 11}, {5, 6, 11}, {5, 7, 11}, {5, 8, 11},
}

// apart sets a bit for each lane whose triangles it proves apart.
func (l *lanes) apart() uint8 { return apartAVX2(l, laneAxes[:]) }

//go:noescape
func apartAVX2(l *lanes, axes [][3]uint8) uint8
