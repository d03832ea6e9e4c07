//go:build !purego

package spatial

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 {
		overlaps, sharing = overlapsAVX2, sharingAVX2
	}
	if cpu.X86.HasAVX512F {
		overlaps = overlapsAVX512
	}
}

//go:noescape
func overlapsAVX2(a, b *node, margin float32) grid

//go:noescape
func sharingAVX2(a, b *node, among grid) grid

//go:noescape
func overlapsAVX512(a, b *node, margin float32) grid
